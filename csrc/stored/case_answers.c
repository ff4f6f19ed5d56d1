/* The distribution of some nodes, given a caller's evidence. */
#include "given.h"

static chordal_query_summary query_summary(const given_case *given, pooled_error spread,
                                           double mean, double deviation) {
    return (chordal_query_summary){spread.repeats == 1, spread.error, given->open.log_evidence,
                                   mean, deviation};
}

chordal_status chordal_model_query_levels(const chordal_model *model,
                                          const chordal_model_evidence *evidence,
                                          int evidence_count, const int *nodes, int count,
                                          const chordal_monitor *monitor, double *probabilities,
                                          chordal_query_summary *summary) {
    REQUIRE_POINTER(model);
    REQUIRE_AT_LEAST(count, 0);
    TRY(chordal_require_distinct_nodes("nodes", nodes, count, chordal_model_nodes(model)));
    REQUIRE_POINTER(probabilities);
    double cells = 1;
    for (int i = 0; i < count; i++) {
        cells *= model->fitted.nodes[nodes[i]].levels;
        REQUIRE(cells > 0, "nodes[%d] is %d, which is a number, and so has no levels", i, nodes[i]);
        FAIL_UNLESS(cells <= MOST_TABLE_CELLS, CHORDAL_TOO_LARGE,
                    "the first %d of nodes have %g cells, and the limit is %d", i + 1, cells,
                    MOST_TABLE_CELLS);
    }
    given_case given;
    pooled_error spread = {0};
    chordal_status status = chordal_open_given(model, evidence, evidence_count, monitor, &given);
    if (!status) status = chordal_case_levels(&given.open, nodes, count, probabilities, &spread);
    if (!status && summary) *summary = query_summary(&given, spread, NAN, NAN);
    chordal_close_given(&given);
    return status;
}

typedef struct number_question {
    int node, count;
    const double *chances;
    double *quantiles;
    chordal_query_summary summary;
} number_question;

static chordal_status describe_normal(given_case *given, number_question *asked) {
    double mean, variance;
    TRY(chordal_case_normal(&given->open, &asked->node, 1, &mean, &variance));
    asked->summary = query_summary(given, (pooled_error){1, 0}, mean, sqrt(variance));
    for (int i = 0; i < asked->count; i++)
        asked->quantiles[i] = mean + normal_quantile(asked->chances[i]) * sqrt(variance);
    return CHORDAL_OK;
}

static chordal_status describe_density(given_case *given, number_question *asked) {
    pooled_node found = {0};
    chordal_status status = chordal_case_marginals(&given->open, &asked->node, 1, &found);
    asked->summary = query_summary(given, found.spread, found.mean, found.deviation);
    number_scale narrowed = given->open.model->nodes[asked->node].scale;
    memcpy(narrowed.bounds, found.bounds, sizeof found.bounds);
    if (given->known[asked->node].has_value) narrowed.atom_count = 0;
    watch clock = chordal_watch_start(given->open.job.whole.monitor, INFINITY, WORK_STEP);
    for (int i = 0; i < asked->count && !status; i++) {
        double score =
            chordal_mixture_quantile(found.all.terms, found.all.count, asked->chances[i]);
        asked->quantiles[i] = chordal_to_value(&narrowed, score);
        status = watch_work(&clock, 2000.0 * (double)found.all.count);
    }
    chordal_free(found.all.terms);
    return status;
}

chordal_status chordal_model_query_number(const chordal_model *model,
                                          const chordal_model_evidence *evidence,
                                          int evidence_count, int node, const double *chances,
                                          int count, const chordal_monitor *monitor,
                                          double *quantiles, chordal_query_summary *summary) {
    REQUIRE_POINTER(model);
    REQUIRE_NODE(node, chordal_model_nodes(model));
    REQUIRE(!model->fitted.nodes[node].levels,
            "node is %d, which has levels, and so is for chordal_model_query_levels", node);
    REQUIRE_AT_LEAST(count, 0);
    REQUIRE_ARRAY(chances, count);
    REQUIRE_ARRAY(quantiles, count);
    for (int i = 0; i < count; i++)
        REQUIRE(chances[i] > 0 && chances[i] < 1,
                "chances[%d] is %g, and must be above 0 and below 1", i, chances[i]);
    given_case given;
    number_question asked = {node, count, chances, .quantiles = quantiles};
    chordal_status status = chordal_open_given(model, evidence, evidence_count, monitor, &given);
    bool is_normal = model->is_gaussian && !given.has_ranges;
    if (!status) status = (is_normal ? describe_normal : describe_density)(&given, &asked);
    if (!status && summary) *summary = asked.summary;
    chordal_close_given(&given);
    return status;
}
