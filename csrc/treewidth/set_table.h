/* Growing arrays of rows under one allowance of memory, and a hash table of sets made of them. */
#ifndef CHORDAL_SET_TABLE_H
#define CHORDAL_SET_TABLE_H

#include "../base/bits.h"
#include "../base/random.h"

typedef struct row_store {
    word *words;
    size_t count, capacity; /* in rows */
} row_store;

/* Adds `more` rows of `stride` words, which are not cleared. Rows are numbered by ints. */
KERNEL chordal_status rows_extend(row_store *rows, size_t more, size_t stride, size_t *allowance) {
    if (UNLIKELY(rows->count + more > rows->capacity)) {
        size_t added = MIN(rows->capacity / 2 + more + 16, *allowance / (stride * sizeof(word)));
        if (added < more || rows->capacity + added > INT32_MAX) return CHORDAL_TOO_LARGE;
        word *larger =
            chordal_realloc(rows->words, (rows->capacity + added) * stride * sizeof(word));
        if (!larger) return CHORDAL_NO_MEMORY;
        *allowance -= added * stride * sizeof(word);
        rows->words = larger;
        rows->capacity += added;
    }
    rows->count += more;
    return CHORDAL_OK;
}

/* Two numbers that are kept with each set. They start at -1. */
typedef struct set_links {
    int32_t next, other;
} set_links;

typedef struct set_table {
    row_store rows;  /* a set, and its links */
    uint64_t *slots; /* the high half of a set's hash, and then its number plus 1; or 0 */
    size_t slot_count;
} set_table;

KERNEL word *table_set(const set_table *table, int index, int W) {
    return ROW(table->rows.words, index, W + 1);
}

KERNEL set_links *table_links(const set_table *table, int index, int W) {
    return (set_links *)(table_set(table, index, W) + W);
}

KERNEL uint64_t table_hash(const word *set, int W) {
    uint64_t hash = 0;
    EACH_WORD (i, W) hash = scramble(hash ^ set[i]);
    return hash >> 32;
}

/* The number of a set, or -1. */
KERNEL int table_find(const set_table *table, const word *set, int W) {
    if (!table->slots) return -1;
    uint64_t hash = table_hash(set, W), slot;
    for (size_t at = hash; (slot = table->slots[at & (table->slot_count - 1)]); at++) {
        int index = (int)(uint32_t)slot - 1;
        if (slot >> 32 == hash && set_equal(table_set(table, index, W), set, W)) return index;
    }
    return -1;
}

KERNEL void table_place(uint64_t *slots, size_t slot_count, uint64_t slot) {
    size_t at = slot >> 32;
    while (slots[at & (slot_count - 1)]) at++;
    slots[at & (slot_count - 1)] = slot;
}

static inline chordal_status table_grow(set_table *table, size_t *allowance) {
    size_t count = MAX(2 * table->slot_count, 256);
    if (count > *allowance / sizeof(uint64_t)) return CHORDAL_TOO_LARGE;
    uint64_t *slots = chordal_calloc(count, sizeof *slots);
    if (!slots) return CHORDAL_NO_MEMORY;
    chordal_prefer_huge_pages(slots, count * sizeof *slots);
    for (size_t at = 0; at < table->slot_count; at++)
        if (table->slots[at]) table_place(slots, count, table->slots[at]);
    chordal_free(table->slots);
    *allowance -= (count - table->slot_count) * sizeof *slots;
    table->slots = slots;
    table->slot_count = count;
    return CHORDAL_OK;
}

/* Adds a set that is not there. This moves the others. */
KERNEL chordal_status table_add(set_table *table, const word *set, size_t *allowance, int *index,
                                int W) {
    if (UNLIKELY(2 * table->rows.count >= table->slot_count)) TRY(table_grow(table, allowance));
    TRY(rows_extend(&table->rows, 1, (size_t)W + 1, allowance));
    *index = (int)table->rows.count - 1;
    set_copy(table_set(table, *index, W), set, W);
    *table_links(table, *index, W) = (set_links){-1, -1};
    table_place(table->slots, table->slot_count, table_hash(set, W) << 32 | table->rows.count);
    return CHORDAL_OK;
}

static inline void table_free(set_table *table) {
    chordal_free(table->rows.words);
    chordal_free(table->slots);
}

#endif
