/* Stepwise search over chordal graphs (Deshpande, Garofalakis and Jordan 2001).
 *
 * With S the common neighbours of u and v, the edge u-v can come when S separates them, and go when
 * S is complete. Either move changes the score by the edge's worth: the likelihood-ratio statistic
 * of u against v given S, less a price. Prices are such that a graph's score does not depend on the
 * moves that led to it.
 *
 * The search numbers its nodes by the contents of their columns, and is deterministic from there.
 * Workers only fill the cache ahead of it, so their number changes nothing. */
#ifndef CHORDAL_SEARCH_H
#define CHORDAL_SEARCH_H

#include "../base/pool.h"
#include "../data/data.h"
#include "../learn/learner.h"

enum { PARTNERS_KEPT = 12, MOST_EXACT_NODES = 10 };

typedef struct move {
    double gain;
    int u, v; /* u < v */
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

typedef struct search {
    int nodes, words;
    const data_oracle *data;
    int *column;         /* by node */
    fingerprint *prints; /* by node */
    inquiry inquiry;     /* its status ends the search, as for the other learners */

    /* An edge costs per_df times its degrees of freedom, plus per_edge[size of S]. */
    double per_df, *per_edge;
    double tolerance; /* a smaller gain may be rounding */
    int max_width;
    word *required, *forbidden; /* each NULL for none */

    word *adjacent;
    node_list *neighbours; /* the same edges */
    word *promising;       /* pairs worth an edge given nothing */
    move *partners; /* PARTNERS_KEPT a node: its best such pairs, as u and partner v; then gain 0 */

    move_list heap;    /* gainful moves, some of them stale */
    move_list pending; /* pairs to be looked at */
    move_list journal; /* moves made since it was last cleared */
    move frozen;       /* a pair that is not to change, or u = v */
    double work;       /* what an escape's budget is counted in; does not depend on the rows */

    side sides[2];
    uint64_t *mark, last_mark; /* a node is in a set when it has the set's mark */
    int *previous;
    int *common, *touched, *border, *listed; /* scratch, each with room for all nodes */

    pool *threads;
    int workers;
    data_session **sessions; /* by worker */
    struct wanted_fit *wanted;
    size_t wanted_count, wanted_capacity;
} search;

static inline bool failed(search *s, chordal_status status) {
    if (status && (!s->inquiry.status || s->inquiry.status == CHORDAL_STOPPED))
        s->inquiry.status = status;
    return s->inquiry.status != CHORDAL_OK;
}

static inline bool is_marked(const search *s, const word *matrix, int u, int v) {
    return matrix && linked(matrix, u, v, s->words);
}

static inline bool is_edge(const search *s, int u, int v) {
    return linked(s->adjacent, u, v, s->words);
}

static inline bool is_adjacent_to_all(const search *s, int v, const int *nodes, int count) {
    for (int i = 0; i < count; i++)
        if (!is_edge(s, nodes[i], v)) return false;
    return true;
}

static inline move *partners_of(const search *s, int v) {
    return s->partners + (size_t)v * PARTNERS_KEPT;
}

/* Keeps the `most` best in a list that starts with all gains 0. */
static inline void keep_best(move *best, int most, move offered) {
    int at = most;
    for (; at && offered.gain > best[at - 1].gain; at--)
        if (at < most) best[at] = best[at - 1];
    if (at < most) best[at] = offered;
}

/* The edges at v must not change meanwhile. */
#define FOR_NEIGHBOURS(w, s, v)                                                                    \
    for (int w, w##_at = 0, w##_count = (int)(s)->neighbours[v].count,                             \
                *w##_items = (s)->neighbours[v].items;                                             \
         w##_at < w##_count && (w = w##_items[w##_at], true); w##_at++)

static inline void append_move(search *s, move_list *list, double gain, int u, int v) {
    chordal_status status = RESERVE(list->items, list->capacity, list->count + 1);
    if (status) failed(s, status);
    else list->items[list->count++] = (move){gain, MIN(u, v), MAX(u, v)};
}

/* prices.c */
INTERNAL chordal_status chordal_set_prices(search *s, const chordal_learner *learner,
                                           arena *memory);

/* `given` lists `size` nodes. */
static inline double price_of(const search *s, int u, int v, const int *given, int size) {
    const double *levels = s->data->levels;
    double df = levels ? (levels[s->column[u]] - 1) * (levels[s->column[v]] - 1) : 1;
    for (int i = 0; levels && i < size; i++) df = MIN(df * levels[s->column[given[i]]], 1e100);
    return MIN(s->per_df * df, 1e200) + s->per_edge[size];
}

/* adjacency.c */

/* Makes the lists from the matrix. */
INTERNAL chordal_status chordal_list_edges(search *s);
/* False if memory ran out, which cannot happen when a flip is being undone. */
INTERNAL bool chordal_flip_edge(search *s, int u, int v);
INTERNAL int chordal_common_neighbours(const search *s, int u, int v, int *common);
/* For u and v not adjacent. If their common neighbours separate them, returns -1, with one of
 * s->sides complete. If not, returns the node two steps from u on a path around those. */
INTERNAL int chordal_find_detour(search *s, int u, int v, const int *common, int size);
INTERNAL void chordal_finish_side(search *s, side *unfinished, const int *common, int size);

/* worth.c; lists of nodes are ascending */
INTERNAL double chordal_fit_of(search *s, const int *nodes, int size);
INTERNAL double chordal_worth(search *s, int u, int v, const int *given, int size);
INTERNAL void chordal_prefetch_pending(search *s);
INTERNAL void chordal_score_pairs(search *s);

/* greedy.c */
INTERNAL bool chordal_may_move(search *s, int u, int v);
INTERNAL double chordal_gain_of(search *s, int u, int v);
INTERNAL void chordal_make_move(search *s, int u, int v, double gain);
INTERNAL void chordal_undo_moves(search *s);
INTERNAL void chordal_settle(search *s);
INTERNAL void chordal_climb(search *s);

/* escape.c */
INTERNAL void chordal_escape(search *s, double effort);

/* exact.c; CHORDAL_UNSATISFIED leaves the graph as it was */
INTERNAL void chordal_search_exactly(search *s);

#endif
