/* A minimal triangulation from the greedy order, unless the search finds a better one. */
#include <math.h>

#include "../graph/invariants.h"
#include "../sparse/reduce.h"
#include "../sparse/symbolic.h"
#include "../triangulate/triangulate.h"

/* About so many greedy eliminations take as long as an effort of 1. */
enum { RESTARTS_PER_EFFORT = 20 };

typedef struct triangulation {
    const chordal_graph *graph;
    sparse lists;
    chordal_decompose_options options;
    job task;
    incumbent greedy, searched;
    int lower_bound;
    bool stopped;
} triangulation;

static chordal_status fill(const chordal_graph *graph, const sparse *lists, const int *order,
                           watch *clock, chordal_graph **out) {
    /* The fill brings the edges with it, which saves a pass over the matrix. */
    TRY(graph->permanent ? chordal_graph_copy(graph, out) : chordal_graph_new(graph->nodes, out));
    chordal_prefer_huge_pages((*out)->adjacent, matrix_bytes(graph));
    return chordal_add_minimal_fill(*out, lists, order, clock);
}

static chordal_status measure_triangulation(triangulation *t, const chordal_graph *filled,
                                            cost *out) {
    int *order = t->greedy.trial;
    TRY(chordal_graph_elimination_order(filled, &t->task.clock->monitor, order));
    return chordal_cost_of(&t->lists, order, &t->task, out);
}

/* The search takes a stop for no error, so it is remembered here. */
static int pass_on_poll(void *context, uint64_t done, int order) {
    (void)done, (void)order;
    triangulation *t = context;
    t->task.clock->poll_at = 0;
    chordal_status status = chordal_watch_look(t->task.clock);
    t->stopped |= status == CHORDAL_STOPPED;
    return reply_for_status(status);
}

static chordal_status try_search(triangulation *t) {
    chordal_sparse *graph;
    chordal_decomposition *d = NULL;
    TRY(chordal_sparse_from_rows(t->lists.nodes, t->lists.start, t->lists.to, &graph));
    chordal_status status =
        chordal_decompose(graph, &t->options, &(chordal_monitor){pass_on_poll, t}, &d);
    if (!status) {
        copy_ints(t->searched.trial, chordal_decomposition_order(d), t->lists.nodes);
        t->lower_bound = MAX(t->lower_bound, chordal_decomposition_measure(d).lower_bound);
    }
    chordal_decomposition_free(d);
    chordal_sparse_free(graph);
    return chordal_offer(&t->searched, t->stopped ? CHORDAL_STOPPED : status, &t->task);
}

static bool is_narrowest(const triangulation *t, const incumbent *found) {
    return t->task.aim == CHORDAL_LEAST_WIDTH && found->cost.width <= t->lower_bound;
}

/* A tie goes to the greedy order, which tends to have less fill. */
static bool gains(const triangulation *t, cost searched, cost greedy) {
    if (t->task.aim == CHORDAL_LEAST_WIDTH) return searched.width < greedy.width;
    return searched.total < greedy.total - 1e-9; /* beyond what rounding gives */
}

static chordal_status find_orders(triangulation *t, triangulation_request request, arena *memory) {
    TRY(chordal_lists_of(t->graph, memory, &t->lists));
    if (t->options.states) TRY(chordal_weigh(&t->lists, t->options.states, NULL, memory));
    TRY(chordal_incumbent_open(&t->lists, memory, &t->greedy));
    TRY(chordal_incumbent_open(&t->lists, memory, &t->searched));
    TRY(chordal_degeneracy(&t->lists, &t->lower_bound));
    TRY(chordal_greedy_order(&t->lists, request, t->task.clock, t->greedy.trial));
    TRY(chordal_offer(&t->greedy, CHORDAL_OK, &t->task));
    /* The first search has no seed, so that restarts can only gain on it. */
    if (!is_narrowest(t, &t->greedy)) TRY(try_search(t));
    t->options.effort = (double)request.restarts / RESTARTS_PER_EFFORT;
    t->options.seed = request.seed;
    bool done = is_narrowest(t, &t->greedy) || is_narrowest(t, &t->searched);
    return done || t->options.effort < 1 ? CHORDAL_OK : try_search(t);
}

/* Leaving out needless fill can bring the greedy order level, so it is measured again after that.
 */
static chordal_status fill_best(triangulation *t, chordal_graph **out) {
    watch *clock = t->task.clock;
    bool better = gains(t, t->searched.cost, t->greedy.cost);
    if (better && is_narrowest(t, &t->searched))
        return fill(t->graph, &t->lists, t->searched.order, clock, out);
    TRY(fill(t->graph, &t->lists, t->greedy.order, clock, out));
    if (!better) return CHORDAL_OK;
    TRY(measure_triangulation(t, *out, &t->greedy.cost));
    if (!gains(t, t->searched.cost, t->greedy.cost)) return CHORDAL_OK;
    chordal_graph_free(*out);
    return fill(t->graph, &t->lists, t->searched.order, clock, out);
}

chordal_status chordal_triangulate(const chordal_graph *graph, const double *states, int restarts,
                                   uint64_t seed, const chordal_monitor *monitor,
                                   chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    REQUIRE_AT_LEAST(restarts, 0);
    arena memory = {0};
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    triangulation t = {.graph = graph, .options = chordal_decompose_defaults()};
    t.options.states = states;
    t.options.aim = states ? CHORDAL_LEAST_TABLES : CHORDAL_LEAST_WIDTH;
    t.task = (job){.aim = t.options.aim, .clock = &clock, .limit = INFINITY};
    triangulation_request request = {restarts, seed, NULL, CHORDAL_MAX_NODES};
    chordal_graph *filled = NULL;
    chordal_status status = find_orders(&t, request, &memory);
    if (!status) status = fill_best(&t, &filled);
    chordal_arena_free(&memory);
    ASSERT(status || (has_all_edges_of(filled, graph) && is_chordal_within(filled, graph->nodes)));
    if (status) chordal_graph_free(filled);
    else *out = filled;
    return status;
}

static chordal_status fill_in_order(const chordal_graph *graph, const int *order, watch *clock,
                                    arena *memory, chordal_graph **out) {
    sparse lists;
    TRY(chordal_lists_of(graph, memory, &lists));
    return fill(graph, &lists, order, clock, out);
}

chordal_status chordal_triangulate_in_order(const chordal_graph *graph, const int *order,
                                            const chordal_monitor *monitor, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    TRY(chordal_require_distinct_nodes("order", order, graph->nodes, graph->nodes));
    arena memory = {0};
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    chordal_graph *filled = NULL;
    chordal_status status = fill_in_order(graph, order, &clock, &memory, &filled);
    chordal_arena_free(&memory);
    ASSERT(status || (has_all_edges_of(filled, graph) && is_chordal_within(filled, graph->nodes)));
    if (status) chordal_graph_free(filled);
    else *out = filled;
    return status;
}
