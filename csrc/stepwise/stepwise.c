/* Setting a search up, running its stages, and handing back its graph. */
#include "../learn/result.h"
#include "../triangulate/triangulate.h"
#include "search.h"

/* Spent only when the first attempts to complete the required edges break a constraint. */
enum { COMPLETION_RESTARTS = 300 };

static int by_contents(const void *left, const void *right) {
    const column_key *a = left, *b = right;
    if (a->first != b->first) return a->first < b->first ? -1 : 1;
    if (a->second != b->second) return a->second < b->second ? -1 : 1;
    return a->column - b->column;
}

/* Node v of `from` becomes node new_number[v] of `to`. */
static void renumber(const search *s, const word *from, const int *new_number, word *to) {
    int W = s->words;
    for (int u = 0; u < s->nodes; u++)
        FOR_EACH (v, ROW(from, u, W), W) set_add(ROW(to, new_number[u], W), new_number[v], W);
}

static chordal_status lay_out(search *s, const chordal_learner *learner, arena *memory) {
    int n = s->nodes, W = s->words;
    column_key *keys = TAKE(memory, column_key, n);
    s->column = TAKE(memory, int, n);
    s->prints = TAKE(memory, fingerprint, n);
    s->neighbours = TAKE(memory, node_list, n);
    s->mark = TAKE(memory, uint64_t, n);
    s->sides[0].nodes = TAKE(memory, int, n);
    s->sides[1].nodes = TAKE(memory, int, n);
    s->previous = TAKE(memory, int, n);
    s->common = TAKE(memory, int, n);
    s->touched = TAKE(memory, int, n);
    s->border = TAKE(memory, int, n);
    s->listed = TAKE(memory, int, n);
    s->partners = TAKE(memory, move, (size_t)n * PARTNERS_KEPT);
    s->sessions = TAKE(memory, data_session *, s->workers);
    s->adjacent = take_sets(memory, n, W);
    s->promising = take_sets(memory, n, W);
    if (learner->required) s->required = take_sets(memory, n, W);
    if (learner->forbidden) s->forbidden = take_sets(memory, n, W);
    TRY(arena_status(memory));

    memcpy(keys, s->data->keys, (size_t)n * sizeof *keys);
    qsort(keys, (size_t)n, sizeof *keys, by_contents);
    int *node_of = s->listed;
    for (int v = 0; v < n; v++) {
        s->column[v] = keys[v].column;
        s->prints[v] = fingerprint_of((uint64_t)v);
        node_of[s->column[v]] = v;
    }
    if (s->required) renumber(s, learner->required->adjacent, node_of, s->required);
    if (s->forbidden) renumber(s, learner->forbidden->adjacent, node_of, s->forbidden);
    return chordal_set_prices(s, learner, memory);
}

static chordal_status hire_workers(search *s) {
    for (int w = 0; w < s->workers; w++) {
        session *borrowed;
        TRY(chordal_session_borrow(&s->data->base, &borrowed));
        s->sessions[w] = (data_session *)borrowed;
    }
    /* The cache stays with its session, for the next search on the same data. */
    data_session *own = s->sessions[0];
    if (!own->cache) own->cache = TAKE(&own->base.memory, cached_fit, 2 * own->cache_pairs);
    own->base.memory.failed = false;
    return own->cache ? chordal_pool_new(s->workers, &s->threads) : CHORDAL_NO_MEMORY;
}

static void dismiss_workers(search *s) {
    chordal_pool_free(s->threads);
    for (int w = s->workers - 1; s->sessions && w >= 0; w--)
        if (s->sessions[w]) chordal_session_return(&s->data->base, &s->sessions[w]->base);
}

/* A search has no graph to give before this is done, so only a failure may interrupt it. */
static int poll_without_stopping(void *context, uint64_t done, int order) {
    search *s = context;
    const chordal_monitor *monitor = &s->inquiry.clock.monitor;
    int returned = monitor->poll ? monitor->poll(monitor->context, done, order) : CHORDAL_CONTINUE;
    if (returned == CHORDAL_STOP) failed(s, CHORDAL_STOPPED);
    return returned == CHORDAL_STOP ? CHORDAL_CONTINUE : returned;
}

static chordal_status start_from_required(search *s) {
    if (!s->required) return CHORDAL_OK;
    chordal_graph start = {s->nodes, s->words, s->adjacent, NULL};
    for (size_t i = 0; s->forbidden && i < matrix_bytes(&start) / sizeof(word); i++)
        if (s->required[i] & s->forbidden[i]) return CHORDAL_UNSATISFIED;
    memcpy(s->adjacent, s->required, matrix_bytes(&start));
    chordal_monitor monitor = {poll_without_stopping, s};
    triangulation_request request = {.forbidden = s->forbidden, .max_width = s->max_width};
    chordal_status status = chordal_fill_minimally(&start, request, &monitor);
    request.restarts = COMPLETION_RESTARTS;
    return status == CHORDAL_UNSATISFIED ? chordal_fill_minimally(&start, request, &monitor)
                                         : status;
}

static chordal_status run_stages(search *s, double effort) {
    bool exact = effort > 0 && s->nodes <= MOST_EXACT_NODES;
    chordal_status started = start_from_required(s);
    if (started && !(exact && started == CHORDAL_UNSATISFIED)) return started;
    if (!started && s->max_width > 0 && s->nodes > 1) {
        TRY(chordal_list_edges(s));
        chordal_score_pairs(s);
        chordal_climb(s);
        if (!exact && effort > 0) {
            chordal_escape(s, effort);
            chordal_climb(s);
        }
    }
    if (exact && s->nodes > 1) chordal_search_exactly(s);
    return started && s->inquiry.status == CHORDAL_STOPPED ? started : s->inquiry.status;
}

chordal_status chordal_learn_stepwise(const chordal_learner *learner, const chordal_oracle *oracle,
                                      const chordal_monitor *monitor, chordal_result *result) {
    int n = oracle->nodes;
    if (!oracle->kind->on_data || (learner->required && learner->required->nodes != n) ||
        (learner->forbidden && learner->forbidden->nodes != n))
        return CHORDAL_INVALID;
    search s = {.nodes = n,
                .words = oracle->words,
                .data = (const data_oracle *)oracle,
                .workers = learner->workers,
                .inquiry = {.max_tests = learner->max_tests,
                            .tests_by_order = result->tests_by_order,
                            .clock = chordal_watch_start(monitor, learner->timeout, 1000)}};
    /* Building a clique of width k takes a test of order k - 1. */
    s.max_width =
        MIN(MIN(learner->max_width - 1, learner->max_order) + 1, MAX(s.data->largest_set - 1, 0));
    arena memory = {0};
    chordal_status status = lay_out(&s, learner, &memory);
    if (!status) status = hire_workers(&s);
    if (!status) status = run_stages(&s, learner->effort);
    if (!status || status == CHORDAL_STOPPED)
        renumber(&s, s.adjacent, s.column, result->graph->adjacent);
    result->tests = s.inquiry.clock.done;
    dismiss_workers(&s);
    for (int v = 0; s.neighbours && v < n; v++) free(s.neighbours[v].items);
    free(s.heap.items);
    free(s.pending.items);
    free(s.journal.items);
    free(s.wanted);
    chordal_arena_free(&memory);
    return status;
}
