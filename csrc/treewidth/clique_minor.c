/* Each member of the separator grows a connected branch into the side. While two branches do not
 * touch, one of them takes a shortest path to the other through the nodes that are still free. */
#include "graph_pieces.h"

/* A separator that lacks more edges is hardly ever safe, and would be slow to try. */
enum { MOST_MISSING_EDGES = 128, CLIQUE_MINOR_TRIES = 3 };
enum { MOST_BRANCHES = 2 * MOST_MISSING_EDGES, BRANCH_WORDS = MOST_BRANCHES / 64 };

/* In nodes. Without it, each separator that fails could cost a pass over the graph. */
enum { FARTHEST_SEARCH = 256 };

typedef struct branch_growth {
    const word *adjacent;
    word *unused, *unseen;
    word *reach, *apart; /* by branch: its nodes' neighbours; the branches that it does not touch */
    int *queue, *previous;
    int count, words;
} branch_growth;

clique_minor chordal_clique_minor_open(const chordal_graph *graph, arena *memory) {
    return (clique_minor){take_sets(memory, 2 + MIN(graph->nodes, MOST_BRANCHES), graph->words),
                          TAKE(memory, int, 2 * graph->nodes)};
}

static bool branches_touch(const branch_growth *g, int a, int b) {
    return !linked(g->apart, a, b, BRANCH_WORDS);
}

static void add_to_branch(branch_growth *g, int a, int v) {
    int W = g->words;
    set_drop(g->unused, v, W);
    set_or(ROW(g->reach, a, W), ROW(g->reach, a, W), ROW(g->adjacent, v, W), W);
    FOR_EACH (b, ROW(g->apart, a, BRANCH_WORDS), BRANCH_WORDS)
        if (linked(g->reach, b, v, W)) unlink_pair(g->apart, a, b, BRANCH_WORDS);
}

/* How many more branches a would touch with node v. */
static int branch_gain(const branch_growth *g, int a, int v) {
    int gain = 0;
    FOR_EACH (b, ROW(g->apart, a, BRANCH_WORDS), BRANCH_WORDS)
        gain += linked(g->reach, b, v, g->words);
    return gain;
}

/* Extends branch a to touch b. Returns how many nodes it looked at, or 0 if there is no way. */
static int join_branches(branch_growth *g, int a, int b) {
    int W = g->words, end = -1, best = 0;
    set_and(g->unseen, g->unused, ROW(g->reach, a, W), W);
    int tail = set_to_list(g->unseen, g->queue, W);
    set_minus(g->unseen, g->unused, g->unseen, W);
    for (int i = 0; i < tail; i++) g->previous[g->queue[i]] = -1;
    for (int head = 0; head < MIN(tail, FARTHEST_SEARCH) && end < 0;) {
        for (int layer_end = tail; head < layer_end; head++) {
            int u = g->queue[head];
            int gain = set_has(ROW(g->reach, b, W), u, W) ? branch_gain(g, a, u) : 0;
            if (gain > best) best = gain, end = u;
            EACH_WORD (i, W) {
                word fresh = ROW(g->adjacent, u, W)[i] & g->unseen[i];
                for (g->unseen[i] ^= fresh; fresh; fresh &= fresh - 1)
                    g->previous[g->queue[tail++] = 64 * i + lowest_bit(fresh)] = u;
            }
        }
    }
    for (int v = end; v >= 0; v = g->previous[v]) add_to_branch(g, a, v);
    return end < 0 ? 0 : tail;
}

/* The branch that lacks most goes first, which settles a separator that is a clique but for it. */
static chordal_status join_all_branches(branch_growth *g, double noise, width_effort *effort,
                                        bool *found) {
    for (;;) {
        int neediest = -1;
        double most = 0;
        for (int a = 0; a < g->count; a++) {
            double need = set_size(ROW(g->apart, a, BRANCH_WORDS), BRANCH_WORDS);
            need *= 1 + noise * random_unit(&effort->random);
            if (need > most) most = need, neediest = a;
        }
        if ((*found = neediest < 0)) return CHORDAL_OK;
        for (int b = 0; b < g->count; b++) {
            if (branches_touch(g, neediest, b)) continue;
            int looked_at = join_branches(g, neediest, b);
            TRY(effort_spend(effort, (looked_at + g->count) * (g->words + 2.0)));
            if (!looked_at) return CHORDAL_OK;
        }
    }
}

chordal_status chordal_find_clique_minor(const chordal_graph *graph, const word *separator,
                                         const word *side, clique_minor scratch,
                                         width_effort *effort, bool *found) {
    int W = graph->words, roots[MOST_BRANCHES], count = 0, missing_ends = 0;
    *found = false;
    FOR_EACH (v, separator, W) {
        int strangers = -1;
        EACH_WORD (i, W) strangers += count_bits(separator[i] & ~ROW(graph->adjacent, v, W)[i]);
        if ((missing_ends += strangers) > MOST_BRANCHES) return CHORDAL_OK;
        if (strangers) roots[count++] = v;
    }
    word apart[MOST_BRANCHES * BRANCH_WORDS];
    branch_growth g = {.adjacent = graph->adjacent,
                       .unused = scratch.sets,
                       .unseen = ROW(scratch.sets, 1, W),
                       .apart = apart,
                       .reach = ROW(scratch.sets, 2, W),
                       .queue = scratch.lists,
                       .previous = scratch.lists + graph->nodes,
                       .count = count,
                       .words = W};
    for (int attempt = 0; attempt < CLIQUE_MINOR_TRIES && !*found; attempt++) {
        set_copy(g.unused, side, W);
        make_complete(apart, count, BRANCH_WORDS);
        set_clear(g.reach, count * W);
        for (int a = 0; a < count; a++) add_to_branch(&g, a, roots[a]);
        TRY(join_all_branches(&g, attempt, effort, found));
    }
    return CHORDAL_OK;
}
