#include "trial.h"

#include <math.h>

#include "../base/cpu.h"
#include "../graph/dag.h"
#include "../oracle/separation.h"

void chordal_trial_free(trial *t) {
    chordal_arena_free(&t->memory);
    chordal_graph_free(t->learned);
    t->learned = NULL;
    t->ready = false;
}

static chordal_status prepare_learner(trial *t) {
    const chordal_learner *learner = t->conjecture.learner;
    int nodes = t->hidden.nodes;
    TRY(chordal_graph_new(nodes, &t->learned));
    TRY(chordal_run_prepare(&t->run, learner, t->learned, &t->memory));
    t->run.inquiry.tests_by_order = t->tests_by_order;
    if (!t->arcs)
        t->run.inquiry.oracle =
            chordal_separation_open(t->rows, nodes, learner->shortcuts, &t->memory);
    return arena_status(&t->memory);
}

chordal_status chordal_trial_reshape(trial *t, member_shape shape) {
    int nodes = shape.nodes, W = words_for(nodes);
    if (t->ready && t->hidden.nodes == nodes && (t->arcs != NULL) == shape.directed)
        return CHORDAL_OK;
    /* The clock goes on, or graphs of changing sizes would put off every poll. */
    watch clock = chordal_watch_start(&t->monitor, INFINITY, (double)nodes * W);
    if (t->ready) clock.poll_at = t->run.inquiry.clock.poll_at;
    chordal_trial_free(t);
    t->hidden = (chordal_graph){nodes, W, take_sets(&t->memory, nodes, W), NULL};
    t->arcs = shape.directed ? take_sets(&t->memory, nodes, W) : NULL;
    t->rows = shape.directed ? t->arcs : t->hidden.adjacent;
    t->scratch = TAKE(&t->memory, int, FILL_SCRATCH_INTS *nodes);
    t->checker =
        (checker){nodes, W, variant_for(W), take_sets(&t->memory, CHECKER_SCRATCH_SETS, W)};
    TRY(arena_status(&t->memory));
    if (t->conjecture.learner) TRY(prepare_learner(t));
    t->run.inquiry.clock = clock;
    t->ready = true;
    return CHORDAL_OK;
}

static chordal_status new_d_separation(const trial *t, chordal_oracle **out) {
    int nodes = t->hidden.nodes, W = t->hidden.words;
    size_t count = 0;
    for (int u = 0; u < nodes; u++) count += (size_t)set_size(ROW(t->arcs, u, W), W);
    int *ends = chordal_malloc((2 * count + 1) * sizeof *ends), *next = ends;
    if (!ends) return CHORDAL_NO_MEMORY;
    for (int u = 0; u < nodes; u++) {
        FOR_EACH (v, ROW(t->arcs, u, W), W) {
            *next++ = u;
            *next++ = v;
        }
    }
    chordal_status status = chordal_oracle_from_arcs(nodes, ends, count, NULL, NULL, out);
    chordal_free(ends);
    return status;
}

static chordal_status blame(trial *t, int returned) {
    t->blamed = returned != CHORDAL_STOP;
    return status_of_refusal(returned);
}

/* The function gets an oracle of its own, which counts what is asked of it in whatever way. */
static chordal_status call_function(trial *t) {
    const chordal_learner *learner = t->conjecture.learner;
    int nodes = t->hidden.nodes;
    chordal_oracle *oracle;
    TRY(t->arcs ? new_d_separation(t, &oracle)
                : chordal_separation_oracle(&t->hidden, learner->shortcuts, &oracle));
    oracle->asked = chordal_arena_take(&oracle->memory, (size_t)nodes, sizeof *oracle->asked);
    TRY(chordal_oracle_finish(&oracle, CHORDAL_OK));
    memset(t->learned->adjacent, 0, matrix_bytes(t->learned));
    memset(t->learned->permanent, 0, matrix_bytes(t->learned));
    int returned = learner->function(learner->context, oracle, t->learned);
    for (int order = 0; order < nodes; order++) t->tests_by_order[order] += oracle->asked[order];
    chordal_oracle_free(oracle);
    if (returned != CHORDAL_CONTINUE) return blame(t, returned);
    return t->learned->nodes == nodes ? chordal_watch_look(&t->run.inquiry.clock) : CHORDAL_INVALID;
}

static chordal_status run_method(trial *t) {
    t->run.inquiry.clock.done = 0;
    chordal_status status = chordal_run_learn(&t->run);
    return status == CHORDAL_STOPPED ? CHORDAL_OK : status;
}

static chordal_status run_method_on_dag(trial *t) {
    chordal_oracle *oracle;
    TRY(new_d_separation(t, &oracle));
    chordal_status status = chordal_session_borrow(oracle, &t->run.inquiry.oracle);
    if (!status) {
        status = run_method(t);
        chordal_session_return(oracle, t->run.inquiry.oracle);
    }
    chordal_oracle_free(oracle);
    return status;
}

static chordal_status learn_hidden(trial *t) {
    if (t->conjecture.learner->function) return call_function(t);
    if (t->arcs) return run_method_on_dag(t);
    chordal_separation_forget(t->run.inquiry.oracle);
    return run_method(t);
}

static chordal_status call_judge(trial *t) {
    chordal_case tried = case_of(t);
    int holds = t->conjecture.judge(t->conjecture.context, &tried);
    if (holds != 0 && holds != 1) return blame(t, holds);
    if (!holds) t->verdict = (claim_verdict){CHORDAL_FAULT_JUDGED, -1, -1};
    return chordal_watch_look(&t->run.inquiry.clock);
}

chordal_status chordal_trial_run(trial *t) {
    TRY(watch_work(&t->run.inquiry.clock, 100.0 * t->hidden.nodes * t->hidden.nodes));
    if (t->arcs) chordal_moralise(t->arcs, &t->hidden, t->checker.scratch);
    t->is_chordal = chordal_check_chordal(&t->checker, t->hidden.adjacent);
    t->verdict.fault = CHORDAL_FAULT_NONE;
    if (t->only_chordal && !t->is_chordal) return CHORDAL_OK;
    if (t->conjecture.learner) TRY(learn_hidden(t));
    if (t->conjecture.judge) return call_judge(t);
    t->verdict = chordal_check_claim(&t->checker, t->conjecture.claim, t->hidden.adjacent,
                                     t->is_chordal, t->learned->adjacent);
    return CHORDAL_OK;
}

chordal_status chordal_trial_run_member(trial *t, const chordal_family *family, uint64_t index) {
    TRY(chordal_trial_reshape(t, chordal_family_shape(family, index)));
    chordal_family_fill(family, index, t->rows, t->scratch);
    t->shrinking = false;
    return chordal_trial_run(t);
}
