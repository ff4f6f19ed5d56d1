/* Figures 3 and 4, with four readings that the printed figures need:
 *   - a piece's open edges are each tried once, and then the piece waits for the next order;
 *   - the pieces of a division are examined again at the same order, or the result is not minimal;
 *   - the nodes of the separator belong to no part;
 *   - orders 0 and 1 divide pieces like the others, and pieces.h says what is placed. */
#include "../base/cpu.h"
#include "pieces.h"

/* Figure 4. False if earlier answers contradict the separation, or the run has ended. */
KERNEL bool find_piece_parts(run *r, const word *piece, int x, int y, const word *separator,
                             int order, int W) {
    start_parts(r, piece, separator, W);
    if (set_has(take_unit(r, x, W), y, W)) return false;
    r->part_count++;
    take_unit(r, y, W);
    r->part_count++;
    for (int z; (z = set_first(ROW(r->scratch, UNPLACED, W), W)) >= 0;) {
        const word *unit = take_unit(r, z, W);
        word *part = r->parts;
        while (part != unit && ask(&r->inquiry, set_first(part, W), z, separator, order)) part += W;
        if (r->inquiry.status) return false;
        if (part == unit) r->part_count++;
        else set_or(part, part, unit, W);
    }
    return true;
}

/* Lines 17 to 23 of Figure 3. Leaves what it finds in r->walk.prefix. */
KERNEL bool find_separator(run *r, const word *piece, int x, int y, int order, bool answered,
                           int W) {
    subset_walk walk = r->walk;
    LOCAL_SET(choices, ROW(r->inquiry.scratch, CHOICES, W), W);
    set_clear(walk.prefix, W);
    if (order == 0) return ask(&r->inquiry, x, y, walk.prefix, 0);
    set_copy(choices, piece, W);
    set_drop(choices, x, W);
    set_drop(choices, y, W);
    return ask_subsets(&r->inquiry, x, y, order, answered, choices, &walk, W);
}

KERNEL bool try_to_divide(run *r, int index, int order, int W) {
    const word *piece = ROW(r->pieces, index, W);
    word *separable = ROW(r->inquiry.scratch, SEPARABLE, W);
    LOCAL_SET(partners, ROW(r->scratch, FIRST_FREE_SET, W), W);
    FOR_EACH (x, piece, W) {
        open_edges_above(r, x, partners, W);
        set_and(partners, partners, piece, W);
        set_copy(separable, partners, W);
        if (order > 1) drop_inseparable(&r->inquiry, x, separable, order);
        FOR_EACH (y, partners, W) {
            if (find_separator(r, piece, x, y, order, !set_has(separable, y, W), W) &&
                find_piece_parts(r, piece, x, y, r->walk.prefix, order, W)) {
                divide_piece(r, index, r->walk.prefix, W);
                return true;
            }
            if (r->inquiry.status) return false;
        }
    }
    return false;
}

KERNEL chordal_status figure_3(run *r, int W) {
    start_pieces(r, W);
    for (int order = 0; r->piece_count; order++) {
        for (int index = 0; index < r->piece_count;) {
            if (set_size(ROW(r->pieces, index, W), W) <= order + 1) retire_piece(r, index, W);
            else if (!try_to_divide(r, index, order, W)) index++;
            TRY(r->inquiry.status);
        }
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, learn_by_splitting, (run * r), r->graph->words, figure_3(r, W));

chordal_status chordal_prepare_splitting(run *r, arena *memory) {
    r->pieces = take_sets(memory, (size_t)r->graph->nodes + 1, r->graph->words);
    r->parts = take_sets(memory, (size_t)r->graph->nodes + 1, r->graph->words);
    return chordal_prepare_removals(r, memory);
}

chordal_status chordal_learn_splitting(run *r) { return learn_by_splitting[r->variant](r); }
