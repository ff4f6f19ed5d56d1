#include "learner.h"

#include "../family/family.h"

static void tighten(width_cap *cap, int width, width_limit limit) {
    if (width < cap->width) *cap = (width_cap){width, limit};
}

width_cap chordal_width_cap(const chordal_learner *learner, const chordal_oracle *oracle) {
    width_cap cap = {oracle->nodes, BY_NODES};
    tighten(&cap, learner->max_width, BY_MAX_WIDTH);
    /* Building a clique of width k takes a test of order k - 1. */
    tighten(&cap, MIN(learner->max_order, oracle->nodes) + 1, BY_MAX_ORDER);
    int largest =
        oracle->kind->on_data ? ((const data_oracle *)oracle)->largest_set : oracle->nodes;
    if (largest < oracle->nodes) tighten(&cap, largest - 1, BY_ROWS);
    return cap;
}
