/* An oracle's table, as the search for direct edges reads it: every cell is a small whole number.
 * Sums of their products are then exact, and so the same for any order of the rows, for counts in
 * place of repeated rows, and on every CPU path. */
#ifndef CHORDAL_DIRECT_TABLE_H
#define CHORDAL_DIRECT_TABLE_H

#include "../family/correlation.h"
#include "../family/counting.h"
#include "../family/family.h"

enum {
    GAP = CHORDAL_MISSING_CODE,
    HALF_RANGE = 2047, /* a number's cells run from 0 to twice this */
    MOST_PIECES = 32
};

/* Beyond this a test takes a hundredth of a second. */
#define MANY_ROWS 150000.0

typedef struct direct_column {
    int source;            /* its place in the oracle */
    const uint16_t *cells; /* a category's levels are numbered by falling weight */
    const word *present;   /* by row; NULL if all are */
    int levels;            /* how many distinct cells it has */
    bool is_number;
    double entropy;
    double weight; /* of the rows that have it */
    int tie_break; /* its place in the order that the oracle gives its columns */
    int direction; /* 1 or -1 as its first term rises or falls with its value; 0 if there is no
                      order */
    double rarest; /* the share of the rows on which its variance rests, at worst */

    /* Of a number. */
    bool coarse;  /* it has few values, or one that is very common */
    bool normal;  /* near enough for the F test */
    double noise; /* what a coarse reading hides of its latent variable, over what it shows */
    /* Where its broken lines bend. The first knots_for[i] cut it into at most 2^i pieces. */
    int16_t knots[MOST_PIECES - 1];
    uint8_t knots_for[6];
} direct_column;

typedef struct direct_table {
    int count;
    direct_column *columns; /* by their entropy, which a row more or less hardly changes */
    int *place;             /* of each of the oracle's columns */
    size_t rows, row_words;
    const double *weights; /* or NULL */
    double weight;
    double gaps;  /* their share of the cells */
    bool is_long; /* or a sample of such a table; its tests are first made with fewer pieces */
    /* It stands for more rows, in which a category may have other levels. Those have the cell after
     * its own. */
    bool has_spare_level;
    const coded_table *categories;    /* the oracle's, or NULL */
    const correlations *correlations; /* if not NULL, there are no rows */
} direct_table;

static inline bool is_smooth(const direct_column *column) {
    return column->is_number && !column->coarse;
}

/* The bounds are two standard errors beyond what leaves the tail of the F test as it is. */
static inline bool is_near_normal(double skewness, double kurtosis, double rows) {
    return fabs(skewness) < 0.1 + 2 * sqrt(6 / rows) && kurtosis < 0.2 + 2 * sqrt(24 / rows);
}

INTERNAL chordal_status chordal_read_direct_table(const data_oracle *oracle, watch *clock,
                                                  arena *memory, direct_table *out);

/* Gives a column its cells, one for each of the table's rows, and marks those that are present. */
INTERNAL chordal_status chordal_set_cells(const direct_table *table, const uint16_t *cells,
                                          arena *memory, direct_column *out);

/* sample.c: some rows of a long table, without weights. Its columns are described as the whole's.
 */
INTERNAL chordal_status chordal_sample_rows(const direct_table *table, watch *clock, arena *memory,
                                            direct_table *out);

#endif
