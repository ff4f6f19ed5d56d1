/* The only file that calls an allocator. Each block starts with its size, so that the total is
 * known whoever supplies the memory. */
#include "base.h"

/* Keeps the alignment that malloc gives. */
enum { SIZE_PREFIX = 16 };

static chordal_allocator host_allocator; /* all NULL for the C library's */
static atomic_size_t bytes_held, bytes_allowed = SIZE_MAX;

chordal_status chordal_set_allocator(const chordal_allocator *allocator) {
    if (allocator) {
        REQUIRE_POINTER(allocator->allocate);
        REQUIRE_POINTER(allocator->release);
    }
    size_t held = bytes_held;
    REQUIRE(!held, "allocator cannot change while objects hold %zu bytes of the present one", held);
    host_allocator = allocator ? *allocator : (chordal_allocator){0};
    return CHORDAL_OK;
}

void chordal_set_memory_limit(size_t bytes) { bytes_allowed = bytes; }
size_t chordal_memory_used(void) { return bytes_held; }

static bool claim_bytes(size_t bytes) {
    size_t held = bytes_held, allowed = bytes_allowed;
    do {
        if (bytes > allowed || held > allowed - bytes) return false;
    } while (!atomic_compare_exchange_weak(&bytes_held, &held, held + bytes));
    return true;
}

static size_t size_in_prefix(const char *start) {
    size_t bytes;
    memcpy(&bytes, start, sizeof bytes);
    return bytes;
}

static void *after_prefix(char *start, size_t bytes) {
    memcpy(start, &bytes, sizeof bytes);
    return start + SIZE_PREFIX;
}

static void *allocate_block(size_t size, bool zeroed) {
    size_t bytes = size + SIZE_PREFIX;
    if (size > SIZE_MAX / 2 || !claim_bytes(bytes)) return NULL;
    char *start;
    if (!host_allocator.allocate) {
        /* calloc leaves the pages of a large cache untouched until they are used. */
        start = zeroed ? calloc(1, bytes) : malloc(bytes);
    } else if (zeroed && host_allocator.allocate_zeroed) {
        start = host_allocator.allocate_zeroed(host_allocator.context, bytes);
    } else {
        start = host_allocator.allocate(host_allocator.context, bytes);
        if (start && zeroed) memset(start, 0, bytes);
    }
    if (start) return after_prefix(start, bytes);
    bytes_held -= bytes;
    return NULL;
}

void *chordal_malloc(size_t size) { return allocate_block(size, false); }

void *chordal_calloc(size_t count, size_t size) {
    return size && count > SIZE_MAX / size ? NULL : allocate_block(count * size, true);
}

void *chordal_realloc(void *block, size_t size) {
    if (!block) return chordal_malloc(size);
    if (size > SIZE_MAX / 2) return NULL;
    char *start = (char *)block - SIZE_PREFIX;
    size_t before = size_in_prefix(start), bytes = size + SIZE_PREFIX;
    if (host_allocator.allocate && !host_allocator.reallocate) {
        void *moved = chordal_malloc(size);
        if (!moved) return NULL;
        memcpy(moved, block, MIN(before, bytes) - SIZE_PREFIX);
        chordal_free(block);
        return moved;
    }
    size_t growth = bytes > before ? bytes - before : 0;
    if (growth && !claim_bytes(growth)) return NULL;
    start = host_allocator.allocate
                ? host_allocator.reallocate(host_allocator.context, start, bytes)
                : realloc(start, bytes);
    bytes_held -= start ? before + growth - bytes : growth;
    return start ? after_prefix(start, bytes) : NULL;
}

void chordal_free(void *block) {
    if (!block) return;
    char *start = (char *)block - SIZE_PREFIX;
    size_t bytes = size_in_prefix(start);
    ASSERT(bytes >= SIZE_PREFIX && bytes <= bytes_held);
    if (host_allocator.release) host_allocator.release(host_allocator.context, start);
    else free(start);
    bytes_held -= bytes;
}
