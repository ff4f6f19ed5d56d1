/* Prints what the library finds on some made-up input, so that builds can be compared. Figures have
 * ten digits, since C libraries round their logarithms differently. */
#include <inttypes.h>
#include <math.h>

#include "check.h"

enum { ROWS = 1500, COLUMNS = 30, FEW_COLUMNS = 11 };

static uint16_t codes[COLUMNS * ROWS];
static double values[COLUMNS * ROWS];

/* Each column depends on the one before it and on the fifth before it, so the truth has rings. */
static void make_table(void) {
    uint64_t state = 7;
    for (int i = 0; i < COLUMNS * ROWS; i++) {
        values[i] = uniform(&state) - 0.5;
        if (i >= ROWS) values[i] += 0.5 * values[i - ROWS];
        if (i >= 5 * ROWS) values[i] -= 0.3 * values[i - 5 * ROWS];
        codes[i] = (uint16_t)((values[i] > 0) + (i / ROWS % 3 == 0 && values[i] > 0.3));
    }
}

static void print_graph(const chordal_graph *graph) {
    char text[1000];
    size_t length = chordal_graph_to_graph6(graph, text, sizeof text);
    CHECK(length <= sizeof text);
    printf("%.*s\n", (int)length, text);
}

/* Nothing, if the learner does not tell direct edges from fill. */
static void print_learned_direct(const chordal_result *result) {
    chordal_graph *direct;
    MUST(chordal_result_direct(result, &direct));
    if (direct) print_graph(direct);
    chordal_graph_free(direct);
}

static void print_direct(const chordal_oracle *oracle) {
    chordal_direct *direct;
    chordal_direct_options options = chordal_direct_defaults();
    options.workers = 2;
    MUST(chordal_direct_find(oracle, &options, NULL, &direct));
    printf("  direct: ");
    print_graph(chordal_direct_graph(direct));
    for (int v = 1; v < 7; v++) {
        chordal_direct_test test;
        MUST(chordal_direct_pair(direct, 0, v, &test));
        printf("  0-%d given %d: statistic %.10g, df %g, strength %.10g, sign %d\n", v, test.size,
               test.statistic, test.df, test.strength, test.sign);
    }
    chordal_direct_free(direct);
}

/* A table with gaps has none. */
static void print_posterior(const chordal_oracle *oracle) {
    chordal_posterior *posterior;
    chordal_posterior_options options = chordal_posterior_defaults();
    chordal_graph *best;
    chordal_graph_weight weight;
    if (chordal_oracle_has_gaps(oracle)) return;
    options.steps = 20000, options.workers = 2;
    MUST(chordal_posterior_find(oracle, &options, NULL, &posterior));
    MUST(chordal_posterior_graph(posterior, 0, &weight, &best));
    printf("  posterior of 0-5 %.6f, best %.4f: ", chordal_posterior_edge(posterior, 0, 5),
           weight.log_marginal_likelihood);
    print_graph(best);
    chordal_graph_free(best);
    chordal_posterior_free(posterior);
}

/* Frees the oracle. */
static void print_searches(const char *name, chordal_oracle *oracle) {
    chordal_test test;
    MUST(chordal_oracle_test(oracle, 1, 3, (int[]){2, 8}, 2, &test));
    printf("%s: statistic %.10g, df %g, p %.8g\n", name, test.statistic, test.df, test.p_value);
    for (int way = 0; way < 3; way++) {
        chordal_learner *learner;
        chordal_result *result;
        double log_likelihood, parameters;
        MUST(chordal_learner_new(way < 2 ? CHORDAL_STEPWISE : CHORDAL_ROBUST, &learner));
        if (way == 1) MUST(chordal_learner_set_criterion(learner, CHORDAL_AIC, 0));
        MUST(chordal_learner_set_workers(learner, 2));
        MUST(chordal_run(learner, oracle, NULL, &result));
        const chordal_graph *graph = chordal_result_graph(result);
        MUST(chordal_oracle_fit(oracle, graph, NULL, &log_likelihood, &parameters));
        printf("  fit %.10g with %g parameters: ", log_likelihood, parameters);
        print_graph(graph);
        print_learned_direct(result);
        chordal_result_free(result);
        chordal_learner_free(learner);
    }
    print_direct(oracle);
    print_posterior(oracle);
    chordal_oracle_free(oracle);
}

static void print_tables(int columns) {
    chordal_oracle *oracle;
    chordal_column table[COLUMNS];
    make_table();
    MUST(chordal_oracle_from_codes(columns, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_CALIBRATED,
                                   0.05, 1 << 20, NULL, &oracle));
    print_searches("categories", oracle);
    MUST(chordal_oracle_from_values(columns, ROWS, values, NULL, 0.05, NULL, &oracle));
    print_searches("numbers", oracle);
    for (int i = 0; i < columns * ROWS; i += 17) codes[i] = CHORDAL_MISSING_CODE, values[i] = NAN;
    for (int v = 0; v < columns; v++)
        table[v] =
            (chordal_column){(chordal_column_kind)(v % 3), codes + v * ROWS, values + v * ROWS};
    MUST(chordal_oracle_from_columns(columns, ROWS, table, NULL, 0.05, NULL, &oracle));
    print_searches("both, with gaps", oracle);
}

static void print_verification(chordal_method method, const chordal_family *family) {
    chordal_learner *learner;
    chordal_report *report;
    MUST(chordal_learner_new(method, &learner));
    MUST(chordal_verify(learner, family, CHORDAL_CLAIM_MINIMAL_IMAP, 0, chordal_family_size(family),
                        0, 2, NULL, &report));
    printf("method %d: %" PRIu64 " tests, %" PRIu64 " failures\n", method,
           chordal_report_tests(report), chordal_report_failures(report));
    chordal_report_free(report);
    chordal_learner_free(learner);
}

/* Graph i of a family is the same everywhere. Frees the family. */
static void print_family(const char *name, chordal_family *family) {
    uint64_t size = chordal_family_size(family);
    printf("%s: %" PRIu64 " graphs\n", name, size);
    for (uint64_t i = 0; i < size; i += size / 10) {
        chordal_graph *graph;
        MUST(chordal_family_graph(family, i, &graph));
        print_graph(graph);
        chordal_graph_free(graph);
    }
    print_verification(CHORDAL_MINIMAL_IMAP, family);
    print_verification(CHORDAL_BLANKET, family);
    chordal_family_free(family);
}

static void print_families(void) {
    chordal_family *family;
    MUST(chordal_family_unlabelled(7, 0, 0, 0, 2, NULL, &family));
    print_family("unlabelled", family);
    MUST(chordal_family_unlabelled(7, 1, 2, 5, 2, NULL, &family));
    print_family("unlabelled and chordal, relabelled", family);
    MUST(chordal_family_dags(4, &family));
    print_family("DAGs", family);
    MUST(chordal_family_random_dags(20, 0.1, 20, 3, &family));
    print_family("random DAGs", family);
}

static void print_graphs(int nodes, double chance) {
    static const chordal_method METHODS[] = {CHORDAL_MINIMAL_IMAP, CHORDAL_SPLITTING_PAPER,
                                             CHORDAL_SPLITTING_FRUGAL, CHORDAL_ROBUST,
                                             CHORDAL_BLANKET};
    chordal_family *family;
    chordal_graph *graph, *filled;
    MUST(chordal_family_random(nodes, chance, 3, 1, &family));
    for (size_t i = 0; i < sizeof METHODS / sizeof *METHODS; i++)
        print_verification(METHODS[i], family);
    MUST(chordal_family_graph(family, 0, &graph));
    MUST(chordal_triangulate(graph, NULL, 20, 1, NULL, &filled));
    print_graph(filled);
    chordal_graph_free(filled);
    chordal_graph_free(graph);
    chordal_family_free(family);
}

void print_results(void) {
    print_tables(FEW_COLUMNS);
    print_tables(COLUMNS);
    print_graphs(12, 0.3);
    print_graphs(70, 0.017);
    print_families();
}
