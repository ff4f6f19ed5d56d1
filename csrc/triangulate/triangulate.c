/* A search over elimination heuristics. The first few are the classic ones. Each later one is
 * drawn afresh, or is the best so far with new biases near one of its large cliques. */
#include "triangulate.h"

#include <math.h>

#include "../base/random.h"
#include "../graph/ordering.h"
#include "elimination.h"

static const double TIE_BREAK = 0x1p-20;
enum { CLASSIC_RULES = 3, AFRESH_EVERY = 4 };

/* Beyond the classic rules, eliminations are free of charge up to this many, or this much work. */
enum { FREE_ELIMINATIONS = 16 };
static const double FREE_WORK = 3e7;

typedef struct candidate {
    heuristic rule;
    int *sequence;
    int *degree; /* by node, as it went */
    uint64_t fill_edges;
    int width;
    double table_bits;
} candidate;

typedef struct search {
    triangulation_request request;
    elimination trial;
    heuristic rule;
    candidate best;
    bool found;
    random_stream random;
} search;

/* Redraws the biases of some nodes around one whose clique was large. */
static void disturb(search *s, double spread) {
    const chordal_graph *graph = s->trial.graph;
    int n = graph->nodes, W = graph->words, *queue = s->trial.heap, count = 1;
    int wanted = (int)(4 * pow(n / 4.0, random_unit(&s->random)));
    queue[0] = random_below(&s->random, n);
    for (int draws = random_below(&s->random, n); draws; draws--) {
        int v = random_below(&s->random, n);
        if (s->best.degree[v] > s->best.degree[queue[0]]) queue[0] = v;
    }
    word *open = s->trial.scratch, *fresh = open + W;
    set_fill(open, n, W);
    set_drop(open, queue[0], W);
    for (int head = 0; head < MIN(count, wanted); head++) {
        s->rule.bias[queue[head]] = spread * (random_unit(&s->random) - 0.5);
        set_and(fresh, open, ROW(graph->adjacent, queue[head], W), W);
        set_minus(open, open, fresh, W);
        count += set_to_list(fresh, queue + count, W);
    }
}

static void choose_rule(search *s, int attempt) {
    static const double PER_FILL[] = {1, TIE_BREAK, 1}, PER_SIZE[] = {TIE_BREAK, 1, 1};
    int n = s->trial.graph->nodes;
    heuristic *rule = &s->rule;
    if (attempt < CLASSIC_RULES) {
        rule->per_fill = PER_FILL[attempt];
        rule->per_size = PER_SIZE[attempt];
    } else if (!s->found || (attempt - CLASSIC_RULES) % AFRESH_EVERY == 0) {
        double spread = 4 * random_unit(&s->random);
        rule->per_fill = 1;
        rule->per_size = 3 * random_unit(&s->random) - 1.5;
        for (int v = 0; v < n; v++) rule->bias[v] = spread * (random_unit(&s->random) - 0.5);
    } else {
        rule->per_fill = s->best.rule.per_fill;
        rule->per_size = s->best.rule.per_size;
        memcpy(rule->bias, s->best.rule.bias, (size_t)n * sizeof *rule->bias);
        disturb(s, pow(8.0 * s->best.width, random_unit(&s->random)));
    }
}

static void keep_if_no_worse(search *s) {
    const elimination *trial = &s->trial;
    candidate *best = &s->best;
    bool narrower = !s->request.states && trial->width < best->width;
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

static chordal_status try_rule(search *s, int attempt) {
    choose_rule(s, attempt);
    int max_width = s->found && !s->request.states ? s->best.width : s->request.max_width;
    chordal_status status = chordal_eliminate(&s->trial, s->rule, max_width);
    if (!status) keep_if_no_worse(s);
    return status == CHORDAL_UNSATISFIED ? CHORDAL_OK : status;
}

/* With no fill there is nothing to gain, and a graph with a cycle has no width below 2. */
static bool is_best_possible(const search *s) {
    return s->found && (!s->best.fill_edges || (!s->request.states && s->best.width <= 2));
}

static chordal_status find_sequence(search *s) {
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

static chordal_status fill_for_sequence(chordal_graph *graph, search *s) {
    /* The elimination's arrays are free by now. An order runs the other way from a sequence. */
    elimination *spare = &s->trial;
    ordering order = {.node_at = spare->heap, .position = spare->heap_place};
    for (int at = 0; at < graph->nodes; at++) {
        order.node_at[at] = s->best.sequence[graph->nodes - 1 - at];
        order.position[order.node_at[at]] = at;
    }
    memcpy(spare->adjacent, graph->adjacent, matrix_bytes(graph));
    chordal_fill_for_order(graph, &order, spare->scratch);
    return chordal_drop_needless_fill(graph, spare->adjacent, &spare->clock);
}

chordal_status chordal_fill_minimally(chordal_graph *graph, triangulation_request request,
                                      const chordal_monitor *monitor) {
    int n = graph->nodes;
    arena memory = {0};
    search s = {.request = request, .random = random_stream_at(0, 0)};
    double *bits = TAKE(&memory, double, n);
    s.rule.bias = TAKE(&memory, double, n);
    s.best.rule.bias = TAKE(&memory, double, n);
    s.best.degree = TAKE(&memory, int, n);
    s.best.sequence = TAKE(&memory, int, n);
    chordal_elimination_open(&s.trial, graph, &memory);
    chordal_status status = arena_status(&memory);
    if (!status) {
        /* On a grid, so that adding and taking away leaves no residue. */
        for (int v = 0; v < n; v++)
            bits[v] = request.states ? round(log2(request.states[v]) * 0x1p24) * 0x1p-24 : 1;
        s.trial.bits = bits;
        s.trial.forbidden = request.forbidden;
        s.trial.clock = chordal_watch_start(monitor, INFINITY, 1000);
        status = find_sequence(&s);
    }
    if (!status) status = fill_for_sequence(graph, &s);
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_triangulate(const chordal_graph *graph, const double *states, int restarts,
                                   uint64_t seed, const chordal_monitor *monitor,
                                   chordal_graph **out) {
    CLEAR_OUT(out);
    if (!graph || restarts < 0) return CHORDAL_INVALID;
    for (int v = 0; states && v < graph->nodes; v++)
        if (!(states[v] >= 1 && isfinite(states[v]))) return CHORDAL_INVALID;
    chordal_graph *filled;
    TRY(chordal_graph_copy(graph, &filled));
    triangulation_request request = {states, restarts, seed, NULL, CHORDAL_MAX_NODES};
    chordal_status status = chordal_fill_minimally(filled, request, monitor);
    if (status) chordal_graph_free(filled);
    else *out = filled;
    return status;
}
