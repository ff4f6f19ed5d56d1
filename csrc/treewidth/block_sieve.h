/* An index of separators, each with one of its sides. Given a block, it finds the separators that
 * have it on that side and that make a small enough bag with its border.
 *
 * Separators of one size share a binary tree, which forks on whether they hold some node. Every
 * branch has the intersection and unions of what is under it, which rule most branches out. */
#ifndef CHORDAL_BLOCK_SIEVE_H
#define CHORDAL_BLOCK_SIEVE_H

#include "set_table.h"

enum { SIEVE_LEAF = 32 };
enum { IN_EVERY_SEPARATOR, IN_SOME_SEPARATOR, IN_SOME_SIDE, SIEVE_SUMMARIES };

typedef struct sieve_branch {
    int32_t fork;  /* the node that it forks on; or in a leaf, -1 less the count of entries */
    int32_t below; /* the first of two branches, of which the second has that node; or the leaf */
    word summaries[];
} sieve_branch;

typedef struct block_sieve {
    row_store branches, leaves; /* a leaf has its separators, and then their sides */
    int *roots;                 /* by size: a branch plus 1, or 0 */
    int *stack;                 /* room for one more than the nodes */
} block_sieve;

KERNEL sieve_branch *sieve_at(const block_sieve *sieve, int branch, int W) {
    return (sieve_branch *)ROW(sieve->branches.words, branch, SIEVE_SUMMARIES * W + 1);
}

KERNEL word *sieve_entries(const block_sieve *sieve, int leaf, int W) {
    return ROW(sieve->leaves.words, leaf, 2 * SIEVE_LEAF * W);
}

/* Adds an empty branch for a leaf. */
KERNEL chordal_status sieve_sprout(block_sieve *sieve, int leaf, size_t *allowance, int W) {
    TRY(rows_extend(&sieve->branches, 1, SIEVE_SUMMARIES * (size_t)W + 1, allowance));
    sieve_branch *branch = sieve_at(sieve, (int)sieve->branches.count - 1, W);
    branch->fork = -1;
    branch->below = leaf;
    EACH_WORD (i, SIEVE_SUMMARIES * W) branch->summaries[i] = i < W ? ~(word)0 : 0;
    return CHORDAL_OK;
}

KERNEL chordal_status sieve_sprout_leaf(block_sieve *sieve, size_t *allowance, int W) {
    TRY(rows_extend(&sieve->leaves, 1, 2 * SIEVE_LEAF * (size_t)W, allowance));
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
            word *entry = ROW(sieve_entries(sieve, branch->below, W), -1 - branch->fork--, W);
            set_copy(entry, separator, W);
            set_copy(entry + SIEVE_LEAF * W, side, W);
            return at;
        }
        at = branch->below + set_has(separator, branch->fork, W);
    }
}

/* Forks a full leaf on the node that halves it best. Its separators differ, so there is one. */
KERNEL chordal_status sieve_fork(block_sieve *sieve, int at, size_t *allowance, int W) {
    int leaf = sieve_at(sieve, at, W)->below, least_skew = SIEVE_LEAF;
    TRY(sieve_sprout(sieve, leaf, allowance, W));
    TRY(sieve_sprout_leaf(sieve, allowance, W));
    sieve_branch *branch = sieve_at(sieve, at, W);
    const word *entries = sieve_entries(sieve, leaf, W);
    FOR_EACH (v, ROW(branch->summaries, IN_SOME_SEPARATOR, W), W) {
        int skew = -SIEVE_LEAF / 2;
        for (int i = 0; i < SIEVE_LEAF; i++) skew += set_has(ROW(entries, i, W), v, W);
        if (abs(skew) < least_skew) least_skew = abs(skew), branch->fork = v;
    }
    branch->below = (int)sieve->branches.count - 2;
    for (int i = 0; i < SIEVE_LEAF; i++)
        sieve_sink(sieve, at, ROW(entries, i, W), ROW(entries, SIEVE_LEAF + i, W), W);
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

KERNEL bool sieve_rules_out(const sieve_branch *branch, int size, const word *block,
                            const word *border, int most, int W) {
    word outside = 0;
    EACH_WORD (i, W) {
        size += count_bits(border[i] & ~ROW(branch->summaries, IN_SOME_SEPARATOR, W)[i]);
        outside |= block[i] & ~ROW(branch->summaries, IN_SOME_SIDE, W)[i];
    }
    int shared = size_of_union(border, ROW(branch->summaries, IN_EVERY_SEPARATOR, W), W);
    return (outside != 0) | (size > most) | (shared > most);
}

/* Appends to `bags` the union of `border` with each separator whose side holds `block`, if that has
 * at most `most` nodes. Adds the branches and entries that it looked at to *looks. */
KERNEL chordal_status sieve_match(const block_sieve *sieve, const word *block, const word *border,
                                  int most, row_store *bags, size_t *allowance, size_t *looks,
                                  int W) {
    for (int size = 0; size < most; size++) {
        int depth = 0;
        if (sieve->roots[size]) sieve->stack[depth++] = sieve->roots[size] - 1;
        while (depth) {
            const sieve_branch *branch = sieve_at(sieve, sieve->stack[--depth], W);
            *looks += 4;
            if (sieve_rules_out(branch, size, block, border, most, W)) continue;
            if (branch->fork >= 0) {
                sieve->stack[depth++] = branch->below;
                sieve->stack[depth++] = branch->below + 1;
                continue;
            }
            const word *entry = sieve_entries(sieve, branch->below, W);
            *looks += (size_t)(-1 - branch->fork);
            for (int left = -1 - branch->fork; left; left--, entry += W) {
                if (size_of_union(entry, border, W) > most) continue;
                if (!set_within(block, entry + SIEVE_LEAF * W, W)) continue;
                TRY(rows_extend(bags, 1, (size_t)W, allowance));
                set_or(ROW(bags->words, bags->count - 1, W), entry, border, W);
            }
        }
    }
    return CHORDAL_OK;
}

#endif
