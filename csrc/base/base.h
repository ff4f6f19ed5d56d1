/* What every source file starts from. */
#ifndef CHORDAL_BASE_H
#define CHORDAL_BASE_H

#include "platform.h"

#include <stdlib.h>
#include <string.h>

#include "require.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#define TRY(call)                                                                                  \
    do {                                                                                           \
        chordal_status tried = (call);                                                             \
        if (UNLIKELY(tried)) return tried;                                                         \
    } while (0)

/* An invariant, which only test builds check. Others compile the condition and never run it. */
#ifdef CHORDAL_ASSERTIONS
INTERNAL _Noreturn void chordal_assertion_failed(const char *file, int line, const char *condition);
#define ASSERT(condition)                                                                          \
    ((condition) ? (void)0 : chordal_assertion_failed(__FILE__, __LINE__, #condition))
#else
#define ASSERT(condition) ((void)(0 && (condition)))
#endif

/* Starts every function that returns an object. */
#define CLEAR_OUT(out)                                                                             \
    do {                                                                                           \
        REQUIRE(out, "%s is NULL", #out);                                                          \
        *(out) = NULL;                                                                             \
    } while (0)

/* As the C library's, but from the host's allocator and within its limit. Nothing else allocates.
 */
INTERNAL void *chordal_malloc(size_t size);
INTERNAL void *chordal_calloc(size_t count, size_t size);
INTERNAL void *chordal_realloc(void *block, size_t size);
INTERNAL void chordal_free(void *block);

/* As qsort, but it allocates nothing. */
typedef int item_order(const void *left, const void *right);
INTERNAL void chordal_sort(void *items, size_t count, size_t size, item_order *compare);

/* Zeroed blocks that are freed together. A failure is remembered, so that a run of allocations
 * needs one check. A zeroed arena is empty. */
typedef struct arena {
    void *newest;
    bool failed;
} arena;

INTERNAL void *chordal_arena_take(arena *memory, size_t count, size_t size);
INTERNAL void chordal_arena_free(arena *memory);

#define TAKE(memory, type, count)                                                                  \
    ((type *)chordal_arena_take(memory, (size_t)(count), sizeof(type)))

/* For a large block that is written before it is read, and would take long to zero. */
INTERNAL void *chordal_arena_take_unset(arena *memory, size_t count, size_t size);

#define TAKE_UNSET(memory, type, count)                                                            \
    ((type *)chordal_arena_take_unset(memory, (size_t)(count), sizeof(type)))

static inline chordal_status arena_status(const arena *memory) {
    return memory->failed ? CHORDAL_NO_MEMORY : CHORDAL_OK;
}

/* Makes room for `needed` items in an array from chordal_malloc; `items` is the address of its
 * pointer. */
INTERNAL chordal_status chordal_reserve(void *items, size_t *capacity, size_t needed, size_t size);

#define RESERVE(items, capacity, needed)                                                           \
    ((needed) <= (capacity) ? CHORDAL_OK                                                           \
                            : chordal_reserve(&(items), &(capacity), needed, sizeof *(items)))

#endif
