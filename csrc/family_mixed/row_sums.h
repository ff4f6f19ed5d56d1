/* One pass over the rows, for sums by cell and for products. This is the hot loop. */
#ifndef CHORDAL_ROW_SUMS_H
#define CHORDAL_ROW_SUMS_H

#include "../family/cross_table.h"
#include "../family/lanes.h"

/* With copies of a small table, a run of rows in one cell need not wait on memory. */
enum { COPIES = LANES, MOST_COPIED_CELLS = 256 };

/* The weight and this many numbers are summed for the price of one. */
enum { NUMBERS_A_GROUP = LANES - 1 };

typedef struct row_sums {
    const cross_table *cross; /* whose cells are labelled */
    const double *weights;    /* by row, and padded with 0 to whole blocks */
    const word *const *masks; /* a row counts if it is in all of these */
    int mask_count;
    const double *const *numbers;
    int count; /* at least 1 */

    double *sums;     /* by label, then the weight and each number; with room for the copies */
    double *products; /* a lower triangle, or NULL */
} row_sums;

/* The weight and the numbers, and then padding whose contents mean nothing. */
static inline size_t padded_terms(int numbers) {
    size_t groups = ((size_t)numbers + NUMBERS_A_GROUP - 1) / NUMBERS_A_GROUP;
    return (groups * NUMBERS_A_GROUP / LANES + 1) * LANES;
}

static inline size_t copies_of_cells(size_t cells) {
    return cells > 1 && cells <= MOST_COPIED_CELLS ? COPIES : 1;
}

/* No sum depends on the CPU path. */
INTERNAL void chordal_sum_rows(const row_sums *job);

#endif
