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

double chordal_edge_gain(search *s, int u, int v, const int *given, int size) {
    if (!may_ask(&s->inquiry, 0)) return 0;
    count_tests(&s->inquiry, size, 1);
    s->graph.work += 60 + (1 << MIN(size + 2, 10));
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

void chordal_prefetch_pending(search *s) {
    if (!chordal_prefetch_pays(&s->scores, s->pending.count)) return;
    /* The budget must not depend on whether there are workers. */
    double work = s->graph.work;
    for (size_t i = 0; i < s->pending.count; i++) {
        move pair = s->pending.items[i];
        int size = chordal_check_move_locally(&s->graph, pair.u, pair.v, s->common);
        if (size >= 0 &&
            !chordal_want_evidence(&s->scores, measure_in_use(s), pair.u, pair.v, s->common, size))
            break;
    }
    s->graph.work = work;
    chordal_prefetch(&s->scores);
}

static void record_pair(void *context, int u, int v, evidence found) {
    search *s = context;
    if (!may_ask(&s->inquiry, 0)) return;
    count_tests(&s->inquiry, 0, 1);
    double gain = gain_from(s, found, edge_penalty(&s->penalty, u, v, NULL, 0));
    if (gain <= s->penalty.tolerance) return;
    link_pair(s->promising, u, v, s->graph.words);
    keep_best(partners_of(s, u), PARTNERS_KEPT, (move){gain, u, v});
    keep_best(partners_of(s, v), PARTNERS_KEPT, (move){gain, v, u});
}

void chordal_find_partners(search *s, const word *skipped) {
    chordal_visit_pairs(&s->scores, measure_in_use(s), skipped, record_pair, s);
}
