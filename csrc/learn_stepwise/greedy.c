/* Making the best move until none gains. After a move only the pairs that it affects are looked at
 * again, and a move that has gone stale is dropped when it comes to the top of the heap. */
#include "search.h"

/* When an edge goes, all pairs across the gap are looked at only if there are this few. */
enum { FEW_PAIRS = 64 };
enum { BATCH = 4096 };

/* Without a score, moves could go round in a circle. These bounds end that. */
enum { MOST_FLIPS = 4, MOST_SWEEPS = 20 };

static bool is_better(move a, move b) {
    return a.gain != b.gain ? a.gain > b.gain : a.u != b.u ? a.u < b.u : a.v < b.v;
}

static void push(search *s, double gain, int u, int v) {
    size_t at = s->heap.count;
    failed(s, append_move(&s->heap, gain, u, v));
    if (at == s->heap.count) return;
    move *heap = s->heap.items, added = heap[at];
    for (; at && is_better(added, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = added;
}

static move pop(search *s) {
    move *heap = s->heap.items, best = heap[0], last = heap[--s->heap.count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < s->heap.count; at = child) {
        if (child + 1 < s->heap.count && is_better(heap[child + 1], heap[child])) child++;
        if (!is_better(heap[child], last)) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return best;
}

bool chordal_may_move(search *s, int u, int v) {
    return !is_frozen(s, u, v) && chordal_check_move(&s->graph, u, v, s->common) >= 0;
}

static void consider(search *s, int u, int v) { failed(s, append_move(&s->pending, 0, u, v)); }

static void consider_through(search *s, int u, int via, bool each_once) {
    failed(s, chordal_list_additions(&s->graph, u, via, each_once, &s->pending));
}

/* Of the pairs from a whole side to anywhere else, the best that is on record. */
static void consider_best_partner(search *s, const side *whole) {
    move best = {0};
    for (int i = 0; i < whole->count; i++) {
        const move *partner = partners_of(s, whole->nodes[i]), *end = partner + PARTNERS_KEPT;
        for (; partner < end && partner->gain > best.gain; partner++)
            if (s->graph.mark[partner->v] != whole->mark && !is_frozen(s, partner->u, partner->v))
                best = *partner;
    }
    s->graph.work += 2 * whole->count;
    if (best.gain > 0) consider(s, best.u, best.v);
}

/* With the edge u-v gone, its common neighbours separate two sides, and any pair across may come.
 */
static void consider_across(search *s, int u, int v, const int *common, int size) {
    side *near = &s->graph.sides[0], *far = &s->graph.sides[1];
    chordal_find_detour(&s->graph, u, v, common, size);
    if (size == 0) {
        consider(s, u, v);
        consider_best_partner(s, near->expanded == near->count ? near : far);
        return;
    }
    chordal_finish_side(&s->graph, near, common, size);
    chordal_finish_side(&s->graph, far, common, size);
    bool few = (double)near->count * far->count <= FEW_PAIRS;
    for (int a = 0; a < near->count; a++)
        for (int b = 0; b < (few || a == 0 ? far->count : 1); b++)
            consider(s, near->nodes[a], far->nodes[b]);
}

bool chordal_record_move(search *s, int u, int v, double gain) {
    if (failed(s, RESERVE(s->journal.items, s->journal.capacity, s->journal.count + 1)) ||
        failed(s, chordal_flip_edge(&s->graph, u, v)))
        return false;
    return !append_move(&s->journal, gain, u, v);
}

/* The pair has just been flipped. */
static void consider_affected(search *s, int u, int v, double gain) {
    int *common = s->touched, size = chordal_common_neighbours(&s->graph, u, v, common);
    for (int i = 0; i < size; i++) {
        consider(s, u, common[i]);
        consider(s, v, common[i]);
    }
    if (!is_edge(&s->graph, u, v)) {
        if (!s->only_removals) consider_across(s, u, v, common, size);
        return;
    }
    if (gain < 0) consider(s, u, v);
    for (int i = 1; i < size; i++)
        for (int j = 0; j < i; j++) consider(s, common[i], common[j]);
    if (s->only_removals) return;
    consider_through(s, u, v, false);
    consider_through(s, v, u, false);
}

/* It goes back and makes the moves again, as what each affects depends on the graph of its time. */
void chordal_consider_journal(search *s) {
    const move *first = s->journal.items, *end = first + s->journal.count;
    for (const move *made = end - 1; made > first; made--)
        chordal_flip_edge(&s->graph, made->u, made->v);
    for (const move *made = first; made < end; made++) {
        if (made > first) chordal_flip_edge(&s->graph, made->u, made->v);
        consider_affected(s, made->u, made->v, made->gain);
    }
}

void chordal_undo_moves(search *s) {
    while (s->journal.count) {
        move last = s->journal.items[--s->journal.count];
        chordal_flip_edge(&s->graph, last.u, last.v);
    }
    s->heap.count = s->pending.count = 0;
}

static void score_pending(search *s) {
    chordal_weigh_pending(s);
    for (size_t i = 0; i < s->pending.count; i++) {
        move pair = s->pending.items[i];
        push(s, pair.gain, pair.u, pair.v);
    }
    s->pending.count = 0;
}

static bool keeps_coming_back(const search *s, move pair) {
    int flips = 0;
    if (has_score(s) || is_edge(&s->graph, pair.u, pair.v)) return false;
    for (const move *made = s->journal.items; made < s->journal.items + s->journal.count; made++)
        flips += made->u == pair.u && made->v == pair.v;
    return flips >= MOST_FLIPS;
}

void chordal_settle(search *s) {
    score_pending(s);
    while (s->heap.count && !failed(s, watch_work(&s->inquiry.clock, s->graph.nodes))) {
        move best = pop(s);
        if (!chordal_may_move(s, best.u, best.v)) continue;
        double gain = chordal_move_gain(s, best.u, best.v);
        if (gain <= s->penalty.tolerance) continue;
        if (gain < best.gain) {
            push(s, gain, best.u, best.v);
            continue;
        }
        if (keeps_coming_back(s, best)) continue;
        if (chordal_record_move(s, best.u, best.v, gain))
            consider_affected(s, best.u, best.v, gain);
        score_pending(s);
    }
}

/* Offers each node its best partners in other components. If all that it has on record are in its
 * own, some others that are promising stand in. */
static void consider_joining(search *s, const side *component) {
    for (int i = 0; i < component->count; i++) {
        int u = component->nodes[i], offered = 0;
        const move *best = partners_of(s, u);
        for (int k = 0; k < PARTNERS_KEPT && best[k].gain > 0; k++)
            if (s->graph.mark[best[k].v] != component->mark)
                push(s, best[k].gain, u, best[k].v), offered++;
        if (offered || best[PARTNERS_KEPT - 1].gain <= 0) continue;
        FOR_EACH (w, ROW(s->promising, u, s->graph.words), s->graph.words) {
            if (s->graph.mark[w] != component->mark) consider(s, u, w), offered++;
            if (offered == PARTNERS_KEPT) break;
        }
    }
}

static void consider_joining_components(search *s) {
    uint64_t before = s->graph.last_mark;
    s->graph.sides[1].mark = UINT64_MAX;
    for (int start = 0; start < s->graph.nodes; start++) {
        if (s->graph.mark[start] > before) continue;
        side *component = &s->graph.sides[0];
        *component = (side){component->nodes, 1, 0, ++s->graph.last_mark};
        s->graph.mark[component->nodes[0] = start] = component->mark;
        chordal_finish_side(&s->graph, component, NULL, 0);
        consider_joining(s, component);
    }
}

/* Sweeps until no single move gains, whatever the shortcuts after each move have missed. */
void chordal_climb(search *s) {
    int sweeps = 0;
    do {
        s->journal.count = 0;
        consider_joining_components(s);
        for (int u = 0; u < s->graph.nodes && !s->inquiry.status; u++) {
            double before = s->graph.work;
            FOR_NEIGHBOURS (v, &s->graph, u) {
                if (v > u) consider(s, u, v);
                consider_through(s, u, v, true);
            }
            failed(s, watch_work(&s->inquiry.clock, s->graph.work - before));
            if (s->pending.count > BATCH) score_pending(s);
        }
        chordal_settle(s);
    } while (s->journal.count && !s->inquiry.status && (has_score(s) || ++sweeps < MOST_SWEEPS));
    s->journal.count = 0;
}

double chordal_score_of_graph(search *s) {
    double score = 0;
    for (size_t before = SIZE_MAX; before != s->journal.count && !s->inquiry.status;) {
        before = s->journal.count;
        for (int u = 0; u < s->graph.nodes; u++)
            for (int v = 0; v < u; v++) {
                if (!is_edge(&s->graph, u, v) || !chordal_may_move(s, u, v)) continue;
                double gain = chordal_move_gain(s, u, v);
                score -= gain;
                chordal_record_move(s, u, v, gain);
            }
    }
    chordal_undo_moves(s);
    return score;
}
