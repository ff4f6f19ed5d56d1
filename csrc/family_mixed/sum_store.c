#include "sum_store.h"

enum { STORED_WORDS_A_COLUMN = 1 << 13, MOST_STORED_WORDS = 1 << 21 };
enum { STORED_WORDS_A_SLOT = 16, FEWEST_STORED_BLOCKS = 16 };

struct sum_store {
    size_t size; /* a power of two */
    _Atomic uint64_t *words;
    atomic_size_t *starts; /* by fingerprint */
    atomic_size_t written;
};

sum_store *chordal_sum_store_new(int columns, arena *memory) {
    sum_store *store = TAKE(memory, sum_store, 1);
    if (!store) return NULL;
    store->size = STORED_WORDS_A_COLUMN;
    while (store->size < MIN((size_t)columns * STORED_WORDS_A_COLUMN, MOST_STORED_WORDS))
        store->size *= 2;
    store->words = TAKE(memory, _Atomic uint64_t, store->size);
    store->starts = TAKE(memory, atomic_size_t, store->size / STORED_WORDS_A_SLOT);
    return memory->failed ? NULL : store;
}

static atomic_size_t *start_of_sums(sum_store *store, fingerprint print) {
    return &store->starts[print.low & (store->size / STORED_WORDS_A_SLOT - 1)];
}

static uint64_t stored_word(sum_store *store, size_t at) {
    return atomic_load_explicit(&store->words[at & (store->size - 1)], memory_order_relaxed);
}

static void store_word(sum_store *store, size_t at, uint64_t bits) {
    atomic_store_explicit(&store->words[at & (store->size - 1)], bits, memory_order_relaxed);
}

bool chordal_recall_sums(sum_store *store, fingerprint print, double *sums, size_t count) {
    size_t start = atomic_load_explicit(start_of_sums(store, print), memory_order_relaxed);
    if (stored_word(store, start) != print.low) return false;
    uint64_t check = print.high;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = stored_word(store, start + 2 + i);
        check += scramble(bits + i);
        memcpy(&sums[i], &bits, sizeof bits);
    }
    return stored_word(store, start + 1) == check;
}

void chordal_keep_sums(sum_store *store, fingerprint print, const double *sums, size_t count) {
    if (count > store->size / FEWEST_STORED_BLOCKS) return;
    size_t start = atomic_fetch_add_explicit(&store->written, count + 2, memory_order_relaxed);
    uint64_t check = print.high;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &sums[i], sizeof bits);
        check += scramble(bits + i);
        store_word(store, start + 2 + i, bits);
    }
    store_word(store, start, print.low);
    store_word(store, start + 1, check);
    atomic_store_explicit(start_of_sums(store, print), start, memory_order_relaxed);
}
