/* The moves that keep a graph chordal (Deshpande, Garofalakis and Jordan 2001).
 *
 * With S the common neighbours of u and v, the edge u-v can be added when S separates them, and
 * removed when S is complete. The graph is sparse and may be large, so it is walked through lists
 * of neighbours, and the bit matrix only says whether an edge is there. */
#ifndef CHORDAL_MOVES_H
#define CHORDAL_MOVES_H

#include "../graph/graph.h"

typedef struct move {
    double gain;
    int u, v;
} move;

typedef struct move_list {
    move *items;
    size_t count, capacity;
} move_list;

typedef struct node_list {
    int *items; /* ascending */
    size_t count, capacity;
} node_list;

/* What a breadth-first search has reached from one end. */
typedef struct side {
    int *nodes, count, expanded;
    uint64_t mark;
} side;

typedef struct move_graph {
    int nodes, words;
    word *adjacent;
    node_list *neighbours; /* the same edges */

    /* Constraints, which the owner may set. */
    int max_width;
    const word *required, *forbidden; /* each NULL for none */

    double work; /* steps taken so far, for budgets that must not depend on the machine */
    side sides[2];
    uint64_t *mark, last_mark; /* a node is in a set when it has the set's mark */
    int *previous, *border;    /* scratch */
    word *sets;                /* two more */
} move_graph;

/* Starts with no edges and no constraints. It must be closed even if `memory` has failed. */
INTERNAL void chordal_moves_open(move_graph *g, int nodes, arena *memory);
INTERNAL void chordal_moves_close(move_graph *g);

static inline bool is_marked(const move_graph *g, const word *matrix, int u, int v) {
    return matrix && linked(matrix, u, v, g->words);
}

static inline bool is_edge(const move_graph *g, int u, int v) {
    return linked(g->adjacent, u, v, g->words);
}

static inline bool is_adjacent_to_all(const move_graph *g, int v, const int *nodes, int count) {
    for (int i = 0; i < count; i++)
        if (!is_edge(g, nodes[i], v)) return false;
    return true;
}

/* The edges at v must not change meanwhile. */
#define FOR_NEIGHBOURS(w, g, v)                                                                    \
    for (int w, w##_at = 0, w##_count = (int)(g)->neighbours[v].count,                             \
                *w##_items = (g)->neighbours[v].items;                                             \
         w##_at < w##_count && (w = w##_items[w##_at], true); w##_at++)

/* The lower node goes first. */
static inline chordal_status append_move(move_list *list, double gain, int u, int v) {
    TRY(RESERVE(list->items, list->capacity, list->count + 1));
    list->items[list->count++] = (move){gain, MIN(u, v), MAX(u, v)};
    return CHORDAL_OK;
}

/* Keeps the `most` best in a list that starts with all gains 0. */
static inline void keep_best(move *best, int most, move offered) {
    int at = most;
    for (; at && offered.gain > best[at - 1].gain; at--)
        if (at < most) best[at] = best[at - 1];
    if (at < most) best[at] = offered;
}

/* Node v of `from` becomes node new_number[v] of `to`. */
static inline word *renumber(const move_graph *g, const word *from, const int *new_number,
                             word *to) {
    int W = g->words;
    for (int u = 0; u < g->nodes; u++)
        FOR_EACH (v, ROW(from, u, W), W) set_add(ROW(to, new_number[u], W), new_number[v], W);
    return to;
}

/* Makes the lists again, after the matrix has been changed directly. */
INTERNAL chordal_status chordal_list_edges(move_graph *g);

/* Makes the graph a minimal triangulation of the required edges, within the other constraints, or
 * gives CHORDAL_UNSATISFIED. */
INTERNAL chordal_status chordal_start_from_required(move_graph *g, const chordal_monitor *monitor);

/* Adds or removes an edge, legal or not. Undoing a flip cannot fail. */
INTERNAL chordal_status chordal_flip_edge(move_graph *g, int u, int v);

/* Lists them in ascending order, and returns how many there are. */
INTERNAL int chordal_common_neighbours(const move_graph *g, int u, int v, int *common);

/* Both list the common neighbours, and return their number, or -1 if the pair may not be flipped.
 * The first is quicker, as it takes for granted that they separate a pair with no edge. */
INTERNAL int chordal_check_move_locally(move_graph *g, int u, int v, int *common);
INTERNAL int chordal_check_move(move_graph *g, int u, int v, int *common);

/* For u and v not adjacent. If their common neighbours separate them, returns -1, with one of
 * g->sides complete. If not, returns the node two steps from u on a path around those. */
INTERNAL int chordal_find_detour(move_graph *g, int u, int v, const int *common, int size);
INTERNAL void chordal_finish_side(move_graph *g, side *unfinished, const int *common, int size);

/* The next node on the way to `target` that u can be joined to. Their *size common neighbours are
 * the minimal separator of u and the target that is nearest to u. */
INTERNAL int chordal_next_towards(move_graph *g, int u, int target, int *common, int *size);

/* Appends the edges from u to neighbours of its neighbour `via` that would keep the graph chordal.
 * With `each_once`, calls for all u and `via` together list no pair twice. */
INTERNAL chordal_status chordal_list_additions(move_graph *g, int u, int via, bool each_once,
                                               move_list *out);

#endif
