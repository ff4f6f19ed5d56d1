/* The public interface to the posterior. */
#include "posterior.h"

#include <math.h>

/* With 9 nodes the enumeration takes longer than the sampler. */
enum { MOST_ENUMERATED_BY_DEFAULT = 8 };

enum { STEPS_A_PAIR = 32000, LEAST_USUAL_STEPS = 6000000, MOST_USUAL_STEPS = 40000000 };

/* By default the best graphs are kept in about this many bits for each chain. */
enum { BITS_OF_GRAPHS = 1 << 25, LEAST_USUAL_GRAPHS = 5, MOST_USUAL_GRAPHS = 1000 };

struct chordal_posterior {
    arena memory;
    int columns, nodes;
    int *column, *node_of; /* a constant column is no node, and has -1 */
    double log_odds;
    posterior_answer answer;
    chordal_posterior_summary summary;
    double leading_probability; /* of the best graph */
};

chordal_posterior_options chordal_posterior_defaults(void) {
    return (chordal_posterior_options){.pseudo_count = 1,
                                       .max_width = CHORDAL_MAX_NODES,
                                       .chains = 4,
                                       .workers = 1,
                                       .timeout = INFINITY};
}

static chordal_status check_posterior_options(const chordal_posterior_options *options) {
    REQUIRE_ENUM(options->method, CHORDAL_POSTERIOR_SAMPLE);
    /* Beyond these the logarithms of gamma functions lose the digits that the data decide. */
    REQUIRE_RANGE(options->pseudo_count, 1e-100, 1e12);
    /* Wide enough for the odds of any probability that a double holds. */
    REQUIRE_RANGE(options->log_odds, -1000, 1000);
    REQUIRE_AT_LEAST(options->max_width, 0);
    REQUIRE_RANGE(options->chains, 1, CHORDAL_MAX_WORKERS);
    REQUIRE_AT_LEAST(options->graphs, 0);
    REQUIRE_RANGE(options->workers, 1, CHORDAL_MAX_WORKERS);
    REQUIRE_AT_LEAST(options->timeout, 0);
    return CHORDAL_OK;
}

static bool column_varies(const data_oracle *data, int column) {
    if (data->categories) return data->categories->columns[column].levels > 1;
    return !data->correlations || data->correlations->log_variance[column] > -INFINITY;
}

/* Random steps name nodes by number, so the data decide the numbers. They say nothing of a
 * constant's edges, which would keep the prior's probability. */
static chordal_status number_nodes(chordal_posterior *p, const data_oracle *data) {
    p->column = data ? chordal_order_columns(data, &p->memory) : TAKE(&p->memory, int, p->columns);
    p->node_of = TAKE(&p->memory, int, p->columns);
    TRY(arena_status(&p->memory));
    for (int at = 0; at < p->columns; at++) {
        int column = data ? p->column[at] : at;
        p->node_of[column] = !data || column_varies(data, column) ? p->nodes : -1;
        if (p->node_of[column] >= 0) p->column[p->nodes++] = column;
    }
    if (!p->nodes) p->node_of[p->column[p->nodes++]] = 0;
    return CHORDAL_OK;
}

static void summarise_posterior(chordal_posterior *p) {
    const posterior_answer *answer = &p->answer;
    chordal_posterior_summary *summary = &p->summary;
    summary->finished = answer->finished;
    summary->steps = answer->steps;
    summary->graphs = answer->best.count;
    size_t pairs = pair_count(p->nodes);
    for (size_t pair = 0; pair < pairs; pair++) {
        double low = INFINITY, high = -INFINITY;
        for (int c = 0; c < summary->chains; c++) {
            double probability = answer->edges[(size_t)c * pairs + pair];
            ASSERT(isnan(probability) ? !answer->finished
                                      : probability >= 0 && probability < 1 + 1e-9);
            low = fmin(low, probability), high = fmax(high, probability);
        }
        summary->disagreement = MAX(summary->disagreement, high - low);
    }
    /* Visits give the best graphs' share of the posterior, and their scores divide it up. */
    const scored_graph *best = answer->best.list;
    double visits = 0, relative = 0;
    for (int i = 0; i < summary->graphs; i++) {
        ASSERT(!i || best[i].score <= best[i - 1].score);
        visits += best[i].weight;
        relative += exp(best[i].score - best->score);
    }
    p->leading_probability = summary->graphs ? visits / relative : 0;
}

static chordal_status weigh_graphs(chordal_posterior *p, const chordal_oracle *oracle,
                                   const chordal_posterior_options *options,
                                   const chordal_monitor *monitor) {
    TRY(number_nodes(p, (const data_oracle *)oracle));
    int n = p->nodes;
    bool exact = options->method == CHORDAL_POSTERIOR_AUTO
                     ? n <= MOST_ENUMERATED_BY_DEFAULT
                     : options->method == CHORDAL_POSTERIOR_EXACT;
    int most = exact ? CHORDAL_MAX_ENUMERATED_NODES : CHORDAL_MAX_SAMPLED_NODES;
    FAIL_UNLESS(n <= most, CHORDAL_TOO_LARGE,
                "%s %d nodes, and the limit of the %s posterior is %d",
                oracle ? "oracle has" : "there are", n, exact ? "exact" : "sampled", most);
    uint64_t usual_steps = STEPS_A_PAIR * (uint64_t)pair_count(n);
    usual_steps = MIN(MAX(usual_steps, LEAST_USUAL_STEPS), MOST_USUAL_STEPS);
    int usual_graphs = MIN(LEAST_USUAL_GRAPHS + BITS_OF_GRAPHS / (n * n), MOST_USUAL_GRAPHS);
    posterior_request request = {.oracle = oracle,
                                 .column = p->column,
                                 .nodes = n,
                                 .max_width = MIN(options->max_width, n),
                                 .pseudo_count = options->pseudo_count,
                                 .log_odds = options->log_odds,
                                 .timeout = options->timeout,
                                 .monitor = monitor,
                                 .chains = exact ? 1 : options->chains,
                                 .workers = options->workers,
                                 .steps = options->steps ? options->steps : usual_steps,
                                 .seed = options->seed};
    p->summary = (chordal_posterior_summary){.exact = exact, .chains = request.chains};
    p->answer.edges =
        chordal_arena_take(&p->memory, pair_count(n), (size_t)request.chains * sizeof(double));
    chordal_best_graphs_open(&p->answer.best, n, options->graphs ? options->graphs : usual_graphs,
                             &p->memory);
    TRY(arena_status(&p->memory));
    TRY((exact ? chordal_enumerate_posterior : chordal_sample_posterior)(&request, &p->answer));
    summarise_posterior(p);
    return CHORDAL_OK;
}

static chordal_status find_posterior(const chordal_oracle *oracle, int columns,
                                     const chordal_posterior_options *given,
                                     const chordal_monitor *monitor, chordal_posterior **out) {
    chordal_posterior_options options = given ? *given : chordal_posterior_defaults();
    TRY(check_posterior_options(&options));
    arena memory = {0};
    chordal_posterior *p = TAKE(&memory, chordal_posterior, 1);
    if (!p) return CHORDAL_NO_MEMORY;
    *p = (chordal_posterior){.memory = memory, .columns = columns, .log_odds = options.log_odds};
    chordal_status status = weigh_graphs(p, oracle, &options, monitor);
    if (status) chordal_posterior_free(p);
    else *out = p;
    return status;
}

chordal_status chordal_posterior_find(const chordal_oracle *oracle,
                                      const chordal_posterior_options *options,
                                      const chordal_monitor *monitor, chordal_posterior **out) {
    CLEAR_OUT(out);
    TRY(chordal_require_data(oracle));
    REQUIRE(((const data_oracle *)oracle)->family->marginal_likelihood,
            "oracle is from a mixed table or has missing cells, and the posterior needs a complete "
            "table of categories or of numbers");
    REQUIRE(oracle->nodes, "oracle has 0 nodes");
    return find_posterior(oracle, oracle->nodes, options, monitor, out);
}

chordal_status chordal_posterior_without_data(int nodes, const chordal_posterior_options *options,
                                              const chordal_monitor *monitor,
                                              chordal_posterior **out) {
    CLEAR_OUT(out);
    REQUIRE_AT_LEAST(nodes, 1);
    REQUIRE_SIZE_LIMIT(nodes, CHORDAL_MAX_SAMPLED_NODES);
    return find_posterior(NULL, nodes, options, monitor, out);
}

void chordal_posterior_free(chordal_posterior *posterior) {
    if (posterior) chordal_arena_free(&posterior->memory);
}

chordal_posterior_summary chordal_posterior_summarise(const chordal_posterior *posterior) {
    return posterior->summary;
}

double chordal_posterior_edge_in_chain(const chordal_posterior *p, int number, int u, int v) {
    if (number < 0 || number >= p->summary.chains) return NAN;
    if (u == v || MIN(u, v) < 0 || MAX(u, v) >= p->columns) return 0;
    int a = p->node_of[u], b = p->node_of[v];
    if (a < 0 || b < 0) return 0;
    return p->answer.edges[(size_t)number * pair_count(p->nodes) + pair_index(a, b)];
}

double chordal_posterior_edge(const chordal_posterior *posterior, int u, int v) {
    double sum = 0, sampled = 0;
    for (int c = 0; c < posterior->summary.chains; c++) {
        double probability = chordal_posterior_edge_in_chain(posterior, c, u, v);
        if (!isnan(probability)) sum += probability, sampled++;
    }
    return sampled ? MIN(sum / sampled, 1) : NAN;
}

chordal_status chordal_posterior_graph(const chordal_posterior *posterior, int which,
                                       chordal_graph_weight *weight, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(posterior);
    REQUIRE(which >= 0 && which < posterior->summary.graphs, "which is %d, and %d graphs were kept",
            which, posterior->summary.graphs);
    const scored_graph *best = posterior->answer.best.list, *chosen = best + which;
    const int *column = posterior->column;
    TRY(chordal_graph_new(posterior->columns, out));
    for (int u = 0, W = words_for(posterior->nodes); u < posterior->nodes; u++)
        FOR_EACH (v, ROW(chosen->adjacent, u, W), W)
            link_pair((*out)->adjacent, column[u], column[v], (*out)->words);
    if (!weight) return CHORDAL_OK;
    double of_prior = posterior->log_odds * (double)chordal_graph_edges(*out);
    *weight = (chordal_graph_weight){.probability = posterior->leading_probability *
                                                    exp(chosen->score - best->score),
                                     .visits = chosen->weight,
                                     .log_marginal_likelihood = chosen->score - of_prior};
    return CHORDAL_OK;
}
