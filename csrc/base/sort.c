/* Introsort (Musser 1997). The C library's qsort may call malloc behind the host's back, and its
 * order among equal items differs from one system to the next. */
#include "base.h"

/* Up to this many items, insertion is quicker than partitioning. */
enum { FEW_TO_SORT = 10 };

static inline void swap_items(char *a, char *b, size_t size) {
    size_t at = 0;
    for (uint64_t held; at + sizeof held <= size; at += sizeof held) {
        memcpy(&held, a + at, sizeof held);
        memcpy(a + at, b + at, sizeof held);
        memcpy(b + at, &held, sizeof held);
    }
    for (; at < size; at++) {
        char held = a[at];
        a[at] = b[at];
        b[at] = held;
    }
}

static void sink_item(char *items, size_t at, size_t count, size_t size, item_order *compare) {
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        char *larger = items + child * size;
        if (child + 1 < count && compare(larger, larger + size) < 0) child++, larger += size;
        if (compare(items + at * size, larger) >= 0) return;
        swap_items(items + at * size, larger, size);
    }
}

static void sort_by_heap(char *items, size_t count, size_t size, item_order *compare) {
    for (size_t at = count / 2; at--;) sink_item(items, at, count, size, compare);
    while (--count) {
        swap_items(items, items + count * size, size);
        sink_item(items, 0, count, size, compare);
    }
}

/* Around the median of three, whose final place it returns. */
static size_t partition_items(char *items, size_t count, size_t size, item_order *compare) {
    char *low = items + size, *middle = items + count / 2 * size,
         *high = items + (count - 1) * size;
    if (compare(middle, low) < 0) swap_items(middle, low, size);
    if (compare(high, middle) < 0) swap_items(high, middle, size);
    if (compare(middle, low) < 0) swap_items(middle, low, size);
    swap_items(items, middle, size);
    for (;; low += size, high -= size) {
        while (low <= high && compare(low, items) < 0) low += size;
        while (low <= high && compare(items, high) < 0) high -= size;
        if (low >= high) break;
        swap_items(low, high, size);
    }
    swap_items(items, high, size);
    return (size_t)(high - items) / size;
}

static void sort_part(char *items, size_t count, size_t size, item_order *compare, int depth) {
    for (; count > FEW_TO_SORT && depth; depth--) {
        size_t pivot = partition_items(items, count, size, compare);
        sort_part(items + (pivot + 1) * size, count - pivot - 1, size, compare, depth - 1);
        count = pivot;
    }
    if (count > FEW_TO_SORT) sort_by_heap(items, count, size, compare);
    else
        for (size_t i = 1; i < count; i++)
            for (char *at = items + i * size; at > items && compare(at, at - size) < 0; at -= size)
                swap_items(at, at - size, size);
}

void chordal_sort(void *items, size_t count, size_t size, item_order *compare) {
    sort_part(items, count, size, compare, 2 * highest_bit(count | 1));
}
