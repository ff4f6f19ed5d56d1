#include "given.h"

static bool is_range_end(chordal_evidence_kind kind) {
    return kind != CHORDAL_EQUALS && kind != CHORDAL_LIKELIHOODS;
}

static chordal_status take_given_value(const chordal_model *model,
                                       const chordal_model_evidence *item, int i,
                                       node_evidence *known, int *unseen) {
    const char *fault = chordal_read_cell(model, item->node, item->value, &known->value);
    REQUIRE(!fault, "evidence[%d].value is %g, for node %d, %s", i, item->value, item->node, fault);
    int levels = model->fitted.nodes[item->node].levels;
    bool is_unseen = levels && known->value >= levels;
    known->has_value = !is_unseen && !isnan(known->value);
    *unseen += is_unseen;
    return CHORDAL_OK;
}

static chordal_status take_given_likelihoods(const chordal_model_evidence *item, int i, int levels,
                                             node_evidence *known) {
    REQUIRE(levels, "evidence[%d].node is %d, which is a number, and so takes no likelihoods", i,
            item->node);
    REQUIRE(item->likelihoods, "evidence[%d].likelihoods is NULL", i);
    for (int level = 0; level < levels; level++)
        REQUIRE(item->likelihoods[level] >= 0 && isfinite(item->likelihoods[level]),
                "evidence[%d].likelihoods[%d] is %g, and must be finite and at least 0", i, level,
                item->likelihoods[level]);
    known->likelihoods = item->likelihoods;
    return CHORDAL_OK;
}

/* Of several ends on one side, the narrowest counts. */
static chordal_status take_given_end(const chordal_model_evidence *item, int i, int levels,
                                     node_evidence *known) {
    REQUIRE(!levels, "evidence[%d].node is %d, which has levels, and so takes no range", i,
            item->node);
    REQUIRE(!isnan(item->value), "evidence[%d].value is %g, and must be a number", i, item->value);
    value_range *range = &known->range;
    if (!known->has_range) *range = (value_range){-INFINITY, INFINITY, true, true};
    known->has_range = true;
    bool is_closed = item->kind == CHORDAL_AT_LEAST || item->kind == CHORDAL_AT_MOST;
    if (item->kind == CHORDAL_ABOVE || item->kind == CHORDAL_AT_LEAST) {
        if (item->value > range->low || (item->value == range->low && !is_closed))
            range->low = item->value, range->has_low = is_closed;
    } else if (item->value < range->high || (item->value == range->high && !is_closed)) {
        range->high = item->value, range->has_high = is_closed;
    }
    return CHORDAL_OK;
}

/* One that holds a single number is that value. */
static chordal_status settle_range(int v, node_evidence *known) {
    const value_range *range = &known->range;
    if (!known->has_range || range->low < range->high) return CHORDAL_OK;
    FAIL_UNLESS(isfinite(range->low) && range_has(range, range->low), CHORDAL_IMPOSSIBLE,
                "the evidence leaves node %d no number between %g and %g", v, range->low,
                range->high);
    *known = (node_evidence){.has_value = true, .value = range->low};
    return CHORDAL_OK;
}

chordal_status chordal_open_given(const chordal_model *model,
                                  const chordal_model_evidence *evidence, int evidence_count,
                                  const chordal_monitor *monitor, given_case *out) {
    *out = (given_case){0};
    REQUIRE_AT_LEAST(evidence_count, 0);
    REQUIRE_ARRAY(evidence, evidence_count);
    int n = chordal_model_nodes(model), unseen = 0;
    bool *is_named = TAKE(&out->memory, bool, n);
    out->known = TAKE(&out->memory, node_evidence, n);
    TRY(arena_status(&out->memory));
    for (int i = 0; i < evidence_count; i++) {
        const chordal_model_evidence *item = evidence + i;
        REQUIRE(item->node >= 0 && item->node < n,
                "evidence[%d].node is %d, and is not one of the %d nodes", i, item->node, n);
        REQUIRE((unsigned)item->kind <= CHORDAL_LIKELIHOODS,
                "evidence[%d].kind is %d, and must be from 0 to %d, which is CHORDAL_LIKELIHOODS",
                i, (int)item->kind, (int)CHORDAL_LIKELIHOODS);
        node_evidence *known = out->known + item->node;
        int levels = model->fitted.nodes[item->node].levels;
        REQUIRE(!is_named[item->node] || (known->has_range && is_range_end(item->kind)),
                "evidence[%d].node is %d, which is listed twice, and not for the ends of a range",
                i, item->node);
        is_named[item->node] = true;
        if (is_range_end(item->kind)) TRY(take_given_end(item, i, levels, known));
        else if (item->kind == CHORDAL_EQUALS)
            TRY(take_given_value(model, item, i, known, &unseen));
        else TRY(take_given_likelihoods(item, i, levels, known));
    }
    for (int v = 0; v < n; v++) {
        TRY(settle_range(v, out->known + v));
        out->has_ranges |= out->known[v].has_range;
    }
    return chordal_open_case(&model->fitted, out->known, unseen, monitor, &out->open);
}

void chordal_close_given(given_case *of) {
    chordal_close_case(&of->open);
    chordal_arena_free(&of->memory);
}
