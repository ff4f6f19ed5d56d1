/* Judges a learner's output. It is written against sets alone, and on purpose uses none of the
 * graph code that the learners do, so that a fault there cannot hide itself here. */
#ifndef CHORDAL_CHECKER_H
#define CHORDAL_CHECKER_H

#include "../base/bits.h"

enum { CHECKER_SCRATCH_SETS = 3 };

typedef struct checker {
    int nodes, words, variant;
    word *scratch;
} checker;

typedef struct claim_verdict {
    chordal_fault fault;
    int u, v;
} claim_verdict;

INTERNAL bool chordal_check_chordal(const checker *c, const word *matrix);

INTERNAL claim_verdict chordal_check_claim(const checker *c, chordal_claim claim,
                                           const word *hidden, bool hidden_is_chordal,
                                           const word *learned);

#endif
