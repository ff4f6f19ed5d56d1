/* Adding edges whose ends have a neighbour in common. */
#include <math.h>

#include "steps.h"

/* Less than one, so that additions of different orders do not share a round. */
static const double RANKS_A_ROUND = 0.3;

/* Whether the pair has common neighbours, and they separate it. A path around them would run among
 * the nodes adjacent to them all. What u reaches there serves all its pairs with the same set. */
static bool may_join(robust *b, int u, int v, int *last_u) {
    const move_graph *g = &b->graph;
    int W = WORDS(b);
    if (is_edge(g, u, v) || is_marked(g, g->forbidden, u, v)) return false;
    set_and(SET(COMMON), NEIGHBOURS(u), NEIGHBOURS(v), W);
    if (set_is_empty(SET(COMMON), W)) return false;
    if (u != *last_u || !set_equal(SET(COMMON), SET(BORDER), W)) {
        *last_u = u;
        set_copy(SET(BORDER), SET(COMMON), W);
        set_fill(SET(OPEN), g->nodes, W);
        FOR_EACH (w, SET(COMMON), W) set_and(SET(OPEN), SET(OPEN), NEIGHBOURS(w), W);
        take_component(g->adjacent, u, SET(SIDE), SET(OPEN), SET(WAVE), W);
    }
    return !set_has(SET(SIDE), v, W);
}

static void queue_additions(robust *b) {
    int W = WORDS(b), last_u = -1;
    b->candidate_count = 0;
    for (int u, v; still_running(b) && chordal_take_pair(b, &b->additions, &u, &v);) {
        if (!may_join(b, u, v, &last_u)) continue;
        int size = set_to_list(SET(COMMON), b->common, W);
        if (size <= b->max_width)
            chordal_add_candidate(b, u, v, chordal_queue(b, u, v, b->common, size));
    }
}

/* An exchange adds the candidate's edge and removes one from an end to a common neighbour. This
 * queues the questions on those edges, and returns the most independent answer so far, or 0. */
static answer_id find_exchange(robust *b, const ranked_move *c) {
    move_graph *g = &b->graph;
    int size = list_common_neighbours(b, c->u, c->v, b->common);
    answer_id best = 0;
    for (int i = 0; i < 2 * size; i++) {
        int end = i % 2 ? c->u : c->v, newcomer = c->u + c->v - end, w = b->common[i / 2];
        if (pair_of(b, end, w)->removals >= MOST_PAIR_REMOVALS || is_marked(g, g->required, end, w))
            continue;
        int at = list_common_neighbours(b, end, w, b->other);
        if (at != size - 1) continue;
        answer_id id =
            chordal_queue(b, end, w, b->other, list_with(b->other, at, newcomer, b->other));
        if (is_independent(b, id) && (!best || chordal_is_more_independent(b, id, best))) best = id;
    }
    return best;
}

/* Exchanges mend a wrong graph without widening it, so while there is one, nothing else is added.
 */
static bool make_exchanges(robust *b) {
    size_t first = b->answers.count, kept = 0;
    bool hopeful = false, changed = false;
    for (size_t i = 0; i < b->candidate_count && still_running(b); i++)
        hopeful |= find_exchange(b, &b->candidates[i]) != 0;
    if (!chordal_ask_queued(b)) return false;
    for (size_t i = first; i < b->answers.count; i++)
        hopeful |= is_independent(b, (answer_id)i + 1);
    for (size_t i = 0; hopeful && i < b->candidate_count && still_running(b); i++)
        if (find_exchange(b, &b->candidates[i])) b->candidates[kept++] = b->candidates[i];
    b->candidate_count = kept;
    chordal_sort_candidates(b);
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
        const ranked_move *c = &b->candidates[i];
        if (b->touched[c->u] || b->touched[c->v]) {
            note_pair(b, &b->additions, c->u, c->v);
            continue;
        }
        answer_id id = find_exchange(b, c);
        if (!id || !chordal_try_move(b, c->u, c->v, c->answer)) continue;
        const answer *leaving = answer_of(b, id);
        chordal_try_move(b, leaving->x, leaving->y, id);
        changed = b->touched[c->u] = b->touched[c->v] = true;
        b->touched[leaving->x] = b->touched[leaving->y] = true;
    }
    return changed;
}

/* Low orders go first. But where answers say nothing of strength, that would thicken the wrong
 * parts of the graph evenly. So there, a node that has separated many pairs may run ahead by some
 * orders, and the part that is right grows outwards from it. */
static double favoured_rank(const robust *b, const ranked_move *c) {
    bool tied = c->rank[1] == 0;
    return c->rank[0] - (tied ? MAX(b->favour[c->u], b->favour[c->v]) : 0);
}

/* Makes the foremost of the waiting additions the candidates, in order. */
static void take_foremost(robust *b) {
    double least = INFINITY;
    for (size_t i = 0; i < b->waiting_count; i++)
        least = MIN(least, favoured_rank(b, &b->waiting[i]));
    b->candidate_count = 0;
    if (has_ended(b->inquiry, RESERVE(b->candidates, b->candidate_capacity, b->waiting_count)))
        return;
    for (size_t i = 0; i < b->waiting_count; i++) {
        double rank = favoured_rank(b, &b->waiting[i]);
        if (rank > least + RANKS_A_ROUND) continue;
        b->candidates[b->candidate_count] = b->waiting[i];
        b->candidates[b->candidate_count++].rank[0] = rank;
    }
    chordal_sort_candidates(b);
}

/* A plain "dependent" may come from a test at a lax level, which errs on some of the many pairs
 * with one common neighbour. So such a pair is asked about again, given also each one neighbour of
 * its ends, and is dropped if that yields a witness. */
static bool is_confirmed(robust *b, const ranked_move *c) {
    move_graph *g = &b->graph;
    if (b->has_p_values || b->inquiry->max_order < 2 ||
        chordal_check_move(g, c->u, c->v, b->common) != 1)
        return true;
    if (find_witness(b, c->u, c->v, b->common, 1)) return false;
    for (int i = 0; i < 2; i++)
        FOR_NEIGHBOURS (w, g, i ? c->u : c->v)
            if (w != b->common[0])
                chordal_queue(b, c->u, c->v, b->other, list_with(b->common, 1, w, b->other));
    return chordal_ask_queued(b) && !find_witness(b, c->u, c->v, b->common, 1);
}

/* Only the foremost additions are made, and a node gains one edge at a time, as that edge may
 * explain the other dependences around it. */
static bool make_additions(robust *b) {
    bool changed = false;
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    while (!changed && b->waiting_count && still_running(b)) {
        take_foremost(b);
        for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
            const ranked_move *c = &b->candidates[i];
            if (b->touched[c->u] || b->touched[c->v]) continue;
            chordal_stop_waiting(b, c->u, c->v);
            if (is_confirmed(b, c) && chordal_try_move(b, c->u, c->v, c->answer))
                changed = b->touched[c->u] = b->touched[c->v] = true;
        }
    }
    return changed;
}

bool chordal_add_near_edges(robust *b) {
    queue_additions(b);
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    for (size_t i = 0; i < b->candidate_count; i++) {
        ranked_move *c = &b->candidates[i];
        int order = answer_of(b, c->answer)->size;
        chordal_rank_by_strength(b, c, order);
        if (order < b->max_width) chordal_start_waiting(b, c);
    }
    return make_exchanges(b) || make_additions(b);
}
