/* A learner's options. */
#include "learner.h"

#include <limits.h>
#include <math.h>

chordal_status chordal_learner_new(chordal_method method, chordal_learner **out) {
    CLEAR_OUT(out);
    if ((unsigned)method > CHORDAL_SPLITTING_PAPER) return CHORDAL_INVALID;
    if (!(*out = malloc(sizeof **out))) return CHORDAL_NO_MEMORY;
    **out = (chordal_learner){
        .method = method, .max_order = INT_MAX, .max_tests = UINT64_MAX, .timeout = INFINITY};
    return CHORDAL_OK;
}

void chordal_learner_free(chordal_learner *learner) { free(learner); }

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
