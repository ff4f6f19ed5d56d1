/* Figure 1, alone or with Figure 2. Pairs and sets go in lexicographic order, and exactly the
 * figures' questions are asked, repeats included. Line numbers are those of Figure 1. */
#include "../base/cpu.h"
#include "run.h"

enum { PARTNERS, SWEPT, REMOVED };
#define SCRATCH(row) ROW(r->scratch, row, W)

KERNEL void remove_one(run *r, int x, int y, const word *separator, int W) {
    set_clear(SCRATCH(REMOVED), W);
    set_add(SCRATCH(REMOVED), y, W);
    remove_edges(r, x, SCRATCH(REMOVED), separator, W);
}

/* Tries one set on every open edge outside it: lines 3 and 4 for the empty set, or Figure 2. */
KERNEL void sweep(run *r, const word *separator, int order, int W) {
    word *ys = SCRATCH(SWEPT);
    for (int x = 0; x < r->graph->nodes - 1 && !r->inquiry.status; x++) {
        if (set_has(separator, x, W)) continue;
        open_edges_above(r, x, ys, W);
        set_minus(ys, ys, separator, W);
        if (ask_each(&r->inquiry, x, ys, separator, order, W)) remove_edges(r, x, ys, separator, W);
    }
}

/* Lines 5 to 15. */
KERNEL void try_single_nodes(run *r, int W) {
    int n = r->graph->nodes;
    word *separator = r->walk.prefix, *others = r->walk.pools;
    LOCAL_SET(partners, SCRATCH(PARTNERS), W);
    for (int x = 0; x < n - 1 && n > 2; x++) {
        open_edges_above(r, x, partners, W);
        FOR_EACH (y, partners, W) {
            set_clear(separator, W);
            set_fill(others, n, W);
            set_drop(others, x, W);
            set_drop(others, y, W);
            if (ask_endings(&r->inquiry, x, y, separator, others, 1, W))
                remove_one(r, x, y, separator, W);
            if (r->inquiry.status) return;
        }
    }
}

/* Lines 20 to 40. Returns whether there was a set to try. */
KERNEL bool try_edge(run *r, int x, int y, int order, bool with_sweep, int W) {
    const word *of_x = ROW(r->graph->adjacent, x, W), *of_y = ROW(r->graph->adjacent, y, W);
    subset_walk walk = r->walk;
    set_copy(walk.pools, set_size(of_x, W) <= set_size(of_y, W) ? of_x : of_y, W);
    set_drop(walk.pools, x, W);
    set_drop(walk.pools, y, W);
    walk_start(&walk, order, W);
    bool asked = false;
    if (ask_subsets(&r->inquiry, x, y, &walk, &asked, W)) {
        remove_one(r, x, y, walk.prefix, W);
        if (with_sweep) sweep(r, walk.prefix, order, W);
        fix_separator(r, walk.prefix, SCRATCH(SWEPT), W);
    } else if (!asked && !r->inquiry.status) {
        link_pair(r->graph->permanent, x, y, W);
    }
    return asked;
}

KERNEL chordal_status figure_1(run *r, bool with_sweep, int W) {
    LOCAL_SET(partners, SCRATCH(PARTNERS), W);
    start_complete(r, W);
    set_clear(r->walk.prefix, W);
    sweep(r, r->walk.prefix, 0, W);
    TRY(r->inquiry.status);
    try_single_nodes(r, W);
    TRY(r->inquiry.status);
    bool edges_open = true;
    for (int order = 2; edges_open; order++) {
        edges_open = false;
        for (int x = 0; x < r->graph->nodes - 1; x++) {
            open_edges_above(r, x, partners, W);
            for (int y; (y = set_pop(partners, W)) >= 0;) {
                edges_open |= try_edge(r, x, y, order, with_sweep, W);
                TRY(r->inquiry.status);
                set_and(partners, partners, ROW(r->graph->adjacent, x, W), W);
                set_minus(partners, partners, ROW(r->graph->permanent, x, W), W);
            }
        }
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, learn, (run * r, bool with_sweep), r->graph->words,
            figure_1(r, with_sweep, W));

chordal_status chordal_learn_recovery(run *r) { return learn[r->variant](r, false); }
chordal_status chordal_learn_minimal_imap(run *r) { return learn[r->variant](r, true); }
