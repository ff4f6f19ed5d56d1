/* Each way to misuse a call, and what the caller is told. */
#include <math.h>

#include "check.h"

static void check_message(int line, chordal_status expected, chordal_status status,
                          const char *start) {
    const char *message = chordal_error_message(status);
    if (status == expected && !strncmp(message, start, strlen(start))) return;
    fprintf(stderr, "misuse.c:%d: status %d, \"%s\"\n", line, (int)status, message);
    exit(1);
}

#define GIVES(expected, call, start) check_message(__LINE__, expected, call, start)
#define REFUSED(call, start) GIVES(CHORDAL_INVALID, call, start)
#define TOO_LARGE(call, start) GIVES(CHORDAL_TOO_LARGE, call, start)
#define INTS(...) ((int[]){__VA_ARGS__})
#define DOUBLES(...) ((double[]){__VA_ARGS__})

static const uint16_t CODES[] = {0, 1, 0, 1, 0, 1, 1, 0};

chordal_status misusing_graphs(int nodes) {
    chordal_graph *graph, *made;
    chordal_subsets *subsets;
    chordal_tree *tree;
    const int *members;
    int room[8], count;
    MUST(chordal_graph_new(nodes, &graph));
    REFUSED(chordal_graph_new(3, NULL), "out is NULL");
    REFUSED(chordal_graph_new(-2, &made), "nodes is -2, and must be at least 0");
    TOO_LARGE(chordal_graph_new_complete(70000, &made), "nodes is 70000, and the limit is 65536");
    REFUSED(chordal_graph_copy(NULL, &made), "graph is NULL");
    REFUSED(chordal_graph_add_node(NULL), "graph is NULL");
    REFUSED(chordal_graph_remove_node(graph, 4), "v is 4, and is not one of the 4 nodes");
    REFUSED(chordal_graph_add_edge(graph, -1, 2), "u is -1,");
    REFUSED(chordal_graph_remove_edge(graph, 0, 9), "v is 9,");
    REFUSED(chordal_graph_mark_permanent(graph, 0, 1), "u is 0 and v is 1, which have no edge");
    REFUSED(chordal_graph_subgraph(graph, INTS(1, 7), 2, &made), "nodes[1] is 7, and is not");
    REFUSED(chordal_graph_subgraph(graph, INTS(1, 2, 1), 3, &made),
            "nodes[2] is 1, which is listed twice");
    REFUSED(chordal_graph_subgraph(graph, room, -1, &made), "count is -1,");
    REFUSED(chordal_graph_complement(NULL, &made), "graph is NULL");
    REFUSED(chordal_graph_components(graph, NULL, &count), "component_of is NULL");
    REFUSED(chordal_graph_is_complete(graph, NULL, 2, &count), "nodes is NULL");
    REFUSED(chordal_graph_separated(graph, INTS(0), 1, INTS(1), -3, NULL, 0, &count),
            "y_count is -3,");
    REFUSED(chordal_graph_separated(graph, INTS(0), 1, INTS(1), 1, INTS(2, 1), 2, &count),
            "ys and given both have 1,");
    REFUSED(chordal_graph_chordless_cycle(graph, NULL, room, NULL), "length is NULL");
    REFUSED(chordal_graph_elimination_order(graph, NULL, NULL), "nodes is NULL");
    REFUSED(chordal_graph_coloring(graph, NULL, NULL, &count), "colors is NULL");
    REFUSED(chordal_graph_independent_set(graph, NULL, room, NULL), "count is NULL");
    REFUSED(chordal_graph_from_graph6(NULL, 2, &made), "text is NULL");
    GIVES(CHORDAL_MALFORMED, chordal_graph_from_graph6("D? ", 3, &made),
          "text has the byte 32 at offset 2,");
    GIVES(CHORDAL_TRUNCATED, chordal_graph_from_graph6("D?", 2, &made),
          "text has 1 bytes of edges, and 5 nodes take 2");
    GIVES(CHORDAL_MALFORMED, chordal_graph_from_graph6("&@?", 3, &made), "text is digraph6");
    TOO_LARGE(chordal_graph_from_graph6("~~~~~~~~", 8, &made), "text has 68719476735 nodes");
    REFUSED(chordal_subsets_new(graph, -1, NULL, -1, &subsets), "size is -1,");
    REFUSED(chordal_subsets_new(graph, 1, INTS(5), 1, &subsets), "within[0] is 5,");
    REFUSED(chordal_subsets_next(NULL, NULL, &members), "subsets is NULL");
    REFUSED(chordal_tree_new(NULL, NULL, &tree), "graph is NULL");
    REFUSED(chordal_tree_minimal_separators(NULL, room, &count), "tree is NULL");
    REFUSED(chordal_triangulate(graph, NULL, -1, 0, NULL, &made), "restarts is -1,");
    REFUSED(chordal_triangulate(graph, DOUBLES(2, 2, 0.5, 2), 0, 0, NULL, &made),
            "states[2] is 0.5,");
    REFUSED(chordal_triangulate_in_order(graph, INTS(0, 1, 1, 3), NULL, &made), "order[2] is 1,");
    chordal_graph_free(graph);
    return CHORDAL_OK;
}

/* The usual options but for one. */
#define REFUSED_OPTION(kind, field, value, call, start)                                            \
    do {                                                                                           \
        chordal_##kind##_options options = chordal_##kind##_defaults();                            \
        options.field = value;                                                                     \
        REFUSED(call, "options->" start);                                                          \
    } while (0)

chordal_status misusing_decompositions(int nodes) {
    chordal_sparse *graph;
    chordal_decomposition *made;
    chordal_tree *tree;
    REFUSED(chordal_sparse_from_rows(1, (int64_t[]){1, 1}, NULL, &graph), "starts[0] is 1,");
    REFUSED(chordal_sparse_from_rows(2, (int64_t[]){0, 2, 1}, NULL, &graph), "starts[2] is 1,");
    REFUSED(chordal_sparse_from_rows(1, (int64_t[]){0, 1}, INTS(3), &graph), "columns[0] is 3,");
    REFUSED(chordal_sparse_from_edges(2, INTS(0, -1), 1, &graph), "ends[1] is -1,");
    TOO_LARGE(chordal_sparse_from_edges(600000000, NULL, 0, &graph), "nodes is 600000000,");
    REFUSED(chordal_sparse_from_graph(NULL, &graph), "graph is NULL");
    MUST(chordal_sparse_from_edges(nodes, INTS(0, 1), 1, &graph));
#define DECOMPOSE chordal_decompose(graph, &options, NULL, &made)
    REFUSED_OPTION(decompose, aim, (chordal_aim)3, DECOMPOSE, "aim is 3,");
    REFUSED_OPTION(decompose, aim, CHORDAL_LEAST_TABLES, DECOMPOSE, "states is NULL");
    REFUSED_OPTION(decompose, effort, NAN, DECOMPOSE, "effort is NaN,");
    REFUSED_OPTION(decompose, timeout, -0.25, DECOMPOSE, "timeout is -0.25,");
    REFUSED_OPTION(decompose, workers, 0, DECOMPOSE, "workers is 0, and must be from 1 to 1024");
    chordal_decompose_options options = chordal_decompose_defaults();
    options.exact = 1, options.aim = CHORDAL_LEAST_FILL;
    REFUSED(DECOMPOSE, "options->aim is 1, and options->exact");
    REFUSED(chordal_decomposition_from_order(graph, INTS(2, 0, 2), &made), "order[2] is 2,");
    REFUSED(chordal_decomposition_tree(NULL, NULL, &tree), "decomposition is NULL");
    chordal_sparse_free(graph);
    return CHORDAL_OK;
}

static chordal_status from_codes(const double *weights, int statistic, int df_rule, double alpha,
                                 chordal_oracle **out) {
    return chordal_oracle_from_codes(2, 4, CODES, weights, (chordal_statistic)statistic,
                                     (chordal_df_rule)df_rule, alpha, 0, NULL, out);
}

static int wild_test(void *context, int x, int y, const int *given, int size, chordal_test *test) {
    (void)context, (void)x, (void)y, (void)given, (void)size;
    test->p_value = 2;
    return CHORDAL_CONTINUE;
}

chordal_status misusing_oracles(int unused) {
    chordal_oracle *oracle;
    chordal_test test;
    int answer = unused;
    REFUSED(chordal_oracle_from_function(3, NULL, NULL, &oracle), "function is NULL");
    REFUSED(chordal_oracle_from_graph(NULL, &oracle), "graph is NULL");
    REFUSED(chordal_oracle_from_arcs(2, INTS(0, 2), 1, NULL, NULL, &oracle), "arcs[1] is 2,");
    REFUSED(chordal_oracle_from_test(3, wild_test, NULL, 1.0000001, &oracle),
            "alpha is 1.0000001, and must be from 0 to 1");
    REFUSED(from_codes(NULL, 2, 0, 0.05, &oracle), "statistic is 2,");
    REFUSED(from_codes(NULL, 0, -1, 0.05, &oracle), "df_rule is -1,");
    REFUSED(from_codes(NULL, 1, 2, 0.05, &oracle), "statistic is CHORDAL_X2,");
    REFUSED(from_codes(NULL, 0, 0, -2.5e-300, &oracle), "alpha is -2.5e-300,");
    REFUSED(from_codes(DOUBLES(1, 1, -0.001, 1), 0, 0, 0.05, &oracle), "weights[2] is -0.001,");
    GIVES(CHORDAL_TOO_FEW_ROWS, from_codes(DOUBLES(0, 0, 0, 0), 0, 0, 0.05, &oracle),
          "weights are all 0");
    TOO_LARGE(from_codes(DOUBLES(3e20, 0, 0, 0), 0, 0, 0.05, &oracle),
              "weights add up to 3e20, and the limit is 1e15");
    REFUSED(chordal_oracle_from_values(2, 2, NULL, NULL, 0.05, NULL, &oracle), "values is NULL");
    REFUSED(chordal_oracle_from_values(2, 2, DOUBLES(1, 2, 3, NAN), NULL, 0.05, NULL, &oracle),
            "values has NaN in row 1 of column 1,");
    REFUSED(
        chordal_oracle_from_values(2, 2, DOUBLES(1, -INFINITY, 3, 4), NULL, 0.05, NULL, &oracle),
        "values has -infinity in row 1 of column 0,");
    TOO_LARGE(chordal_oracle_from_values(30000, 1, DOUBLES(1), NULL, 0.05, NULL, &oracle),
              "columns is 30000,");
    REFUSED(chordal_oracle_from_covariance(1, DOUBLES(-4), 9, 0.05, &oracle),
            "covariance has -4 as the variance of column 0");
    REFUSED(chordal_oracle_from_covariance(2, DOUBLES(1, 3, 3, 4), 9, 0.05, &oracle),
            "covariance has 3 for columns 0 and 1, whose variances allow at most 2");
    REFUSED(chordal_oracle_from_covariance(1, DOUBLES(1), -9, 0.05, &oracle), "rows is -9,");
    chordal_column table[] = {{CHORDAL_CATEGORIES, CODES, NULL}, {CHORDAL_NUMBERS, CODES, NULL}};
    REFUSED(chordal_oracle_from_columns(2, 3, table, NULL, 0.05, NULL, &oracle),
            "table[1].values is NULL");
    table[1].values = DOUBLES(1, NAN, INFINITY);
    REFUSED(chordal_oracle_from_columns(2, 3, table, NULL, 0.05, NULL, &oracle),
            "table[1].values[2] is infinity,");
    table[0].kind = (chordal_column_kind)5;
    REFUSED(chordal_oracle_from_columns(2, 3, table, NULL, 0.05, NULL, &oracle),
            "table[0].kind is 5,");

    MUST(chordal_oracle_from_arcs(3, NULL, 0, NULL, NULL, &oracle));
    REFUSED(chordal_oracle_ask(oracle, 1, 1, NULL, 0, &answer), "x and y are both 1,");
    REFUSED(chordal_oracle_ask(oracle, 0, 3, NULL, 0, &answer), "y is 3,");
    REFUSED(chordal_oracle_ask(oracle, 0, 1, INTS(2, 1), 2, &answer),
            "given[1] is 1, which is also y");
    REFUSED(chordal_oracle_ask(oracle, 0, 1, NULL, 0, NULL), "independent is NULL");
    REFUSED(chordal_oracle_test(oracle, 0, 1, NULL, 0, &test), "oracle has no p-values");
    REFUSED(chordal_oracle_break_ties(oracle, INTS(0, 1, 2)), "oracle has no data");
    chordal_oracle_free(oracle);
    MUST(chordal_oracle_from_test(3, wild_test, NULL, 0.05, &oracle));
    GIVES(CHORDAL_BAD_P_VALUE, chordal_oracle_test(oracle, 0, 1, INTS(2), 1, &test),
          "a test gave a p-value that is not from 0 to 1: nodes 2, 0, 1");
    chordal_oracle_free(oracle);
    return CHORDAL_OK;
}

chordal_status misusing_learners(int unused) {
    chordal_learner *stepwise, *other;
    chordal_oracle *gapped, *arcs;
    chordal_graph *pair, *triangle;
    chordal_result *result;
    chordal_direct *direct;
    chordal_direct_test test;
    chordal_reason reason;
    double figure = unused;
    int room[3];
    chordal_column table[] = {{CHORDAL_CATEGORIES, CODES, NULL},
                              {CHORDAL_NUMBERS, NULL, DOUBLES(1, NAN, 2, 5)}};
    MUST(chordal_oracle_from_columns(2, 4, table, NULL, 0.05, NULL, &gapped));
    MUST(chordal_oracle_from_arcs(2, NULL, 0, NULL, NULL, &arcs));
    MUST(chordal_graph_new_complete(2, &pair));
    MUST(chordal_graph_new_complete(3, &triangle));
    REFUSED(chordal_learner_new((chordal_method)99, &other), "method is 99,");
    REFUSED(chordal_learner_from_function(NULL, NULL, &other), "function is NULL");
    MUST(chordal_learner_new(CHORDAL_STEPWISE, &stepwise));
    MUST(chordal_learner_new(CHORDAL_BLANKET, &other));
    REFUSED(chordal_learner_set_max_order(other, -1), "order is -1,");
    REFUSED(chordal_learner_set_max_tests(NULL, 1), "learner is NULL");
    REFUSED(chordal_learner_set_shortcuts(NULL, 1), "learner is NULL");
    REFUSED(chordal_learner_set_timeout(other, NAN), "seconds is NaN,");
    REFUSED(chordal_learner_set_workers(other, 2), "learner is CHORDAL_BLANKET,");
    REFUSED(chordal_learner_set_exact(other, 1), "learner is CHORDAL_BLANKET,");
    REFUSED(chordal_learner_set_workers(stepwise, 1025), "workers is 1025,");
    REFUSED(chordal_learner_set_max_width(stepwise, -1), "width is -1,");
    REFUSED(chordal_learner_set_effort(stepwise, INFINITY), "effort is infinity,");
    REFUSED(chordal_learner_set_criterion(stepwise, (chordal_criterion)4, 0), "criterion is 4,");
    REFUSED(chordal_learner_set_criterion(stepwise, CHORDAL_FWER, 1), "value is 1,");
    REFUSED(chordal_learner_set_criterion(stepwise, CHORDAL_PENALTY, -120), "value is -120,");
    REFUSED(chordal_run(stepwise, arcs, NULL, &result), "oracle has no data");
    MUST(chordal_learner_set_constraints(stepwise, NULL, triangle));
    REFUSED(chordal_run(stepwise, gapped, NULL, &result),
            "forbidden has 3 nodes, and the oracle has 2");
    MUST(chordal_learner_set_constraints(stepwise, pair, pair));
    GIVES(CHORDAL_UNSATISFIED, chordal_run(stepwise, gapped, NULL, &result),
          "required and forbidden both have the edge 0-1");
    MUST(chordal_learner_set_exact(stepwise, 1));
    REFUSED(chordal_run(stepwise, gapped, NULL, &result),
            "oracle has missing cells, and the learner is set to exact");
    REFUSED(chordal_oracle_fit(gapped, triangle, NULL, &figure, &figure), "graph has 3 nodes,");
    REFUSED(chordal_oracle_break_ties(gapped, INTS(1, 1)), "order[1] is 1,");
    MUST(chordal_run(other, arcs, NULL, &result));
    REFUSED(chordal_result_explain(result, 1, 1, &reason, room, room + 2), "u and v are both 1,");
    chordal_result_free(result);

#define DIRECT chordal_direct_find(gapped, &options, NULL, &direct)
    REFUSED(chordal_direct_find(arcs, NULL, NULL, &direct), "oracle has no data");
    REFUSED_OPTION(direct, alpha, 2, DIRECT, "alpha is 2,");
    REFUSED_OPTION(direct, min_strength, -1, DIRECT, "min_strength is -1,");
    REFUSED_OPTION(direct, timeout, -1, DIRECT, "timeout is -1,");
    REFUSED_OPTION(direct, max_order, -1, DIRECT, "max_order is -1,");
    REFUSED_OPTION(direct, workers, -1, DIRECT, "workers is -1,");
    REFUSED_OPTION(direct, required, triangle, DIRECT, "required has 3 nodes,");
    MUST(chordal_direct_find(gapped, NULL, NULL, &direct));
    REFUSED(chordal_direct_pair(direct, 0, 2, &test), "v is 2,");
    chordal_direct_free(direct);

    chordal_posterior *posterior;
    REFUSED(chordal_posterior_find(gapped, NULL, NULL, &posterior), "oracle is from a mixed table");
    chordal_learner_free(stepwise);
    chordal_learner_free(other);
    chordal_graph_free(pair);
    chordal_graph_free(triangle);
    chordal_oracle_free(gapped);
    chordal_oracle_free(arcs);
    return CHORDAL_OK;
}

chordal_status misusing_the_posterior(int nodes) {
    chordal_posterior *posterior;
    chordal_graph *graph;
#define PRIOR chordal_posterior_without_data(nodes, &options, NULL, &posterior)
    REFUSED_OPTION(posterior, method, (chordal_posterior_method)3, PRIOR, "method is 3,");
    REFUSED_OPTION(posterior, pseudo_count, 0, PRIOR,
                   "pseudo_count is 0, and must be from 1e-100 to 1e12");
    REFUSED_OPTION(posterior, log_odds, -INFINITY, PRIOR, "log_odds is -infinity,");
    REFUSED_OPTION(posterior, max_width, -1, PRIOR, "max_width is -1,");
    REFUSED_OPTION(posterior, graphs, -1, PRIOR, "graphs is -1,");
    REFUSED_OPTION(posterior, chains, 0, PRIOR, "chains is 0,");
    REFUSED_OPTION(posterior, workers, 0, PRIOR, "workers is 0,");
    REFUSED_OPTION(posterior, timeout, NAN, PRIOR, "timeout is NaN,");
    chordal_posterior_options options = chordal_posterior_defaults();
    options.method = CHORDAL_POSTERIOR_EXACT;
    TOO_LARGE(chordal_posterior_without_data(10, &options, NULL, &posterior),
              "there are 10 nodes, and the limit of the exact posterior is 9");
    REFUSED(chordal_posterior_without_data(0, NULL, NULL, &posterior), "nodes is 0,");
    MUST(PRIOR);
    REFUSED(chordal_posterior_graph(posterior, 8, NULL, &graph),
            "which is 8, and 8 graphs were kept");
    chordal_posterior_free(posterior);
    return CHORDAL_OK;
}

static int add_a_node(void *context, const chordal_oracle *oracle, chordal_graph *learned) {
    (void)context, (void)oracle;
    return chordal_graph_add_node(learned) ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

/* What a worker finds wrong must reach the calling thread. */
chordal_status misusing_verification(int workers) {
    chordal_family *family, *made;
    chordal_learner *learner;
    chordal_report *report;
    chordal_graph *graph;
    chordal_witness witnesses[7];
    uint64_t arcs[4];
    TOO_LARGE(chordal_family_labelled(12, &made), "nodes is 12, and the limit is 11");
    REFUSED(chordal_family_dags(-1, &made), "nodes is -1,");
    REFUSED(chordal_family_random(3, 1.5, 1, 0, &made), "p is 1.5,");
    TOO_LARGE(chordal_family_random_dags(3, 0, UINT64_MAX, 0, &made),
              "count is 18446744073709551615,");
    REFUSED(chordal_family_random_chordal(3, -1, 1, 0, &made), "width is -1,");
    REFUSED(chordal_family_unlabelled(3, 0, -1, 0, 1, NULL, &made), "relabellings is -1,");
    REFUSED(chordal_family_unlabelled(3, 0, 0, 0, 0, NULL, &made), "workers is 0,");
    GIVES(CHORDAL_TRUNCATED, chordal_family_from_graph6("A_\nD?", 5, 0, 0, 0, NULL, &made),
          "line 2: text has 1 bytes");
    MUST(chordal_family_from_graph6("Bw\nA_", 5, 0, 0, 0, NULL, &family));
    REFUSED(chordal_family_extended(family, 0, 0, 0, workers, NULL, &made),
            "graph 1 of smaller has 2 nodes, and another has 3");
    chordal_family_free(family);
    MUST(chordal_family_labelled(4, &family));
    REFUSED(chordal_family_slice(family, 0, 1, 0, &made), "step is 0");
    REFUSED(chordal_family_slice(family, 64, 1, 1, &made),
            "first is 64, and the family has 64 graphs");
    REFUSED(chordal_family_slice(family, 3, 5, -1, &made), "count is 5,");
    REFUSED(chordal_family_graph(family, 70, &graph), "index is 70,");
    REFUSED(chordal_family_arcs(family, 2, arcs), "index is 2, and that graph is no DAG");
    REFUSED(chordal_family_distinct(family, NULL, NULL), "is_first is NULL");
    REFUSED(chordal_check_axioms(3, NULL, NULL, witnesses), "model is NULL");
    REFUSED(chordal_check(&(chordal_conjecture){0}, family, 0, 0, 1, NULL, &report),
            "conjecture->learner and conjecture->judge are both NULL");
#define VERIFY(claim, count, keep)                                                                 \
    chordal_verify(learner, family, (chordal_claim)(claim), 0, count, keep, workers, NULL, &report)
    MUST(chordal_learner_new(CHORDAL_ROBUST, &learner));
    REFUSED(VERIFY(4, 64, 0), "claim is 4,");
    REFUSED(VERIFY(2, 65, 0), "first is 0 and count is 65,");
    REFUSED(VERIFY(2, 64, -1), "keep is -1,");
    MUST(chordal_graph_new(5, &graph));
    MUST(chordal_learner_set_constraints(learner, graph, NULL));
    REFUSED(VERIFY(2, 64, 0), "required has 5 nodes,");
    MUST(chordal_learner_set_timeout(learner, 30));
    REFUSED(VERIFY(2, 64, 0), "learner has a timeout of 30,");
    chordal_learner_free(learner);
    MUST(chordal_learner_from_function(add_a_node, NULL, &learner));
    REFUSED(VERIFY(2, 64, 0), "learner changed the number of nodes");
    chordal_learner_free(learner);
    chordal_graph_free(graph);
    chordal_family_free(family);
    return CHORDAL_OK;
}
