/* Conditions for ASSERT. They go by the definitions, and share no code with what they check. They
 * allocate nothing, so that a test build fails the same allocations as any other. */
#ifndef CHORDAL_INVARIANTS_H
#define CHORDAL_INVARIANTS_H

#include "graph.h"

/* Larger graphs pass unchecked, as the checks take cubic time. */
enum { MOST_CHECKED_WORDS = 4, MOST_CHECKED_NODES = 64 * MOST_CHECKED_WORDS };

/* Symmetric, with no self-loop, no bit past the last node, and no mark without its edge. */
static inline bool is_sound_graph(const chordal_graph *graph) {
    int W = graph->words;
    for (int u = 0; u < graph->nodes && graph->nodes <= MOST_CHECKED_NODES; u++) {
        const word *row = ROW(graph->adjacent, u, W);
        if (graph->permanent && !set_within(ROW(graph->permanent, u, W), row, W)) return false;
        FOR_EACH (v, row, W)
            if (v == u || v >= graph->nodes || !linked(graph->adjacent, v, u, W)) return false;
    }
    return true;
}

/* Whether all nodes can be removed in turn, each with at most `width` neighbours that are left, and
 * those pairwise adjacent. */
static inline bool is_chordal_within(const chordal_graph *graph, int width) {
    if (graph->nodes > MOST_CHECKED_NODES) return true;
    word left[MOST_CHECKED_WORDS], near[MOST_CHECKED_WORDS];
    int W = words_for(graph->nodes);
    set_fill(left, graph->nodes, W);
    for (bool removed = true; removed;) {
        removed = false;
        FOR_EACH (v, left, W) {
            set_and(near, ROW(graph->adjacent, v, graph->words), left, W);
            bool simplicial = set_size(near, W) <= width;
            for (int u; simplicial && (u = set_pop(near, W)) >= 0;)
                simplicial = set_within(near, ROW(graph->adjacent, u, graph->words), W);
            if (simplicial) set_drop(left, v, W), removed = true;
        }
    }
    return set_is_empty(left, W);
}

static inline bool has_all_edges_of(const chordal_graph *graph, const chordal_graph *part) {
    return set_within(part->adjacent, graph->adjacent, graph->nodes * graph->words);
}

static inline bool has_no_edge_of(const chordal_graph *graph, const chordal_graph *other) {
    return !set_meets(other->adjacent, graph->adjacent, graph->nodes * graph->words);
}

/* Each clique comes after its parent, has its separator from there, and adds only new nodes. That
 * is the running intersection property. All nodes are in some clique. */
static inline bool is_junction_tree(const chordal_tree *tree, int nodes) {
    if (nodes > MOST_CHECKED_NODES) return true;
    chordal_flat_tree flat = chordal_tree_arrays(tree);
    word seen[MOST_CHECKED_WORDS] = {0}, above[MOST_CHECKED_WORDS];
    const int W = MOST_CHECKED_WORDS;
    for (int c = 0; c < flat.cliques; c++) {
        int parent = flat.parents[c];
        if (parent >= c || (parent < 0) != (c == 0)) return false;
        set_clear(above, W);
        if (c)
            for (int64_t at = flat.starts[parent]; at < flat.starts[parent + 1]; at++)
                set_add(above, flat.members[at], W);
        for (int64_t at = flat.starts[c]; at < flat.starts[c + 1]; at++) {
            int v = flat.members[at];
            bool is_shared = at - flat.starts[c] < flat.shared[c];
            if (is_shared ? !set_has(above, v, W) : set_has(seen, v, W)) return false;
            set_add(seen, v, W);
        }
    }
    return set_size(seen, W) == nodes;
}

#endif
