/* Graphs as lists of neighbours. */
#ifndef CHORDAL_SPARSE_H
#define CHORDAL_SPARSE_H

#include "../graph/graph.h"

/* Symmetric, with no loops or repeats. The nodes from `inner` on are the boundary: they stand for
 * the rest of a larger graph, count as a clique whatever their lists say, and are never eliminated.
 * So an order is a list of the inner nodes. */
typedef struct sparse {
    int nodes, inner;
    int64_t *start;
    int *to;
    double *bits; /* by node: log2 of its number of states; NULL if each has two */
} sparse;

/* The nodes are renumbered breadth first, which keeps neighbours near each other in memory. Each
 * list stays in the order of the caller's numbers, so that ties fall as they would without it. */
struct chordal_sparse {
    arena memory;
    sparse lists;
    int *label; /* the caller's number of each node */
};

#define FOR_ADJACENT(u, g, v)                                                                      \
    for (const int *u##_at = (g)->to + (g)->start[v], *u##_end = (g)->to + (g)->start[(v) + 1];    \
         u##_at; u##_at = NULL)                                                                    \
        for (int u; u##_at < u##_end && (u = *u##_at, true); u##_at++)

KERNEL int degree_in(const sparse *g, int v) { return (int)(g->start[v + 1] - g->start[v]); }
KERNEL double bits_of(const sparse *g, int v) { return g->bits ? g->bits[v] : 1; }

/* About what one pass over the graph costs. */
KERNEL double extent_of(const sparse *g) { return g->nodes + (double)g->start[g->nodes]; }

/* For arrays that are used all over, in which a large graph would miss the TLB at every step. */
#define TAKE_LARGE(memory, type, count) ((type *)take_large(memory, (size_t)(count), sizeof(type)))

static inline void *take_large(arena *memory, size_t count, size_t size) {
    void *block = chordal_arena_take(memory, count, size);
    chordal_prefer_huge_pages(block, count * size);
    return block;
}

/* Below this, asking for memory ahead costs more than it saves. */
enum { NODES_IN_CACHE = 30000 };

/* For a walk through the listed nodes that looks each neighbour up in `by_node`. It asks for memory
 * in three stages, so that a graph beyond the cache is not waited for. */
KERNEL void look_ahead(const sparse *g, const int *nodes, int left, const int *by_node) {
    enum { STAGE = 8 };
    if (left <= 3 * STAGE || g->nodes < NODES_IN_CACHE) return;
    PREFETCH(g->start + nodes[3 * STAGE]);
    PREFETCH(g->to + g->start[nodes[2 * STAGE]]);
    FOR_ADJACENT (u, g, nodes[STAGE]) PREFETCH(by_node + u);
}

static inline void fill_ints(int *items, int count, int value) {
    for (int i = 0; i < count; i++) items[i] = value;
}

static inline void copy_ints(int *to, const int *from, int count) {
    memcpy(to, from, (size_t)count * sizeof *to);
}

/* The first word of a set from `i` on that is not zero, or W. Most are, in a large sparse graph. */
KERNEL int next_word_in_use(const word *set, int i, int W) {
    for (; i + 8 <= W; i += 8) {
        word any = 0;
        for (int k = 0; k < 8; k++) any |= set[i + k];
        if (any) break;
    }
    while (i < W && !set[i]) i++;
    return i;
}

/* A graph without a boundary, with room for `arcs` entries. Here and below, the arrays are taken
 * from `memory`. */
INTERNAL chordal_status chordal_lists_open(int nodes, int64_t arcs, bool weighted, arena *memory,
                                           sparse *out);

/* The lists of a bit matrix, ascending. */
INTERNAL chordal_status chordal_lists_of(const chordal_graph *graph, arena *memory, sparse *out);

/* The reverse, into a matrix that need not be clear. */
INTERNAL void chordal_lists_to_bitsets(const sparse *g, word *matrix);

/* The graph of `inner` listed nodes, in which nodes[i] becomes i. Their other neighbours become
 * its boundary, and are appended to `nodes`. `local` is -1 for each node, before and after. */
INTERNAL chordal_status chordal_lists_around(const sparse *g, int *nodes, int inner, int *local,
                                             arena *memory, sparse *out);

/* Writes the nodes' `bits` from their numbers of states, or gives CHORDAL_INVALID. `label` says
 * where each node's is, or is NULL. */
INTERNAL chordal_status chordal_weigh(sparse *g, const double *states, const int *label,
                                      arena *memory);

#endif
