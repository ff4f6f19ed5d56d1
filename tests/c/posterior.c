#include <math.h>

#include "check.h"

enum { NODES = 4, COLUMNS = NODES + 1, ROWS = 40 };

/* The sampler agrees with the enumeration. The last column is constant. */
static chordal_status weigh(const uint16_t *codes, int workers) {
    chordal_oracle *oracle = NULL;
    chordal_posterior *exact = NULL, *sampled = NULL;
    chordal_graph *best[2] = {NULL, NULL};
    chordal_graph_weight weights[2];
    chordal_status status;
    chordal_posterior_options options = chordal_posterior_defaults();
    options.method = CHORDAL_POSTERIOR_SAMPLE;
    options.chains = 2, options.graphs = 3, options.steps = 100000, options.workers = workers;
    OK(chordal_oracle_from_codes(COLUMNS, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_OBSERVED, 0.05,
                                 0, NULL, &oracle));
    OK(chordal_posterior_find(oracle, NULL, NULL, &exact));
    OK(chordal_posterior_find(oracle, &options, NULL, &sampled));
    OK(chordal_posterior_graph(exact, 0, &weights[0], &best[0]));
    OK(chordal_posterior_graph(sampled, 0, &weights[1], &best[1]));
    chordal_posterior_summary first = chordal_posterior_summarise(exact);
    chordal_posterior_summary second = chordal_posterior_summarise(sampled);
    CHECK(first.exact && first.steps == 61 && first.graphs == 61 && first.disagreement == 0);
    CHECK(!second.exact && second.finished && second.chains == 2 && second.graphs <= 3);
    double widest = 0;
    CHECK(weights[0].log_marginal_likelihood == weights[1].log_marginal_likelihood);
    for (int v = 0; v < COLUMNS; v++)
        for (int u = 0; u < v; u++) {
            double probability = chordal_posterior_edge(exact, u, v);
            CHECK(fabs(chordal_posterior_edge(sampled, v, u) - probability) < 0.075);
            CHECK((probability == 0) == (v == NODES));
            widest = fmax(widest, fabs(chordal_posterior_edge_in_chain(sampled, 0, u, v) -
                                       chordal_posterior_edge_in_chain(sampled, 1, u, v)));
        }
    CHECK(second.disagreement == widest);
done:
    for (int i = 0; i < 2; i++) chordal_graph_free(best[i]);
    chordal_posterior_free(sampled);
    chordal_posterior_free(exact);
    chordal_oracle_free(oracle);
    return status;
}

/* On a chain of copies with some noise; and on a parity, whose columns all have the same margins.
 */
chordal_status weighing_graphs(int workers) {
    uint16_t chain[COLUMNS * ROWS] = {0}, parity[COLUMNS * ROWS] = {0};
    uint64_t state = 3;
    for (int i = 0; i < NODES * ROWS; i++) {
        chain[i] = i < ROWS || uniform(&state) < 1.0 / 3 ? uniform(&state) < 0.5 : chain[i - ROWS];
        int row = i % ROWS, column = i / ROWS;
        parity[i] = (uint16_t)((column < 3 ? row >> column : row ^ row >> 1 ^ row >> 2) & 1);
    }
    chordal_status status = weigh(chain, workers);
    return status ? status : weigh(parity, workers);
}

/* Each of the 8 graphs on three nodes is chordal, so the edges are independent. */
chordal_status weighing_without_data(int odds) {
    chordal_posterior *prior = NULL;
    chordal_graph *best = NULL;
    chordal_graph_weight weight;
    chordal_status status;
    chordal_posterior_options options = chordal_posterior_defaults();
    double chance = odds / (1.0 + odds);
    options.log_odds = log(odds);
    OK(chordal_posterior_without_data(3, &options, NULL, &prior));
    OK(chordal_posterior_graph(prior, 0, &weight, &best));
    CHECK(fabs(chordal_posterior_edge(prior, 0, 2) - chance) < 1e-6);
    CHECK(chordal_graph_edges(best) == 3 && fabs(weight.probability - pow(chance, 3)) < 1e-6);
    CHECK(fabs(weight.log_marginal_likelihood) < 1e-5);
done:
    chordal_graph_free(best);
    chordal_posterior_free(prior);
    return status;
}
