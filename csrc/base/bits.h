/* Sets of nodes as rows of W words, and matrices as rows in one block. W is at least 1, and bits
 * past the last node are always clear. Where W is the constant 1, all of this becomes register
 * arithmetic. */
#ifndef CHORDAL_BITS_H
#define CHORDAL_BITS_H

#include "base.h"

typedef uint64_t word;

#define ONE_WORD(W) (IS_CONSTANT(W) && (W) == 1)
#define ROW(matrix, v, W) ((matrix) + (size_t)(v) * (size_t)(W))
#define EACH_WORD(i, W) for (int i = 0; i < (W); i++)

/* Declares a temporary set, which on the one-word path does not touch `storage`. */
#define LOCAL_SET(name, storage, W)                                                                \
    word name##_word = 0;                                                                          \
    word *name = ONE_WORD(W) ? &name##_word : (storage)

KERNEL int words_for(int nodes) { return nodes > 64 ? (nodes + 63) / 64 : 1; }
KERNEL int word_of(int v, int W) { return ONE_WORD(W) ? 0 : v >> 6; }
KERNEL word bit_of(int v) { return (word)1 << (v & 63); }

/* Unordered pairs of nodes are numbered by their higher node, and then their lower. */
static inline size_t pair_count(int nodes) { return (size_t)nodes * (size_t)MAX(nodes - 1, 0) / 2; }
static inline size_t pair_index(int u, int v) { return pair_count(MAX(u, v)) + (size_t)MIN(u, v); }

KERNEL word *take_sets(arena *memory, size_t count, int W) {
    return TAKE(memory, word, count * (size_t)W);
}

KERNEL bool set_has(const word *set, int v, int W) { return set[word_of(v, W)] >> (v & 63) & 1; }
KERNEL void set_add(word *set, int v, int W) {
    ASSERT(v >= 0 && v >> 6 < W);
    set[word_of(v, W)] |= bit_of(v);
}
KERNEL void set_drop(word *set, int v, int W) {
    ASSERT(v >= 0 && v >> 6 < W);
    set[word_of(v, W)] &= ~bit_of(v);
}
KERNEL void set_clear(word *set, int W) {
    EACH_WORD (i, W) set[i] = 0;
}
KERNEL void set_copy(word *to, const word *from, int W) {
    EACH_WORD (i, W) to[i] = from[i];
}

KERNEL void set_or(word *to, const word *a, const word *b, int W) {
    EACH_WORD (i, W) to[i] = a[i] | b[i];
}

KERNEL void set_and(word *to, const word *a, const word *b, int W) {
    EACH_WORD (i, W) to[i] = a[i] & b[i];
}

KERNEL void set_minus(word *to, const word *a, const word *b, int W) {
    EACH_WORD (i, W) to[i] = a[i] & ~b[i];
}

/* Makes the set {0, ..., count - 1}. */
KERNEL void set_fill(word *set, int count, int W) {
    EACH_WORD (i, W) {
        int left = count - 64 * i;
        set[i] = left >= 64 ? ~(word)0 : left > 0 ? bit_of(left) - 1 : 0;
    }
}

KERNEL void set_keep_above(word *set, int v, int W) {
    EACH_WORD (i, word_of(v, W)) set[i] = 0;
    set[word_of(v, W)] &= ~(word)1 << (v & 63);
}

KERNEL int set_size(const word *set, int W) {
    int size = 0;
    EACH_WORD (i, W) size += count_bits(set[i]);
    return size;
}

/* How many members are at most v. */
KERNEL int set_rank(const word *set, int v, int W) {
    int last = word_of(v, W);
    return set_size(set, last) + count_bits(set[last] << (63 - (v & 63)));
}

/* The smallest member, or -1. */
KERNEL int set_first(const word *set, int W) {
    EACH_WORD (i, W)
        if (set[i]) return 64 * i + lowest_bit(set[i]);
    return -1;
}

/* Removes and returns the smallest member, or -1. */
KERNEL int set_pop(word *set, int W) {
    EACH_WORD (i, W) {
        word bits = set[i];
        if (!bits) continue;
        set[i] = bits & (bits - 1);
        return 64 * i + lowest_bit(bits);
    }
    return -1;
}

KERNEL bool set_is_empty(const word *set, int W) { return set_first(set, W) < 0; }

KERNEL bool set_equal(const word *a, const word *b, int W) {
    EACH_WORD (i, W)
        if (a[i] != b[i]) return false;
    return true;
}

KERNEL bool set_meets(const word *a, const word *b, int W) {
    EACH_WORD (i, W)
        if (a[i] & b[i]) return true;
    return false;
}

KERNEL bool set_within(const word *part, const word *whole, int W) {
    EACH_WORD (i, W)
        if (part[i] & ~whole[i]) return false;
    return true;
}

typedef struct set_cursor {
    const word *set;
    word bits;
    int index;
} set_cursor;

KERNEL int set_advance(set_cursor *cursor, int W) {
    while (!cursor->bits) {
        if (ONE_WORD(W) || ++cursor->index == W) return -1;
        cursor->bits = cursor->set[cursor->index];
    }
    int v = 64 * cursor->index + lowest_bit(cursor->bits);
    cursor->bits &= cursor->bits - 1;
    return v;
}

/* Visits the members in ascending order. The body may drop the member that it is visiting. */
#define FOR_EACH(v, members, W)                                                                    \
    for (set_cursor v##_cursor = {(members), (members)[0], 0}, *v##_once = &v##_cursor; v##_once;  \
         v##_once = NULL)                                                                          \
        for (int v; (v = set_advance(&v##_cursor, W)) >= 0;)

KERNEL int set_to_list(const word *set, int *list, int W) {
    int size = 0;
    FOR_EACH (v, set, W) list[size++] = v;
    return size;
}

/* Makes a set from a caller's list; false if the list is not one of nodes. */
static inline bool set_from_list(word *set, const int *list, int count, int nodes) {
    int W = words_for(nodes);
    if (count < 0 || (count && !list)) return false;
    set_clear(set, W);
    for (int i = 0; i < count; i++) {
        if (list[i] < 0 || list[i] >= nodes) return false;
        set_add(set, list[i], W);
    }
    return true;
}

#endif
