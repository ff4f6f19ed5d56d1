/* Leaving local optima. A kick forces a few moves that lose, greedy search then repairs what it
 * can, and the whole is kept only if it gained. Nodes are kicked in turn, and again whenever their
 * edges have changed, until all are at rest or the budget is spent. */
#include <math.h>

#include "search.h"

enum { LONGEST_STRIP = 12, LONGEST_REACH = 8, JOINS_PER_EFFORT = 4, MOST_JOINS = 64 };

/* In a graph this small, any node is tried as a partner, and not only the best given nothing. */
enum { FEW_NODES = 128 };

static const double BASE_BUDGET = 4e7, BUDGET_PER_NODE = 6e4;

typedef struct escape {
    search *s;
    bool *restless;
    int joins;
    double limit;
} escape;

static void force(search *s, int u, int v) { chordal_make_move(s, u, v, chordal_gain_of(s, u, v)); }

/* Removes u's edges, the cheapest first, until that to `target` has gone, or all if that is -1. */
static bool strip(search *s, int u, int target) {
    if (target < 0 && s->neighbours[u].count >= LONGEST_STRIP) return false;
    for (int step = 0; step < LONGEST_STRIP && !s->inquiry.status; step++) {
        if (target >= 0 && chordal_may_move(s, u, target)) return force(s, u, target), true;
        move best = {-INFINITY, u, -1};
        bool best_is_near = false;
        FOR_NEIGHBOURS (v, s, u) {
            bool near = target >= 0 && is_edge(s, v, target);
            if (near < best_is_near || !chordal_may_move(s, u, v)) continue;
            double gain = chordal_gain_of(s, u, v);
            if (near > best_is_near || gain > best.gain)
                best = (move){gain, u, v}, best_is_near = near;
        }
        if (best.v < 0) return target < 0;
        chordal_make_move(s, u, best.v, best.gain);
    }
    return false;
}

/* The next node on the way to `target` that u can be joined to. Their common neighbours, which
 * separate u from the target, are left in s->common. Each detour adds one, so this ends. */
static int next_towards(search *s, int u, int target, int *size) {
    for (;;) {
        *size = chordal_common_neighbours(s, u, target, s->common);
        int nearer = chordal_find_detour(s, u, target, s->common, *size);
        if (nearer < 0) return target;
        target = nearer;
    }
}

/* Adds u-target, after the edges from u that close the gap clique by clique. */
static bool reach(search *s, int u, int target) {
    for (int step = 0, size; step < LONGEST_REACH && !s->inquiry.status; step++) {
        int next = next_towards(s, u, target, &size);
        if (size >= s->max_width || is_marked(s, s->forbidden, u, next)) return false;
        force(s, u, next);
        if (next == target) return true;
    }
    return false;
}

/* Repairs a kick, at first without touching the pair u, v, and keeps or undoes it. */
static void conclude(escape *e, bool kicked, int u, int v) {
    search *s = e->s;
    if (kicked) {
        s->frozen = (move){0, MIN(u, v), MAX(u, v)};
        chordal_settle(s);
        s->frozen = (move){0};
        if (u != v) append_move(s, &s->pending, 0, u, v);
        chordal_settle(s);
    }
    double gain = 0, rounding = 0;
    for (size_t i = 0; i < s->journal.count; i++) {
        gain += s->journal.items[i].gain;
        rounding += s->tolerance + 1e-12 * fabs(s->journal.items[i].gain);
    }
    if (!kicked || s->inquiry.status || gain <= rounding) chordal_undo_moves(s);
    for (; s->journal.count; s->journal.count--) {
        move made = s->journal.items[s->journal.count - 1];
        e->restless[made.u] = e->restless[made.v] = true;
    }
}

/* The distant nodes that u depends on most, given what separates them from it. */
static void find_wanted_edges(escape *e, int u, move *wanted) {
    search *s = e->s;
    bool few = s->nodes <= FEW_NODES;
    for (int i = 0; i < (few ? s->nodes : PARTNERS_KEPT) && !s->inquiry.status; i++) {
        if (!few && partners_of(s, u)[i].gain <= 0) break;
        int v = few ? i : partners_of(s, u)[i].v, size;
        if (v == u || is_edge(s, u, v) || is_marked(s, s->forbidden, u, v)) continue;
        next_towards(s, u, v, &size);
        if (size < s->max_width)
            keep_best(wanted, e->joins, (move){chordal_worth(s, u, v, s->common, size), u, v});
    }
}

static bool goes_on(const escape *e) { return !e->s->inquiry.status && e->s->work < e->limit; }

static void kick_node(escape *e, int u) {
    search *s = e->s;
    move wanted[MOST_JOINS] = {{0}};
    find_wanted_edges(e, u, wanted);
    for (int i = 0; i < e->joins && wanted[i].gain > s->tolerance && goes_on(e); i++) {
        int v = wanted[i].v;
        if (!is_edge(s, u, v)) conclude(e, reach(s, u, v), u, v);
        if (!is_edge(s, u, v)) conclude(e, reach(s, v, u), u, v);
        if (!is_edge(s, u, v)) conclude(e, strip(s, u, -1) && reach(s, u, v), u, v);
    }
    int degree = 0;
    FOR_NEIGHBOURS (v, s, u) s->listed[degree++] = v;
    for (int i = 0; i < degree && goes_on(e); i++) {
        int v = s->listed[i];
        /* An edge that can simply go makes the same kick from either end. */
        if (!is_edge(s, u, v) || is_marked(s, s->required, u, v) ||
            (v < u && chordal_may_move(s, u, v)))
            continue;
        conclude(e, strip(s, u, v), u, v);
    }
    conclude(e, strip(s, u, -1), u, u);
}

void chordal_escape(search *s, double effort) {
    escape e = {s, malloc((size_t)s->nodes * sizeof(bool)),
                (int)MIN(MOST_JOINS, ceil(JOINS_PER_EFFORT * effort)),
                s->work + effort * (BASE_BUDGET + BUDGET_PER_NODE * s->nodes)};
    if (!e.restless) {
        failed(s, CHORDAL_NO_MEMORY);
        return;
    }
    for (int u = 0; u < s->nodes; u++) e.restless[u] = true;
    for (int u = 0, resting = 0; resting < s->nodes && goes_on(&e); u = (u + 1) % s->nodes) {
        resting = e.restless[u] ? 0 : resting + 1;
        if (!e.restless[u]) continue;
        e.restless[u] = false;
        kick_node(&e, u);
    }
    free(e.restless);
}
