/* Figure 1, alone or with Figure 2. Pairs and sets go in lexicographic order, and exactly the
 * figures' questions are asked, repeats included. Line numbers are those of Figure 1. */
#include "../base/cpu.h"
#include "paper.h"

enum { PARTNERS, SWEPT, REMOVED, OUTSIDE_SET };
#define SCRATCH(row) ROW(r->scratch, row, W)

KERNEL void remove_one(run *r, int x, int y, const word *separator, int W) {
    unlink_pair(r->graph->adjacent, x, y, W);
    if (!r->ledger) return;
    set_clear(SCRATCH(REMOVED), W);
    set_add(SCRATCH(REMOVED), y, W);
    chordal_run_note(r, x, SCRATCH(REMOVED), separator);
}

/* Each edge is met from both ends, so that every row changes in one go. */
KERNEL void sweep_at_once(run *r, const word *separator, int order, int W) {
    inquiry *q = &r->inquiry;
    classes found = q->oracle->classify(q->oracle, separator);
    LOCAL_SET(outside, SCRATCH(OUTSIDE_SET), W);
    uint64_t ends = 0;
    set_fill(outside, r->graph->nodes, W);
    set_minus(outside, outside, separator, W);
    FOR_EACH (x, outside, W) {
        word *row = ROW(r->graph->adjacent, x, W), *removed = SCRATCH(REMOVED);
        EACH_WORD (i, W) {
            word open = row[i] & ~ROW(r->graph->permanent, x, W)[i] & outside[i];
            ends += (uint64_t)count_bits(open);
            row[i] ^= removed[i] = open & ~ROW(found.members, found.of_node[x], W)[i];
        }
        if (r->ledger && order) {
            set_keep_above(removed, x, W);
            chordal_run_note(r, x, removed, separator);
        }
    }
    count_tests(q, order, ends / 2);
    step_clock(q);
}

/* In one word, for an oracle that cannot fail, the limits need no look between questions. */
KERNEL void sweep_in_turn(run *r, word separator, int order) {
    session *oracle = r->inquiry.oracle;
    word outside, ys;
    uint64_t asked = 0;
    set_fill(&outside, r->graph->nodes, 1);
    outside &= ~separator;
    FOR_EACH (x, &outside, 1) {
        open_edges_above(r, x, &ys, 1);
        asked += (uint64_t)count_bits(ys &= outside);
        FOR_EACH (y, &ys, 1)
            if (oracle->independent(oracle, x, y, &separator)) remove_one(r, x, y, &separator, 1);
    }
    count_tests(&r->inquiry, order, asked);
    step_clock(&r->inquiry);
}

/* Tries one set on every open edge outside it: lines 3 and 4 for the empty set, or Figure 2. */
KERNEL void sweep_pairs(run *r, const word *separator, int order, int W) {
    if (r->inquiry.status) return;
    if (may_use_shortcuts(&r->inquiry, order)) {
        sweep_at_once(r, separator, order, W);
        return;
    }
    if (ONE_WORD(W) && r->inquiry.oracle->first_separating &&
        is_clear_of_limits(&r->inquiry, order)) {
        sweep_in_turn(r, *separator, order);
        return;
    }
    word *ys = SCRATCH(SWEPT);
    int *list = r->walk.chosen;
    set_to_list(separator, list, W);
    for (int x = 0; x < r->graph->nodes; x++) {
        if (set_has(separator, x, W)) continue;
        open_edges_above(r, x, ys, W);
        set_minus(ys, ys, separator, W);
        FOR_EACH (y, ys, W) {
            if (ask_listed(&r->inquiry, x, y, separator, list, order))
                remove_one(r, x, y, separator, W);
            if (r->inquiry.status) return;
        }
    }
}

/* Lines 5 to 15. */
KERNEL void try_single_nodes(run *r, int W) {
    int n = r->graph->nodes;
    inquiry *q = &r->inquiry;
    subset_walk walk = r->walk;
    LOCAL_SET(choices, ROW(q->scratch, CHOICES, W), W);
    word *partners = SCRATCH(PARTNERS);
    for (int x = 0; x < n - 1 && n > 2; x++) {
        open_edges_above(r, x, partners, W);
        count_tests(q, 1, (uint64_t)drop_inseparable(q, x, partners, 1) * (uint64_t)(n - 2));
        step_clock(q);
        FOR_EACH (y, partners, W) {
            if (q->status) return;
            set_fill(choices, n, W);
            set_drop(choices, x, W);
            set_drop(choices, y, W);
            if (ask_subsets(q, x, y, 1, false, choices, &walk, W))
                remove_one(r, x, y, walk.prefix, W);
        }
        if (q->status) return;
    }
}

/* Lines 19 to 40, for the edges from x to later nodes. */
KERNEL void try_edges_at(run *r, int x, int order, bool with_sweep, int W) {
    inquiry *q = &r->inquiry;
    subset_walk walk = r->walk;
    const word *of_x = ROW(walk.adjacent, x, W);
    word *separable = ROW(q->scratch, SEPARABLE, W);
    LOCAL_SET(partners, SCRATCH(PARTNERS), W);
    LOCAL_SET(choices, ROW(q->scratch, CHOICES, W), W);
    open_edges_above(r, x, partners, W);
    if (set_is_empty(partners, W)) return;
    set_copy(separable, partners, W);
    drop_inseparable(q, x, separable, order);
    for (int y; !q->status && (y = set_pop(partners, W)) >= 0;) {
        const word *of_y = ROW(walk.adjacent, y, W);
        word from_x = -(word)(set_size(of_x, W) <= set_size(of_y, W));
        EACH_WORD (i, W) choices[i] = (of_x[i] & from_x) | (of_y[i] & ~from_x);
        set_drop(choices, x, W);
        set_drop(choices, y, W);
        uint64_t tests_before = q->clock.done;
        if (set_size(choices, W) >= order &&
            ask_subsets(q, x, y, order, !set_has(separable, y, W), choices, &walk, W)) {
            remove_one(r, x, y, walk.prefix, W);
            if (with_sweep) sweep_pairs(r, walk.prefix, order, W);
            fix_separator(r, walk.prefix, SCRATCH(SWEPT), W);
            set_and(partners, partners, of_x, W);
        } else if (q->clock.done == tests_before && !q->status) {
            link_pair(r->graph->permanent, x, y, W);
        }
    }
}

KERNEL chordal_status figure_1(run *r, bool with_sweep, int W) {
    start_complete(r, W);
    set_clear(r->walk.prefix, W);
    sweep_pairs(r, r->walk.prefix, 0, W);
    if (!r->inquiry.status) try_single_nodes(r, W);
    /* An order at which nothing is asked has made every edge permanent. */
    for (int order = 2; !r->inquiry.status; order++) {
        uint64_t tests_before = r->inquiry.clock.done;
        for (int x = 0; x < r->graph->nodes - 1; x++) try_edges_at(r, x, order, with_sweep, W);
        if (r->inquiry.clock.done == tests_before) break;
    }
    return r->inquiry.status;
}

INSTANTIATE(chordal_status, learn_by_removal, (run * r, bool with_sweep), r->graph->words,
            figure_1(r, with_sweep, W));

chordal_status chordal_learn_recovery(run *r) { return learn_by_removal[r->variant](r, false); }
chordal_status chordal_learn_minimal_imap(run *r) {
    return chordal_fill_if_stopped(r, learn_by_removal[r->variant](r, true));
}
