/* Adding edges whose ends have a neighbour in common. */
#include <math.h>

#include "state.h"

/* Less than one, so that additions of different orders do not share a round. */
static const double RANKS_A_ROUND = 0.3;

static void queue_additions(robust *b) {
    move_graph *g = &b->graph;
    b->candidate_count = 0;
    for (int u = 0; u < g->nodes && goes_on(b); u++) {
        b->listed.count = 0;
        FOR_NEIGHBOURS (via, g, u)
            has_ended(b->inquiry, chordal_list_additions(g, u, via, true, &b->listed));
        for (size_t i = 0; i < b->listed.count; i++) {
            move pair = b->listed.items[i];
            int size = chordal_check_move_locally(g, pair.u, pair.v, b->common);
            if (size >= 0)
                chordal_add_candidate(b, pair.u, pair.v,
                                      chordal_queue(b, pair.u, pair.v, b->common, size));
        }
    }
}

/* An exchange adds the candidate's edge and removes one from an end to a common neighbour. This
 * queues the questions on those edges, and returns the most independent answer so far, or 0. */
static answer_id find_exchange(robust *b, const candidate *c) {
    move_graph *g = &b->graph;
    int size = chordal_common_neighbours(g, c->u, c->v, b->common);
    answer_id best = 0;
    for (int i = 0; i < 2 * size; i++) {
        int end = i % 2 ? c->u : c->v, newcomer = c->u + c->v - end, w = b->common[i / 2];
        if (pair_of(b, end, w)->removals >= MOST_REMOVALS || is_marked(g, g->required, end, w))
            continue;
        int at = chordal_common_neighbours(g, end, w, b->other);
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
    for (size_t i = 0; i < b->candidate_count && goes_on(b); i++)
        find_exchange(b, &b->candidates[i]);
    if (!chordal_ask_queued(b)) return false;
    bool changed = false;
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    for (size_t i = 0; i < b->candidate_count && goes_on(b); i++) {
        const candidate *c = &b->candidates[i];
        if (b->touched[c->u] || b->touched[c->v]) continue;
        answer_id id = find_exchange(b, c);
        if (!id || !chordal_try_move(b, c->u, c->v, c->answer)) continue;
        const answer *leaving = answer_of(b, id);
        chordal_try_move(b, leaving->x, leaving->y, id);
        changed = b->touched[c->u] = b->touched[c->v] = true;
        b->touched[leaving->x] = b->touched[leaving->y] = true;
    }
    return changed;
}

/* A plain "dependent" may come from a test at a lax level, which errs on some of the many pairs
 * with one common neighbour. So such a pair is asked about again, given also each one neighbour of
 * its ends, and is dropped if that yields a witness. */
static bool confirm_candidates(robust *b) {
    move_graph *g = &b->graph;
    for (int answered = 0; answered < 2 && chordal_ask_queued(b); answered++) {
        for (size_t i = 0; i < 2 * b->candidate_count && goes_on(b); i++) {
            candidate *c = &b->candidates[i / 2];
            int size = chordal_common_neighbours(g, c->u, c->v, b->common),
                end = i % 2 ? c->u : c->v;
            if (size != 1 || b->inquiry->max_order < 2) continue;
            if (chordal_find_witness(b, c->u, c->v, b->common, size)) c->answer = 0;
            FOR_NEIGHBOURS (w, g, end)
                if (c->answer && w != b->common[0])
                    chordal_queue(b, c->u, c->v, b->other, list_with(b->common, size, w, b->other));
        }
    }
    chordal_keep_candidates(b, true);
    return !b->inquiry->status;
}

/* Low orders go first. But where answers say nothing of strength, that would thicken the wrong
 * parts of the graph evenly. So there, a node that has separated many pairs may run ahead by some
 * orders, and the part that is right grows outwards from it. */
static void favour_separating_nodes(robust *b) {
    for (size_t i = 0; i < b->candidate_count; i++) {
        candidate *c = &b->candidates[i];
        if (answer_of(b, c->answer)->test.p_value == 0)
            c->rank[0] -= log2(1 + MAX(b->separations[c->u], b->separations[c->v]));
    }
    chordal_sort_candidates(b);
}

/* Only the foremost additions are made, and a node gains one edge at a time, as that edge may
 * explain the other dependences around it. */
static bool make_additions(robust *b) {
    double last_rank = INFINITY;
    favour_separating_nodes(b);
    memset(b->touched, 0, (size_t)b->graph.nodes * sizeof *b->touched);
    for (size_t i = 0;
         i < b->candidate_count && b->candidates[i].rank[0] <= last_rank && goes_on(b); i++) {
        const candidate *c = &b->candidates[i];
        if (answer_of(b, c->answer)->size >= b->max_width || b->touched[c->u] || b->touched[c->v] ||
            !chordal_try_move(b, c->u, c->v, c->answer))
            continue;
        b->touched[c->u] = b->touched[c->v] = true;
        last_rank = MIN(last_rank, c->rank[0] + RANKS_A_ROUND);
    }
    return last_rank < INFINITY;
}

bool chordal_add_near_edges(robust *b) {
    queue_additions(b);
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    for (size_t i = 0; i < b->candidate_count; i++)
        chordal_rank_by_strength(b, &b->candidates[i], answer_of(b, b->candidates[i].answer)->size);
    chordal_sort_candidates(b);
    return make_exchanges(b) || ((b->has_p_values || confirm_candidates(b)) && make_additions(b));
}
