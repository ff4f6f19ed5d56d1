/* Removing edges, and replacing one chord by another. */
#include "steps.h"

/* The share of the pair's answers that say independent. */
static double independent_share(const robust *b, const answer *a) {
    double independent = 0, dependent = 0;
    for (answer_id id = pair_of(b, a->x, a->y)->newest; id; id = b->older[id - 1])
        independent += is_independent(b, id), dependent += is_dependent(b, id);
    return independent / (independent + dependent);
}

/* Where p-values tie, as yes and yes do, the pairs' other answers decide. */
bool chordal_is_more_independent(const robust *b, answer_id first, answer_id second) {
    const answer *a = answer_of(b, first), *other = answer_of(b, second);
    if (a->test.p_value != other->test.p_value) return a->test.p_value > other->test.p_value;
    return independent_share(b, a) > independent_share(b, other);
}

static bool is_removable(robust *b, int u, int v) {
    const move_graph *g = &b->graph;
    int W = WORDS(b);
    if (!is_edge(g, u, v) || is_marked(g, g->required, u, v)) return false;
    set_and(b->sets, ROW(g->adjacent, u, W), ROW(g->adjacent, v, W), W);
    return is_complete(g->adjacent, b->sets, W);
}

bool chordal_remove_edges(robust *b, int most_removals) {
    b->candidate_count = 0;
    for (int u, v; still_running(b) && chordal_take_pair(b, &b->removals, &u, &v);) {
        if (!is_removable(b, u, v) || pair_of(b, u, v)->removals >= most_removals) continue;
        int size = list_common_neighbours(b, u, v, b->common);
        chordal_add_candidate(b, u, v, chordal_queue(b, u, v, b->common, size));
        chordal_note_exchanges(b, u, v);
    }
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, false);
    for (size_t i = 0; i < b->candidate_count; i++) {
        const answer *a = answer_of(b, b->candidates[i].answer);
        b->candidates[i].rank[0] = -a->test.p_value;
        b->candidates[i].rank[1] = -independent_share(b, a);
    }
    chordal_sort_candidates(b);
    bool changed = false;
    for (size_t i = 0; i < b->candidate_count; i++)
        changed |=
            chordal_try_move(b, b->candidates[i].u, b->candidates[i].v, b->candidates[i].answer);
    return changed;
}

/* If just two of an edge's common neighbours are not adjacent, and they may be joined, their edge
 * is a rival: either of the two makes the other unnecessary as a chord. */
static bool find_rival(robust *b, int u, int v, int *size, move *rival) {
    move_graph *g = &b->graph;
    int missing = 0;
    *size = list_common_neighbours(b, u, v, b->common);
    for (int i = 1; i < *size && missing < 2; i++)
        for (int j = 0; j < i; j++)
            if (!is_edge(g, b->common[i], b->common[j]))
                missing++, *rival = (move){0, b->common[j], b->common[i]};
    return missing == 1 && *size <= b->inquiry->max_order && !is_marked(g, g->required, u, v) &&
           chordal_check_move(g, rival->u, rival->v, b->other) == *size;
}

bool chordal_replace_chords(robust *b) {
    move_graph *g = &b->graph;
    move rival = {0};
    int size;
    b->candidate_count = 0;
    for (int u = 0; u < g->nodes && still_running(b); u++)
        FOR_NEIGHBOURS (v, g, u)
            if (v > u && pair_of(b, u, v)->removals < MOST_PAIR_REMOVALS &&
                find_rival(b, u, v, &size, &rival))
                chordal_add_candidate(b, u, v, chordal_queue(b, u, v, b->common, size));
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, false);
    for (size_t i = 0; i < b->candidate_count; i++) {
        const ranked_move *c = &b->candidates[i];
        find_rival(b, c->u, c->v, &size, &rival);
        answer_id id = chordal_recall(b, rival.u, rival.v, b->other, size);
        if (!id || !chordal_is_more_independent(b, c->answer, id)) continue;
        if (!chordal_change_edge(b, rival.u, rival.v)) return false;
        pair_of(b, rival.u, rival.v)->admitted = is_dependent(b, id) ? id : 0;
        return chordal_try_move(b, c->u, c->v, c->answer);
    }
    return false;
}
