/* Splitting with few questions.
 *
 * As in Figure 3, a piece at order k is known to have no separator of fewer than k nodes. Beyond
 * it:
 *   - a set is tried on the whole piece at once, one question for each unit of permanent edges,
 *     since transitivity gives the other pairs;
 *   - answers, and the sets that are known not to separate, are remembered;
 *   - sets of the nodes that have been in most separators are tried first;
 *   - by strong union, a larger set that separates nothing settles all its subsets. That is allowed
 *     up to a proven lower bound on the result's width, so the bound is raised early: by taking
 *     small pieces first, and by looking for k + 2 nodes that no k nodes separate. */
#ifndef CHORDAL_FRUGAL_STATE_H
#define CHORDAL_FRUGAL_STATE_H

#include "../learn_paper/pieces.h"
#include "../run/word_count.h"
#include "memo.h"

enum { GIVEN = FIRST_FREE_SET, CORE, LOOSE, ONE_SIDE, SEPARATOR, REST };

typedef struct piece_state {
    int order, size;
    uint64_t lineage; /* passes to the one part that keeps the piece's place */
} piece_state;

/* On so few nodes there is room for a record of every set, and a set's print is just its bits. */
enum { MOST_RECORDED_NODES = 10 };

typedef struct set_record {
    word asked, independent; /* by pair */
    word settled;            /* by lineage, of which there are fewer than nodes; or all, for good */
} set_record;

typedef struct frugal {
    run *r;
    int words;
    int least_width; /* that the result can have */
    piece_state *states;
    uint64_t lineages;
    int *separator_count;    /* by node: how many pieces its separators have cut off */
    int *by_separator_count; /* all nodes, the highest count first */
    fingerprint *prints;
    memo answers, settled;
    set_record *records; /* in place of the memos, or NULL */

    /* The piece in hand. */
    int index, order, size;
    int *ranked; /* its nodes, in that order */

    int *part_anchor, *part_size; /* beside r->parts */
    int *places, *chosen, *subset_places, *subset;
} frugal;

static inline bool is_running(frugal *f) {
    step_clock(&f->r->inquiry);
    return !f->r->inquiry.status;
}

/* Steps through the ways to choose `size` of `count` places, in lexicographic order. */
static inline bool first_choice(int *places, int size, int count) {
    for (int i = 0; i < size; i++) places[i] = i;
    return size <= count;
}

static inline bool next_choice(int *places, int size, int count) {
    int i = size - 1;
    while (i >= 0 && places[i] == count - size + i) i--;
    if (i < 0) return false;
    for (places[i]++; i + 1 < size; i++) places[i + 1] = places[i] + 1;
    return true;
}

/* A set, with what is needed to ask about it quickly. */
typedef struct condition {
    const word *set;
    int size;
    fingerprint print;
} condition;

#endif
