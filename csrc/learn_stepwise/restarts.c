/* A small graph comes to rest long before its budget is spent. A few of its nodes then change
 * places, which keeps it chordal, and the search starts again from there. Where restarts keep
 * leading back to the best graph, there is seldom a better one. */
#include <math.h>

#include "crew.h"

enum { SWAPS_A_RESTART = 3 };

void chordal_restart(crew *c, reach how, double confirmations) {
    search *s = c->s;
    int n = s->graph.nodes;
    word best[MOST_RESTARTED_NODES];
    size_t bytes = (size_t)n * sizeof(word);
    double top = chordal_score_of_graph(s);
    random_stream stream = {0};
    memcpy(best, s->graph.adjacent, bytes);
    for (int returns = 0; returns < confirmations && crew_goes_on(c);) {
        int place[MOST_RESTARTED_NODES];
        for (int v = 0; v < n; v++) place[v] = v;
        for (int i = 0; i < SWAPS_A_RESTART; i++) {
            int u = random_below(&stream, n), v = random_below(&stream, n), was = place[u];
            place[u] = place[v], place[v] = was;
        }
        renumber(&s->graph, best, place, memset(s->graph.adjacent, 0, bytes));
        if (failed(s, chordal_list_edges(&s->graph))) break;
        chordal_climb(s);
        chordal_perturb_until_rest(c, how);
        double gain = chordal_score_of_graph(s) - top;
        double rounding = n * s->penalty.tolerance + 1e-12 * fabs(top);
        /* Statistics from different rows differ by chance, by about the root of their size. */
        if (!has_score(s)) rounding += sqrt(fabs(top));
        returns += gain >= -rounding;
        if (s->inquiry.status || gain <= rounding) continue;
        top += gain, returns = 0;
        memcpy(best, s->graph.adjacent, bytes);
    }
    memcpy(s->graph.adjacent, best, bytes);
    failed(s, chordal_list_edges(&s->graph));
}
