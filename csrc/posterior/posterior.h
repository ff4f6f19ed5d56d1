/* The posterior distribution over chordal graphs.
 *
 * A graph's score is the log of its marginal likelihood, plus `log_odds` for each edge. */
#ifndef CHORDAL_POSTERIOR_H
#define CHORDAL_POSTERIOR_H

#include "../family/family.h"
#include "../graph/graph.h"

typedef struct posterior_request {
    const chordal_oracle *oracle; /* of a family with marginal likelihoods; NULL for no rows */
    const int *column;            /* by node */
    int nodes, max_width;
    double pseudo_count, log_odds;
    double timeout;
    const chordal_monitor *monitor; /* `done` counts steps, or graphs */

    /* For the sampler. The steps are those of all chains together. */
    int chains, workers;
    uint64_t steps, seed;
} posterior_request;

/* The graphs with the highest scores, best first, and how often each was met. */
typedef struct scored_graph {
    double score, weight;
    uint64_t hash;
    word *adjacent;
} scored_graph;

typedef struct best_graphs {
    int count, most;
    size_t words; /* of one graph */
    scored_graph *list;
} best_graphs;

INTERNAL void chordal_best_graphs_open(best_graphs *best, int nodes, int most, arena *memory);
INTERNAL void chordal_offer_graph(best_graphs *best, double score, const word *adjacent,
                                  double weight);

static inline bool is_among_best(const best_graphs *best, double score) {
    return best->count < best->most || score >= best->list[best->count - 1].score;
}

/* The caller opens `best`, and zeroes `edges`. */
typedef struct posterior_answer {
    double *edges;    /* for each chain, the probability of each pair, by pair_index */
    best_graphs best; /* with probabilities for weights */
    uint64_t steps;
    bool finished;
} posterior_answer;

/* Rounded so that sums are exact, which makes a graph's score the same however it was reached. */
static inline double on_grid(double score) { return (score + 0x3p31) - 0x3p31; }

/* It fills in the edges of one chain. A stop gives CHORDAL_STOPPED, and no answer. */
INTERNAL chordal_status chordal_enumerate_posterior(const posterior_request *request,
                                                    posterior_answer *out);

INTERNAL chordal_status chordal_sample_posterior(const posterior_request *request,
                                                 posterior_answer *out);

#endif
