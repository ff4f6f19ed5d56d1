#include "methods.h"

#include "../graph/invariants.h"
#include "../learn_blanket/blanket.h"
#include "../learn_frugal/frugal.h"
#include "../learn_full_order/full_order.h"
#include "../learn_paper/paper.h"
#include "../learn_robust/robust.h"
#include "../learn_stepwise/stepwise.h"
#include "../run/result.h"

static const method METHODS[] = {
    [CHORDAL_RECOVERY] = {.name = "CHORDAL_RECOVERY",
                          .prepare = chordal_prepare_removals,
                          .learn = chordal_learn_recovery},
    [CHORDAL_MINIMAL_IMAP] = {.name = "CHORDAL_MINIMAL_IMAP",
                              .prepare = chordal_prepare_removals,
                              .learn = chordal_learn_minimal_imap},
    [CHORDAL_SPLITTING_PAPER] = {.name = "CHORDAL_SPLITTING_PAPER",
                                 .prepare = chordal_prepare_splitting,
                                 .learn = chordal_learn_splitting},
    [CHORDAL_SPLITTING_FRUGAL] = {.name = "CHORDAL_SPLITTING_FRUGAL",
                                  .prepare = chordal_prepare_frugal,
                                  .learn = chordal_learn_frugally},
    [CHORDAL_FULL_ORDER] = {.name = "CHORDAL_FULL_ORDER",
                            .prepare = chordal_prepare_removals,
                            .learn = chordal_learn_full_order},
    [CHORDAL_STEPWISE] = {.name = "CHORDAL_STEPWISE",
                          .learn = chordal_learn_stepwise,
                          .needs_data = true,
                          .adds_edges = true},
    [CHORDAL_ROBUST] = {.name = "CHORDAL_ROBUST",
                        .learn = chordal_learn_robustly,
                        .adds_edges = true},
    [CHORDAL_BLANKET] = {.name = "CHORDAL_BLANKET",
                         .prepare = chordal_prepare_blankets,
                         .learn = chordal_learn_blankets},
};

const method *chordal_method_of(chordal_method number) {
    return (size_t)number < sizeof METHODS / sizeof *METHODS ? &METHODS[number] : NULL;
}

const char *chordal_learner_name(const chordal_learner *learner) {
    return learner->function ? "a function" : METHODS[learner->method].name;
}

chordal_status chordal_require_constraints_on(const chordal_learner *learner, int nodes) {
    TRY(chordal_require_graph_on("required", learner->required, nodes));
    return chordal_require_graph_on("forbidden", learner->forbidden, nodes);
}

chordal_status chordal_run_prepare(run *r, const chordal_learner *learner, chordal_graph *graph,
                                   arena *memory) {
    const method *chosen = &METHODS[learner->method];
    chordal_run_open(r, learner, graph, memory);
    TRY(arena_status(memory));
    return chosen->prepare ? chosen->prepare(r, memory) : CHORDAL_OK;
}

chordal_status chordal_run_learn(run *r) {
    TRY(chordal_require_constraints_on(r->options, r->graph->nodes));
    r->inquiry.status = CHORDAL_OK;
    return METHODS[r->options->method].learn(r);
}

static chordal_status learn_into(chordal_result *result, const chordal_learner *learner,
                                 const chordal_oracle *oracle, const chordal_monitor *monitor) {
    arena memory = {0};
    run r;
    chordal_status status = chordal_run_prepare(&r, learner, result->graph, &memory);
    if (!status && !METHODS[learner->method].needs_data)
        status = chordal_session_borrow(oracle, &r.inquiry.oracle);
    if (!status) {
        r.oracle = oracle;
        r.decisions = &result->decisions;
        r.ledger = &result->ledger;
        r.inquiry.tests_by_order = result->tests_by_order;
        r.inquiry.clock = chordal_watch_start(monitor, learner->timeout, oracle->question_cost);
        status = chordal_run_learn(&r);
        result->optimal = r.optimal;
        result->tests = r.inquiry.clock.done;
        for (int order = 0; oracle->asked && order < oracle->nodes; order++)
            oracle->asked[order] += result->tests_by_order[order];
        if (r.inquiry.oracle) chordal_session_return(oracle, r.inquiry.oracle);
    }
    chordal_arena_free(&memory);
    return status;
}

static void assert_promises(const chordal_learner *learner, const chordal_result *result) {
    const chordal_graph *graph = result->graph;
    ASSERT(is_sound_graph(graph));
    ASSERT(learner->method == CHORDAL_RECOVERY || is_chordal_within(graph, learner->max_width));
    ASSERT(!learner->forbidden || has_no_edge_of(graph, learner->forbidden));
    ASSERT(!learner->required || !result->finished || has_all_edges_of(graph, learner->required));
    ASSERT(!result->decisions.direct || is_sound_graph(result->decisions.direct));
    ASSERT(result->tests <= learner->max_tests);
}

chordal_status chordal_run(const chordal_learner *learner, const chordal_oracle *oracle,
                           const chordal_monitor *monitor, chordal_result **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(learner);
    REQUIRE_POINTER(oracle);
    REQUIRE(!learner->function, "learner is a function, which is only for verification");
    if (METHODS[learner->method].needs_data) TRY(chordal_require_data(oracle));
    chordal_result *result;
    TRY(chordal_result_new(learner->method, oracle->nodes, &result));
    chordal_status status = learn_into(result, learner, oracle, monitor);
    if (status && status != CHORDAL_STOPPED) {
        chordal_result_free(result);
        if (status == CHORDAL_UNSATISFIED)
            return chordal_explain_constraints(learner->required, learner->forbidden);
        return chordal_explain_test_error(oracle, status);
    }
    result->finished = !status;
    assert_promises(learner, result);
    *out = result;
    return CHORDAL_OK;
}
