/* A minimal triangulation from the greedy order, unless the search finds a better one. */
#include <math.h>

#include "../triangulate/triangulate.h"
#include "methods.h"

/* About so many greedy eliminations take as long as an effort of 1. */
enum { RESTARTS_PER_EFFORT = 20 };

typedef struct triangulation {
    const chordal_graph *graph;
    const chordal_monitor *monitor;
    sparse lists;
    chordal_sparse *renumbered;
    chordal_decompose_options options;
    job task;
    int *order;
    chordal_graph *filled;
    cost cost;
    bool proven, stopped;
} triangulation;

/* Leaving out needless fill can make an order cheaper, so it is the filled graph that is measured. */
static chordal_status measure(triangulation *t, const chordal_graph *filled, cost *out) {
    chordal_tree *tree;
    TRY(chordal_tree_new(filled, t->monitor, &tree));
    *out = (cost){chordal_tree_width(tree), t->lists.bits ? -INFINITY : 0};
    for (int c = 0, size; t->lists.bits && c < chordal_tree_cliques(tree); c++) {
        const int *nodes = chordal_tree_clique(tree, c, &size);
        double bits = 0;
        for (int i = 0; i < size; i++) bits += t->lists.bits[nodes[i]];
        out->total = MAX(out->total, bits) + log2(1 + exp2(-fabs(out->total - bits)));
    }
    chordal_tree_free(tree);
    return CHORDAL_OK;
}

static chordal_status fill(triangulation *t) {
    chordal_graph_free(t->filled);
    TRY(chordal_graph_copy(t->graph, &t->filled));
    TRY(chordal_add_minimal_fill(t->filled, &t->lists, t->order, t->task.clock));
    return measure(t, t->filled, &t->cost);
}

/* The search takes a stop for no error, so it is remembered here. */
static int pass_on(void *context, uint64_t done, int order) {
    (void)done, (void)order;
    triangulation *t = context;
    chordal_status status = chordal_watch_look(t->task.clock);
    t->stopped |= status == CHORDAL_STOPPED;
    return reply_for_status(status);
}

static chordal_status try_search(triangulation *t) {
    chordal_decomposition *d;
    TRY(chordal_decompose(t->renumbered, &t->options, &(chordal_monitor){pass_on, t}, &d));
    copy_ints(t->order, chordal_decomposition_order(d), t->lists.nodes);
    int lower_bound = chordal_decomposition_measure(d).lower_bound;
    chordal_decomposition_free(d);
    if (t->stopped) return CHORDAL_STOPPED;
    cost found;
    TRY(chordal_cost_of(&t->lists, t->order, &t->task, &found));
    if (is_cheaper(t->task.aim, found, t->cost)) TRY(fill(t));
    t->proven = !t->lists.bits && t->cost.width <= lower_bound;
    return CHORDAL_OK;
}

static chordal_status triangulate(triangulation *t, triangulation_request request, arena *memory) {
    t->order = TAKE(memory, int, t->graph->nodes);
    TRY(chordal_lists_of(t->graph, memory, &t->lists));
    if (t->options.states) TRY(chordal_weigh(&t->lists, t->options.states, NULL, memory));
    TRY(chordal_greedy_order(&t->lists, request, t->task.clock, t->order));
    TRY(fill(t));
    if (!t->lists.bits && t->cost.width <= 2) return CHORDAL_OK;
    TRY(chordal_sparse_from_graph(t->graph, &t->renumbered));
    if (chordal_graph_edges(t->filled) == chordal_sparse_edges(t->renumbered)) return CHORDAL_OK;
    /* The first search has no seed, so that restarts can only gain on it. */
    TRY(try_search(t));
    t->options.effort = (double)request.restarts / RESTARTS_PER_EFFORT;
    t->options.seed = request.seed;
    return t->options.effort >= 1 && !t->proven ? try_search(t) : CHORDAL_OK;
}

chordal_status chordal_triangulate(const chordal_graph *graph, const double *states, int restarts,
                                   uint64_t seed, const chordal_monitor *monitor,
                                   chordal_graph **out) {
    CLEAR_OUT(out);
    if (!graph || restarts < 0) return CHORDAL_INVALID;
    arena memory = {0};
    watch clock = chordal_watch_start(monitor, INFINITY, 1000);
    triangulation t = {.graph = graph, .monitor = monitor, .options = chordal_decompose_defaults()};
    t.options.states = states;
    t.options.aim = states ? CHORDAL_LEAST_TABLES : CHORDAL_LEAST_WIDTH;
    t.task = (job){.aim = t.options.aim, .clock = &clock, .limit = INFINITY};
    triangulation_request request = {restarts, seed, NULL, CHORDAL_MAX_NODES};
    chordal_status status = triangulate(&t, request, &memory);
    chordal_sparse_free(t.renumbered);
    chordal_arena_free(&memory);
    if (status) chordal_graph_free(t.filled);
    else *out = t.filled;
    return status;
}

static chordal_status fill_in_order(const chordal_graph *graph, const int *order, watch *clock, arena *memory, chordal_graph **out) {
    sparse lists;
    bool *listed = TAKE(memory, bool, graph->nodes);
    TRY(chordal_lists_of(graph, memory, &lists));
    for (int at = 0; at < graph->nodes; at++) {
        if (!is_node(graph, order[at]) || listed[order[at]]) return CHORDAL_INVALID;
        listed[order[at]] = true;
    }
    TRY(chordal_graph_copy(graph, out));
    return chordal_add_minimal_fill(*out, &lists, order, clock);
}

chordal_status chordal_triangulate_in_order(const chordal_graph *graph, const int *order,
                                            const chordal_monitor *monitor, chordal_graph **out) {
    CLEAR_OUT(out);
    if (!graph || (!order && graph->nodes)) return CHORDAL_INVALID;
    arena memory = {0};
    watch clock = chordal_watch_start(monitor, INFINITY, 1000);
    chordal_graph *filled = NULL;
    chordal_status status = fill_in_order(graph, order, &clock, &memory, &filled);
    chordal_arena_free(&memory);
    if (status) chordal_graph_free(filled);
    else *out = filled;
    return status;
}
