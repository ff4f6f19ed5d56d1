/* A search over elimination heuristics. The first few are the classic ones. Each later one is
 * drawn afresh, or is the best so far with new biases near one of its large cliques. */
#include "triangulate.h"

#include <math.h>

#include "elimination.h"

/* The weight of a second criterion, which is to decide only where the first one ties. */
static const double TIE_BREAK = 0x1p-20;

/* Least fill, least degree and their sum. Later rules are drawn afresh now and then, so that the
 * search can leave a poor start. */
enum { CLASSIC_RULES = 3, AFRESH_EVERY = 4 };

/* Beyond the classic rules, eliminations are free of charge up to this many, or this much work. */
enum { FREE_ELIMINATIONS = 16 };
static const double FREE_WORK = 3e7;

typedef struct greedy_attempt {
    heuristic rule;
    int *sequence;
    int *degree; /* by node, as it went */
    uint64_t fill_edges;
    int width;
    double table_bits;
} greedy_attempt;

typedef struct greedy_search {
    triangulation_request request;
    eliminator trial;
    heuristic rule;
    greedy_attempt best;
    bool found;
    random_stream random;
} greedy_search;

/* Redraws the biases of some nodes around one whose clique was large. */
static void disturb(greedy_search *s, double spread) {
    const sparse *graph = s->trial.graph;
    int n = graph->nodes, W = s->trial.words, *queue = s->trial.heap, count = 1;
    int wanted = (int)(4 * pow(n / 4.0, random_unit(&s->random)));
    queue[0] = random_below(&s->random, n);
    for (int draws = random_below(&s->random, n); draws; draws--) {
        int v = random_below(&s->random, n);
        if (s->best.degree[v] > s->best.degree[queue[0]]) queue[0] = v;
    }
    word *open = s->trial.scratch;
    set_fill(open, n, W);
    set_drop(open, queue[0], W);
    for (int head = 0; head < MIN(count, wanted); head++) {
        s->rule.bias[queue[head]] = spread * (random_unit(&s->random) - 0.5);
        FOR_ADJACENT (u, graph, queue[head])
            if (set_has(open, u, W)) set_drop(open, queue[count++] = u, W);
    }
}

static void draw_rule(heuristic *rule, int nodes, random_stream *random) {
    double spread = 4 * random_unit(random);
    rule->per_fill = 1;
    rule->per_size = 3 * random_unit(random) - 1.5;
    for (int v = 0; v < nodes; v++) rule->bias[v] = spread * (random_unit(random) - 0.5);
}

static void choose_rule(greedy_search *s, int attempt) {
    static const double PER_FILL[] = {1, TIE_BREAK, 1}, PER_SIZE[] = {TIE_BREAK, 1, 1};
    int n = s->trial.graph->nodes;
    heuristic *rule = &s->rule;
    if (attempt < CLASSIC_RULES) {
        rule->per_fill = PER_FILL[attempt];
        rule->per_size = PER_SIZE[attempt];
    } else if (!s->found || (attempt - CLASSIC_RULES) % AFRESH_EVERY == 0) {
        draw_rule(rule, n, &s->random);
    } else {
        rule->per_fill = s->best.rule.per_fill;
        rule->per_size = s->best.rule.per_size;
        memcpy(rule->bias, s->best.rule.bias, (size_t)n * sizeof *rule->bias);
        disturb(s, pow(8.0 * s->best.width, random_unit(&s->random)));
    }
}

static void keep_if_no_worse(greedy_search *s) {
    const eliminator *trial = &s->trial;
    greedy_attempt *best = &s->best;
    bool narrower = !s->trial.graph->bits && trial->width < best->width;
    if (s->found && !narrower && trial->table_bits > best->table_bits) return;
    size_t n = (size_t)trial->graph->nodes;
    memcpy(best->sequence, trial->sequence, n * sizeof(int));
    memcpy(best->degree, trial->degree, n * sizeof(int));
    memcpy(best->rule.bias, s->rule.bias, n * sizeof(double));
    best->rule.per_fill = s->rule.per_fill;
    best->rule.per_size = s->rule.per_size;
    best->width = trial->width;
    best->fill_edges = trial->fill_edges;
    best->table_bits = trial->table_bits;
    s->found = true;
}

static chordal_status try_rule(greedy_search *s, int attempt) {
    choose_rule(s, attempt);
    int max_width = s->found && !s->trial.graph->bits ? s->best.width : s->request.max_width;
    chordal_status status = chordal_eliminate(&s->trial, s->rule, max_width);
    if (!status) keep_if_no_worse(s);
    return unless_unsatisfied(status);
}

/* With no fill there is nothing to gain, and a graph with a cycle has no width below 2. */
static bool is_best_possible(const greedy_search *s) {
    return s->found && (!s->best.fill_edges || (!s->trial.graph->bits && s->best.width <= 2));
}

static chordal_status find_sequence(greedy_search *s) {
    for (int attempt = 0; attempt < FREE_ELIMINATIONS && !is_best_possible(s); attempt++) {
        bool little_to_gain = s->found && s->best.fill_edges <= (uint64_t)attempt;
        if (attempt >= CLASSIC_RULES && (little_to_gain || s->trial.work > FREE_WORK)) break;
        TRY(try_rule(s, attempt));
    }
    s->random = random_stream_at(s->request.seed, 1);
    for (int restart = 0; restart < s->request.restarts && !is_best_possible(s); restart++)
        TRY(try_rule(s, CLASSIC_RULES + restart % AFRESH_EVERY));
    return s->found ? CHORDAL_OK : CHORDAL_UNSATISFIED;
}

chordal_status chordal_greedy_order(const sparse *g, triangulation_request request, watch *clock,
                                    int *order) {
    int n = g->nodes;
    arena memory = {0};
    job task = {.clock = clock, .limit = INFINITY};
    greedy_search s = {.request = request, .random = random_stream_at(0, 0)};
    s.rule.bias = TAKE(&memory, double, n);
    s.best.rule.bias = TAKE(&memory, double, n);
    s.best.degree = TAKE(&memory, int, n);
    s.best.sequence = order;
    chordal_elimination_open(&s.trial, g, request.forbidden, &task, &memory);
    chordal_status status = arena_status(&memory);
    if (!status) status = find_sequence(&s);
    chordal_elimination_close(&s.trial);
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_least_fill(const sparse *g, int max_width, bool varied, job *task,
                                  int *order) {
    arena memory = {0};
    eliminator e;
    heuristic rule = {1, TIE_BREAK, TAKE(&memory, double, g->nodes)};
    chordal_elimination_open(&e, g, NULL, task, &memory);
    chordal_status status = arena_status(&memory);
    if (!status && varied) draw_rule(&rule, g->nodes, &task->random);
    if (!status) status = chordal_eliminate(&e, rule, max_width);
    if (!status) copy_ints(order, e.sequence, g->inner);
    chordal_elimination_close(&e);
    chordal_arena_free(&memory);
    return status;
}

static chordal_status fill_minimally(chordal_graph *graph, triangulation_request request,
                                     watch *clock, arena *memory) {
    sparse lists;
    int *order = TAKE(memory, int, graph->nodes);
    TRY(chordal_lists_of(graph, memory, &lists));
    TRY(chordal_greedy_order(&lists, request, clock, order));
    return chordal_add_minimal_fill(graph, &lists, order, clock);
}

chordal_status chordal_fill_minimally(chordal_graph *graph, triangulation_request request,
                                      const chordal_monitor *monitor) {
    arena memory = {0};
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    chordal_status status = fill_minimally(graph, request, &clock, &memory);
    chordal_arena_free(&memory);
    return status;
}
