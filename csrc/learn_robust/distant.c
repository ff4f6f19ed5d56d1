/* Finding a witness for every absent pair, and joining those that have none. */
#include "steps.h"

static int list_separator_in_one_word(const robust *b, int u, int v, int *list) {
    word separator, reached, open;
    separator_towards(b->graph.adjacent, u, v, &separator, &reached, &open, 1);
    return set_to_list(&separator, list, 1);
}

/* Leaves in b->common and b->other the minimal separators next to u and next to v. They are the
 * same just when the edge can be added as it is. */
static void find_separators(robust *b, int u, int v, int sizes[2]) {
    if (WORDS(b) == 1) {
        sizes[0] = list_separator_in_one_word(b, u, v, b->common);
        sizes[1] = list_separator_in_one_word(b, v, u, b->other);
        return;
    }
    bool legal = chordal_next_towards(&b->graph, u, v, b->common, &sizes[0]) == v;
    if (!legal) chordal_next_towards(&b->graph, v, u, b->other, &sizes[1]);
    else memcpy(b->other, b->common, (size_t)(sizes[1] = sizes[0]) * sizeof *b->other);
}

static answer_id queue_separator(robust *b, int u, int v, bool smaller) {
    int sizes[2];
    find_separators(b, u, v, sizes);
    if (MIN(sizes[0], sizes[1]) >= b->max_width) return 0;
    bool second = (sizes[1] < sizes[0]) == smaller;
    return chordal_queue(b, u, v, second ? b->other : b->common, sizes[second]);
}

/* A distant edge brings fill with it, so one wrong answer must not be enough for it. The
 * candidates that remain are dependent given both separators. */
static bool find_violations(robust *b) {
    move_graph *g = &b->graph;
    b->candidate_count = 0;
    for (int u, v; still_running(b) && chordal_take_pair(b, &b->unwitnessed, &u, &v);) {
        if (is_edge(g, u, v) || is_marked(g, g->forbidden, u, v) || pair_of(b, u, v)->excluded)
            continue;
        int size = list_common_neighbours(b, u, v, b->common);
        if (!has_witness(b, u, v, b->common, size, g->nodes))
            chordal_add_candidate(b, u, v, queue_separator(b, MIN(u, v), MAX(u, v), true));
    }
    for (size_t i = 0; i < b->candidate_count; i++) {
        const ranked_move *c = &b->candidates[i];
        note_pair(b, &b->unwitnessed, c->u, c->v);
    }
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
        ranked_move *c = &b->candidates[i];
        c->answer = queue_separator(b, c->u, c->v, false);
        if (c->answer && !answer_of(b, c->answer)->size && is_dependent(b, c->answer))
            link_pair(b->dependent, c->u, c->v, WORDS(b));
    }
    if (!chordal_ask_queued(b)) return false;
    chordal_keep_candidates(b, true);
    return true;
}

/* Adds u-target, after the edges from u that close the gap clique by clique. If a constraint is in
 * the way, it changes nothing. */
static bool join_distant(robust *b, int u, int target, answer_id id) {
    move_graph *g = &b->graph;
    int *added = b->other, count = 0;
    while (!is_edge(g, u, target)) {
        int size, next = chordal_next_towards(g, u, target, b->common, &size);
        if (size >= b->max_width || size > b->inquiry->max_order ||
            is_marked(g, g->forbidden, u, next) || !chordal_change_edge(b, u, next))
            break;
        pair_of(b, u, next)->admitted = next == target ? id : 0;
        added[count++] = next;
    }
    if (is_edge(g, u, target)) return true;
    while (count) chordal_change_edge(b, u, added[--count]);
    return false;
}

/* In the model of a graph or a DAG, if u depends on v and on its neighbour w given a set, then w
 * depends on v given that set, or given it with u (weak transitivity). So where it does not, some
 * answer is wrong. The set here is the separator next to v, and w is in the one next to u. */
static bool is_contradicted(robust *b, int u, int v, node_list at_u, node_list at_v) {
    int size = (int)at_v.count, *given = at_v.items, w = -1;
    for (size_t i = 0; i < at_u.count; i++)
        if (!is_edge(&b->graph, at_u.items[i], v)) w = at_u.items[i];
    if (w < 0 || size >= b->inquiry->max_order) return false;
    answer_id pair = chordal_queue(b, u, v, given, size),
              link = chordal_queue(b, u, w, given, size);
    answer_id without = chordal_queue(b, w, v, given, size);
    answer_id with = chordal_queue(b, w, v, b->wider, list_with(given, size, u, b->wider));
    return is_dependent(b, pair) && is_dependent(b, link) && is_independent(b, without) &&
           is_independent(b, with);
}

static bool is_contradicted_at_both_ends(robust *b, int u, int v) {
    int sizes[2];
    find_separators(b, u, v, sizes);
    node_list at_u = {.items = b->common, .count = (size_t)sizes[0]};
    node_list at_v = {.items = b->other, .count = (size_t)sizes[1]};
    bool first = is_contradicted(b, u, v, at_u, at_v),
         second = is_contradicted(b, v, u, at_v, at_u);
    return first && second;
}

/* A plain "dependent" may come from a test at a lax level, which errs on some of the many distant
 * pairs. Exact answers never contradict each other, so nothing is lost on those. */
static bool drop_contradicted(robust *b) {
    for (int answered = 0; answered < 2 && chordal_ask_queued(b); answered++) {
        for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
            ranked_move *c = &b->candidates[i];
            bool contradicted = is_contradicted_at_both_ends(b, c->u, c->v);
            pair_of(b, c->u, c->v)->contradicted = contradicted;
            if (contradicted) c->answer = 0;
        }
        if (b->answered == b->answers.count) break;
    }
    chordal_keep_candidates(b, true);
    return !b->inquiry->status;
}

bool chordal_add_distant_edges(robust *b) {
    if (!find_violations(b) || (!b->has_p_values && !drop_contradicted(b))) return false;
    for (size_t i = 0; i < b->candidate_count; i++)
        chordal_rank_by_strength(b, &b->candidates[i], 0);
    chordal_sort_candidates(b);
    bool changed = false;
    for (size_t i = 0; i < b->candidate_count && still_running(b); i++) {
        const ranked_move *c = &b->candidates[i];
        changed |= answer_of(b, c->answer)->size < b->max_width &&
                   chordal_try_move(b, c->u, c->v, c->answer);
    }
    /* One join at a time, as it may explain all the other violations. */
    for (size_t i = 0; i < b->candidate_count && !changed && still_running(b); i++) {
        const ranked_move *c = &b->candidates[i];
        changed = join_distant(b, c->u, c->v, c->answer) || join_distant(b, c->v, c->u, c->answer);
        pair_of(b, c->u, c->v)->excluded = !changed;
    }
    return changed;
}
