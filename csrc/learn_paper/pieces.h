/* Splitting keeps the graph as a list of pieces, its cliques so far, glued along permanent edges.
 *
 * A piece is only ever divided between whole components of its permanent edges. No earlier
 * separator is then torn apart, so the graph is chordal at every moment, whatever the answers. */
#ifndef CHORDAL_PIECES_H
#define CHORDAL_PIECES_H

#include "paper.h"

/* The rows of r->scratch that this file uses, and the first that it leaves alone. */
enum { UNPLACED, FRONTIER, FIRST_FREE_SET };

KERNEL void start_pieces(run *r, int W) {
    start_complete(r, W);
    set_fill(r->pieces, r->graph->nodes, W);
    r->piece_count = r->graph->nodes > 0;
}

/* Moves the last piece into the place of one that is final. */
KERNEL void retire_piece(run *r, int index, int W) {
    link_all(r->graph->permanent, ROW(r->pieces, index, W), W);
    set_copy(ROW(r->pieces, index, W), ROW(r->pieces, --r->piece_count, W), W);
}

KERNEL void start_parts(run *r, const word *piece, const word *separator, int W) {
    set_minus(ROW(r->scratch, UNPLACED, W), piece, separator, W);
    r->part_count = 0;
}

/* Takes the unplaced nodes that permanent edges tie to v, into the row after the last part. */
KERNEL word *take_unit(run *r, int v, int W) {
    word *unit = ROW(r->parts, r->part_count, W);
    LOCAL_SET(frontier, ROW(r->scratch, FRONTIER, W), W);
    take_component(r->graph->permanent, v, unit, ROW(r->scratch, UNPLACED, W), frontier, W);
    return unit;
}

/* Removes the edges between two sets. A stop has to wait, since half of this is not chordal. */
KERNEL void unlink_sets(run *r, const word *side, const word *others, const word *separator,
                        int W) {
    inquiry *q = &r->inquiry;
    FOR_EACH (x, side, W) {
        if (q->status && q->status != CHORDAL_STOPPED) return;
        FOR_EACH (y, others, W) unlink_pair(r->graph->adjacent, x, y, W);
        if (r->ledger) chordal_run_note(r, x, others, separator);
        step_clock(q);
    }
}

/* Replaces a piece by its parts, each joined with the separator. The first keeps its place. */
KERNEL void divide_piece(run *r, int index, const word *separator, int W) {
    word *later = ROW(r->scratch, UNPLACED, W);
    fix_separator(r, separator, later, W);
    set_clear(later, W);
    for (int p = r->part_count - 1; p >= 0; p--) {
        const word *part = ROW(r->parts, p, W);
        unlink_sets(r, part, later, separator, W);
        set_or(later, later, part, W);
        set_or(ROW(r->pieces, p ? r->piece_count++ : index, W), part, separator, W);
    }
}

#endif
