/* What tests on data offer beyond yes and no. */
#ifndef CHORDAL_DATA_H
#define CHORDAL_DATA_H

#include "../base/fingerprint.h"
#include "../oracle/oracle.h"

/* Orders the columns by their contents, so that a search does not depend on how they came. */
typedef struct column_key {
    double first;
    uint64_t second;
    int column;
} column_key;

typedef struct data_oracle {
    chordal_oracle base;
    double alpha;
    double weight;              /* of all rows together */
    double *levels;             /* by column; NULL for Gaussian data */
    const double *log_variance; /* by column, for Gaussian data; -INFINITY if constant */
    int largest_set;            /* that a search may fit, so as to stay clear of too few rows */
    double column_cost;         /* word operations for each column in a fit, at most */
    size_t cache_bytes;
    column_key *keys;

    /* The one part that changes, under its lock. */
    atomic_bool blaming;
    int culprit_count, *culprits;
} data_oracle;

typedef struct cached_fit {
    fingerprint set;
    double fit;
} cached_fit;

typedef struct data_session data_session;

struct data_session {
    session base;
    const data_oracle *oracle;

    /* `columns` lists the given ones, then x and y. */
    chordal_status (*test)(data_session *self, const int *columns, int count, chordal_test *out);

    /* Twice the log-likelihood of the saturated model on some columns; 0 on none. The same list
     * gives the same bits on every CPU path. */
    chordal_status (*fit)(data_session *self, const int *columns, int count, double *out);

    int *columns;       /* room for all */
    cached_fit *cache;  /* for searches: pairs of slots, the newer first */
    size_t cache_pairs; /* a power of two, or 0 */
};

/* Checks sizes and weights, and starts an oracle as chordal_oracle_begin does. */
INTERNAL chordal_status chordal_data_begin(const oracle_kind *kind, size_t size, int columns,
                                           size_t rows, const double *weights, double alpha,
                                           chordal_oracle **out);

/* Fills in all but `test` and `fit`. */
INTERNAL void chordal_data_open(data_session *opened, const chordal_oracle *oracle, arena *memory);

/* Records the columns behind an error, and returns it. */
INTERNAL chordal_status chordal_data_blame(const data_oracle *oracle, const int *columns, int count,
                                           chordal_status error);

#endif
