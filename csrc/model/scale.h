/* Between a number's own units and the scores on which the model is normal. */
#ifndef CHORDAL_SCALE_H
#define CHORDAL_SCALE_H

#include "../base/base.h"

/* A rising line through two knots or more, which goes straight on at both ends. */
typedef struct scale {
    int knots;
    const double *scores, *values;
} scale;

static inline scale inverse_of(const scale *line) {
    return (scale){line->knots, line->values, line->scores};
}

/* Piece i starts at knot i. */
INTERNAL int chordal_piece_of(const scale *line, double score);

static inline double middle_of(const double *knots, int piece) {
    return (knots[piece] + knots[piece + 1]) / 2;
}

static inline double slope_of(const scale *line, int i) {
    return (line->values[i + 1] - line->values[i]) / (line->scores[i + 1] - line->scores[i]);
}

static inline double value_on(const scale *line, int i, double score) {
    return line->values[i] + slope_of(line, i) * (score - line->scores[i]);
}

INTERNAL double chordal_value_of(const scale *line, double score);

/* One term of a mixture of normal distributions. The variance may be 0. */
typedef struct component {
    double weight, mean, variance;
} component;

/* Turns a component's mean and variance from scores into own units. */
INTERNAL component chordal_in_own_units(const scale *line, component scores);

/* The weights sum to one. */
INTERNAL double chordal_mixture_quantile(const component *terms, size_t count, double chance);

/* All that is known of how a number's values go with its scores. */
typedef struct number_scale {
    scale line;
    const double *coordinates; /* at each knot, what its children see; NULL for the scores */
    const double *masses;      /* by piece: not 0 if all of it is one value; or NULL */
    const int *wild_pieces;
    const double *atoms; /* pairs of a value that many rows share, and half its interval's width */
    const double *heaps[3]; /* in order: a draw from the first up to the second becomes the third */
    int wild_count, atom_count, heap_count;
    double bounds[2];    /* they keep answers and draws in, and change no density */
    double step, offset; /* that its values keep to; these go before `is_whole` */
    bool is_whole;
} number_scale;

/* A value past a floor or a ceiling counts as on it. Here and below, NaN stays NaN. */
INTERNAL double chordal_to_score(const number_scale *of, double value);
INTERNAL double chordal_to_coordinate(const number_scale *of, double value);

/* What turns the log-density of a score into that of its value; 0 for NaN. */
INTERNAL double chordal_log_slope(const number_scale *of, double value);

/* Within the bounds, and on an atom if it is near one. A draw also goes to its heap, and is
 * whole if the values are. */
INTERNAL double chordal_to_value(const number_scale *of, double score);
INTERNAL double chordal_to_drawn_value(const number_scale *of, double score);

typedef struct value_range {
    double low, high;
    bool has_low, has_high;
} value_range;

static inline bool range_has(const value_range *within, double value) {
    return (within->has_low ? value >= within->low : value > within->low) &&
           (within->has_high ? value <= within->high : value < within->high);
}

/* For a score that was drawn within a range, out of which no heap or rounding then takes it. */
INTERNAL double chordal_to_drawn_value_within(const number_scale *of, double score,
                                              const value_range *within);

/* Writes the scores between which a range lies. Where values are rounded, it takes in or leaves out
 * all that rounds to each. One that has a floor or a ceiling has all the scores beyond it too. */
INTERNAL void chordal_range_scores(const number_scale *of, value_range within, double ends[2]);

/* The line for means, which is level across each mass and where values are wild. */
INTERNAL chordal_status chordal_mean_line(const number_scale *of, arena *memory, scale *out);

static inline double clipped_to(double value, double low, double high) {
    value = value < low ? low : value;
    return value > high ? high : value;
}

#endif
