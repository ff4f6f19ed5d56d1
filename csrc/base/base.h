/* What every source file starts from. */
#ifndef CHORDAL_BASE_H
#define CHORDAL_BASE_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../chordal.h"

/* Fused multiply-adds would round differently on different CPU paths. For gcc, -std=c11 does this.
 */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

/* Shared between files, but no part of the interface. */
#define INTERNAL __attribute__((visibility("hidden")))

/* Inlined always, so that it is compiled for its caller's word count and instruction set. That is
 * only for speed, and in a build for debugging it would take most of the compiler's time. */
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define KERNEL static inline __attribute__((always_inline))
#else
#define KERNEL static inline
#endif

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#define TRY(call)                                                                                  \
    do {                                                                                           \
        chordal_status tried = (call);                                                             \
        if (UNLIKELY(tried)) return tried;                                                         \
    } while (0)

/* Starts every function that returns an object. */
#define CLEAR_OUT(out)                                                                             \
    do {                                                                                           \
        if (!(out)) return CHORDAL_INVALID;                                                        \
        *(out) = NULL;                                                                             \
    } while (0)

/* Zeroed blocks that are freed together. A failure is remembered, so that a run of allocations
 * needs one check. A zeroed arena is empty. */
typedef struct arena {
    void *newest;
    bool failed;
} arena;

INTERNAL void *chordal_arena_take(arena *memory, size_t count, size_t size);
INTERNAL void chordal_arena_free(arena *memory);

/* A hint for a large block that will be used all over. It saves page faults and TLB misses. */
INTERNAL void chordal_prefer_huge_pages(void *block, size_t bytes);

#define TAKE(memory, type, count)                                                                  \
    ((type *)chordal_arena_take(memory, (size_t)(count), sizeof(type)))

static inline chordal_status arena_status(const arena *memory) {
    return memory->failed ? CHORDAL_NO_MEMORY : CHORDAL_OK;
}

/* Makes room for `needed` items in a malloc'd array; `items` is the address of its pointer. */
INTERNAL chordal_status chordal_reserve(void *items, size_t *capacity, size_t needed, size_t size);

#define RESERVE(items, capacity, needed)                                                           \
    ((needed) <= (capacity) ? CHORDAL_OK                                                           \
                            : chordal_reserve(&(items), &(capacity), needed, sizeof *(items)))

#endif
