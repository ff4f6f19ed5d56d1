#include "checker.h"

#include "../base/cpu.h"

KERNEL bool all_adjacent(const word *matrix, const word *set, int W) {
    word missing = 0;
    FOR_EACH (v, set, W) {
        EACH_WORD (i, W)
            missing |= set[i] & ~ROW(matrix, v, W)[i] & ~(i == word_of(v, W) ? bit_of(v) : 0);
        if (!ONE_WORD(W) && missing) break;
    }
    return !missing;
}

/* A graph is chordal if nodes whose neighbours are all adjacent can be taken away until none is
 * left (Fulkerson and Gross 1965). */
KERNEL bool peels_away(const checker *c, const word *matrix, int W) {
    LOCAL_SET(left, c->scratch, W);
    LOCAL_SET(waiting, c->scratch + W, W);
    LOCAL_SET(around, c->scratch + 2 * W, W);
    set_fill(left, c->nodes, W);
    set_copy(waiting, left, W);
    for (int v, count = c->nodes; count > 3;) {
        if ((v = set_pop(waiting, W)) < 0) return false;
        set_and(around, ROW(matrix, v, W), left, W);
        if (!all_adjacent(matrix, around, W)) continue;
        set_drop(left, v, W);
        set_or(waiting, waiting, around, W);
        count--;
    }
    return true;
}

/* An edge of `a` that `b` lacks. */
KERNEL claim_verdict find_edge(const checker *c, const word *a, const word *b, chordal_fault fault,
                               int W) {
    for (int u = 0; u < c->nodes; u++) {
        EACH_WORD (i, W) {
            word surplus = ROW(a, u, W)[i] & ~ROW(b, u, W)[i];
            if (surplus) return (claim_verdict){fault, u, 64 * i + lowest_bit(surplus)};
        }
    }
    return (claim_verdict){CHORDAL_FAULT_NONE, -1, -1};
}

/* A fill edge is needed if it is the one chord of a 4-cycle. */
KERNEL claim_verdict find_needless_fill(const checker *c, const word *hidden, const word *learned,
                                        int W) {
    LOCAL_SET(fill, c->scratch, W);
    LOCAL_SET(common, c->scratch + W, W);
    for (int u = 0; u < c->nodes; u++) {
        set_minus(fill, ROW(learned, u, W), ROW(hidden, u, W), W);
        set_keep_above(fill, u, W);
        FOR_EACH (v, fill, W) {
            set_and(common, ROW(learned, u, W), ROW(learned, v, W), W);
            if (all_adjacent(learned, common, W))
                return (claim_verdict){CHORDAL_FAULT_NEEDLESS_FILL, u, v};
        }
    }
    return (claim_verdict){CHORDAL_FAULT_NONE, -1, -1};
}

KERNEL claim_verdict judge(const checker *c, chordal_claim claim, const word *hidden,
                           bool hidden_is_chordal, const word *learned, int W) {
    claim_verdict missing = find_edge(c, hidden, learned, CHORDAL_FAULT_MISSING_EDGE, W);
    if (claim == CHORDAL_CLAIM_IMAP || (missing.fault && claim != CHORDAL_CLAIM_CHORDAL))
        return missing;
    claim_verdict extra = find_edge(c, learned, hidden, CHORDAL_FAULT_EXTRA_EDGE, W);
    if (claim == CHORDAL_CLAIM_RECOVERY) return extra;
    bool same = !missing.fault && !extra.fault;
    if (!(same ? hidden_is_chordal : peels_away(c, learned, W)))
        return (claim_verdict){CHORDAL_FAULT_NOT_CHORDAL, -1, -1};
    if (same || claim == CHORDAL_CLAIM_CHORDAL) return (claim_verdict){CHORDAL_FAULT_NONE, -1, -1};
    return find_needless_fill(c, hidden, learned, W);
}

INSTANTIATE(bool, chordal_kernels, (const checker *c, const word *matrix), c->words,
            peels_away(c, matrix, W));
INSTANTIATE(claim_verdict, claim_kernels,
            (const checker *c, chordal_claim claim, const word *hidden, bool hidden_is_chordal,
             const word *learned),
            c->words, judge(c, claim, hidden, hidden_is_chordal, learned, W));

bool chordal_check_chordal(const checker *c, const word *matrix) {
    return chordal_kernels[c->variant](c, matrix);
}

claim_verdict chordal_check_claim(const checker *c, chordal_claim claim, const word *hidden,
                                  bool hidden_is_chordal, const word *learned) {
    return claim_kernels[c->variant](c, claim, hidden, hidden_is_chordal, learned);
}
