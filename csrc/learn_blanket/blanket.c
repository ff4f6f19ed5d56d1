/* Finds each node's Markov blanket by growing and shrinking it (Margaritis and Thrun 2000), and
 * then triangulates.
 *
 * It is right on exact answers. A set grows until the node is independent of each node outside it.
 * It then holds the node's neighbours in an undirected graph or a DAG, which nothing separates from
 * it, and so also the other parents of its children. Given such a set, the members that the node
 * still depends on are its blanket.
 *
 * A blanket decides all the pairs of its node, which is then closed. The graph starts complete and
 * loses only decided pairs, so it is an I-map throughout. Direct edges are marked permanent, and
 * the ledger has the blanket that decided each pair. */
#include "blanket.h"

#include "../base/random.h"
#include "../triangulate/triangulate.h"

/* Wrong answers could take a node in and out for ever, so after this many laps through the
 * candidates a set only grows until its last shrinking. */
enum { SHRINKING_LAPS = 6 };

/* A node whose set outgrows a limit is put off: it gets easier as its neighbours close, and a hub
 * that goes last needs no question at all. Each time, the limit rises by one and by this share of
 * itself. On the public networks a slower rise cost many questions and saved little order. */
enum { FIRST_LIMIT = 8, LIMIT_RISES_BY_ONE_IN = 32 };

/* So many independent answers in a row suggest that the set shields the node by now. */
enum { SHIELDED_STREAK = 4 };

enum { UNTRIED, BLANKET, UNCHECKED, SHARED };

#define BLANKET_SET(row) ROW(r->scratch, row, r->graph->words)

typedef struct prospect {
    int node, shared, degree;
    uint64_t lot;
} prospect;

typedef struct blanket_workspace {
    prospect *candidates;
    int *degree;   /* by node: its direct edges so far */
    int *outgrown; /* by node: 1 + the limit at which it was put off; 0 once it gains an edge */
} blanket_workspace;

/* The search for one node's blanket. The set starts as the node's closed neighbours, and no other
 * closed node can belong to it. */
typedef struct blanket_search {
    run *r;
    int x, count;
    prospect *candidates; /* the `count` other open nodes */
    int size, known;      /* of the set, and of its closed part */
    int added, streak;    /* members since it last shrank; independent answers since it grew */
} blanket_search;

chordal_status chordal_prepare_blankets(run *r, arena *memory) {
    blanket_workspace *own = r->own = TAKE(memory, blanket_workspace, 1);
    TRY(arena_status(memory));
    own->candidates = TAKE(memory, prospect, r->graph->nodes);
    own->degree = TAKE(memory, int, r->graph->nodes);
    own->outgrown = TAKE(memory, int, r->graph->nodes);
    TRY(arena_status(memory));
    return chordal_graph_allow_marks(r->graph);
}

/* Nodes that share neighbours with x are likely to be its own, and hubs shield it from much. Ties
 * go by lot, since a path that is taken from its far end would join the set node by node. */
static int by_promise(const void *left, const void *right) {
    const prospect *a = left, *b = right;
    if (a->shared != b->shared) return b->shared - a->shared;
    if (a->degree != b->degree) return b->degree - a->degree;
    return (a->lot > b->lot) - (a->lot < b->lot);
}

static blanket_search start_search(run *r, int x) {
    const blanket_workspace *own = r->own;
    int W = r->graph->words, known = own->degree[x];
    blanket_search s = {
        .r = r, .x = x, .candidates = own->candidates, .size = known, .known = known};
    set_copy(BLANKET_SET(BLANKET), ROW(r->graph->permanent, x, W), W);
    FOR_EACH (y, BLANKET_SET(UNTRIED), W) {
        if (y == x) continue;
        set_and(BLANKET_SET(SHARED), BLANKET_SET(BLANKET), ROW(r->graph->permanent, y, W), W);
        s.candidates[s.count++] = (prospect){y, set_size(BLANKET_SET(SHARED), W), own->degree[y],
                                             scramble(pair_index(x, y))};
    }
    chordal_sort(s.candidates, (size_t)s.count, sizeof *s.candidates, by_promise);
    return s;
}

static void uncheck_outsiders(const blanket_search *s) {
    run *r = s->r;
    set_minus(BLANKET_SET(UNCHECKED), BLANKET_SET(UNTRIED), BLANKET_SET(BLANKET), r->graph->words);
    set_drop(BLANKET_SET(UNCHECKED), s->x, r->graph->words);
}

static void grow_blanket(blanket_search *s, int y) {
    run *r = s->r;
    set_drop(BLANKET_SET(UNCHECKED), y, r->graph->words);
    if (ask(&r->inquiry, s->x, y, BLANKET_SET(BLANKET), s->size)) {
        s->streak++;
        return;
    }
    set_add(BLANKET_SET(BLANKET), y, r->graph->words);
    uncheck_outsiders(s);
    s->size++, s->added++, s->streak = 0;
}

/* Nodes that were independent given the larger set stay so, by the axiom of contraction. */
static void shrink_blanket(blanket_search *s) {
    run *r = s->r;
    int W = r->graph->words;
    for (int i = s->count - 1; i >= 0; i--) {
        int y = s->candidates[i].node;
        if (!set_has(BLANKET_SET(BLANKET), y, W)) continue;
        set_drop(BLANKET_SET(BLANKET), y, W);
        if (ask(&r->inquiry, s->x, y, BLANKET_SET(BLANKET), s->size - 1)) s->size--;
        else set_add(BLANKET_SET(BLANKET), y, W);
    }
    s->added = 0;
}

/* Shrinking keeps the order down, but takes a question for each open member. So it waits until half
 * of those are new, or a quarter as many questions have been asked and the node seems shielded. */
static bool is_worth_shrinking(const blanket_search *s) {
    int cost = s->size - s->known;
    bool shielded = s->streak >= MIN(cost, SHIELDED_STREAK);
    return 2 * s->added > cost || (shielded && 4 * (s->added + s->streak) >= cost);
}

/* Leaves the blanket in its set. False if that needs an order above `limit`, or the run ends. */
static bool find_blanket(run *r, int x, int limit) {
    blanket_search s = start_search(r, x);
    int W = r->graph->words;
    uncheck_outsiders(&s);
    for (int lap = 0; !set_is_empty(BLANKET_SET(UNCHECKED), W); lap++) {
        for (int i = 0; i < s.count; i++) {
            if (!set_has(BLANKET_SET(UNCHECKED), s.candidates[i].node, W)) continue;
            if (r->inquiry.status || s.size > limit) return false;
            grow_blanket(&s, s.candidates[i].node);
            bool full = s.size > limit;
            if (!s.added || lap >= SHRINKING_LAPS || !(full || is_worth_shrinking(&s))) continue;
            int before = s.size;
            shrink_blanket(&s);
            /* A set that stays nearly full would have to shrink after every few questions. */
            bool cramped = full && 4 * (before - s.size) < s.size - s.known;
            if (cramped && !set_is_empty(BLANKET_SET(UNCHECKED), W)) return false;
        }
    }
    if (s.added) shrink_blanket(&s);
    return !r->inquiry.status;
}

static void close_node(run *r, int x) {
    blanket_workspace *own = r->own;
    int W = r->graph->words;
    set_drop(BLANKET_SET(UNTRIED), x, W);
    if (r->ledger) chordal_run_note(r, x, BLANKET_SET(UNTRIED), BLANKET_SET(BLANKET));
    FOR_EACH (y, BLANKET_SET(UNTRIED), W) {
        if (set_has(BLANKET_SET(BLANKET), y, W)) {
            link_pair(r->graph->permanent, x, y, W);
            own->degree[y]++;
            own->outgrown[y] = 0;
        } else {
            unlink_pair(r->graph->adjacent, x, y, W);
        }
    }
}

/* Of the open nodes that were put off longest ago, if at all, the one with most known edges. */
static int next_node(const run *r) {
    const blanket_workspace *own = r->own;
    int best = set_first(BLANKET_SET(UNTRIED), r->graph->words);
    FOR_EACH (v, BLANKET_SET(UNTRIED), r->graph->words) {
        int sooner = own->outgrown[best] - own->outgrown[v];
        if (sooner > 0 || (!sooner && own->degree[v] > own->degree[best])) best = v;
    }
    return best;
}

chordal_status chordal_close_blankets(run *r) {
    blanket_workspace *own = r->own;
    int n = r->graph->nodes, W = r->graph->words;
    int highest = MIN(r->inquiry.max_order, n), limit = MIN(FIRST_LIMIT, highest);
    start_complete(r, W);
    set_fill(BLANKET_SET(UNTRIED), n, W);
    for (int v = 0; v < n; v++) own->degree[v] = own->outgrown[v] = 0;
    while (set_size(BLANKET_SET(UNTRIED), W) > 1) {
        int x = next_node(r);
        if (own->outgrown[x] > highest) return CHORDAL_STOPPED;
        if (find_blanket(r, x, limit)) {
            close_node(r, x);
        } else {
            own->outgrown[x] = 1 + limit;
            limit = MIN(limit + 1 + limit / LIMIT_RISES_BY_ONE_IN, highest);
        }
        /* A node may be put off without a question, and so without a look at the clock. */
        step_clock(&r->inquiry);
        TRY(r->inquiry.status);
    }
    return CHORDAL_OK;
}

chordal_status chordal_learn_blankets(run *r) {
    chordal_monitor monitor = chordal_monitor_of(&r->inquiry);
    triangulation_request any_width = {.max_width = CHORDAL_MAX_NODES};
    chordal_status status = chordal_close_blankets(r);
    if (!status) status = chordal_fill_minimally(r->graph, any_width, &monitor);
    return chordal_fill_if_stopped(r, status);
}
