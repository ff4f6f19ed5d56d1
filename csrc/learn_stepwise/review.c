/* Going over a search's graph with calibrated tests.
 *
 * A penalty that is linear in the degrees of freedom gives every graph a score, which a search
 * needs to leave local optima. But it is no critical value in sparse tables, or where the model is
 * not quite right. So at the end, edges come and go by their tests at Bonferroni's level. */
#include "search.h"

/* Pairs of different components are the only ones that a greedy sweep does not come across. */
static void find_hidden_partners(search *s) {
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

void chordal_review(search *s, double alpha) {
    int n = s->graph.nodes;
    s->level = alpha / (n * (n - 1.0) / 2);
    s->reviewing = s->scores.data->review;
    if (!s->reviewing) return;
    for (int u = 0; u < n; u++)
        FOR_NEIGHBOURS (v, &s->graph, u)
            if (v > u) failed(s, append_move(&s->pending, 0, u, v));
    s->journal.count = 0;
    chordal_settle(s);
    if (s->reviewing == REVIEW_MOVES) find_hidden_partners(s);
    if (s->reviewing == REVIEW_MOVES || s->journal.count) chordal_climb(s);
}
