/* Making a learner, and checking its options. */
#include <limits.h>
#include <math.h>

#include "methods.h"

chordal_status chordal_learner_new(chordal_method number, chordal_learner **out) {
    CLEAR_OUT(out);
    if (!chordal_method_of(number)) return CHORDAL_INVALID;
    if (!(*out = chordal_malloc(sizeof **out))) return CHORDAL_NO_MEMORY;
    **out = (chordal_learner){.method = number,
                              .max_order = INT_MAX,
                              .max_tests = UINT64_MAX,
                              .timeout = INFINITY,
                              .shortcuts = true,
                              .criterion = CHORDAL_FWER,
                              .criterion_value = 0.05,
                              .effort = 1,
                              .max_width = CHORDAL_MAX_NODES,
                              .workers = 1};
    return CHORDAL_OK;
}

chordal_status chordal_learner_from_function(chordal_learner_fn function, void *context,
                                             chordal_learner **out) {
    CLEAR_OUT(out);
    if (!function) return CHORDAL_INVALID;
    TRY(chordal_learner_new(CHORDAL_RECOVERY, out));
    (*out)->function = function;
    (*out)->context = context;
    return CHORDAL_OK;
}

void chordal_learner_free(chordal_learner *learner) {
    if (!learner) return;
    chordal_graph_free(learner->required);
    chordal_graph_free(learner->forbidden);
    chordal_free(learner);
}

chordal_status chordal_learner_set_max_order(chordal_learner *learner, int order) {
    if (!learner || order < 0) return CHORDAL_INVALID;
    learner->max_order = order;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_max_tests(chordal_learner *learner, uint64_t tests) {
    if (!learner) return CHORDAL_INVALID;
    learner->max_tests = tests;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_timeout(chordal_learner *learner, double seconds) {
    if (!learner || !(seconds >= 0)) return CHORDAL_INVALID;
    learner->timeout = seconds;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_shortcuts(chordal_learner *learner, int allowed) {
    if (!learner) return CHORDAL_INVALID;
    learner->shortcuts = allowed;
    return CHORDAL_OK;
}

static bool adds_edges(const chordal_learner *learner) {
    return learner && chordal_method_of(learner->method)->adds_edges;
}

static bool is_stepwise(const chordal_learner *learner) {
    return learner && learner->method == CHORDAL_STEPWISE;
}

chordal_status chordal_learner_set_criterion(chordal_learner *learner, chordal_criterion criterion,
                                             double value) {
    if (!adds_edges(learner) || (unsigned)criterion > CHORDAL_PENALTY) return CHORDAL_INVALID;
    if (criterion != CHORDAL_FWER && !is_stepwise(learner)) return CHORDAL_INVALID;
    if (criterion == CHORDAL_FWER && !(value > 0 && value < 1)) return CHORDAL_INVALID;
    if (criterion == CHORDAL_PENALTY && !(value >= 0 && isfinite(value))) return CHORDAL_INVALID;
    learner->criterion = criterion;
    learner->criterion_value = value;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_constraints(chordal_learner *learner,
                                               const chordal_graph *required,
                                               const chordal_graph *forbidden) {
    if (!adds_edges(learner)) return CHORDAL_INVALID;
    chordal_graph *kept = NULL, *avoided = NULL;
    if (required) TRY(chordal_graph_copy(required, &kept));
    if (forbidden && chordal_graph_copy(forbidden, &avoided)) {
        chordal_graph_free(kept);
        return CHORDAL_NO_MEMORY;
    }
    chordal_graph_free(learner->required);
    chordal_graph_free(learner->forbidden);
    learner->required = kept;
    learner->forbidden = avoided;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_max_width(chordal_learner *learner, int width) {
    if (!adds_edges(learner) || width < 0) return CHORDAL_INVALID;
    learner->max_width = MIN(width, CHORDAL_MAX_NODES);
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_effort(chordal_learner *learner, double effort) {
    if (!is_stepwise(learner) || !(effort >= 0 && isfinite(effort))) return CHORDAL_INVALID;
    learner->effort = effort;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_exact(chordal_learner *learner, int exact) {
    if (!is_stepwise(learner)) return CHORDAL_INVALID;
    learner->exact = exact != 0;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_workers(chordal_learner *learner, int workers) {
    if (!adds_edges(learner) || workers < 1 || workers > CHORDAL_MAX_WORKERS)
        return CHORDAL_INVALID;
    learner->workers = workers;
    return CHORDAL_OK;
}
