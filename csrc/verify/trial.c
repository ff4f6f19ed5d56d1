#include "trial.h"

#include <math.h>

#include "../base/cpu.h"
#include "../oracle/separation.h"

void chordal_trial_free(trial *t) {
    chordal_arena_free(&t->memory);
    chordal_graph_free(t->learned);
    t->learned = NULL;
}

chordal_status chordal_trial_resize(trial *t, int nodes) {
    if (t->learned && t->hidden.nodes == nodes) return CHORDAL_OK;
    /* The clock goes on, or graphs of changing sizes would put off every poll. */
    watch clock = chordal_watch_start(&t->monitor, INFINITY, (double)nodes * words_for(nodes));
    if (t->learned) clock.poll_at = t->run.inquiry.clock.poll_at;
    chordal_trial_free(t);
    int W = words_for(nodes);
    t->hidden = (chordal_graph){nodes, W, take_sets(&t->memory, nodes, W), NULL};
    t->scratch = TAKE(&t->memory, int, 3 * nodes);
    t->checker =
        (checker){nodes, W, variant_for(W), take_sets(&t->memory, CHECKER_SCRATCH_SETS, W)};
    session *oracle =
        chordal_separation_open(t->hidden.adjacent, nodes, t->learner->shortcuts, &t->memory);
    chordal_status status = chordal_graph_new(nodes, &t->learned);
    if (!status) status = chordal_run_prepare(&t->run, t->learner, t->learned, &t->memory);
    if (status) chordal_trial_free(t);
    t->run.inquiry.oracle = oracle;
    t->run.inquiry.tests_by_order = t->tests_by_order;
    t->run.inquiry.clock = clock;
    return status;
}

/* The function gets an oracle of its own, which counts what is asked of it in whatever way. */
static chordal_status call_function(trial *t) {
    int nodes = t->hidden.nodes;
    chordal_oracle *oracle;
    TRY(chordal_separation_oracle(&t->hidden, t->learner->shortcuts, &oracle));
    oracle->asked = chordal_arena_take(&oracle->memory, (size_t)nodes, sizeof *oracle->asked);
    TRY(chordal_oracle_finish(&oracle, CHORDAL_OK));
    memset(t->learned->adjacent, 0, matrix_bytes(t->learned));
    memset(t->learned->permanent, 0, matrix_bytes(t->learned));
    int returned = t->learner->function(t->learner->context, oracle, t->learned);
    for (int order = 0; order < nodes; order++) t->tests_by_order[order] += oracle->asked[order];
    chordal_oracle_free(oracle);
    if (returned != CHORDAL_CONTINUE) return status_of_refusal(returned);
    return t->learned->nodes == nodes ? chordal_watch_look(&t->run.inquiry.clock) : CHORDAL_INVALID;
}

static chordal_status run_method(trial *t) {
    chordal_separation_forget(t->run.inquiry.oracle);
    t->run.inquiry.clock.done = 0;
    chordal_status status = chordal_run_learn(&t->run);
    return status == CHORDAL_STOPPED ? CHORDAL_OK : status;
}

chordal_status chordal_trial_run(trial *t) {
    TRY(watch_work(&t->run.inquiry.clock, 100.0 * t->hidden.nodes * t->hidden.nodes));
    t->is_chordal = chordal_check_chordal(&t->checker, t->hidden.adjacent);
    t->verdict.fault = CHORDAL_FAULT_NONE;
    if (t->claim == CHORDAL_CLAIM_RECOVERY && !t->is_chordal) return CHORDAL_OK;
    TRY(t->learner->function ? call_function(t) : run_method(t));
    t->verdict = chordal_check_claim(&t->checker, t->claim, t->hidden.adjacent, t->is_chordal,
                                     t->learned->adjacent);
    return CHORDAL_OK;
}
