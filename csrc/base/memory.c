#include "base.h"

/* Blocks start on a cache line and share none, so that threads do not contend for their own. */
enum { CACHE_LINE = 64 };

static void *take_from_arena(arena *memory, size_t count, size_t size, bool zeroed) {
    const size_t slack = sizeof(void *) + 2 * CACHE_LINE;
    bool fits = count <= (SIZE_MAX / 2 - slack) / size;
    size_t bytes = count * size + slack;
    char *block = NULL;
    if (fits && !memory->failed) block = zeroed ? chordal_calloc(1, bytes) : chordal_malloc(bytes);
    if (!block) {
        memory->failed = true;
        return NULL;
    }
    memcpy(block, &memory->newest, sizeof(void *));
    memory->newest = block;
    block += sizeof(void *);
    return block + (-(uintptr_t)block & (CACHE_LINE - 1));
}

void *chordal_arena_take(arena *memory, size_t count, size_t size) {
    return take_from_arena(memory, count, size, true);
}

void *chordal_arena_take_unset(arena *memory, size_t count, size_t size) {
    return take_from_arena(memory, count, size, false);
}

void chordal_arena_free(arena *memory) {
    /* The arena may live in one of its own blocks. */
    void *block = memory->newest;
    *memory = (arena){0};
    while (block) {
        void *older;
        memcpy(&older, block, sizeof older);
        chordal_free(block);
        block = older;
    }
}

chordal_status chordal_reserve(void *items, size_t *capacity, size_t needed, size_t size) {
    size_t larger = MAX(needed, 2 * *capacity + 16);
    void *block;
    memcpy(&block, items, sizeof block);
    block = larger <= SIZE_MAX / 2 / size ? chordal_realloc(block, larger * size) : NULL;
    if (!block) return CHORDAL_NO_MEMORY;
    memcpy(items, &block, sizeof block);
    *capacity = larger;
    return CHORDAL_OK;
}
