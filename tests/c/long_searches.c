/* The parts of a search that only long or dense tables reach. */
#include <math.h>

#include "check.h"
#include "family_mixed/mixed.h"

static chordal_status search_on(const chordal_oracle *oracle, int workers, chordal_result **out) {
    chordal_status status;
    chordal_learner *learner = NULL;
    OK(chordal_learner_new(CHORDAL_STEPWISE, &learner));
    OK(chordal_learner_set_criterion(learner, CHORDAL_BIC, 0));
    OK(chordal_learner_set_workers(learner, workers));
    OK(chordal_run(learner, oracle, NULL, out));
done:
    chordal_learner_free(learner);
    return status;
}

/* A chain that ends in a category. It is long enough to be prepared on threads, and to be searched
 * on a sample first. */
chordal_status searching_from_a_sample(int gap_every) {
    enum { COLUMNS = 4, LAST = COLUMNS - 1, ROWS = 37000 };
    static double values[COLUMNS * ROWS];
    static uint16_t codes[ROWS];
    uint64_t state = 1;
    for (int i = 0; i < COLUMNS * ROWS; i++)
        values[i] = (i >= ROWS ? 0.3 * values[i - ROWS] : 0) + uniform(&state);
    for (int r = 0; r < ROWS; r++) codes[r] = values[LAST * ROWS + r] > 0.7;
    for (int i = 0; gap_every && i < COLUMNS * ROWS; i += gap_every) values[i] = NAN;
    chordal_column table[COLUMNS] = {[LAST] = {CHORDAL_CATEGORIES, codes, NULL}};
    for (int v = 0; v < LAST; v++)
        table[v] = (chordal_column){CHORDAL_NUMBERS, NULL, values + v * ROWS};
    mixed_options options = {false, CHORDAL_G2, CHORDAL_DF_CALIBRATED, .workers = 3};
    chordal_status status;
    chordal_oracle *oracle = NULL, *refused = NULL;
    chordal_result *result = NULL;
    OK(chordal_mixed_oracle(COLUMNS, ROWS, table, NULL, options, 0.05, NULL, &oracle));
    OK(search_on(oracle, 3, &result));
    const chordal_graph *graph = chordal_result_graph(result);
    CHECK(chordal_graph_edges(graph) == LAST);
    for (int v = 1; v < COLUMNS; v++) CHECK(chordal_graph_has_edge(graph, v - 1, v));

    /* Whichever thread meets it, the caller is told. */
    values[2 * ROWS + 5] = INFINITY;
    EXPECT(CHORDAL_INVALID,
           chordal_mixed_oracle(COLUMNS, ROWS, table, NULL, options, 0.05, NULL, &refused));
    CHECK(strstr(chordal_error_message(CHORDAL_INVALID), "table[2].values[5] is inf"));
done:
    chordal_result_free(result);
    chordal_oracle_free(refused);
    chordal_oracle_free(oracle);
    return status;
}

/* Too many columns for the exact search, and few enough for restarts. They form a ring. */
chordal_status searching_with_restarts(int workers) {
    enum { COLUMNS = 13 };
    double covariance[COLUMNS * COLUMNS];
    for (int u = 0; u < COLUMNS; u++)
        for (int v = 0; v < COLUMNS; v++)
            covariance[u * COLUMNS + v] = pow(0.5, abs(u - v)) + pow(0.5, COLUMNS - abs(u - v));
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_result *result = NULL;
    OK(chordal_oracle_from_covariance(COLUMNS, covariance, 1e5, 0.05, &oracle));
    OK(search_on(oracle, workers, &result));
    const chordal_graph *graph = chordal_result_graph(result);
    CHECK(chordal_graph_edges(graph) == 2 * COLUMNS - 3);
    for (int v = 0; v < COLUMNS; v++) CHECK(chordal_graph_has_edge(graph, v, (v + 1) % COLUMNS));
done:
    chordal_result_free(result);
    chordal_oracle_free(oracle);
    return status;
}
