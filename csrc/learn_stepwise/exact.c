/* The best chordal graph on a few nodes, by dynamic programming over junction trees in O(4^n),
 * after Kangas, Koivisto and Niinimaki (2014). Sets are bit masks. For a complete set C and a set R
 * of other nodes:
 *
 *   branch(C, R)  the best score of R as one subtree that hangs from some part of C
 *   forest(C, R)  the best score of R as any number of such subtrees */
#include <math.h>

#include "search.h"

typedef struct choice {
    double score;
    int made; /* forest: its first subtree. branch: its first node, or ~c to let go of c in C */
    bool known;
} choice;

typedef struct table {
    search *s;
    int *ternary;   /* a mask read in base 3, so that two disjoint masks make one index */
    double *clique; /* by mask: its score as a complete set, or -INFINITY if it may not be one */
    int *tied;      /* by mask: the nodes that required edges join to it */
    choice *branches, *forests;
} table;

static choice *entry(const table *t, choice *choices, int complete, int rest) {
    return choices + t->ternary[complete] + 2 * t->ternary[rest];
}

static void offer(choice *best, double score, int made) {
    if (score > best->score) *best = (choice){score, made, true};
}

static double forest(table *t, int complete, int rest);

static double branch(table *t, int complete, int rest) {
    choice *best = entry(t, t->branches, complete, rest);
    if (best->known) return best->score;
    *best = (choice){-INFINITY, 0, true};
    if (t->tied[rest] & ~(complete | rest)) return best->score;
    for (int v = 0; v < t->s->graph.nodes; v++) {
        int bit = 1 << v;
        if (complete & bit) offer(best, branch(t, complete ^ bit, rest), ~v);
        else if (rest & bit && t->clique[complete | bit] > -INFINITY)
            offer(best,
                  t->clique[complete | bit] - t->clique[complete] +
                      forest(t, complete | bit, rest ^ bit),
                  v);
    }
    return best->score;
}

static double forest(table *t, int complete, int rest) {
    if (!rest) return 0;
    choice *best = entry(t, t->forests, complete, rest);
    if (best->known) return best->score;
    *best = (choice){-INFINITY, 0, true};
    int first = rest & -rest, others = rest ^ first;
    for (int with = others;; with = (with - 1) & others) {
        offer(best, branch(t, complete, first | with) + forest(t, complete, others ^ with),
              first | with);
        if (!with) return best->score;
    }
}

static void build(table *t, int complete, int rest) {
    while (rest) {
        int subtree = entry(t, t->forests, complete, rest)->made, parents = complete, v;
        while ((v = entry(t, t->branches, parents, subtree)->made) < 0) parents ^= 1 << ~v;
        word clique = (word)(parents | 1 << v);
        link_all(t->s->graph.adjacent, &clique, 1);
        build(t, (int)clique, subtree ^ 1 << v);
        rest ^= subtree;
    }
}

static void score_sets(table *t) {
    search *s = t->s;
    for (int mask = 1; mask < 1 << s->graph.nodes; mask++) {
        word set = (word)mask;
        int v = lowest_bit(set), without = mask & (mask - 1), size = count_bits(set);
        t->ternary[mask] = (mask & 1) + 3 * t->ternary[mask >> 1];
        t->tied[mask] = t->tied[without] | (s->graph.required ? (int)s->graph.required[v] : 0);
        t->clique[mask] = -INFINITY;
        if (size > s->graph.max_width + 1 || t->clique[without] == -INFINITY) continue;
        if (s->graph.forbidden && s->graph.forbidden[v] & set) continue;
        if (size > 1 && !may_ask(&s->inquiry, 0)) return;
        if (size > 1) count_tests(&s->inquiry, size - 2, 1);
        set_to_list(&set, s->listed, 1);
        t->clique[mask] = chordal_fit_of(&s->scores, s->listed, size) -
                          chordal_clique_penalty(&s->penalty, s->listed, size);
    }
}

void chordal_search_exactly(search *s) {
    int masks = 1 << s->graph.nodes, pairs = 1;
    for (int v = 0; v < s->graph.nodes; v++) pairs *= 3;
    arena memory = {0};
    table t = {.s = s, .ternary = TAKE(&memory, int, masks)};
    t.clique = TAKE(&memory, double, masks);
    t.tied = TAKE(&memory, int, masks);
    t.branches = TAKE(&memory, choice, pairs);
    t.forests = TAKE(&memory, choice, pairs);
    if (!failed(s, arena_status(&memory))) score_sets(&t);
    if (!s->inquiry.status && forest(&t, 0, masks - 1) == -INFINITY) failed(s, CHORDAL_UNSATISFIED);
    if (!s->inquiry.status) {
        memset(s->graph.adjacent, 0, (size_t)s->graph.nodes * sizeof(word));
        build(&t, 0, masks - 1);
        failed(s, chordal_list_edges(&s->graph));
    }
    chordal_arena_free(&memory);
}
