/* Moves that wait for their answers, and the order in which they are made. */
#include <math.h>

#include "../base/random.h"
#include "steps.h"

void chordal_add_candidate(robust *b, int u, int v, answer_id id) {
    if (!has_ended(b->inquiry,
                   RESERVE(b->candidates, b->candidate_capacity, b->candidate_count + 1)))
        b->candidates[b->candidate_count++] =
            (ranked_move){.u = MIN(u, v), .v = MAX(u, v), .answer = id};
}

void chordal_start_waiting(robust *b, const ranked_move *c) {
    pair_state *pair = pair_of(b, c->u, c->v);
    if (pair->waiting ||
        has_ended(b->inquiry, RESERVE(b->waiting, b->waiting_capacity, b->waiting_count + 1)))
        return;
    b->waiting[b->waiting_count++] = *c;
    pair->waiting = (uint32_t)b->waiting_count;
}

void chordal_stop_waiting(robust *b, int u, int v) {
    uint32_t place = pair_of(b, u, v)->waiting;
    if (!place) return;
    const ranked_move *last = &b->waiting[--b->waiting_count];
    pair_of(b, last->u, last->v)->waiting = place;
    b->waiting[place - 1] = *last;
    pair_of(b, u, v)->waiting = 0;
}

void chordal_keep_candidates(robust *b, bool dependent) {
    size_t kept = 0;
    for (size_t i = 0; i < b->candidate_count; i++)
        if ((dependent ? is_dependent : is_independent)(b, b->candidates[i].answer))
            b->candidates[kept++] = b->candidates[i];
    b->candidate_count = kept;
}

/* Where p-values tie, as they do at 0, the statistic decides. Without one, neighbours tend to
 * depend on the same other nodes. */
void chordal_rank_by_strength(const robust *b, ranked_move *c, double group) {
    chordal_test test = answer_of(b, c->answer)->test;
    int W = WORDS(b), shared = 0;
    EACH_WORD (i, W)
        shared += count_bits(ROW(b->dependent, c->u, W)[i] & ROW(b->dependent, c->v, W)[i]);
    c->rank[0] = group;
    c->rank[1] = test.p_value;
    c->rank[2] = isnan(test.statistic) ? 0 : -fabs(test.statistic);
    c->rank[3] = -shared;
}

/* Full ties are scrambled, or the first node would be joined to all the others. */
static int by_rank(const void *left, const void *right) {
    const ranked_move *a = left, *b = right;
    for (int i = 0; i < 4; i++)
        if (a->rank[i] != b->rank[i]) return a->rank[i] < b->rank[i] ? -1 : 1;
    uint64_t first = scramble(pair_index(a->u, a->v)), second = scramble(pair_index(b->u, b->v));
    return (first > second) - (first < second);
}

void chordal_sort_candidates(robust *b) {
    if (b->candidate_count > 1)
        chordal_sort(b->candidates, b->candidate_count, sizeof *b->candidates, by_rank);
}

bool chordal_try_move(robust *b, int u, int v, answer_id id) {
    move_graph *g = &b->graph;
    int size = chordal_check_move(g, u, v, b->common);
    if (size < 0 || chordal_recall(b, u, v, b->common, size) != id) return false;
    if (is_edge(g, u, v) == is_dependent(b, id) || !chordal_change_edge(b, u, v)) return false;
    pair_state *pair = pair_of(b, u, v);
    if (is_edge(g, u, v)) pair->admitted = id;
    else pair->removals++;
    for (int i = 0; !is_edge(g, u, v) && i < size; i++)
        b->favour[b->common[i]] = log2(1 + ++b->separations[b->common[i]]);
    return true;
}
