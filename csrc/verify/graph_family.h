/* What all families of graphs share. Each kind supplies `fill`. */
#ifndef CHORDAL_GRAPH_FAMILY_H
#define CHORDAL_GRAPH_FAMILY_H

#include "../graph/graph6.h"

enum { FILL_SCRATCH_INTS = 3 }; /* for each node */

/* Sets a graph's edges, or a DAG's arcs, in a clear matrix of its size. */
typedef void fill_fn(const chordal_family *family, uint64_t index, word *matrix, int *scratch);

struct chordal_family {
    arena memory;
    fill_fn *fill;
    uint64_t size;
    int nodes;         /* of the largest graph */
    bool directed;     /* whether all are DAGs; lines of text each say so for themselves */
    bool only_chordal; /* by definition, and not by chance */

    /* What the kinds make their graphs from. */
    int width, relabellings;
    double p;
    uint64_t seed, graphs_before;
    const graph6_line *lines;
    const uint64_t *table;
    const uint16_t *parents;

    /* A slice has no graphs of its own: number i is first + i * step of `whole`, modulo 2^64. */
    const chordal_family *whole;
    uint64_t first, step;
};

typedef struct member_shape {
    int nodes;
    bool directed;
} member_shape;

/* Checks `wanted`, and makes a copy of it that lives in its own arena. */
INTERNAL chordal_status chordal_family_new(chordal_family wanted, int most_nodes,
                                           chordal_family **out);

/* Passes `status` on, after freeing the family if that or one of its allocations is a failure. */
INTERNAL chordal_status chordal_family_finish(chordal_family **family, chordal_status status);

INTERNAL member_shape chordal_family_shape(const chordal_family *family, uint64_t index);

/* Overwrites a matrix of the graph's size with its edges, or its arcs. */
INTERNAL void chordal_family_fill(const chordal_family *family, uint64_t index, word *matrix,
                                  int *scratch);

/* How many numbers each graph takes up. */
static inline uint64_t copies_of_each(const chordal_family *family) {
    return (uint64_t)MAX(family->relabellings, 1);
}

#endif
