#include <math.h>

#include "check.h"

enum { ROWS = 2400, MOST_COLUMNS = 19 };

static uint16_t codes[MOST_COLUMNS * ROWS];
static double values[MOST_COLUMNS * ROWS];

/* Each column mostly copies the one before it. */
static void make_chain(int columns) {
    uint64_t state = 1;
    for (int i = 0; i < columns * ROWS; i++) {
        codes[i] = i >= ROWS && uniform(&state) < 0.6 ? codes[i - ROWS] : uniform(&state) < 0.5;
        values[i] = (i >= ROWS ? 0.7 * values[i - ROWS] : 0) + uniform(&state);
    }
}

/* Columns 0 and 1 are balanced within each level of column 2. */
chordal_status discrete_tests(int levels) {
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_test test;
    for (int r = 0; r < ROWS; r++) {
        codes[r] = r & 1, codes[ROWS + r] = r >> 1 & 1, values[r] = 2.5;
        codes[2 * ROWS + r] = codes[3 * ROWS + r] = (uint16_t)(7 * (r / 4 % levels));
    }
    EXPECT(CHORDAL_TOO_FEW_ROWS,
           chordal_oracle_from_codes(4, 0, codes, NULL, CHORDAL_G2, CHORDAL_DF_FULL, 0.05, 0, NULL,
                                     &oracle));
    OK(chordal_oracle_from_codes(4, ROWS, codes, values, CHORDAL_X2, CHORDAL_DF_OBSERVED, 0.05, 0,
                                 NULL, &oracle));
    OK(chordal_oracle_test(oracle, 0, 1, (int[]){2, 3}, 2, &test));
    CHECK(test.statistic == 0 && test.df == levels && test.p_value == 1);
    OK(chordal_oracle_test(oracle, 2, 3, NULL, 0, &test));
    CHECK(fabs(test.statistic / (2.5 * ROWS * (levels - 1)) - 1) < 1e-12);
done:
    chordal_oracle_free(oracle);
    return status;
}

/* With 0-2 required and 0-3 forbidden, the chain gains one triangle. */
static chordal_status search_chain(const chordal_oracle *oracle) {
    chordal_status status;
    int n = chordal_oracle_nodes(oracle), set[MOST_COLUMNS], size;
    chordal_learner *learner = NULL;
    chordal_graph *required = NULL, *forbidden = NULL;
    chordal_result *result = NULL;
    chordal_reason reason;
    double log_likelihood, parameters;
    OK(chordal_learner_new(CHORDAL_STEPWISE, &learner));
    OK(chordal_graph_new(n, &required));
    OK(chordal_graph_new(n, &forbidden));
    OK(chordal_graph_add_edge(required, 0, 2));
    OK(chordal_graph_add_edge(forbidden, 0, 3));
    OK(chordal_learner_set_constraints(learner, required, required));
    EXPECT(CHORDAL_UNSATISFIED, chordal_run(learner, oracle, NULL, &result));
    OK(chordal_learner_set_constraints(learner, required, forbidden));
    OK(chordal_learner_set_criterion(learner, CHORDAL_FWER, 0.001));
    OK(chordal_learner_set_workers(learner, 3));
    OK(chordal_run(learner, oracle, NULL, &result));
    const chordal_graph *graph = chordal_result_graph(result);
    CHECK(chordal_graph_edges(graph) == (uint64_t)n);
    for (int v = 1; v < n; v++) CHECK(chordal_graph_has_edge(graph, v - 1, v));
    OK(chordal_result_explain(result, 3, 0, &reason, set, &size));
    CHECK(reason == CHORDAL_REASON_REJECTED && size == 1 && set[0] == 2);
    OK(chordal_oracle_fit(oracle, graph, NULL, &log_likelihood, &parameters));
    CHECK(log_likelihood < 0 && parameters > 2 * n);
done:
    chordal_result_free(result);
    chordal_graph_free(required);
    chordal_graph_free(forbidden);
    chordal_learner_free(learner);
    return status;
}

chordal_status discrete_search(int columns) {
    chordal_status status;
    chordal_oracle *oracle = NULL;
    make_chain(columns);
    OK(chordal_oracle_from_codes(columns, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_FULL, 0.05,
                                 1 << 16, NULL, &oracle));
    OK(search_chain(oracle));
done:
    chordal_oracle_free(oracle);
    return status;
}

chordal_status gaussian_search(int columns) {
    chordal_status status;
    chordal_oracle *oracle = NULL, *singular = NULL;
    chordal_test test;
    int culprits[3];
    make_chain(columns);
    OK(chordal_oracle_from_values(columns, ROWS, values, NULL, 0.05, NULL, &oracle));
    OK(search_chain(oracle));
    OK(chordal_oracle_from_covariance(3, (double[]){1, 0, 1, 0, 1, 0, 1, 0, 1}, 50, 0.05,
                                      &singular));
    EXPECT(CHORDAL_SINGULAR, chordal_oracle_test(singular, 0, 2, (int[]){1}, 1, &test));
    CHECK(chordal_oracle_culprits(singular, culprits) == 2 && culprits[0] + culprits[1] == 2);
done:
    chordal_oracle_free(singular);
    chordal_oracle_free(oracle);
    return status;
}

/* A chain of numbers, whose ends are read as a rating and as a category. */
chordal_status mixed_search(int gap_every) {
    /* Too many columns for the exact search, which would be run again for each allocation. */
    enum { COLUMNS = 13, CATEGORY = COLUMNS - 1, RATING = 0 };
    chordal_status status;
    chordal_oracle *oracle = NULL, *refused = NULL;
    chordal_column table[COLUMNS];
    chordal_test test;
    make_chain(COLUMNS);
    for (int i = 0; i < COLUMNS * ROWS; i++) {
        codes[i] = values[i] > 1.6;
        if (i / ROWS == RATING) values[i] = floor(5 * values[i]);
        if (gap_every && i % gap_every == 0) codes[i] = CHORDAL_MISSING_CODE, values[i] = NAN;
    }
    for (int v = 0; v < COLUMNS; v++)
        table[v] = (chordal_column){CHORDAL_NUMBERS, codes + v * ROWS, values + v * ROWS};
    table[RATING].kind = table[5].kind = CHORDAL_RANKS;
    table[CATEGORY].kind = CHORDAL_CATEGORIES;
    OK(chordal_oracle_from_columns(COLUMNS, ROWS, table, NULL, 0.05, NULL, &oracle));
    OK(search_chain(oracle));
    OK(chordal_oracle_test(oracle, 1, 2, (int[]){RATING, CATEGORY, 4, 5, 6}, 5, &test));
    CHECK(test.statistic > 0.3 && test.p_value < 1e-10);
    chordal_oracle_free(oracle);
    oracle = NULL;

    table[CATEGORY - 1].kind = table[CATEGORY - 2].kind = CHORDAL_CATEGORIES;
    OK(chordal_oracle_from_columns(COLUMNS, ROWS, table, NULL, 0.05, NULL, &oracle));
    OK(chordal_oracle_test(oracle, CATEGORY, CATEGORY - 1, (int[]){3, CATEGORY - 2}, 2, &test));
    CHECK(test.df == 2 && test.p_value < 1e-10);
    values[ROWS + 1] = INFINITY;
    EXPECT(CHORDAL_INVALID,
           chordal_oracle_from_columns(COLUMNS, ROWS, table, NULL, 0.05, NULL, &refused));
done:
    chordal_oracle_free(refused);
    chordal_oracle_free(oracle);
    return status;
}
