/* A table of fixed size from fingerprints to one bit. When it fills up it forgets everything, which
 * costs repeated questions and never a wrong answer. Of a fingerprint it compares 55 bits beyond
 * those that chose the slot, so a look-up errs with a chance near 1e-16. */
#ifndef CHORDAL_MEMO_H
#define CHORDAL_MEMO_H

#include "../base/fingerprint.h"

enum { MEMO_EPOCHS = 256, MEMO_VALUE = MEMO_EPOCHS, MEMO_TAG_SHIFT = 9, MEMO_UNKNOWN = -1 };

/* An entry's low byte is the epoch that it was made in; those of other epochs are empty. */
typedef struct memo {
    uint64_t *entries;
    size_t mask, count;
    unsigned epoch;
} memo;

static inline memo memo_open(int slot_bits, arena *memory) {
    return (memo){TAKE(memory, uint64_t, (size_t)1 << slot_bits), ((size_t)1 << slot_bits) - 1, 0,
                  0};
}

/* Also to be called before the first use. */
static inline void memo_forget(memo *table) {
    table->count = 0;
    if (++table->epoch < MEMO_EPOCHS) return;
    memset(table->entries, 0, (table->mask + 1) * sizeof *table->entries);
    table->epoch = 1;
}

/* The key's entry, or the empty one where it belongs. */
static inline uint64_t *memo_slot(const memo *table, fingerprint key) {
    for (size_t at = key.low;; at++) {
        uint64_t *entry = &table->entries[at & table->mask];
        if (*entry % MEMO_EPOCHS != table->epoch || (*entry ^ key.high) >> MEMO_TAG_SHIFT == 0)
            return entry;
    }
}

static inline int memo_get(const memo *table, fingerprint key) {
    uint64_t entry = *memo_slot(table, key);
    return entry % MEMO_EPOCHS == table->epoch ? (entry & MEMO_VALUE) != 0 : MEMO_UNKNOWN;
}

static inline void memo_put(memo *table, fingerprint key, bool value) {
    if (table->count > table->mask / 3 * 2) memo_forget(table);
    uint64_t *entry = memo_slot(table, key);
    table->count += *entry % MEMO_EPOCHS != table->epoch;
    *entry = key.high >> MEMO_TAG_SHIFT << MEMO_TAG_SHIFT | (value ? MEMO_VALUE : 0) | table->epoch;
}

#endif
