/* Design matrices, and the sums of their products.
 *
 * A number's terms are itself and then hinges at its knots, so that they span its broken lines. A
 * category's are the indicators of its levels from the second commonest on, and the last takes all
 * the rest. Were a rare level the one without a term, its rows would show in many. Where rows may
 * lack the column, a first term says whether they have it, and the others are 0 if not. */
#ifndef CHORDAL_DIRECT_DESIGN_H
#define CHORDAL_DIRECT_DESIGN_H

#include "../base/pool.h"
#include "table.h"

/* The products of two terms over a chunk of rows add up to less than 2^31. A chunk's terms lie a
 * little further apart, or they would share their lines of the cache. */
enum { CHUNK_ROWS = 512, TERM_STRIDE = CHUNK_ROWS + 32 };

enum { NO_COLUMN = -1 };

/* The terms of one column. */
typedef struct design_factor {
    int column;
    int terms;    /* that of presence included */
    int presence; /* 1 if it has one */
    int times;    /* NO_COLUMN, or a column by which the terms are multiplied */
    int level;    /* whose indicator that is, if it is a category */
} design_factor;

/* `detail` is a power of two: the most pieces of a number, or groups of a category's levels. */
INTERNAL design_factor chordal_factor(const direct_table *table, int column, int detail,
                                      bool presence);

static inline int count_terms(const design_factor *factors, int count) {
    int terms = 0;
    for (int i = 0; i < count; i++) terms += factors[i].terms;
    return terms;
}

static inline int power_of_two_within(double most, int least, int limit) {
    int power = least;
    while (2 * power <= most && 2 * power <= limit) power *= 2;
    return power;
}

/* Some rows, sorted into strata. */
typedef struct row_list {
    const uint32_t *rows; /* NULL for all, in their order */
    size_t count, strata;
    const uint32_t *ends; /* of each stratum; NULL if there is one */
} row_list;

static inline size_t stratum_end(row_list list, size_t stratum) {
    return list.ends ? list.ends[stratum] : list.count;
}

static inline size_t row_at(row_list list, size_t at) { return list.rows ? list.rows[at] : at; }

/* A block that grows, and keeps nothing when it does. */
typedef struct buffer {
    char *bytes;
    size_t capacity;
} buffer;

/* Points `pointer` at `count` zeroed items in the buffer, or returns from the caller. */
#define CLAIM(pointer, room, count)                                                                \
    do {                                                                                           \
        size_t claimed = (size_t)(count) * sizeof *(pointer);                                      \
        TRY(RESERVE((room).bytes, (room).capacity, claimed + 64));                                 \
        (pointer) = memset((room).bytes + (-(uintptr_t)(room).bytes & 63), 0, claimed);            \
    } while (0)

/* Gives the `count` sums over all rows of a table that a request of requests.c asks for, or returns
 * CHORDAL_UNSATISFIED if they are not in hand. */
typedef struct sums_source {
    chordal_status (*fetch)(void *context, const char *request, size_t size, double *sums,
                            size_t count);
    void *context;
} sums_source;

/* One thread's working memory, and its way to learn that the run has ended. */
typedef struct workspace {
    const direct_table *table;
    pool *threads;               /* or NULL */
    watch *clock;                /* on the calling thread, or NULL */
    const sums_source *all_rows; /* NULL unless the table is a sample, which only lays tests out */
    union {
        struct {
            buffer chunk, wide_chunk, masks, rows, labels, sorted, ends, factors, matrix, sums;
            buffer original, cross, coefficients, moments, cells, marks, queue, candidates, request;
        };
        buffer all[19];
    };
} workspace;

INTERNAL void chordal_workspace_free(workspace *work);

/* Counts some work, and gives the status with which the run has ended, if it has. */
INTERNAL chordal_status chordal_pace(workspace *work, double operations);

/* Writes the terms of up to CHUNK_ROWS rows, from place `start` of the list. */
INTERNAL void chordal_expand(const direct_table *table, const design_factor *factors, int count,
                             row_list list, size_t start, size_t length, int16_t *chunk);

/* Adds, for each of the first `height` terms and each term from itself on, their product over the
 * rows to `products`, whose rows are as long as there are terms. Unless `sums` is NULL, adds to it
 * for each stratum the sum of each term and then the weight. */
INTERNAL chordal_status chordal_sum_products(workspace *work, const design_factor *factors,
                                             int count, int height, row_list list, double *products,
                                             double *sums);

/* Likewise without rows, for the terms of the first `above` factors, into rows of this width. */
INTERNAL void chordal_copy_correlations(const direct_table *table, const design_factor *factors,
                                        int above, int count, size_t width, double *products);

INTERNAL void chordal_widen(double *to, const int16_t *from, size_t count);

/* to[i] += scale * from[i] */
INTERNAL void chordal_add_scaled(double *to, const double *from, double scale, size_t count);
/* The same for several terms that lie `stride` apart, each with its scale. */
INTERNAL void chordal_combine(double *to, const double *terms, size_t stride, const double *scales,
                              int count, size_t length);
INTERNAL double chordal_dot(const double *a, const double *b, size_t count);

/* Steps `first` to `end` - 1 of a Cholesky factorisation, in the upper triangle of the first
 * `height` rows of a matrix. The rows of those steps become the factor's, and the later ones hold
 * what they leave unexplained. A row whose pivot is at most least[row] is zeroed. Returns how many
 * were not. */
INTERNAL int chordal_sweep(double *matrix, int height, size_t width, int first, int end,
                           const double *least);

#endif
