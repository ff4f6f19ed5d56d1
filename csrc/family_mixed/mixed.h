/* Tables that have categories and numbers side by side, and missing cells.
 *
 * A set is modelled as homogeneous conditional Gaussian (Lauritzen and Wermuth 1989): each cell of
 * its categories has a chance and means of its own, and all share one covariance matrix. Whatever
 * concerns a set is computed on its own rows: those that have all its columns. Choosing rows by any
 * one column leaves a distribution Markov to the same graph, so gaps that depend on another column
 * make no false edges. */
#ifndef CHORDAL_MIXED_H
#define CHORDAL_MIXED_H

#include "../family/association.h"
#include "../family/cholesky.h"
#include "../family/family.h"
#include "normal_scores.h"
#include "row_sums.h"
#include "shape.h"
#include "sum_store.h"

/* What the oracle's own test is. Searches use the calibrated one whatever this says. */
typedef struct mixed_options {
    bool textbook; /* no checks of a dependence, and these two for a pair of categories: */
    chordal_statistic statistic;
    chordal_df_rule df_rule;
    int workers; /* that prepare the columns; 0 counts as 1 */
} mixed_options;

/* As chordal_oracle_from_columns, which is not textbook. */
INTERNAL chordal_status chordal_mixed_oracle(int columns, size_t rows, const chordal_column *table,
                                             const double *weights, mixed_options options,
                                             double alpha, const chordal_monitor *monitor,
                                             chordal_oracle **out);

typedef struct mixed_column {
    const double *values; /* standardised, 0 where missing, and padded; NULL for categories */
    const word *present;  /* by row; NULL if all are */
    const word *off_atom; /* of a column with one common value, such as 0: the rows with another */
    int place;            /* among the complete columns of numbers */
    column_shape shape;
    latent_link link;
    bool tied; /* it holds normal scores, many of them equal */
} mixed_column;

typedef struct mixed_oracle {
    data_oracle base;
    mixed_options options;
    coded_table table; /* the categories; other columns are empty there */
    mixed_column *columns;
    const double *weights;   /* by row, padded; 1 if there are none */
    const double **complete; /* the values of the columns of numbers that have no gaps */
    int complete_count;
    const double *triangle; /* their correlations */
    sum_store *store;
    double *levels; /* by column; 2 for numbers, which have one degree of freedom too */
} mixed_oracle;

/* NULL for an oracle of another family. */
INTERNAL const mixed_oracle *chordal_as_mixed(const data_oracle *oracle);

/* The columns in hand, and their sums over their own rows. */
typedef struct mixed_session {
    data_session base;
    const mixed_oracle *oracle;
    coded_table view; /* the oracle's, with one more column for bins */
    uint16_t *bins;
    cross_table cross;
    stratum_totals totals;

    cross_axes axes;
    int *categories, *numbers; /* the given ones come first */
    int number_count, given_numbers;
    bool off_atoms; /* whether rows in which a given number has its one common value are left out */

    double weight;
    double *products; /* of the numbers, as a lower triangle */
    double *sums;     /* by the cells' labels: the weight, then the sum of each number */
    double *factor;   /* a Cholesky factor, and room for three more triangles */
    double *room;     /* for whatever a step needs */
    size_t products_capacity, sums_capacity, factor_capacity, room_capacity;
    const word **masks;    /* of the rows to use */
    const double **values; /* of the numbers */
} mixed_session;

static inline const mixed_column *number_at(const mixed_session *s, int i) {
    return &s->oracle->columns[s->numbers[i]];
}

static inline size_t sums_per_cell(const mixed_session *s) { return padded_terms(s->number_count); }

static inline const double *sums_of(const mixed_session *s, const cell *c) {
    return s->sums + c->label * sums_per_cell(s);
}

/* Pivots at or below this are of numbers that the others determine. */
static inline double least_pivot(const mixed_session *s) { return LEAST_RESIDUAL * s->weight; }

/* moments.c */

/* Zeroes s->room, with at least this many doubles. */
INTERNAL chordal_status chordal_clear_room(mixed_session *s, size_t count);

/* Takes columns in hand. With `pair`, the last two are not among the given ones. Of a category and
 * a number, the category is axes.y. */
INTERNAL void chordal_sort_columns(mixed_session *s, const int *columns, int count, bool pair);

/* Lists the cells, and fills in the weight, products and sums. */
INTERNAL chordal_status chordal_gather_moments(mixed_session *s);

/* Which cells share their means. */
typedef enum grouping { BY_STRATUM, BY_BIN, BY_X, BY_Y, BY_CELL } grouping;

/* Writes the numbers' sums of squares and products within groups, and counts the groups. */
INTERNAL chordal_status chordal_scatter_within(mixed_session *s, grouping by, double *triangle,
                                               double *groups);

/* The same into s->factor, factorised. *df is the weight, less one for each group and for each
 * given number that is not determined. */
INTERNAL chordal_status chordal_factor_within(mixed_session *s, grouping by, double *df);

/* likelihood.c */
INTERNAL chordal_status chordal_mixed_fit(data_session *self, const int *columns, int count,
                                          double *out);
INTERNAL chordal_status chordal_mixed_ratio(data_session *self, const int *columns, int count,
                                            double *ratio, double *weight);

/* tests.c */
INTERNAL chordal_status chordal_mixed_test(mixed_session *s, const int *columns, int count,
                                           mixed_options options, chordal_test *out);

/* spikes.c: how much of a squared standard score to believe, where both sides are mostly one value
 */
INTERNAL double chordal_credible_share(double z, double skewness, double kurtosis);

/* stratified.c: p-values with the given numbers cut into bins, which assume no straight lines. For
 * two categories it also sets the statistic and df. */
INTERNAL chordal_status chordal_gather_binned(mixed_session *s, double rows_a_bin, int most_bins,
                                              bool *binned);
INTERNAL chordal_status chordal_stratified_means(mixed_session *s, double *p_value);
INTERNAL chordal_status chordal_stratified_categories(mixed_session *s, chordal_test *out);

/* latent.c: the p-value where given numbers with ties stand for latent ones. Needs the moments. */
INTERNAL chordal_status chordal_latent_p_value(mixed_session *s, double df, double terms,
                                               double *p_value);

#endif
