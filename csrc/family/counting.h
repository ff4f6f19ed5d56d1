/* Contingency tables, in memory that follows the rows and never the product of the levels. */
#ifndef CHORDAL_COUNTING_H
#define CHORDAL_COUNTING_H

#include "../base/watch.h"
#include "popcount.h"

/* Levels are numbered by falling weight. A column of few levels in an unweighted table also has a
 * bitset of rows for each level but the first. */
typedef struct coded_column {
    uint32_t levels;
    bool has_gaps;
    uint16_t gap; /* then the level that stands for a missing cell */
    const uint16_t *codes;
    const word *bitsets;         /* or NULL */
    const double *totals;        /* by level */
    const uint16_t *given_codes; /* by level: the code that the caller gave it */
} coded_column;

static inline double real_levels(const coded_column *column) {
    return MAX(column->levels - column->has_gaps, 1);
}

typedef struct coded_table {
    size_t rows, row_words; /* rows of positive weight only */
    const double *weights;  /* NULL if all are 1 */
    coded_column *columns;
} coded_table;

/* With `gaps`, CHORDAL_MISSING_CODE is a missing cell. A column that is NULL is left empty. */
INTERNAL chordal_status chordal_code_table(coded_table *table, int columns, size_t rows,
                                           const uint16_t *const *codes, const double *weights,
                                           bool gaps, watch *clock, arena *memory);

/* Codes that are counted as they are. */
typedef struct code_table {
    int columns;
    size_t rows;
    const uint16_t *const *codes; /* by column; each code is below the column's levels */
    const int *levels;
    const double *weights; /* or NULL */
} code_table;

/* A coded_table without bitsets or totals, which borrows those codes. */
INTERNAL coded_table chordal_view_codes(const code_table *table, arena *memory);

/* One thread's working memory. */
typedef struct counter {
    const coded_table *table;
    popcounter popcount;
    size_t dense_limit;
    double *cells;     /* dense_limit, or one for each row */
    uint32_t *tallies; /* likewise */
    word *partial;     /* intersections, a block for each column */
    uint32_t *slots;   /* a hash table of groups */
    uint64_t *keys;    /* by group */
    int slot_bits;
} counter;

INTERNAL void chordal_counter_open(counter *c, const coded_table *table, arena *memory);

/* Fills c->cells with the whole table, last column fastest, and returns its size; or returns 0 if
 * it has too many cells for that. */
INTERNAL size_t chordal_count_dense(counter *c, const int *columns, int count);

/* Splits groups of rows by some more columns. `from` and `to` give each row's group, and may be the
 * same; `from` is NULL for one group of all. Returns the new number of groups, at most the number
 * of rows, and leaves their weights in `sizes`. Groups are numbered by first row. */
INTERNAL size_t chordal_group_rows(counter *c, const uint32_t *from, size_t groups,
                                   const int *columns, int count, uint32_t *to, double *sizes);

#endif
