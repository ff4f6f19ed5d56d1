/* Making a learner, and checking its options. */
#include <limits.h>
#include <math.h>

#include "methods.h"

chordal_status chordal_learner_new(chordal_method number, chordal_learner **out) {
    CLEAR_OUT(out);
    REQUIRE(chordal_method_of(number), "method is %d, which names no method", (int)number);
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
    REQUIRE_POINTER(function);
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
    REQUIRE_POINTER(learner);
    REQUIRE_AT_LEAST(order, 0);
    learner->max_order = order;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_max_tests(chordal_learner *learner, uint64_t tests) {
    REQUIRE_POINTER(learner);
    learner->max_tests = tests;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_timeout(chordal_learner *learner, double seconds) {
    REQUIRE_POINTER(learner);
    REQUIRE_AT_LEAST(seconds, 0);
    learner->timeout = seconds;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_shortcuts(chordal_learner *learner, int allowed) {
    REQUIRE_POINTER(learner);
    learner->shortcuts = allowed;
    return CHORDAL_OK;
}

static chordal_status require_adding_edges(const chordal_learner *learner) {
    REQUIRE_POINTER(learner);
    REQUIRE(chordal_method_of(learner->method)->adds_edges,
            "learner is %s, and this option is for CHORDAL_STEPWISE and CHORDAL_ROBUST",
            chordal_learner_name(learner));
    return CHORDAL_OK;
}

static chordal_status require_stepwise(const chordal_learner *learner) {
    REQUIRE_POINTER(learner);
    REQUIRE(learner->method == CHORDAL_STEPWISE,
            "learner is %s, and this option is for CHORDAL_STEPWISE",
            chordal_learner_name(learner));
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_criterion(chordal_learner *learner, chordal_criterion criterion,
                                             double value) {
    TRY(require_adding_edges(learner));
    REQUIRE_ENUM(criterion, CHORDAL_PENALTY);
    REQUIRE(criterion == CHORDAL_FWER || learner->method == CHORDAL_STEPWISE,
            "criterion is %d, and %s takes only CHORDAL_FWER", (int)criterion,
            chordal_learner_name(learner));
    REQUIRE(criterion != CHORDAL_FWER || (value > 0 && value < 1),
            "value is %g, and for CHORDAL_FWER must be above 0 and below 1", value);
    if (criterion == CHORDAL_PENALTY) REQUIRE_FINITE_FROM(value, 0);
    learner->criterion = criterion;
    learner->criterion_value = value;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_constraints(chordal_learner *learner,
                                               const chordal_graph *required,
                                               const chordal_graph *forbidden) {
    TRY(require_adding_edges(learner));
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
    TRY(require_adding_edges(learner));
    REQUIRE_AT_LEAST(width, 0);
    learner->max_width = MIN(width, CHORDAL_MAX_NODES);
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_effort(chordal_learner *learner, double effort) {
    TRY(require_stepwise(learner));
    REQUIRE_FINITE_FROM(effort, 0);
    learner->effort = effort;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_exact(chordal_learner *learner, int exact) {
    TRY(require_stepwise(learner));
    learner->exact = exact != 0;
    return CHORDAL_OK;
}

chordal_status chordal_learner_set_workers(chordal_learner *learner, int workers) {
    TRY(require_adding_edges(learner));
    REQUIRE_RANGE(workers, 1, CHORDAL_MAX_WORKERS);
    learner->workers = workers;
    return CHORDAL_OK;
}
