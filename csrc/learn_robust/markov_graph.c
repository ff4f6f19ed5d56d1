/* The Markov graph, which is free of any shape and of the constraints.
 *
 * It grows until every absent pair is independent given a set that holds its common neighbours. On
 * exact answers it then holds the true graph, wherever it started. So an edge is true just if its
 * ends are dependent given a set that cuts all other paths between them, and the others leave.
 *
 * Tests go wrong on large sets, in either direction, and fill makes sets large. So the start is
 * sparse, edges with small separators are decided first, and a pair is asked about again if its
 * ends have fewer neighbours than its witnesses have nodes. */
#include "steps.h"

/* Wrong answers could take an edge in and out for ever. Later passes change next to nothing. */
enum { MOST_PASSES = 3 };

static int list_common(robust *b, int u, int v) {
    int W = b->graph.words;
    set_and(SET(COMMON), ROW(b->direct, u, W), ROW(b->direct, v, W), W);
    return set_to_list(SET(COMMON), b->common, W);
}

answer_id chordal_find_direct_witness(robust *b, int u, int v) {
    return find_witness(b, u, v, b->common, list_common(b, u, v));
}

/* After the blankets, large witnesses are the rule and were no sign of a weak test. */
static bool is_settled(robust *b, int u, int v) {
    if (is_edge(&b->graph, u, v)) return false;
    if (pair_of(b, u, v)->contradicted) return true;
    int largest = b->has_blankets ? b->graph.nodes : MIN(b->degree[u], b->degree[v]);
    return has_witness(b, u, v, b->common, list_common(b, u, v), largest);
}

/* Lists the minimal separator of u and v that is next to u, were they not adjacent. */
static int list_separator(robust *b, int u, int v, int *list) {
    int W = b->graph.words;
    bool adjacent = linked(b->direct, u, v, W);
    unlink_pair(b->direct, u, v, W);
    separator_towards(b->direct, u, v, SET(COMMON), SET(SIDE), SET(OPEN), W);
    if (adjacent) link_pair(b->direct, u, v, W);
    return set_to_list(SET(COMMON), list, W);
}

/* Queues the question given the smaller or the larger of the separators next to the two ends. It
 * gives 0 for an order above `limit`. */
static answer_id queue_direct_separator(robust *b, int u, int v, bool smaller, int limit) {
    int at_u = list_separator(b, u, v, b->common), at_v = list_separator(b, v, u, b->other);
    bool second = (at_v < at_u) == smaller;
    int size = second ? at_v : at_u;
    return size > limit ? 0 : chordal_queue(b, u, v, second ? b->other : b->common, size);
}

/* Drops the candidates that their answers refute, from the list and from the graph. The chordal
 * graph's edges were singled out by other answers, and give few chances to err. So they share alpha
 * among themselves alone, which keeps true ones that a larger set has weakened. */
static bool keep_unrefuted(robust *b) {
    if (!chordal_ask_queued(b)) return false;
    size_t ends = 0, kept = 0;
    for (int v = 0; v < b->graph.nodes; v++) ends += b->graph.neighbours[v].count;
    double edge_level = b->r->options->criterion_value / (double)MAX(ends / 2, 1);
    for (size_t i = 0; i < b->candidate_count; i++) {
        ranked_move c = b->candidates[i];
        double level = is_edge(&b->graph, c.u, c.v) ? edge_level : b->level;
        if (answer_of(b, c.answer)->test.p_value <= level) {
            b->candidates[kept++] = c;
        } else {
            pair_of(b, c.u, c.v)->verdict = c.answer;
            unlink_pair(b->direct, c.u, c.v, b->graph.words);
        }
    }
    b->candidate_count = kept;
    return true;
}

/* Leaves as candidates the absent pairs that are dependent given both separators. */
static bool find_missing(robust *b) {
    int W = b->graph.words;
    b->candidate_count = 0;
    for (int v = 0; v < b->graph.nodes; v++) b->degree[v] = set_size(ROW(b->direct, v, W), W);
    for (int v = 1; v < b->graph.nodes; v++) {
        for (int u = 0; u < v && still_running(b); u++) {
            if (linked(b->direct, u, v, W) || is_settled(b, u, v)) continue;
            answer_id id = queue_direct_separator(b, u, v, true, b->testable_order);
            if (id) chordal_add_candidate(b, u, v, id);
        }
    }
    if (!keep_unrefuted(b)) return false;
    for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
        ranked_move *c = &b->candidates[i];
        answer_id larger = queue_direct_separator(b, c->u, c->v, false,
                                                  MIN(b->testable_order, b->inquiry->max_order));
        if (larger) c->answer = larger;
    }
    return keep_unrefuted(b) && b->candidate_count > 0;
}

/* The strongest go first, and a node gains one edge at a time, as that may explain the others. */
static void add_missing(robust *b) {
    for (size_t i = 0; i < b->candidate_count; i++)
        chordal_rank_by_strength(b, &b->candidates[i], 0);
    chordal_sort_candidates(b);
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    for (size_t i = 0; i < b->candidate_count; i++) {
        const ranked_move *c = &b->candidates[i];
        if (b->touched[c->u] || b->touched[c->v]) continue;
        b->touched[c->u] = b->touched[c->v] = true;
        link_pair(b->direct, c->u, c->v, b->graph.words);
        pair_of(b, c->u, c->v)->verdict = c->answer;
    }
}

/* Where strength is no guide, this could take a round for each node. So once it has asked twice
 * what the blankets would, it takes those. */
static bool grow_markov_graph(robust *b) {
    bool grown = false;
    size_t n = (size_t)b->graph.nodes, budget = b->answers.count + 2 * n * n;
    while (find_missing(b)) {
        grown = true;
        if (b->answers.count < budget || !chordal_find_blankets(b)) {
            add_missing(b);
            continue;
        }
        for (size_t i = 0; i < n * (size_t)b->graph.words; i++) b->direct[i] |= b->blankets[i];
        break;
    }
    return grown;
}

/* Decides the noted edges that need no order above `limit`, and leaves the others noted. */
static void decide_edges(robust *b, int limit) {
    size_t asked = 0;
    b->candidate_count = 0;
    for (int u, v; still_running(b) && chordal_take_pair(b, &b->removals, &u, &v);) {
        bool may_fit = list_common(b, u, v) <= limit;
        chordal_add_candidate(b, u, v, may_fit ? queue_direct_separator(b, u, v, true, limit) : 0);
    }
    for (size_t i = 0; i < b->candidate_count; i++) {
        ranked_move c = b->candidates[i];
        if (c.answer) b->candidates[asked++] = c;
        else note_pair(b, &b->removals, c.u, c.v);
    }
    b->candidate_count = asked;
    if (!keep_unrefuted(b)) return;
    for (size_t i = 0; i < b->candidate_count; i++)
        pair_of(b, b->candidates[i].u, b->candidates[i].v)->verdict = b->candidates[i].answer;
}

static void shrink_markov_graph(robust *b) {
    int n = b->graph.nodes, W = b->graph.words;
    int highest = MIN(b->testable_order, b->inquiry->max_order);
    for (int v = 0; v < n; v++) chordal_note_pairs(b, &b->removals, v, ROW(b->direct, v, W));
    for (int limit = 0; !set_is_empty(b->removals.used, W) && still_running(b);
         limit += 1 + limit / 4) {
        decide_edges(b, MIN(limit, highest));
        if (limit < highest) continue;
        b->withheld |= highest < b->testable_order && !set_is_empty(b->removals.used, W);
        break;
    }
}

void chordal_find_direct_edges(robust *b) {
    int W = b->graph.words;
    for (int u = 0; u < b->graph.nodes; u++)
        FOR_NEIGHBOURS (v, &b->graph, u)
            if (b->has_blankets ? linked(b->blankets, u, v, W) : !pair_of(b, u, v)->least_witness)
                set_add(ROW(b->direct, u, W), v, W);
    for (int pass = 0; pass < MOST_PASSES && (grow_markov_graph(b) || !pass); pass++)
        shrink_markov_graph(b);
}
