/* Finding how a set divides the piece in hand, and dividing it. */
#include "steps.h"

/* Keeps the parts by falling size, as the largest is the likeliest to hold the next unit. */
static void move_up(frugal *f, int p) {
    int W = WORDS(f);
    word *held = scratch_set(f, FRONTIER);
    for (; p && f->part_size[p] > f->part_size[p - 1]; p--) {
        word *part = ROW(f->r->parts, p, W);
        int anchor = f->part_anchor[p], size = f->part_size[p];
        set_copy(held, part, W);
        set_copy(part, part - W, W);
        set_copy(part - W, held, W);
        f->part_anchor[p] = f->part_anchor[p - 1], f->part_anchor[p - 1] = anchor;
        f->part_size[p] = f->part_size[p - 1], f->part_size[p - 1] = size;
    }
}

static void join_part(frugal *f, int p, int anchor, const word *unit) {
    run *r = f->r;
    if (p == r->part_count) {
        f->part_anchor[r->part_count++] = anchor;
        f->part_size[p] = 0;
    }
    set_or(ROW(r->parts, p, WORDS(f)), ROW(r->parts, p, WORDS(f)), unit, WORDS(f));
    f->part_size[p] += set_size(unit, WORDS(f));
    move_up(f, p);
}

void chordal_partition(frugal *f, const word *given, const word *tied) {
    run *r = f->r;
    int W = WORDS(f);
    const word *unplaced = scratch_set(f, UNPLACED);
    condition on = chordal_condition_on(f, given);
    start_parts(r, piece_of(f), given, W);
    if (tied)
        FOR_EACH (v, tied, W)
            if (set_has(unplaced, v, W)) join_part(f, 0, v, take_unit(r, v, W));
    for (int v; !r->inquiry.status && (v = set_first(unplaced, W)) >= 0;) {
        const word *unit = take_unit(r, v, W);
        int p = 0;
        while (p < r->part_count && chordal_recall_or_ask(f, f->part_anchor[p], v, on)) p++;
        join_part(f, p, v, unit);
    }
}

static void count_separator(frugal *f, const word *separator, int pieces_cut) {
    for (int at = 0, n = f->r->graph->nodes; at < n; at++) {
        int v = f->by_separator_count[at], to = at;
        if (!set_has(separator, v, WORDS(f))) continue;
        f->separator_count[v] += pieces_cut;
        for (; to && f->separator_count[f->by_separator_count[to - 1]] < f->separator_count[v];
             to--)
            f->by_separator_count[to] = f->by_separator_count[to - 1];
        f->by_separator_count[to] = v;
    }
}

/* A new piece is a part that touches all of its separator, so nothing in that separates it. */
static void describe_new_pieces(frugal *f, int first, const word *separator) {
    run *r = f->r;
    count_separator(f, separator, r->piece_count - first);
    f->states[f->index].size = set_size(piece_of(f), WORDS(f));
    for (int index = first; index < r->piece_count; index++) {
        f->states[index] = (piece_state){
            f->order, set_size(ROW(r->pieces, index, WORDS(f)), WORDS(f)), ++f->lineages};
        chordal_settle_subsets(f, index, separator, f->order);
        chordal_settle_subsets(f, index, separator, set_size(separator, WORDS(f)));
    }
}

void chordal_divide(frugal *f, const word *separator) {
    int first = f->r->piece_count;
    divide_piece(f->r, f->index, separator, WORDS(f));
    describe_new_pieces(f, first, separator);
}

/* Asks about x and y given a set without one of its nodes, which it then has again. */
static bool independent_without(frugal *f, int x, int y, word *set, int z) {
    set_drop(set, z, WORDS(f));
    int size = set_to_list(set, f->subset, WORDS(f));
    bool independent = !chordal_is_settled(f, f->subset, size) &&
                       chordal_recall_or_ask(f, x, y, chordal_condition_on(f, set));
    set_add(set, z, WORDS(f));
    return independent;
}

/* By strong union, one pass leaves a minimal separator of x and the largest part. */
static void shrink_separator(frugal *f, int x, const word *side, word *separator) {
    int W = WORDS(f);
    FOR_EACH (z, separator, W) {
        bool needed = !set_has(scratch_set(f, LOOSE), z, W) &&
                      set_meets(ROW(f->r->graph->permanent, z, W), side, W);
        if (!needed && independent_without(f, x, f->part_anchor[0], separator, z))
            set_drop(separator, z, W);
    }
}

/* Only through a loose node that has left the separator can x reach beyond its own part. */
static void widen_side(frugal *f, int x, word *side, const word *separator) {
    int W = WORDS(f);
    const word *loose = scratch_set(f, LOOSE);
    condition on = chordal_condition_on(f, separator);
    FOR_EACH (z, loose, W) {
        if (z != x && set_has(piece_of(f), z, W) && !set_has(separator, z, W) &&
            !chordal_recall_or_ask(f, x, z, on))
            set_add(side, z, W);
    }
    for (int p = 1; p < f->r->part_count && set_meets(side, loose, W); p++) {
        int anchor = f->part_anchor[p];
        if (!set_has(side, anchor, W) && set_has(piece_of(f), anchor, W) &&
            !chordal_recall_or_ask(f, x, anchor, on))
            set_or(side, side, ROW(f->r->parts, p, W), W);
    }
}

/* SIDE holds x's part, or x alone if it is loose. False if nothing could be cut. */
static bool cut_off(frugal *f, int x, const word *given) {
    run *r = f->r;
    int W = WORDS(f);
    word *side = scratch_set(f, ONE_SIDE), *separator = scratch_set(f, SEPARATOR),
         *rest = scratch_set(f, REST);
    if (!set_has(piece_of(f), x, W) || !set_within(given, piece_of(f), W)) return false;
    set_minus(separator, given, side, W);
    shrink_separator(f, x, side, separator);
    widen_side(f, x, side, separator);
    /* True answers have made the side whole units already. */
    set_and(side, side, piece_of(f), W);
    EACH_WORD (i, W) rest[i] = piece_of(f)[i] & ~separator[i] & ~side[i];
    flood(r->graph->permanent, side, rest, scratch_set(f, FRONTIER), W);
    if (r->inquiry.status || !set_has(rest, f->part_anchor[0], W)) return false;

    fix_separator(r, separator, scratch_set(f, FRONTIER), W);
    unlink_sets(r, side, rest, separator, W);
    set_or(piece_of(f), rest, separator, W);
    set_or(ROW(r->pieces, r->piece_count++, W), side, separator, W);
    describe_new_pieces(f, r->piece_count - 1, separator);
    return true;
}

bool chordal_cut_off_parts(frugal *f, const word *given) {
    run *r = f->r;
    int W = WORDS(f), cuts = 0;
    word *loose = scratch_set(f, LOOSE), *side = scratch_set(f, ONE_SIDE),
         *copy = scratch_set(f, SEPARATOR);
    set_clear(loose, W);
    set_copy(copy, given, W);
    FOR_EACH (z, given, W) {
        if (!set_meets(ROW(r->graph->permanent, z, W), r->parts, W) &&
            independent_without(f, f->part_anchor[0], z, copy, z))
            set_add(loose, z, W);
    }
    for (int p = 1; p < r->part_count && !r->inquiry.status; p++) {
        set_copy(side, ROW(r->parts, p, W), W);
        cuts += cut_off(f, f->part_anchor[p], given);
    }
    FOR_EACH (z, loose, W) {
        set_clear(side, W);
        set_add(side, z, W);
        cuts += !r->inquiry.status && cut_off(f, z, given);
    }
    /* What is left is one part that touches the whole set. */
    if (set_is_empty(loose, W)) {
        chordal_settle_subsets(f, f->index, given, f->order);
        chordal_settle_subsets(f, f->index, given, set_size(given, W));
    }
    return cuts > 0;
}
