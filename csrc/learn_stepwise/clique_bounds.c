#include "clique_bounds.h"

#include <math.h>

/* Of the search's graph, by taking away nodes whose neighbours are complete. -INFINITY if it breaks
 * a constraint, as it may when none was found that keeps them all. */
static double score_in_hand(const move_graph *g, const double *scores) {
    double sum = 0;
    for (word left = bit_of(g->nodes) - 1, before = 0; left;) {
        if (left == before) return -INFINITY;
        before = left;
        FOR_EACH (v, &before, 1) {
            word near = g->adjacent[v] & left, apart = 0;
            FOR_EACH (w, &near, 1) apart |= near & ~g->adjacent[w] & ~bit_of(w);
            if (apart) continue;
            if (isinf(scores[near | bit_of(v)]) ||
                (g->required && g->required[v] & ~g->adjacent[v]))
                return -INFINITY;
            sum += scores[near | bit_of(v)] - scores[near];
            left ^= bit_of(v);
        }
    }
    return sum;
}

/* For each set of the other nodes, the best score of v with parents among them. */
static void find_best_parents(const double *scores, int nodes, int v, double *best) {
    size_t count = bit_of(nodes - 1), below = bit_of(v) - 1;
    for (size_t others = 0; others < count; others++) {
        size_t parents = others + (others & ~below);
        double with = scores[parents | bit_of(v)];
        best[others] = isinf(with) ? -INFINITY : with - scores[parents];
    }
    for (size_t half = 1; half < count; half *= 2)
        for (double *without = best; without < best + count; without += 2 * half)
            for (size_t i = 0; i < half; i++)
                without[half + i] = MAX(without[half + i], without[i]);
}

chordal_status chordal_rule_out_sets(const search *s, double *scores, arena *memory) {
    int n = s->graph.nodes;
    word all = bit_of(n) - 1;
    size_t half = bit_of(n - 1);
    double *parents = TAKE_UNSET(memory, double, half *(size_t)n);
    double *rest = TAKE(memory, double, all + 1), size = 0;
    TRY(arena_status(memory));
    for (int v = 0; v < n; v++) {
        find_best_parents(scores, n, v, parents + (size_t)v * half);
        size += fabs(scores[bit_of(v)]);
    }
    for (word set = all; set--;) {
        word others = all ^ set;
        rest[set] = -INFINITY;
        FOR_EACH (v, &others, 1) {
            word below = bit_of(v) - 1, among = (set & below) | (set >> 1 & ~below);
            rest[set] = MAX(rest[set], parents[(size_t)v * half + among] + rest[set | bit_of(v)]);
        }
    }
    double in_hand = score_in_hand(&s->graph, scores);
    double rounding = n * s->penalty.tolerance + 1e-10 * (size + fabs(in_hand));
    for (word set = 1; set <= all; set++) {
        bool out = count_bits(set) > 1 && scores[set] + rest[set] < in_hand - rounding;
        FOR_EACH (v, &set, 1) out |= isinf(scores[set ^ bit_of(v)]) != 0;
        if (out) scores[set] = -INFINITY;
    }
    return CHORDAL_OK;
}
