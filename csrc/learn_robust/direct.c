/* The Markov graph, which is free of any shape and of the constraints.
 *
 * It starts as the chordal graph, and grows until every absent pair has a witness, as it has
 * already unless a constraint kept an edge out. On exact answers it then holds the true graph. So
 * an edge is true just if its ends are dependent given a set that cuts all other paths between
 * them. Edges with small such sets go first, since each one that leaves makes others' smaller. */
#include "state.h"

enum { SEPARATOR, SIDE, OPEN };

#define SET(row) ROW(b->sets, row, W)

static int list_common(robust *b, int u, int v) {
    int W = b->graph.words;
    set_and(SET(SEPARATOR), ROW(b->direct, u, W), ROW(b->direct, v, W), W);
    return set_to_list(SET(SEPARATOR), b->common, W);
}

answer_id chordal_find_direct_witness(robust *b, int u, int v) {
    return chordal_find_witness(b, u, v, b->common, list_common(b, u, v));
}

/* Lists the minimal separator of u and v that is next to u, were they not adjacent. */
static int list_separator(robust *b, int u, int v, int *list) {
    int W = b->graph.words;
    bool adjacent = linked(b->direct, u, v, W);
    unlink_pair(b->direct, u, v, W);
    separator_towards(b->direct, u, v, SET(SEPARATOR), SET(SIDE), SET(OPEN), W);
    if (adjacent) link_pair(b->direct, u, v, W);
    return set_to_list(SET(SEPARATOR), list, W);
}

/* Queues the question given the smaller or the larger of the separators next to the two ends. It
 * gives 0 for an order above `limit`. */
static answer_id queue_separator(robust *b, int u, int v, bool smaller, int limit) {
    int at_u = list_separator(b, u, v, b->common), at_v = list_separator(b, v, u, b->other);
    bool second = (at_v < at_u) == smaller;
    int size = second ? at_v : at_u;
    return size > limit ? 0 : chordal_queue(b, u, v, second ? b->other : b->common, size);
}

/* Leaves as candidates the absent pairs that are dependent given both separators. */
static bool find_missing(robust *b) {
    int W = b->graph.words;
    b->candidate_count = 0;
    for (int v = 1; v < b->graph.nodes; v++)
        for (int u = 0; u < v && goes_on(b); u++)
            if (!linked(b->direct, u, v, W) && !pair_of(b, u, v)->contradicted &&
                !chordal_find_direct_witness(b, u, v))
                chordal_add_candidate(b, u, v, queue_separator(b, u, v, true, b->testable_order));
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    for (size_t i = 0; i < b->candidate_count && goes_on(b); i++) {
        candidate *c = &b->candidates[i];
        answer_id larger = queue_separator(b, c->u, c->v, false, b->testable_order);
        if (larger) c->answer = larger;
    }
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    return b->candidate_count > 0;
}

/* The strongest go first, and a node gains one edge at a time, as that may explain the others. */
static void add_missing(robust *b) {
    for (size_t i = 0; i < b->candidate_count; i++)
        chordal_rank_by_strength(b, &b->candidates[i], 0);
    chordal_sort_candidates(b);
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    for (size_t i = 0; i < b->candidate_count; i++) {
        const candidate *c = &b->candidates[i];
        if (b->touched[c->u] || b->touched[c->v]) continue;
        b->touched[c->u] = b->touched[c->v] = true;
        link_pair(b->direct, c->u, c->v, b->graph.words);
        pair_of(b, c->u, c->v)->verdict = c->answer;
    }
}

/* Where strength is no guide, this could take a round for each node. So once it has asked twice
 * what the blankets would, it takes those. */
static void grow(robust *b) {
    size_t n = (size_t)b->graph.nodes, budget = b->answers.count + 2 * n * n;
    while (find_missing(b)) {
        if (b->answers.count < budget || !chordal_find_blankets(b)) {
            add_missing(b);
            continue;
        }
        for (size_t i = 0; i < n * (size_t)b->graph.words; i++) b->direct[i] |= b->blankets[i];
        return;
    }
}

/* The chordal graph's edges were singled out by other answers, and the few of them that are fill
 * give few chances to err. So alpha is shared among those edges alone, which keeps true ones that a
 * larger set has weakened. */
static double level_for_edges(const robust *b) {
    size_t ends = 0;
    for (int v = 0; v < b->graph.nodes; v++) ends += b->graph.neighbours[v].count;
    return b->r->options->criterion_value / (double)MAX(ends / 2, 1);
}

/* Decides the noted edges that need no order above `limit`, and notes the others again. */
static void shrink(robust *b, int limit) {
    b->candidate_count = 0;
    for (int u, v; goes_on(b) && chordal_take_pair(b, &b->removals, &u, &v);) {
        bool may_fit = list_common(b, u, v) <= limit;
        chordal_add_candidate(b, u, v, may_fit ? queue_separator(b, u, v, true, limit) : 0);
    }
    if (!chordal_ask_queued(b)) return;
    double edge_level = level_for_edges(b);
    for (size_t i = 0; i < b->candidate_count; i++) {
        const candidate *c = &b->candidates[i];
        if (!c->answer) {
            note_pair(b, &b->removals, c->u, c->v);
            continue;
        }
        pair_of(b, c->u, c->v)->verdict = c->answer;
        double level = is_edge(&b->graph, c->u, c->v) ? edge_level : b->level;
        if (answer_of(b, c->answer)->test.p_value > level)
            unlink_pair(b->direct, c->u, c->v, b->graph.words);
    }
}

void chordal_find_direct_edges(robust *b) {
    int n = b->graph.nodes, W = b->graph.words;
    int highest = MIN(b->testable_order, b->inquiry->max_order);
    grow(b);
    for (int v = 0; v < n; v++) chordal_note_pairs(b, &b->removals, v, ROW(b->direct, v, W));
    for (int limit = 0; !set_is_empty(b->removals.used, W) && goes_on(b); limit += 1 + limit / 4) {
        shrink(b, MIN(limit, highest));
        if (limit < highest) continue;
        b->withheld |= highest < b->testable_order && !set_is_empty(b->removals.used, W);
        break;
    }
}
