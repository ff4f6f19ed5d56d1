/* What a move gains in score. */
#include <math.h>

#include "../family/tails.h"
#include "search.h"

/* An edge whose statistic is this many times its penalty stands, however sparse its table. */
static const double BEYOND_DOUBT = 3;

static measure measure_in_use(const search *s) {
    return s->reviewing == REVIEW_MOVES ? SURPRISE : LIKELIHOOD_RATIO;
}

/* A gain from few rows is scaled up to all of them, so that gains rank by strength of dependence.
 */
static double gain_from(const search *s, evidence found, double charged) {
    if (s->reviewing == REVIEW_MOVES) return found.value + 2 * log(s->level);
    double all = s->scores.data->weight, gain = found.value - charged;
    return found.weight == all ? gain : gain * all / MAX(found.weight, 1e-6 * all);
}

/* Lowers a gain to that by the calibrated test, at the level that the penalty stood for. */
static double reviewed_gain(search *s, int u, int v, const int *given, int size, double gain,
                            double charged) {
    if (gain <= 0 || gain > (BEYOND_DOUBT - 1) * charged) return gain;
    double df = (charged - s->penalty.per_edge[size]) / s->penalty.per_df;
    double level = MAX(s->level, chordal_chi_squared_tail(charged, df));
    double surprise = chordal_evidence(&s->scores, SURPRISE, u, v, given, size).value;
    return MIN(gain, surprise + 2 * log(level));
}

/* A table doubles with each column at least. A matrix only gets a row more. */
static double work_of_test(const search *s, int size) {
    return 60 + (s->scores.data->correlations ? 4 + size * size : 4 << MIN(size, 8));
}

double chordal_edge_gain(search *s, int u, int v, const int *given, int size) {
    if (!may_ask(&s->inquiry, 0)) return 0;
    count_tests(&s->inquiry, size, 1);
    s->graph.work += work_of_test(s, size);
    evidence found = chordal_evidence(&s->scores, measure_in_use(s), u, v, given, size);
    double charged = edge_penalty(&s->penalty, u, v, given, size),
           gain = gain_from(s, found, charged);
    if (s->reviewing == REVIEW_EDGES) gain = reviewed_gain(s, u, v, given, size, gain, charged);
    return s->inquiry.status ? 0 : gain;
}

double chordal_move_gain(search *s, int u, int v) {
    int size = chordal_common_neighbours(&s->graph, u, v, s->common);
    double gain = chordal_edge_gain(s, u, v, s->common, size);
    return is_edge(&s->graph, u, v) ? -gain : gain;
}

static double gain_of_pair(const void *context, int u, int v, evidence found) {
    const search *s = context;
    return gain_from(s, found, pair_penalty(&s->penalty, u, v));
}

static void record_pair(void *context, int u, int v, double gain) {
    search *s = context;
    if (!may_ask(&s->inquiry, 0)) return;
    count_tests(&s->inquiry, 0, 1);
    if (gain <= s->penalty.tolerance) return;
    link_pair(s->promising, u, v, s->graph.words);
    keep_best(partners_of(s, u), PARTNERS_KEPT, (move){gain, u, v});
    keep_best(partners_of(s, v), PARTNERS_KEPT, (move){gain, v, u});
}

void chordal_find_partners(search *s, const word *skipped) {
    chordal_visit_pairs(&s->scores, measure_in_use(s), skipped,
                        (pair_visitor){gain_of_pair, record_pair, s});
}

void chordal_find_hidden_partners(search *s) {
    const move_graph *g = &s->graph;
    int W = g->words;
    word *skipped = chordal_calloc(((size_t)g->nodes + 3) * W, sizeof *skipped);
    if (!skipped) {
        failed(s, CHORDAL_NO_MEMORY);
        return;
    }
    word *open = ROW(skipped, g->nodes, W), *component = open + W;
    set_fill(open, g->nodes, W);
    for (int start; (start = set_first(open, W)) >= 0;) {
        take_component(g->adjacent, start, component, open, component + W, W);
        FOR_EACH (v, component, W) {
            set_or(ROW(skipped, v, W), component, ROW(s->promising, v, W), W);
            if (g->forbidden)
                set_or(ROW(skipped, v, W), ROW(skipped, v, W), ROW(g->forbidden, v, W), W);
        }
    }
    chordal_find_partners(s, skipped);
    chordal_free(skipped);
}
