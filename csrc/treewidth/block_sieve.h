/* An index of separators, each with one of its sides. Given a block, it finds the separators that
 * have it on that side and that make a small enough bag with its border.
 *
 * Separators of one size share a binary tree, which forks on whether they hold some node. Every
 * branch has the intersection and unions of what is under it, which rule most branches out. A leaf
 * also has its separators by columns, so that all of them are tested at once. */
#ifndef CHORDAL_BLOCK_SIEVE_H
#define CHORDAL_BLOCK_SIEVE_H

#include "set_table.h"

/* A bit for each entry of a leaf. */
typedef word sieve_column VECTOR(32) ALIGNED_TO(8) MAY_ALIAS;

enum { COLUMN_WORDS = sizeof(sieve_column) / sizeof(word), SIEVE_LEAF = 64 * COLUMN_WORDS };
enum { LEAF_COLUMNS, LEAF_SEPARATORS, LEAF_SIDES, LEAF_SECTIONS };
enum { IN_EVERY_SEPARATOR, IN_SOME_SEPARATOR, IN_SOME_SIDE, SIEVE_SUMMARIES };

typedef struct sieve_branch {
    int32_t fork;  /* the node that it forks on; or in a leaf, -1 less the count of entries */
    int32_t below; /* the first of two branches, of which the second has that node; or the leaf */
    word summaries[];
} sieve_branch;

typedef struct block_sieve {
    row_store branches, leaves;
    int *roots; /* by size: a branch plus 1, or 0 */
    int *stack; /* room for one more than the nodes */
} block_sieve;

KERNEL sieve_branch *sieve_at(const block_sieve *sieve, int branch, int W) {
    return (sieve_branch *)ROW(sieve->branches.words, branch, SIEVE_SUMMARIES * W + 1);
}

KERNEL word *sieve_section(const block_sieve *sieve, int leaf, int section, int W) {
    return ROW(sieve->leaves.words, (size_t)leaf * LEAF_SECTIONS + section, SIEVE_LEAF * W);
}

/* Adds an empty branch for a leaf. */
KERNEL chordal_status sieve_sprout(block_sieve *sieve, int leaf, size_t *allowance, int W) {
    TRY(rows_extend(&sieve->branches, 1, SIEVE_SUMMARIES * (size_t)W + 1, allowance));
    sieve_branch *branch = sieve_at(sieve, (int)sieve->branches.count - 1, W);
    branch->fork = -1;
    branch->below = leaf;
    EACH_WORD (i, SIEVE_SUMMARIES * W) branch->summaries[i] = i < W ? ~(word)0 : 0;
    set_clear(sieve_section(sieve, leaf, LEAF_COLUMNS, W), SIEVE_LEAF * W);
    return CHORDAL_OK;
}

KERNEL chordal_status sieve_sprout_leaf(block_sieve *sieve, size_t *allowance, int W) {
    TRY(rows_extend(&sieve->leaves, 1, LEAF_SECTIONS * SIEVE_LEAF * (size_t)W, allowance));
    return sieve_sprout(sieve, (int)sieve->leaves.count - 1, allowance, W);
}

/* Takes an entry down from a branch to its leaf, and returns that leaf's branch. */
KERNEL int sieve_sink(block_sieve *sieve, int at, const word *separator, const word *side, int W) {
    for (;;) {
        sieve_branch *branch = sieve_at(sieve, at, W);
        EACH_WORD (i, W) {
            ROW(branch->summaries, IN_EVERY_SEPARATOR, W)[i] &= separator[i];
            ROW(branch->summaries, IN_SOME_SEPARATOR, W)[i] |= separator[i];
            ROW(branch->summaries, IN_SOME_SIDE, W)[i] |= side[i];
        }
        if (branch->fork < 0) {
            int leaf = branch->below, entry = -1 - branch->fork--;
            word *columns = sieve_section(sieve, leaf, LEAF_COLUMNS, W);
            FOR_EACH (v, separator, W) set_add(ROW(columns, v, COLUMN_WORDS), entry, COLUMN_WORDS);
            set_copy(ROW(sieve_section(sieve, leaf, LEAF_SEPARATORS, W), entry, W), separator, W);
            set_copy(ROW(sieve_section(sieve, leaf, LEAF_SIDES, W), entry, W), side, W);
            return at;
        }
        at = branch->below + set_has(separator, branch->fork, W);
    }
}

/* Forks a full leaf on the node that halves it best. Its separators differ, so there is one. */
KERNEL chordal_status sieve_fork(block_sieve *sieve, int at, size_t *allowance, int W) {
    sieve_branch *branch = sieve_at(sieve, at, W);
    int leaf = branch->below, least_skew = SIEVE_LEAF;
    const word *columns = sieve_section(sieve, leaf, LEAF_COLUMNS, W);
    FOR_EACH (v, ROW(branch->summaries, IN_SOME_SEPARATOR, W), W) {
        int skew = abs(set_size(ROW(columns, v, COLUMN_WORDS), COLUMN_WORDS) - SIEVE_LEAF / 2);
        if (skew < least_skew) least_skew = skew, branch->fork = v;
    }
    branch->below = (int)sieve->branches.count;
    TRY(sieve_sprout(sieve, leaf, allowance, W));
    TRY(sieve_sprout_leaf(sieve, allowance, W));
    for (int i = 0; i < SIEVE_LEAF; i++)
        sieve_sink(sieve, at, ROW(sieve_section(sieve, leaf, LEAF_SEPARATORS, W), i, W),
                   ROW(sieve_section(sieve, leaf, LEAF_SIDES, W), i, W), W);
    return CHORDAL_OK;
}

/* Adds a separator that is not there. */
KERNEL chordal_status sieve_add(block_sieve *sieve, const word *separator, const word *side,
                                size_t *allowance, int W) {
    int *root = &sieve->roots[set_size(separator, W)];
    if (!*root) {
        TRY(sieve_sprout_leaf(sieve, allowance, W));
        *root = (int)sieve->branches.count;
    }
    int at = sieve_sink(sieve, *root - 1, separator, side, W);
    bool full = sieve_at(sieve, at, W)->fork == -1 - SIEVE_LEAF;
    return full ? sieve_fork(sieve, at, allowance, W) : CHORDAL_OK;
}

KERNEL int size_of_union(const word *a, const word *b, int W) {
    int size = 0;
    EACH_WORD (i, W) size += count_bits(a[i] | b[i]);
    return size;
}

/* A block with its border, and the bags that have been found for it. */
typedef struct sieve_query {
    const word *block, *border;
    int most; /* nodes in a bag */
    row_store *bags;
    size_t *allowance, steps;
} sieve_query;

/* How many more of the border's nodes a separator under a branch may lack, beside those that they
 * all lack. Negative if none of them can match. */
KERNEL int sieve_slack(const sieve_branch *branch, int size, const sieve_query *q, int W) {
    word outside = 0;
    EACH_WORD (i, W) {
        size += count_bits(q->border[i] & ~ROW(branch->summaries, IN_SOME_SEPARATOR, W)[i]);
        outside |= q->block[i] & ~ROW(branch->summaries, IN_SOME_SIDE, W)[i];
    }
    int shared = size_of_union(q->border, ROW(branch->summaries, IN_EVERY_SEPARATOR, W), W);
    return (q->most - size) | -((outside != 0) | (shared > q->most));
}

/* Counts for every entry, in three bits, the border's nodes that it lacks. The counts start so that
 * they overflow when the slack is used up. */
KERNEL void sieve_strike_out(const sieve_column *columns, const word *some, int slack,
                             const sieve_query *q, word *struck, int W) {
    sieve_column out = {0}, ones = out - (~slack & 1), twos = out - (~slack >> 1 & 1),
                 fours = out - (~slack >> 2 & 1);
    EACH_WORD (i, W) {
        for (word bits = slack < 8 ? q->border[i] & some[i] : 0; bits; bits &= bits - 1) {
            sieve_column lacks = ~columns[64 * i + lowest_bit(bits)];
            sieve_column two = ones & lacks, four = twos & two;
            out |= fours & four;
            ones ^= lacks, twos ^= two, fours ^= four;
        }
        for (word bits = q->block[i] & some[i]; bits; bits &= bits - 1)
            out |= columns[64 * i + lowest_bit(bits)];
    }
    memcpy(struck, &out, sizeof out);
}

KERNEL chordal_status sieve_match_leaf(const block_sieve *sieve, const sieve_branch *branch,
                                       int slack, sieve_query *q, int W) {
    int leaf = branch->below, count = -1 - branch->fork;
    word struck[COLUMN_WORDS], left[COLUMN_WORDS];
    sieve_strike_out((const sieve_column *)sieve_section(sieve, leaf, LEAF_COLUMNS, W),
                     ROW(branch->summaries, IN_SOME_SEPARATOR, W), slack, q, struck, W);
    set_fill(left, count, COLUMN_WORDS);
    set_minus(left, left, struck, COLUMN_WORDS);
    q->steps += 20 + (size_t)q->most;
    FOR_EACH (entry, left, COLUMN_WORDS) {
        const word *separator = ROW(sieve_section(sieve, leaf, LEAF_SEPARATORS, W), entry, W);
        const word *side = ROW(sieve_section(sieve, leaf, LEAF_SIDES, W), entry, W);
        q->steps += 3;
        if (!set_within(q->block, side, W) || size_of_union(separator, q->border, W) > q->most)
            continue;
        TRY(rows_extend(q->bags, 1, (size_t)W, q->allowance));
        set_or(ROW(q->bags->words, q->bags->count - 1, W), separator, q->border, W);
    }
    return CHORDAL_OK;
}

/* Adds to the query's bags the union of its border with each separator that matches. */
KERNEL chordal_status sieve_match(const block_sieve *sieve, sieve_query *q, int W) {
    for (int size = 0; size < q->most; size++) {
        int depth = 0;
        if (sieve->roots[size]) sieve->stack[depth++] = sieve->roots[size] - 1;
        while (depth) {
            const sieve_branch *branch = sieve_at(sieve, sieve->stack[--depth], W);
            int slack = sieve_slack(branch, size, q, W);
            q->steps += 6;
            if (slack < 0) continue;
            if (branch->fork < 0) {
                TRY(sieve_match_leaf(sieve, branch, slack, q, W));
            } else {
                sieve->stack[depth++] = branch->below;
                sieve->stack[depth++] = branch->below + 1;
            }
        }
    }
    return CHORDAL_OK;
}

#endif
