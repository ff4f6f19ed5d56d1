/* What the files of the frugal learner share, and is declared once for each copy of them. */
#ifndef CHORDAL_FRUGAL_STEPS_H
#define CHORDAL_FRUGAL_STEPS_H

#include "names.h"
#include "state.h"

static inline word *scratch_set(const frugal *f, int row) {
    return ROW(f->r->scratch, row, WORDS(f));
}
static inline word *piece_of(const frugal *f) { return ROW(f->r->pieces, f->index, WORDS(f)); }

/* knowledge.c */
SHARED condition chordal_condition_on(const frugal *f, const word *set);
SHARED bool chordal_recall_or_ask(frugal *f, int x, int y, condition given);

/* Whether a set is known not to separate the piece in hand. */
SHARED bool chordal_is_settled(const frugal *f, const int *nodes, int size);

/* Records that for all subsets of one size, in the piece at `index`. */
SHARED void chordal_settle_subsets(frugal *f, int index, const word *set, int size);

/* choosing.c */
SHARED chordal_status chordal_split_pieces(frugal *f);

/* frugal_one_word.c: the same, for a graph of one word */
INTERNAL chordal_status chordal_split_one_word(frugal *f);

/* division.c */

/* Fills r->parts, the largest first. `tied` is NULL, or nodes known to belong together. */
SHARED void chordal_partition(frugal *f, const word *given, const word *tied);

/* Divides the piece in hand into those parts, which the separator is minimal for. */
SHARED void chordal_divide(frugal *f, const word *separator);

/* After a partition by a set larger than the order: cuts off each part but the largest, and each
 * node of the set that does not touch that, at a minimal separator. True if any was cut. */
SHARED bool chordal_cut_off_parts(frugal *f, const word *given);

#endif
