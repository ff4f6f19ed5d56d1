#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif

#include "base.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

/* Blocks start on a cache line and share none, so that threads do not contend for their own. */
enum { CACHE_LINE = 64 };

void *chordal_arena_take(arena *memory, size_t count, size_t size) {
    const size_t slack = sizeof(void *) + 2 * CACHE_LINE;
    bool fits = count <= (SIZE_MAX / 2 - slack) / size;
    char *block = fits && !memory->failed ? calloc(1, count * size + slack) : NULL;
    if (!block) {
        memory->failed = true;
        return NULL;
    }
    memcpy(block, &memory->newest, sizeof(void *));
    memory->newest = block;
    block += sizeof(void *);
    return block + (-(uintptr_t)block & (CACHE_LINE - 1));
}

void chordal_prefer_huge_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t huge_page = 2 << 20, skipped = -(uintptr_t)block % huge_page;
    if (block && bytes >= skipped + huge_page)
        madvise((char *)block + skipped, (bytes - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

void chordal_arena_free(arena *memory) {
    /* The arena may live in one of its own blocks. */
    void *block = memory->newest;
    *memory = (arena){0};
    while (block) {
        void *older;
        memcpy(&older, block, sizeof older);
        free(block);
        block = older;
    }
}

chordal_status chordal_reserve(void *items, size_t *capacity, size_t needed, size_t size) {
    size_t larger = MAX(needed, 2 * *capacity + 16);
    void *block;
    memcpy(&block, items, sizeof block);
    block = larger <= SIZE_MAX / 2 / size ? realloc(block, larger * size) : NULL;
    if (!block) return CHORDAL_NO_MEMORY;
    memcpy(items, &block, sizeof block);
    *capacity = larger;
    return CHORDAL_OK;
}
