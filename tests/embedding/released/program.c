/* A program for the first release, whose own library printed results.txt. It leaves out what a
 * release may improve: a search's choice among near ties, and the questions of CHORDAL_ROBUST. */
#include <chordal.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MUST(call) ((call) ? (puts("failed: " #call), exit(1)) : (void)0)

enum { ROWS = 2000, COLUMNS = 8, RING = 7 };

static void print_graph(const char *name, const chordal_graph *graph) {
    char text[200];
    printf("%s %.*s", name, (int)chordal_graph_to_graph6(graph, text, sizeof text), text);
    printf(" %.*s\n", (int)chordal_graph_to_sparse6(graph, text, sizeof text), text);
}

static void graphs(void) {
    chordal_graph *graph, *filled;
    chordal_tree *tree;
    int cycle[5], length, separated;
    MUST(chordal_graph_from_graph6("Dhc", 3, &graph));
    MUST(chordal_graph_chordless_cycle(graph, NULL, cycle, &length));
    MUST(
        chordal_graph_separated(graph, (int[]){0}, 1, (int[]){2}, 1, (int[]){1, 3}, 2, &separated));
    printf("cycle of %d, separated %d, row %" PRIx64 "\n", length, separated,
           chordal_graph_rows(graph)[0]);
    printf("refusals %d %d %d %d %d\n", chordal_tree_new(graph, NULL, &tree),
           chordal_graph_add_edge(graph, 0, 5), chordal_graph_new(CHORDAL_MAX_NODES + 1, &filled),
           chordal_graph_from_graph6("Dh", 2, &filled),
           chordal_graph_from_graph6("D h", 3, &filled));
    MUST(chordal_triangulate(graph, NULL, 5, 1, NULL, &filled));
    MUST(chordal_tree_new(filled, NULL, &tree));
    printf("%d cliques of width %d\n", chordal_tree_cliques(tree), chordal_tree_width(tree));
    chordal_tree_free(tree);
    chordal_graph_free(filled);
    chordal_graph_free(graph);
}

static int on_a_ring(void *context, int x, int y, const int *given, int size) {
    int inside = 0;
    (void)context;
    for (int i = 0; i < size; i++) inside += (given[i] < x) != (given[i] < y);
    return inside > 0 && inside < size ? CHORDAL_INDEPENDENT : CHORDAL_DEPENDENT;
}

static void exact_answers(chordal_method method) {
    chordal_oracle *oracle;
    chordal_learner *learner;
    chordal_result *result;
    chordal_family *family;
    chordal_report *report;
    MUST(chordal_oracle_from_function(RING, on_a_ring, NULL, &oracle));
    MUST(chordal_learner_new(method, &learner));
    MUST(chordal_run(learner, oracle, NULL, &result));
    printf("method %d, %" PRIu64 " tests, reasons", method, chordal_result_tests(result));
    for (int v = 1, set[RING], size; v < RING; v++) {
        chordal_reason reason;
        MUST(chordal_result_explain(result, 0, v, &reason, set, &size));
        printf(" %d/%d", reason, size);
    }
    print_graph(":", chordal_result_graph(result));

    MUST(chordal_family_labelled(5, &family));
    MUST(chordal_verify(learner, family, CHORDAL_CLAIM_MINIMAL_IMAP, 0, chordal_family_size(family),
                        1, 2, NULL, &report));
    printf("  %" PRIu64 " chordal, %" PRIu64 " failures, %" PRIu64 " tests\n",
           chordal_report_chordal(report), chordal_report_failures(report),
           chordal_report_tests(report));
    chordal_report_free(report);
    chordal_family_free(family);
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
}

static int add_nothing(void *context, const chordal_oracle *oracle, chordal_graph *learned) {
    (void)context, (void)oracle, (void)learned;
    return CHORDAL_CONTINUE;
}

static void counterexample(void) {
    chordal_learner *learner;
    chordal_family *family;
    chordal_report *report;
    MUST(chordal_learner_from_function(add_nothing, NULL, &learner));
    MUST(chordal_family_labelled(4, &family));
    MUST(chordal_verify(learner, family, CHORDAL_CLAIM_IMAP, 5, 9, 1, 1, NULL, &report));
    const chordal_counterexample *first = chordal_report_counterexample(report, 0);
    printf("graph %" PRIu64 " has fault %d at %d-%d", first->index, first->fault, first->u,
           first->v);
    print_graph(":", first->graph);
    chordal_report_free(report);
    chordal_family_free(family);
    chordal_learner_free(learner);
}

static void random_families(void) {
    chordal_family *families[2];
    MUST(chordal_family_random(12, 0.3, 10, 1, &families[0]));
    MUST(chordal_family_random_chordal(12, 3, 10, 1, &families[1]));
    for (int i = 0; i < 2; i++) {
        chordal_graph *graph;
        MUST(chordal_family_graph(families[i], 9, &graph));
        print_graph("random", graph);
        chordal_graph_free(graph);
        chordal_family_free(families[i]);
    }
}

/* Frees the oracle. */
static void searches(const char *name, chordal_oracle *oracle, int has_gaps) {
    chordal_test test;
    MUST(chordal_oracle_test(oracle, 1, 4, (int[]){2, 3}, 2, &test));
    printf("%s: statistic %.7g, df %g, p %.6g\n", name, test.statistic, test.df, test.p_value);
    for (int exact = 0; exact <= !has_gaps; exact++) {
        chordal_learner *learner;
        chordal_result *result;
        double log_likelihood, parameters;
        MUST(chordal_learner_new(CHORDAL_STEPWISE, &learner));
        if (exact) MUST(chordal_learner_set_criterion(learner, CHORDAL_BIC, 0));
        MUST(chordal_learner_set_exact(learner, exact));
        MUST(chordal_run(learner, oracle, NULL, &result));
        const chordal_graph *graph = chordal_result_graph(result);
        MUST(chordal_oracle_fit(oracle, graph, NULL, &log_likelihood, &parameters));
        printf("  fit %.8g with %g parameters", log_likelihood, parameters);
        print_graph(":", graph);
        chordal_result_free(result);
        chordal_learner_free(learner);
    }
    chordal_oracle_free(oracle);
}

static double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) * 0x1p-53;
}

/* A chain of categories, and a chain of numbers that starts from the fourth of those. */
static void tables(void) {
    static uint16_t codes[COLUMNS * ROWS];
    static double values[COLUMNS * ROWS];
    uint64_t state = 7;
    for (int i = 0; i < COLUMNS * ROWS; i++) {
        int is_copy = i >= ROWS && uniform(&state) < 0.5;
        codes[i] = is_copy ? codes[i - ROWS] : (uint16_t)(3 * uniform(&state));
        for (int term = 0; term < 4; term++) values[i] += uniform(&state) - 0.5;
        if (i >= ROWS) values[i] += 0.5 * (i / ROWS == 4 ? codes[i - ROWS] : values[i - ROWS]);
    }
    chordal_oracle *oracle;
    MUST(chordal_oracle_from_codes(COLUMNS, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_OBSERVED,
                                   0.05, 1 << 20, NULL, &oracle));
    searches("categories", oracle, 0);
    MUST(chordal_oracle_from_values(COLUMNS, ROWS, values, NULL, 0.05, NULL, &oracle));
    searches("numbers", oracle, 0);
    chordal_column table[COLUMNS];
    for (int v = 0; v < COLUMNS; v++)
        table[v] = (chordal_column){v < 4 ? CHORDAL_CATEGORIES : CHORDAL_NUMBERS, codes + v * ROWS,
                                    values + v * ROWS};
    MUST(chordal_oracle_from_columns(COLUMNS, ROWS, table, NULL, 0.05, NULL, &oracle));
    searches("both", oracle, 0);
    for (int i = 0; i < COLUMNS * ROWS; i += 17) codes[i] = CHORDAL_MISSING_CODE, values[i] = NAN;
    MUST(chordal_oracle_from_columns(COLUMNS, ROWS, table, NULL, 0.05, NULL, &oracle));
    searches("both, with gaps", oracle, 1);
}

int main(void) {
    graphs();
    exact_answers(CHORDAL_RECOVERY);
    exact_answers(CHORDAL_MINIMAL_IMAP);
    exact_answers(CHORDAL_SPLITTING_PAPER);
    exact_answers(CHORDAL_SPLITTING_FRUGAL);
    counterexample();
    random_families();
    tables();
    return 0;
}
