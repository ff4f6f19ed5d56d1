#include <math.h>

#include "check.h"

enum { RING = 5, COLUMNS = RING + 4, ROWS = 500 };
enum { CURVE = RING, COIN, OTHER_COIN, PARITY };

static double values[COLUMNS * ROWS], counts[ROWS];
static uint16_t codes[COLUMNS * ROWS];

static double noise(uint64_t *state) {
    return (uniform(state) + uniform(state) + uniform(state) + uniform(state) - 2) * sqrt(3);
}

/* A ring of numbers by Gibbs sampling, a U on one of them, and two coins with their parity. */
static void make_table(void) {
    uint64_t state = 5;
    for (int r = 0; r < ROWS; r++) {
        double ring[RING] = {0};
        for (int step = 0; step < 40 * RING; step++)
            ring[step % RING] =
                0.42 * (ring[(step + 1) % RING] + ring[(step + RING - 1) % RING]) + noise(&state);
        for (int v = 0; v < RING; v++) values[v * ROWS + r] = ring[v];
        values[CURVE * ROWS + r] = r % 10 ? ring[0] * ring[0] + noise(&state) : NAN;
        for (int v = COIN; v < PARITY; v++) codes[v * ROWS + r] = uniform(&state) < 0.5;
        codes[PARITY * ROWS + r] = codes[COIN * ROWS + r] ^ codes[OTHER_COIN * ROWS + r];
        counts[r] = 1.01;
    }
}

static void check_ring(const chordal_graph *graph, int other_edges) {
    CHECK(chordal_graph_edges(graph) == (uint64_t)(RING + other_edges));
    for (int v = 0; v < RING; v++) CHECK(chordal_graph_has_edge(graph, v, (v + 1) % RING));
}

/* With two workers the rows also have weights. */
chordal_status direct_edges_of_rows(int workers) {
    chordal_oracle *oracle = NULL;
    chordal_direct *direct = NULL;
    chordal_column table[COLUMNS];
    chordal_direct_test test;
    chordal_status status;
    make_table();
    for (int v = 0; v < COLUMNS; v++)
        table[v] = (chordal_column){v < COIN ? CHORDAL_NUMBERS : CHORDAL_CATEGORIES,
                                    codes + v * ROWS, values + v * ROWS};
    OK(chordal_oracle_from_columns(COLUMNS, ROWS, table, workers > 1 ? counts : NULL, 0.05, NULL,
                                   &oracle));
    chordal_direct_options options = chordal_direct_defaults();
    options.workers = workers;
    OK(chordal_direct_find(oracle, &options, NULL, &direct));
    const chordal_graph *graph = chordal_direct_graph(direct);
    check_ring(graph, 4);
    CHECK(chordal_direct_finished(direct) && !chordal_graph_edges(chordal_direct_weak(direct)));
    CHECK(chordal_graph_has_edge(graph, 0, CURVE) && chordal_graph_has_edge(graph, COIN, PARITY));
    OK(chordal_direct_pair(direct, 1, 2, &test));
    CHECK(fabs(test.strength - 0.42) < 0.12 && test.sign == 1 && test.size == 2);
    CHECK(test.given[0] == 0 && test.given[1] == 3);
    OK(chordal_direct_pair(direct, CURVE, 2, &test));
    CHECK(test.p_value > 0.001 && fabs(test.rows / (0.9 * ROWS) - 1) < 0.02);
    EXPECT(CHORDAL_INVALID, chordal_direct_pair(direct, 2, 2, &test));
    EXPECT(CHORDAL_INVALID, chordal_direct_pair(direct, 2, COLUMNS, &test));
done:
    chordal_direct_free(direct);
    chordal_oracle_free(oracle);
    return status;
}

/* The oracles of one kind, the options, and what is refused. */
chordal_status direct_edges_of_one_kind(int workers) {
    chordal_oracle *numbers = NULL, *coins = NULL, *many_coins = NULL, *exact = NULL;
    chordal_direct *found[5] = {NULL}, *refused = NULL;
    chordal_graph *chord = NULL;
    chordal_status status;
    make_table();
    OK(chordal_oracle_from_values(RING, ROWS, values, NULL, 0.05, NULL, &numbers));
    OK(chordal_oracle_from_codes(3, ROWS, codes + COIN * ROWS, NULL, CHORDAL_G2,
                                 CHORDAL_DF_OBSERVED, 0.05, 0, NULL, &coins));
    OK(chordal_direct_find(numbers, NULL, NULL, &found[0]));
    check_ring(chordal_direct_graph(found[0]), 0);
    OK(chordal_direct_find(coins, NULL, NULL, &found[1]));
    CHECK(chordal_graph_edges(chordal_direct_graph(found[1])) == 3);
    /* So many that the search draws a sample. */
    for (int r = 0; r < ROWS; r++) counts[r] = 400;
    OK(chordal_oracle_from_codes(3, ROWS, codes + COIN * ROWS, counts, CHORDAL_G2,
                                 CHORDAL_DF_OBSERVED, 0.05, 0, NULL, &many_coins));
    OK(chordal_direct_find(many_coins, NULL, NULL, &found[4]));
    CHECK(chordal_graph_edges(chordal_direct_graph(found[4])) == 3);

    OK(chordal_graph_new(RING, &chord));
    OK(chordal_graph_add_edge(chord, 0, 2));
    chordal_direct_options options = chordal_direct_defaults();
    options.workers = workers;
    options.required = chord;
    options.min_strength = 0.9;
    OK(chordal_direct_find(numbers, &options, NULL, &found[2]));
    check_ring(chordal_direct_weak(found[2]), 0);
    CHECK(chordal_graph_edges(chordal_direct_graph(found[2])) == 1);
    options.timeout = 0;
    OK(chordal_direct_find(numbers, &options, NULL, &found[3]));
    CHECK(!chordal_direct_finished(found[3]));
    CHECK(chordal_graph_edges(chordal_direct_graph(found[3])) == 1);

    EXPECT(CHORDAL_INVALID, chordal_direct_find(coins, &options, NULL, &refused));
    options.forbidden = chord;
    EXPECT(CHORDAL_UNSATISFIED, chordal_direct_find(numbers, &options, NULL, &refused));
    options.alpha = NAN;
    EXPECT(CHORDAL_INVALID, chordal_direct_find(numbers, &options, NULL, &refused));
    OK(chordal_oracle_from_graph(chord, &exact));
    EXPECT(CHORDAL_INVALID, chordal_direct_find(exact, NULL, NULL, &refused));
done:
    CHECK(!refused);
    for (int i = 0; i < 5; i++) chordal_direct_free(found[i]);
    chordal_graph_free(chord);
    chordal_oracle_free(numbers);
    chordal_oracle_free(coins);
    chordal_oracle_free(many_coins);
    chordal_oracle_free(exact);
    return status;
}
