/* The occupied cells of a table that crosses two columns within the strata of some others. Rows
 * that lack one of the columns are left out. */
#ifndef CHORDAL_CROSS_TABLE_H
#define CHORDAL_CROSS_TABLE_H

#include "counting.h"

enum { NO_AXIS = -1 };

/* A `bin` column divides the strata further. It, x and y may each be NO_AXIS. */
typedef struct cross_axes {
    const int *given;
    int count, bin, x, y;
} cross_axes;

typedef struct cell {
    double weight;
    uint32_t stratum, label;
    uint16_t bin, x, y;
} cell;

/* One thread's working memory. */
typedef struct cross_table {
    counter counter;
    cell *cells; /* by stratum, and then by bin */
    size_t count;

    size_t label_count;        /* rows of one cell have one label */
    bool dense;                /* it is then a place in the full table, last column fastest */
    uint32_t *labels, *strata; /* by row, if not */
    int *columns, column_count;
} cross_table;

INTERNAL void chordal_cross_table_open(cross_table *t, const coded_table *table, int columns,
                                       arena *memory);

/* Counts the rows, and lists the cells. */
INTERNAL void chordal_cross_tabulate(cross_table *t, cross_axes axes);

/* The same in two steps, for a caller that sums more than weights by label in between. The weight
 * of a label is weights[label * stride]. */
INTERNAL void chordal_label_cells(cross_table *t, cross_axes axes);
INTERNAL void chordal_list_cells(cross_table *t, cross_axes axes, const double *weights,
                                 size_t stride);

/* The labels of `count` rows. `room` is for as many, and may be what is returned. */
KERNEL const uint32_t *labels_of_rows(const cross_table *t, size_t start, size_t count,
                                      uint32_t *restrict room) {
    if (!t->dense) return t->labels + start;
    for (int i = 0; i < t->column_count; i++) {
        const coded_column *column = &t->counter.table->columns[t->columns[i]];
        const uint16_t *codes = column->codes + start;
        uint32_t levels = column->levels;
        for (size_t r = 0; r < count && !i; r++) room[r] = codes[r];
        for (size_t r = 0; r < count && i; r++) room[r] = room[r] * levels + codes[r];
    }
    return room;
}

/* Where the cells of the stratum, or with `by_bin` of the bin, that starts at `first` end. */
static inline const cell *end_of_stratum(const cell *first, const cell *end, bool by_bin) {
    const cell *at = first;
    while (at < end && at->stratum == first->stratum && (!by_bin || at->bin == first->bin)) at++;
    return at;
}

#endif
