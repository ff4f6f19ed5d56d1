/* The stages of the search. Minimum degree orders the whole graph, and the rest works on the kernel
 * that the reductions leave. */
#include <limits.h>
#include <math.h>

#include "../sparse/decomposition.h"
#include "../sparse/minimum_degree.h"
#include "../triangulate/triangulate.h"
#include "methods.h"
#include "search.h"

/* An effort of 1 is this many times the work of minimum degree, and at least about a millisecond's:
 * a small graph would otherwise get too few attempts. */
static const double UNIT_IN_FIRST_ORDERS = 70, LEAST_UNIT = 6e5;

/* A small kernel gets no more than this many times its share of that work, or it would be searched
 * for as long as the large graph around it. */
static const double KERNEL_FAVOUR = 10;

/* The most of that unit that each first attempt may use, so that none starves the others. */
static const double FOR_REDUCTIONS = 0.2, FOR_SWEEP = 0.08, FOR_LEAST_FILL = 0.15, FOR_CUTS = 0.65;

/* Least fill costs the square of the width for each node, so it finishes only if one is small. */
enum { WIDEST_FOR_LEAST_FILL = 120, SMALL_GRAPH_NODES = 500 };

/* Before a proof is tried. It doubles for as long as that narrows the tree. */
static const double FIRST_EFFORT_FOR_PROOF = 4;

chordal_decompose_options chordal_decompose_defaults(void) {
    return (chordal_decompose_options){
        .effort = 1, .timeout = INFINITY, .workers = 1, .max_bytes = (size_t)1 << 31};
}

static int report(void *context, uint64_t done, int order) {
    (void)done, (void)order;
    const order_search *s = context;
    int width = MIN(s->whole.cost.width, s->solver_width);
    if (s->kernel.graph) width = MIN(width, s->kernel.cost.width);
    if (s->running) width = MIN(width, s->running->cost.width);
    width = width == INT_MAX ? s->graph.nodes - 1 : MAX(width, s->lower_bound);
    return s->monitor.poll(s->monitor.context, (uint64_t)width, s->lower_bound);
}

static void allow(order_search *s, double share) { s->task.limit = s->task.work + share * s->unit; }

/* The trial is that of minimum degree. Besides, a matrix often comes in a good band order, and the
 * reductions can bend the bands of a lattice. */
static chordal_status try_whole(order_search *s, const int *label) {
    TRY(chordal_offer(&s->whole, CHORDAL_OK, &s->task));
    for (int v = 0; v < s->graph.nodes; v++) s->whole.trial[label[v]] = v;
    TRY(chordal_offer(&s->whole, CHORDAL_OK, &s->task));
    /* All bands start their search for an end from the same node. */
    static const band_shape SHAPES[] = {{0, false}, {0, true}, {1, false}, {2, false}, {4, false}};
    random_stream start = s->task.random;
    for (size_t i = 0; i < sizeof SHAPES / sizeof *SHAPES; i++) {
        s->task.random = start;
        chordal_status status = chordal_band(&s->graph, SHAPES[i], &s->task, s->whole.trial);
        TRY(chordal_offer(&s->whole, status, &s->task));
    }
    return CHORDAL_OK;
}

/* The kernel starts with the order that its nodes have in the whole's. */
static chordal_status find_kernel(order_search *s) {
    reduction *r = &s->reduced;
    allow(s, FOR_REDUCTIONS);
    TRY(chordal_reduce(&s->graph, s->whole.cost.width, &s->task, &s->memory, &s->lower_bound, r));
    incumbent kernel;
    TRY(chordal_incumbent_open(&r->kernel, &s->memory, &kernel));
    int *number = s->whole.trial, count = 0;
    for (int at = 0; at < s->graph.nodes; at++) number[r->order[at]] = at - r->removed;
    for (int at = 0; at < s->graph.nodes; at++)
        if (number[s->whole.order[at]] >= 0) kernel.trial[count++] = number[s->whole.order[at]];
    TRY(chordal_offer(&kernel, CHORDAL_OK, &s->task));
    s->kernel = kernel;
    double needed = s->unit * KERNEL_FAVOUR * extent_of(&r->kernel) / extent_of(&s->graph);
    if (MAX(needed, LEAST_UNIT) < s->unit) s->unit = MAX(needed, LEAST_UNIT), s->task.work = 0;
    return CHORDAL_OK;
}

static chordal_status try_each_method(order_search *s) {
    incumbent *best = &s->kernel;
    const sparse *g = best->graph;
    job *task = &s->task;
    for (pivot_rule rule = BY_FILL; rule < PIVOT_RULES && !is_over(s); rule++) {
        allow(s, 1);
        TRY(chordal_offer(best, chordal_minimum_degree(g, rule, NULL, task, best->trial), task));
    }
    if (is_over(s)) return CHORDAL_OK;
    allow(s, FOR_SWEEP);
    chordal_status status = chordal_band(g, (band_shape){0}, task, best->trial);
    if (!status)
        status =
            chordal_narrow_band(g, widths_of_use(best, enough_for(s), task), task, best->trial);
    TRY(chordal_offer(best, status, task));
    if (best->cost.width <= WIDEST_FOR_LEAST_FILL || g->nodes <= SMALL_GRAPH_NODES) {
        allow(s, FOR_LEAST_FILL);
        status = chordal_least_fill(g, widths_of_use(best, 0, task).most, false, task, best->trial);
        TRY(chordal_offer(best, status, task));
    }
    if (is_over(s)) return CHORDAL_OK;
    task->limit = s->unit;
    return chordal_dissect_repeatedly(best, enough_for(s), FOR_CUTS * s->unit, task);
}

static chordal_status search_kernel(order_search *s) {
    TRY(find_kernel(s));
    TRY(try_each_method(s));
    if (is_over(s)) return CHORDAL_OK;
    s->task.limit = s->unit;
    TRY(chordal_improve(&s->kernel, enough_for(s), &s->task));
    TRY(chordal_search_on(s, s->options.effort - 1));
    if (!s->options.exact) return CHORDAL_OK;
    for (double effort = FIRST_EFFORT_FOR_PROOF; s->options.effort > 0; effort *= 2) {
        int before = s->kernel.cost.width;
        TRY(chordal_search_on(s, effort));
        if (s->kernel.cost.width == before) break;
    }
    if (is_over(s)) return CHORDAL_OK;
    TRY(chordal_search_for_proof(s));
    /* With no room for a proof, the time that is left can still find a better tree. */
    return s->capped && isfinite(s->options.timeout) ? chordal_search_on(s, INFINITY) : CHORDAL_OK;
}

/* Leaves the best order in s->whole.order. */
static chordal_status find_order(order_search *s, const int *label) {
    sparse *g = &s->graph;
    if (s->options.aim == CHORDAL_LEAST_TABLES)
        TRY(chordal_weigh(g, s->options.states, label, &s->memory));
    TRY(chordal_incumbent_open(g, &s->memory, &s->whole));
    TRY(chordal_degeneracy(g, &s->lower_bound));
    double deadline = s->clock.deadline;
    s->clock.deadline = INFINITY;
    TRY(chordal_minimum_degree(g, BY_DEGREE, label, &s->task, s->whole.order));
    s->clock.deadline = deadline;
    if (!g->nodes || (!s->options.effort && !s->options.exact)) return CHORDAL_OK;

    /* Minimum degree skips hubs, and so does next to nothing in a dense graph. */
    s->unit = MAX(UNIT_IN_FIRST_ORDERS * MAX(s->task.work, 5 * extent_of(g)), LEAST_UNIT);
    if (s->options.effort < 1 && !s->options.exact) s->unit *= s->options.effort;
    copy_ints(s->whole.trial, s->whole.order, g->nodes);
    chordal_status status = chordal_watch_look(&s->clock);
    if (!status) status = try_whole(s, label);
    if (!status) status = search_kernel(s);
    if (status != CHORDAL_STOPPED) TRY(status);
    if (!s->kernel.graph) return CHORDAL_OK;
    const reduction *r = &s->reduced;
    copy_ints(s->whole.trial, r->order, r->removed);
    for (int at = 0; at < r->kernel.nodes; at++)
        s->whole.trial[r->removed + at] = r->order[r->removed + s->kernel.order[at]];
    return chordal_offer(&s->whole, CHORDAL_OK, &s->task);
}

static chordal_status check_decompose_options(const chordal_decompose_options *options) {
    REQUIRE_ENUM(options->aim, CHORDAL_LEAST_TABLES);
    REQUIRE(!options->exact || options->aim == CHORDAL_LEAST_WIDTH,
            "options->aim is %d, and options->exact is only for CHORDAL_LEAST_WIDTH",
            (int)options->aim);
    if (options->aim == CHORDAL_LEAST_TABLES) REQUIRE_POINTER(options->states);
    REQUIRE_AT_LEAST(options->effort, 0);
    REQUIRE_AT_LEAST(options->timeout, 0);
    REQUIRE_RANGE(options->workers, 1, CHORDAL_MAX_WORKERS);
    return CHORDAL_OK;
}

chordal_status chordal_decompose(const chordal_sparse *graph,
                                 const chordal_decompose_options *options,
                                 const chordal_monitor *monitor, chordal_decomposition **out) {
    CLEAR_OUT(out);
    order_search s = {.options = options ? *options : chordal_decompose_defaults(),
                      .solver_width = INT_MAX};
    REQUIRE_POINTER(graph);
    TRY(check_decompose_options(&s.options));
    if (monitor) s.monitor = *monitor;
    s.graph = graph->lists;
    s.clock = chordal_watch_start(&(chordal_monitor){s.monitor.poll ? report : NULL, &s},
                                  s.options.timeout, WORK_STEP);
    s.task = (job){s.options.aim, &s.clock, random_stream_at(s.options.seed, 0), 0, INFINITY};
    chordal_status status = find_order(&s, graph->label);
    if (!status)
        status = chordal_decomposition_new(graph, s.whole.order, s.lower_bound, s.capped, out);
    ASSERT(status || chordal_decomposition_measure(*out).lower_bound <=
                         chordal_decomposition_measure(*out).width);
    chordal_arena_free(&s.memory);
    return status;
}
