/* Rounding drawn numbers as those of their column were. */
#ifndef CHORDAL_ROUNDING_H
#define CHORDAL_ROUNDING_H

#include "scale.h"

/* After the decimal mark, in the step of a column. */
enum { MOST_DECIMAL_PLACES = 6 };

/* How many the numbers on a grid take, or -1 if that is more than the most. */
INTERNAL int chordal_decimal_places(double step, double offset);

/* Moves each value to the nearest that is `offset` and a multiple of `step`, unless that is 0. */
INTERNAL void chordal_round_to_grid(double step, double offset, double *values, size_t count);

/* Rounds some numbers of a node in place. Python's also knows of time zones and of dtypes. */
typedef struct rounder {
    chordal_status (*round)(void *context, int node, double *values, size_t count);
    void *context;
} rounder;

/* Rounds values that lie in a range, but never out of it. */
INTERNAL chordal_status chordal_round_within(const rounder *rounding, int node, double step,
                                             const value_range *within, double *values,
                                             size_t count);

#endif
