/* What a move gains in score. */
#include "search.h"

double chordal_edge_gain(search *s, int u, int v, const int *given, int size) {
    if (!may_ask(&s->inquiry, 0)) return 0;
    count_tests(&s->inquiry, size, 1);
    s->graph.work += 40 + (1 << MIN(size + 3, 10));
    double ratio = chordal_likelihood_ratio(&s->scores, u, v, given, size);
    return s->inquiry.status ? 0 : ratio - edge_penalty(&s->penalty, u, v, given, size);
}

double chordal_move_gain(search *s, int u, int v) {
    int size = chordal_common_neighbours(&s->graph, u, v, s->common);
    double gain = chordal_edge_gain(s, u, v, s->common, size);
    return is_edge(&s->graph, u, v) ? -gain : gain;
}

void chordal_prefetch_pending(search *s) {
    if (!chordal_prefetch_pays(&s->scores, s->pending.count)) return;
    for (size_t i = 0; i < s->pending.count; i++) {
        move pair = s->pending.items[i];
        int size = chordal_common_neighbours(&s->graph, pair.u, pair.v, s->common);
        if (!chordal_want_ratio(&s->scores, pair.u, pair.v, s->common, size)) break;
    }
    chordal_prefetch(&s->scores);
}

static void record_pair(void *context, int u, int v, double ratio) {
    search *s = context;
    if (!may_ask(&s->inquiry, 0)) return;
    count_tests(&s->inquiry, 0, 1);
    double gain = ratio - edge_penalty(&s->penalty, u, v, NULL, 0);
    if (gain <= s->penalty.tolerance) return;
    link_pair(s->promising, u, v, s->graph.words);
    keep_best(partners_of(s, u), PARTNERS_KEPT, (move){gain, u, v});
    keep_best(partners_of(s, v), PARTNERS_KEPT, (move){gain, v, u});
}

void chordal_find_partners(search *s) {
    chordal_visit_pairs(&s->scores, s->graph.forbidden, record_pair, s);
}
