/* The graph's layout, and kernels on adjacency matrices. */
#ifndef CHORDAL_GRAPH_H
#define CHORDAL_GRAPH_H

#include "../base/bits.h"

/* Both matrices are symmetric with a clear diagonal, and have room for 64 * words rows. */
struct chordal_graph {
    int nodes, words;
    word *adjacent;
    word *permanent; /* within `adjacent`; NULL until needed */
};

INTERNAL chordal_status chordal_graph_allow_marks(chordal_graph *graph);

/* Gives `graph` the contents of `successor`, which is freed. */
INTERNAL void chordal_graph_replace(chordal_graph *graph, chordal_graph *successor);

/* Refuses a graph that is given, and has another number of nodes than the oracle that it is for. */
INTERNAL chordal_status chordal_require_graph_on(const char *name, const chordal_graph *graph,
                                                 int nodes);

/* Gives CHORDAL_UNSATISFIED, and names an edge that is in both graphs if there is one. */
INTERNAL chordal_status chordal_explain_constraints(const chordal_graph *required,
                                                    const chordal_graph *forbidden);

static inline bool is_node(const chordal_graph *graph, int v) { return v >= 0 && v < graph->nodes; }

static inline size_t matrix_bytes(const chordal_graph *graph) {
    return (size_t)graph->nodes * (size_t)graph->words * sizeof(word);
}

KERNEL bool linked(const word *matrix, int u, int v, int W) {
    return set_has(ROW(matrix, u, W), v, W);
}

KERNEL void link_pair(word *matrix, int u, int v, int W) {
    set_add(ROW(matrix, u, W), v, W);
    set_add(ROW(matrix, v, W), u, W);
}

KERNEL void unlink_pair(word *matrix, int u, int v, int W) {
    set_drop(ROW(matrix, u, W), v, W);
    set_drop(ROW(matrix, v, W), u, W);
}

KERNEL void link_all(word *matrix, const word *set, int W) {
    FOR_EACH (v, set, W) {
        set_or(ROW(matrix, v, W), ROW(matrix, v, W), set, W);
        set_drop(ROW(matrix, v, W), v, W);
    }
}

KERNEL void make_complete(word *matrix, int nodes, int W) {
    for (int v = 0; v < nodes; v++) {
        set_fill(ROW(matrix, v, W), nodes, W);
        set_drop(ROW(matrix, v, W), v, W);
    }
}

/* The first member of `set`, other than v, that is not adjacent to v; or -1. */
KERNEL int first_stranger(const word *matrix, int v, const word *set, int W) {
    EACH_WORD (i, W) {
        word missing = set[i] & ~ROW(matrix, v, W)[i];
        if (i == word_of(v, W)) missing &= ~bit_of(v);
        if (missing) return 64 * i + lowest_bit(missing);
    }
    return -1;
}

KERNEL bool is_complete(const word *matrix, const word *set, int W) {
    FOR_EACH (v, set, W)
        if (first_stranger(matrix, v, set, W) >= 0) return false;
    return true;
}

/* Grows `reached` by all that it can reach through `open`, and takes those nodes out of `open`.
 * The two start disjoint. `frontier` is scratch. */
KERNEL void flood(const word *matrix, word *restrict reached, word *restrict open,
                  word *restrict frontier, int W) {
    set_copy(frontier, reached, W);
    for (int v; (v = set_pop(frontier, W)) >= 0;) {
        EACH_WORD (i, W) {
            word fresh = ROW(matrix, v, W)[i] & open[i];
            open[i] ^= fresh;
            reached[i] |= fresh;
            frontier[i] |= fresh;
        }
    }
}

/* Moves the component of `start` out of `open`, into `component`. */
KERNEL void take_component(const word *matrix, int start, word *component, word *open,
                           word *frontier, int W) {
    set_clear(component, W);
    set_add(component, start, W);
    set_drop(open, start, W);
    flood(matrix, component, open, frontier, W);
}

/* The members of `among` that are adjacent to some member of `set`. */
KERNEL void neighbours_among(const word *matrix, const word *set, const word *among,
                             word *restrict out, int W) {
    set_clear(out, W);
    FOR_EACH (v, set, W)
        EACH_WORD (i, W) out[i] |= ROW(matrix, v, W)[i] & among[i];
}

/* For v not adjacent to u: `side` is what v reaches without touching u's neighbours, and
 * `separator` those of them that border on it. `open` is scratch. */
KERNEL void separator_towards(const word *matrix, int u, int v, word *separator, word *side,
                              word *open, int W) {
    EACH_WORD (i, W) open[i] = ~ROW(matrix, u, W)[i];
    take_component(matrix, v, side, open, separator, W);
    set_clear(separator, W);
    FOR_EACH (w, ROW(matrix, u, W), W)
        if (set_meets(ROW(matrix, w, W), side, W)) set_add(separator, w, W);
}

/* Breadth-first search from x for y, not adjacent, through `open`, which it uses up. Returns the
 * last node before y on a shortest path, or -1; `previous` leads from there back to x. */
KERNEL int search_path(const word *matrix, int x, int y, word *open, int *queue, int *previous,
                       int W) {
    int tail = 0;
    queue[tail++] = x;
    for (int head = 0; head < tail; head++) {
        int u = queue[head];
        EACH_WORD (i, W) {
            word fresh = ROW(matrix, u, W)[i] & open[i];
            word arrivals = fresh & ROW(matrix, y, W)[i];
            if (arrivals) {
                int last = 64 * i + lowest_bit(arrivals);
                previous[last] = u;
                return last;
            }
            open[i] ^= fresh;
            for (; fresh; fresh &= fresh - 1) {
                int v = 64 * i + lowest_bit(fresh);
                previous[v] = u;
                queue[tail++] = v;
            }
        }
    }
    return -1;
}

#endif
