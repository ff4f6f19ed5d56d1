/* Bucket elimination (Dechter 1999) on tables over unobserved categories. In the reverse of a
 * perfect order it passes messages up the junction tree. Tables are in logarithms until they have
 * been normalised, so nothing can underflow. */
#ifndef CHORDAL_BUCKETS_H
#define CHORDAL_BUCKETS_H

#include "../base/watch.h"
#include "network.h"

/* Nodes of one level take no axis, so no table within the limit has more than this. */
enum { MOST_AXES = 24, NONE = -1 };

/* The first axis is the fastest. */
typedef struct scope {
    int axes, node[MOST_AXES];
    size_t cells;
} scope;

/* CHORDAL_TOO_LARGE, and no change, if that would pass `most` cells. */
INTERNAL chordal_status chordal_widen_scope(scope *whole, const int *levels, int v, size_t most);

/* Sets the levels of a scope's nodes in `row` to those of its first cell, and of the next. */
static inline void first_cell(const scope *whole, double *row) {
    for (int axis = 0; axis < whole->axes; axis++) row[whole->node[axis]] = 0;
}

static inline void next_cell(const scope *whole, const int *levels, double *row) {
    for (int axis = 0; axis < whole->axes; axis++) {
        int v = whole->node[axis];
        if (++row[v] < levels[v]) return;
        row[v] = 0;
    }
}

typedef struct factor {
    scope over;
    const double *values; /* NULL if they are at `offset` in the store, which may move */
    size_t offset;
    int stride[MOST_AXES];
    int bucket, next; /* the node that it waits for, and the next factor there */
} factor;

/* What eliminating a node left. */
typedef struct bucket {
    int first;     /* factor */
    int message;   /* factor */
    int rank;      /* in the elimination */
    size_t offset; /* of its table, over the node and then the message's scope */
} bucket;

typedef enum elimination {
    SUM_ONLY,     /* keeps no tables */
    SUM_AND_KEEP, /* keeps each node's probabilities given the later ones, to calibrate or draw */
    MAXIMISE
} elimination;

typedef struct buckets {
    int nodes;
    const int *levels;
    watch *clock;
    size_t most_cells; /* of a message, for each cell that is kept */
    bucket *of_node;   /* and one more, for the factors that have no node to eliminate */
    int *order, count;
    factor *factors;
    size_t factor_count, factor_capacity;
    double *store;
    size_t stored, store_capacity;
} buckets;

INTERNAL void chordal_buckets_open(buckets *b, const network *model, watch *clock, arena *memory);
INTERNAL void chordal_buckets_close(buckets *b);

static inline void clear_buckets(buckets *b) { b->factor_count = b->stored = 0, b->count = 0; }

/* Factors are numbered as they are added. A slice is part of a table that lies elsewhere. The
 * `cells` of a new table are the caller's to fill, before the next call. */
INTERNAL chordal_status chordal_add_slice(buckets *b, const factor *slice);
INTERNAL chordal_status chordal_add_table(buckets *b, const scope *over, double **cells);

/* Rearranges b->order, for factors that do not all lie in cliques of the model. */
INTERNAL void chordal_reorder_buckets(buckets *b);

/* Eliminates b->order, which with `kept` has all nodes of the factors, and leaves in *joint the
 * logarithms of what remains. CHORDAL_TOO_LARGE if a message would pass `most_cells`. */
INTERNAL chordal_status chordal_eliminate_all(buckets *b, elimination how, const scope *kept,
                                              const double **joint);

/* After an elimination of all nodes, writes a random cell into `row`; or with no stream, after
 * MAXIMISE, the most probable one. */
INTERNAL void chordal_draw_levels(const buckets *b, random_stream *stream, double *row);

/* After SUM_AND_KEEP of all nodes, passes messages back down. There is no drawing after that. */
INTERNAL chordal_status chordal_calibrate(buckets *b);

/* The probabilities of a factor's cells, valid until the next call. */
INTERNAL chordal_status chordal_factor_marginal(buckets *b, int number, const double **cells);

#endif
