/* The one interface to a kind of data. A family gives the test of a pair, and the fit, parameter
 * count and marginal likelihood of a set of columns. Searches know nothing else about the data. */
#ifndef CHORDAL_FAMILY_H
#define CHORDAL_FAMILY_H

#include "../base/fingerprint.h"
#include "../oracle/oracle.h"
#include "correlation.h"
#include "counting.h"

typedef struct data_oracle data_oracle;
typedef struct data_session data_session;

/* Where a function concerns a pair, `columns` lists the given ones and then the pair. */
typedef struct data_family {
    oracle_kind kind; /* which has the test of a pair */

    /* Twice the log-likelihood of the saturated model on some columns; 0 on none. The same list
     * gives the same bits on every CPU path. */
    chordal_status (*fit)(data_session *self, const int *columns, int count, double *out);

    /* The log of the marginal likelihood of that model, under a conjugate prior that is worth so
     * many observations. The priors of all sets agree, so they make one for any chordal graph
     * (Dawid and Lauritzen 1993). NULL if the family has none. */
    chordal_status (*marginal_likelihood)(data_session *self, const int *columns, int count,
                                          double pseudo_count, double *out);

    /* The free parameters of that model, which may be INFINITY. */
    double (*parameters)(const data_oracle *self, const int *columns, int count);

    /* How many of those an edge between the pair adds; at most MOST_DF. */
    double (*edge_df)(const data_oracle *self, const int *columns, int count);

    /* Sets a penalty of *per_df for each degree of freedom, plus per_edge[number of given columns],
     * under which independent columns get any edge with a chance of about `alpha`. */
    void (*familywise_penalty)(const data_oracle *self, double alpha, double *per_df,
                               double *per_edge);

    /* A test whose p-value holds where that penalty does not. Only for an oracle with a `review`.
     */
    chordal_status (*calibrated_test)(data_session *self, const int *columns, int count,
                                      chordal_test *out);

    /* The pair's likelihood-ratio statistic on the rows that have all the columns, and their total
     * weight. Only for an oracle that `has_gaps`. */
    chordal_status (*ratio_on_own_rows)(data_session *self, const int *columns, int count,
                                        double *ratio, double *weight);

    /* A new oracle on some of the rows, for a search to start on; or NULL in *out, if the table is
     * too short for that to pay. NULL for a family whose tests are cheap however long it is. */
    chordal_status (*sample)(const data_oracle *self, int workers, const chordal_monitor *monitor,
                             chordal_oracle **out);

    /* The fit of each `wanted` subset of a few columns, by its bit mask. Sets *done to false, and
     * nothing else, where that would be no quicker than one by one. May be NULL. */
    chordal_status (*fit_subsets)(data_session *self, const int *columns, int count,
                                  const bool *wanted, double *fits, bool *done);
} data_family;

/* How much of a search under the family-wise criterion is gone over again with calibrated tests. */
typedef enum review {
    REVIEW_NOTHING, /* the penalty is exact */
    REVIEW_EDGES,   /* it may let in an edge that it should not */
    REVIEW_MOVES    /* it may also keep one out */
} review;

#define MOST_DF 1e100

/* Sorting columns by this, a summary of their contents, undoes the order that they came in. The
 * order of the rows has no part in it. */
typedef struct column_key {
    double first;
    uint64_t second;
    int column;
} column_key;

/* The first member of each family's oracle. */
struct data_oracle {
    chordal_oracle base;
    const data_family *family;
    double weight;      /* of all rows together */
    int largest_set;    /* that a search may fit, so as to stay clear of too few rows */
    double column_cost; /* word operations for each column in a fit, at most */
    size_t cache_bytes;
    review review;
    bool fits_are_entropies; /* so that no edges of a node can gain more than its own fit lacks */
    bool has_gaps; /* then sets are fitted on different rows, and their fits do not compare */
    column_key *keys;
    const coded_table *categories;    /* of an oracle that has nothing else, or NULL */
    const correlations *correlations; /* of an oracle that keeps no rows, or NULL */
};

/* A fingerprint, and a fit; or of a pair, a figure and the weight of its rows. Threads share these
 * without locks: the fingerprint is stored mixed with the rest, so a torn entry matches nothing. */
typedef struct cached_fit {
    _Atomic uint64_t words[4];
} cached_fit;

/* The first member of each family's session. */
struct data_session {
    test_session base;
    const data_oracle *oracle;
    cached_fit *cache;  /* for searches: pairs of slots, the newer first */
    size_t cache_pairs; /* a power of two, or 0 */
};

/* Checks sizes and weights, and starts an oracle as chordal_oracle_begin does. */
INTERNAL chordal_status chordal_data_begin(const data_family *family, size_t size, int columns,
                                           size_t rows, const double *weights, double alpha,
                                           chordal_oracle **out);

INTERNAL void chordal_data_open(data_session *opened, const chordal_oracle *oracle, arena *memory);

/* Sets the second key of the columns whose first is not theirs alone. `scores` has each column of
 * numbers, standardised and with 0 in its gaps, and NULL for the others; or is NULL itself. */
INTERNAL chordal_status chordal_break_key_ties(data_oracle *oracle, const coded_table *table,
                                               const double *const *scores, watch *clock);

/* Lists the columns in the order of their keys. Returns NULL if `memory` has failed. */
INTERNAL int *chordal_order_columns(const data_oracle *oracle, arena *memory);

#endif
