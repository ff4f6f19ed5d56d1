/* Going over a search's graph with calibrated tests.
 *
 * A penalty that is linear in the degrees of freedom gives every graph a score, which a search
 * needs to leave local optima. But it is no critical value in sparse tables, or where the model is
 * not quite right. So at the end, edges come and go by their tests at Bonferroni's level. */
#include "search.h"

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
    if (s->reviewing == REVIEW_MOVES) chordal_find_hidden_partners(s);
    if (s->reviewing == REVIEW_MOVES || s->journal.count) chordal_climb(s);
}
