/* From a learner and an oracle to a result. */
#include "../base/cpu.h"
#include "../graph/ordering.h"
#include "learner.h"
#include "result.h"

chordal_status chordal_run_prepare(run *r, const chordal_learner *learner, chordal_graph *graph,
                                   arena *memory) {
    size_t n = (size_t)graph->nodes;
    int W = graph->words;
    TRY(chordal_graph_allow_marks(graph));
    *r = (run){.inquiry = {.longest_batch = n * n,
                           .max_order = learner->max_order,
                           .max_tests = learner->max_tests},
               .graph = graph,
               .variant = variant_for(W),
               .walk = {.adjacent = graph->adjacent}};
    r->walk.chosen = TAKE(memory, int, n + 1);
    r->walk.prefix = take_sets(memory, 1, W);
    r->walk.pools = take_sets(memory, n + 1, W);
    r->inquiry.scratch = take_sets(memory, INQUIRY_SCRATCH_SETS, W);
    r->scratch = take_sets(memory, RUN_SCRATCH_SETS, W);
    if (learner->method == CHORDAL_SPLITTING_PAPER || learner->method == CHORDAL_SPLITTING_FRUGAL) {
        r->pieces = take_sets(memory, n + 1, W);
        r->parts = take_sets(memory, n + 1, W);
    }
    if (learner->method == CHORDAL_SPLITTING_FRUGAL) chordal_prepare_frugal(r, memory);
    return arena_status(memory);
}

void chordal_run_note(run *r, int x, const word *ys, const word *set) {
    int W = r->graph->words;
    uint32_t number = 0;
    if (set_is_empty(ys, W)) return;
    chordal_status status = chordal_ledger_number(r->ledger, set, &number);
    if (number)
        FOR_EACH (y, ys, W)
            if (!status) status = chordal_ledger_write(r->ledger, x, y, number);
    if (status) r->inquiry.status = status;
}

static int poll_run(void *context, uint64_t done, int order) {
    run *r = context;
    (void)done, (void)order;
    r->inquiry.clock.poll_at = 0;
    chordal_status status = chordal_watch_look(&r->inquiry.clock);
    /* Once the run is stopping, only a failure may interrupt what it still has to do. */
    if (status == CHORDAL_STOPPED) return r->inquiry.status ? CHORDAL_CONTINUE : CHORDAL_STOP;
    return status ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

chordal_monitor chordal_run_monitor(run *r) { return (chordal_monitor){poll_run, r}; }

/* A run that stops in mid-pass has removed only edges that it should, but may leave chordless
 * cycles. Any chordal graph that contains what it has is still an I-map. */
static chordal_status fill_if_stopped(run *r, chordal_status status) {
    if (status != CHORDAL_STOPPED) return status;
    r->inquiry.status = status;
    chordal_monitor monitor = chordal_run_monitor(r);
    TRY(chordal_fill_quickly(r->graph, &monitor));
    return status;
}

chordal_status chordal_run_learn(run *r, chordal_method method) {
    r->inquiry.status = CHORDAL_OK;
    switch (method) {
    case CHORDAL_RECOVERY: return chordal_learn_recovery(r);
    case CHORDAL_MINIMAL_IMAP: return fill_if_stopped(r, chordal_learn_minimal_imap(r));
    case CHORDAL_FULL_ORDER: return fill_if_stopped(r, chordal_learn_full_order(r));
    case CHORDAL_SPLITTING_PAPER: return chordal_learn_splitting(r);
    case CHORDAL_SPLITTING_FRUGAL: return chordal_learn_frugally(r);
    case CHORDAL_STEPWISE: break;
    }
    return CHORDAL_INVALID;
}

static chordal_status question_oracle(const chordal_learner *learner, const chordal_oracle *oracle,
                                      const chordal_monitor *monitor, chordal_result *result) {
    arena memory = {0};
    run r;
    chordal_status status = chordal_run_prepare(&r, learner, result->graph, &memory);
    if (!status) status = chordal_session_borrow(oracle, &r.inquiry.oracle);
    if (!status) {
        r.ledger = &result->ledger;
        r.inquiry.tests_by_order = result->tests_by_order;
        r.inquiry.clock = chordal_watch_start(monitor, learner->timeout, oracle->question_cost);
        status = chordal_run_learn(&r, learner->method);
        result->tests = r.inquiry.clock.done;
        for (int order = 0; oracle->asked && order < oracle->nodes; order++)
            oracle->asked[order] += result->tests_by_order[order];
        chordal_session_return(oracle, r.inquiry.oracle);
    }
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_run(const chordal_learner *learner, const chordal_oracle *oracle,
                           const chordal_monitor *monitor, chordal_result **out) {
    CLEAR_OUT(out);
    if (!learner || learner->function || !oracle) return CHORDAL_INVALID;
    chordal_result *result;
    TRY(chordal_result_new(learner->method, oracle->nodes, &result));
    chordal_status status = learner->method == CHORDAL_STEPWISE
                                ? chordal_learn_stepwise(learner, oracle, monitor, result)
                                : question_oracle(learner, oracle, monitor, result);
    if (status && status != CHORDAL_STOPPED) {
        chordal_result_free(result);
        return status;
    }
    result->finished = !status;
    *out = result;
    return CHORDAL_OK;
}
