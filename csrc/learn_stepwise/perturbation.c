/* The perturbations of one node. Each forces a few moves that lose, greedy search then repairs what
 * it can, and the whole is kept only if it gained. */
#include <math.h>

#include "search.h"

enum { MOST_REMOVALS = 12, MOST_ADDITIONS = 30, MOST_JOINS = 64 };

/* In a larger graph it would take too long to try every node as a partner. */
enum { FEW_NODES = 128 };

typedef struct perturber {
    search *s;
    reach how;
    double limit;
    move_list *kept;
} perturber;

static double journal_gain(const search *s) {
    double gain = 0;
    for (size_t i = 0; i < s->journal.count; i++) gain += s->journal.items[i].gain;
    return gain;
}

static void force(search *s, int u, int v) {
    chordal_record_move(s, u, v, chordal_move_gain(s, u, v));
}

/* Removes u's edges, the cheapest first, until that to `target` has gone, or all if that is -1. */
static bool remove_edges(search *s, int u, int target, int most) {
    if (target < 0 && s->graph.neighbours[u].count >= (size_t)most) return false;
    for (int step = 0; step < most && !s->inquiry.status; step++) {
        if (target >= 0 && chordal_may_move(s, u, target)) return force(s, u, target), true;
        move best = {-INFINITY, u, -1};
        bool best_is_near = false;
        FOR_NEIGHBOURS (v, &s->graph, u) {
            bool near = target >= 0 && is_edge(&s->graph, v, target);
            int size = near < best_is_near ? -1 : chordal_check_move(&s->graph, u, v, s->common);
            if (size < 0) continue;
            double gain = -chordal_edge_gain(s, u, v, s->common, size);
            if (near > best_is_near || gain > best.gain)
                best = (move){gain, u, v}, best_is_near = near;
        }
        if (best.v < 0) return target < 0;
        chordal_record_move(s, u, best.v, best.gain);
    }
    return false;
}

/* Adds u-target, after the edges from u that close the gap clique by clique, unless they lose
 * too much. */
static bool join(search *s, int u, int target, double most_loss) {
    double floor = journal_gain(s) - most_loss;
    for (int step = 0, size; step < MOST_ADDITIONS && !s->inquiry.status; step++) {
        int next = chordal_next_towards(&s->graph, u, target, s->common, &size);
        if (size >= s->graph.max_width || is_marked(&s->graph, s->graph.forbidden, u, next))
            return false;
        force(s, u, next);
        if (journal_gain(s) < floor) return false;
        if (next == target) return true;
    }
    return false;
}

/* Whether the journal's moves undo each other, as far as a hash of their pairs tells. */
static bool came_full_circle(const search *s) {
    uint64_t changed = 0;
    for (const move *made = s->journal.items; made < s->journal.items + s->journal.count; made++)
        changed ^=
            fingerprint_of((uint64_t)MIN(made->u, made->v) << 32 | MAX(made->u, made->v)).low;
    return !changed;
}

bool chordal_journal_gains(const search *s) {
    double size = 0;
    for (size_t i = 0; i < s->journal.count; i++) size += fabs(s->journal.items[i].gain);
    double rounding = (double)s->journal.count * s->penalty.tolerance + 1e-12 * size;
    /* Statistics from different rows differ by chance, by about the root of their size. */
    if (!has_score(s)) rounding += came_full_circle(s) ? INFINITY : sqrt(size);
    return !s->inquiry.status && journal_gain(s) > rounding;
}

/* Greedy search from the journal's moves, which leaves the pair u, v as it is. */
static void settle_around(search *s, int u, int v) {
    chordal_consider_journal(s);
    s->frozen = (move){0, MIN(u, v), MAX(u, v)};
    chordal_settle(s);
    s->frozen = (move){0};
}

/* Repairs a perturbation, at first without touching the pair u, v, and keeps or undoes it. */
static void repair(perturber *p, bool perturbed, int u, int v) {
    search *s = p->s;
    size_t forced = s->journal.count;
    if (perturbed && s->journal.count) settle_around(s, u, v);
    /* Mostly, freeing the pair only leads back to where it began. */
    if (perturbed && u != v && chordal_may_move(s, u, v) &&
        ((p->how.thorough && s->journal.count > forced) ||
         journal_gain(s) + MAX(chordal_move_gain(s, u, v), 0) > s->penalty.tolerance)) {
        failed(s, append_move(&s->pending, 0, u, v));
        chordal_settle(s);
    }
    size_t count = s->journal.count;
    if (!perturbed || !chordal_journal_gains(s) ||
        failed(s, RESERVE(p->kept->items, p->kept->capacity, p->kept->count + count + 1))) {
        chordal_undo_moves(s);
        return;
    }
    memcpy(p->kept->items + p->kept->count, s->journal.items, count * sizeof(move));
    p->kept->items[p->kept->count + count] = (move){0};
    p->kept->count += count + 1, s->journal.count = 0;
}

/* The distant nodes that u depends on most, given what separates them from it. */
static void find_wanted_edges(perturber *p, int u, move *wanted) {
    search *s = p->s;
    bool few = p->how.any_partner && s->graph.nodes <= FEW_NODES;
    for (int i = 0; i < (few ? s->graph.nodes : PARTNERS_KEPT) && !s->inquiry.status; i++) {
        if (!few && partners_of(s, u)[i].gain <= 0) break;
        int v = few ? i : partners_of(s, u)[i].v, size;
        if (v == u || is_edge(&s->graph, u, v) || is_marked(&s->graph, s->graph.forbidden, u, v))
            continue;
        /* With gaps no two gains share any work, so only the likelier pairs are tried. */
        if (s->scores.data->has_gaps && !linked(s->promising, u, v, s->graph.words)) continue;
        chordal_next_towards(&s->graph, u, v, s->common, &size);
        if (size < s->graph.max_width)
            keep_best(wanted, p->how.joins,
                      (move){chordal_edge_gain(s, u, v, s->common, size), u, v});
    }
}

static bool goes_on(const perturber *p) {
    return !p->s->inquiry.status && p->s->graph.work < p->limit;
}

/* Removals are far fewer than additions, and on smaller sets. So they go first, and show whether a
 * whole repair is worth its work. */
static bool sheds_loss(search *s, int u, int v, double most_loss) {
    if (journal_gain(s) > -most_loss) return true;
    s->only_removals = true;
    settle_around(s, u, v);
    s->only_removals = false;
    return journal_gain(s) > -most_loss;
}

static void try_joins(perturber *p, int u) {
    search *s = p->s;
    move wanted[MOST_JOINS] = {{0}};
    find_wanted_edges(p, u, wanted);
    for (int i = 0; i < p->how.joins && wanted[i].gain > s->penalty.tolerance && goes_on(p); i++) {
        int v = wanted[i].v;
        double loss = p->how.join_loss * wanted[i].gain;
        double lasting = p->how.lasting_loss * wanted[i].gain;
        if (!is_edge(&s->graph, u, v))
            repair(p, join(s, u, v, loss) && sheds_loss(s, u, v, lasting), u, v);
        if (!is_edge(&s->graph, u, v))
            repair(p, join(s, v, u, loss) && sheds_loss(s, u, v, lasting), u, v);
        if (!is_edge(&s->graph, u, v) && p->how.thorough)
            repair(p, remove_edges(s, u, -1, MOST_REMOVALS) && join(s, u, v, loss), u, v);
    }
}

static void try_removals(perturber *p, node_part of) {
    search *s = p->s;
    int u = of.node, degree = 0;
    FOR_NEIGHBOURS (v, &s->graph, u)
        if (v % of.parts == of.part) s->listed[degree++] = v;
    for (int i = 0; i < degree && goes_on(p); i++) {
        int v = s->listed[i];
        /* An edge that can simply go makes the same perturbation from either end. */
        if (!is_edge(&s->graph, u, v) || is_marked(&s->graph, s->graph.required, u, v) ||
            (v < u && chordal_may_move(s, u, v)))
            continue;
        int size = chordal_common_neighbours(&s->graph, u, v, s->common);
        double most_loss = p->how.removal_loss * edge_penalty(&s->penalty, u, v, s->common, size);
        repair(p, remove_edges(s, u, v, p->how.removals) && journal_gain(s) > -most_loss, u, v);
    }
}

void chordal_perturb_node(search *s, node_part of, reach how, double limit, move_list *kept) {
    int u = of.node;
    how.joins = MIN(how.joins, MOST_JOINS);
    perturber p = {s, how, limit, kept};
    if (!of.part) try_joins(&p, u);
    if (how.removals) try_removals(&p, of);
    if (how.thorough && !of.part) repair(&p, remove_edges(s, u, -1, MOST_REMOVALS), u, u);
}
