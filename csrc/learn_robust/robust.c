/* Setting a robust run up, and the reasons that it leaves behind. */
#include "robust.h"

#include <limits.h>
#include <math.h>

#include "steps.h"

static chordal_status open_askers(robust *b, arena *memory) {
    const run *r = b->r;
    b->workers = r->oracle ? r->options->workers : 1;
    b->askers = TAKE(memory, struct asker, b->workers);
    for (int w = 0; w < b->workers && !memory->failed; w++)
        b->askers[w].set = take_sets(memory, 1, r->graph->words);
    TRY(arena_status(memory));
    b->askers[0].session = r->inquiry.oracle;
    for (int w = 1; w < b->workers; w++)
        TRY(chordal_session_borrow(r->oracle, &b->askers[w].session));
    return b->workers > 1 ? chordal_pool_new(b->workers, &b->threads) : CHORDAL_OK;
}

static void close_askers(robust *b) {
    chordal_pool_free(b->threads);
    for (int w = 1; b->askers && w < b->workers; w++)
        if (b->askers[w].session) chordal_session_return(b->r->oracle, b->askers[w].session);
}

static pair_set take_pair_set(arena *memory, int nodes) {
    word *rows = take_sets(memory, (size_t)nodes + 1, words_for(nodes));
    return (pair_set){rows, rows ? ROW(rows, nodes, words_for(nodes)) : NULL};
}

static chordal_status open_state(robust *b, arena *memory) {
    const run *r = b->r;
    chordal_learner options = *r->options;
    int n = r->graph->nodes;
    chordal_moves_open(&b->graph, n, memory);
    b->pairs = TAKE(memory, pair_state, pair_count(n));
    b->common = TAKE(memory, int, n);
    b->other = TAKE(memory, int, n);
    b->wider = TAKE(memory, int, n);
    b->separations = TAKE(memory, int, n);
    b->degree = TAKE(memory, int, n);
    b->favour = TAKE(memory, double, n);
    b->sets = take_sets(memory, SCRATCH_SETS, b->graph.words);
    b->additions = take_pair_set(memory, n);
    b->removals = take_pair_set(memory, n);
    b->unwitnessed = take_pair_set(memory, n);
    b->touched = TAKE(memory, bool, n);
    b->dependent = take_sets(memory, n, b->graph.words);
    b->blankets = take_sets(memory, n, b->graph.words);
    b->direct = take_sets(memory, n, b->graph.words);
    b->has_p_values = r->oracle && r->oracle->kind->test;
    b->level = options.criterion_value / (double)MAX(pair_count(n), 1);
    if (options.required) b->graph.required = options.required->adjacent;
    if (options.forbidden) b->graph.forbidden = options.forbidden->adjacent;
    /* Questions beyond max_order are noticed, and so not kept away through the width. */
    options.max_order = INT_MAX;
    b->max_width = r->oracle ? chordal_width_cap(&options, r->oracle).width : options.max_width;
    b->graph.max_width = b->max_width;
    options.max_width = CHORDAL_MAX_NODES;
    b->testable_order = (r->oracle ? chordal_width_cap(&options, r->oracle).width : n) - 1;
    return open_askers(b, memory);
}

static chordal_status find_graphs(robust *b) {
    chordal_monitor monitor = chordal_monitor_deferring_stops(b->inquiry);
    TRY(chordal_start_from_required(&b->graph, &monitor));
    /* An exchange passes through a graph that is one wider. */
    b->graph.max_width++;
    if (b->graph.words == 1) chordal_run_stages_one_word(b);
    else chordal_run_stages(b);
    if (b->r->decisions && !b->inquiry->status) chordal_find_direct_edges(b);
    return b->inquiry->status ? b->inquiry->status : b->withheld ? CHORDAL_STOPPED : CHORDAL_OK;
}

static answer_id latest_answered(const robust *b, int u, int v) {
    answer_id id = pair_of(b, u, v)->newest;
    while (id && isnan(answer_of(b, id)->test.p_value)) id = b->older[id - 1];
    return id;
}

/* A verdict speaks for a pair. Without one the question given the common neighbours does, wherever
 * it agrees with the graph. */
static chordal_reason decide_pair(robust *b, int u, int v, bool finished, answer_id *id) {
    if ((*id = pair_of(b, u, v)->verdict)) {
        bool dependent = is_marked(&b->graph, b->direct, u, v);
        if (is_edge(&b->graph, u, v))
            return dependent ? CHORDAL_REASON_DEPENDENT : CHORDAL_REASON_FILL;
        return dependent ? CHORDAL_REASON_EXCLUDED : CHORDAL_REASON_SEPARATED;
    }
    int size = chordal_common_neighbours(&b->graph, u, v, b->common);
    *id = chordal_recall(b, u, v, b->common, size);
    if (is_edge(&b->graph, u, v)) {
        if (is_independent(b, *id)) return CHORDAL_REASON_FILL;
        if (!is_dependent(b, *id)) *id = pair_of(b, u, v)->admitted;
        if (*id) return CHORDAL_REASON_DEPENDENT;
        *id = find_witness(b, u, v, NULL, 0);
        return CHORDAL_REASON_FILL;
    }
    if (!is_independent(b, *id)) *id = find_witness(b, u, v, b->common, size);
    if (!*id && finished) *id = chordal_find_direct_witness(b, u, v);
    if (*id) return CHORDAL_REASON_SEPARATED;
    *id = latest_answered(b, u, v);
    if (!is_dependent(b, *id)) *id = 0;
    return finished ? CHORDAL_REASON_EXCLUDED : CHORDAL_REASON_UNDECIDED;
}

static bool is_direct(const robust *b, int u, int v, chordal_reason reason) {
    const move_graph *g = &b->graph;
    if (is_marked(g, g->forbidden, u, v)) return false;
    return is_marked(g, g->required, u, v) || reason == CHORDAL_REASON_DEPENDENT ||
           (pair_of(b, u, v)->verdict && is_marked(g, b->direct, u, v));
}

static chordal_status record_decisions(robust *b, decisions *table, bool finished) {
    TRY(decisions_open(table, b->graph.nodes));
    TRY(chordal_graph_new(b->graph.nodes, &table->direct));
    for (int v = 1; v < b->graph.nodes; v++) {
        for (int u = 0; u < v; u++) {
            answer_id id;
            chordal_reason reason = decide_pair(b, u, v, finished, &id);
            if (is_direct(b, u, v, reason))
                link_pair(table->direct->adjacent, u, v, b->graph.words);
            const answer *a = id ? answer_of(b, id) : NULL;
            chordal_test test = a && b->has_p_values ? a->test : (chordal_test){NAN, NAN, NAN};
            TRY(decisions_record(table, pair_index(u, v), reason, test,
                                 a ? given_in(&b->answers, a) : NULL, a ? a->size : -1));
        }
    }
    return CHORDAL_OK;
}

chordal_status chordal_learn_robustly(run *r) {
    arena memory = {0};
    robust b = {.r = r, .inquiry = &r->inquiry, .words = r->graph->words};
    chordal_status status = open_state(&b, &memory);
    if (!status) status = find_graphs(&b);
    if (!status || status == CHORDAL_STOPPED) {
        memcpy(r->graph->adjacent, b.graph.adjacent, matrix_bytes(r->graph));
        chordal_status recorded =
            r->decisions ? record_decisions(&b, r->decisions, !status) : CHORDAL_OK;
        if (recorded) status = recorded;
    }
    close_askers(&b);
    chordal_moves_close(&b.graph);
    chordal_answers_free(&b.answers);
    chordal_free(b.older);
    chordal_free(b.candidates);
    chordal_free(b.waiting);
    chordal_arena_free(&memory);
    return status;
}
