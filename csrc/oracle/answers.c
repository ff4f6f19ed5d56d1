#include "answers.h"

#include <math.h>

#include "../base/random.h"

enum { FIRST_SLOTS = 256 };
static const uint64_t ODD_FACTOR = 0x9e3779b97f4a7c15u;

/* The question's slot, or the empty one where it belongs. */
static uint32_t *slot_of(const answer_table *table, int x, int y, const int *given, int size) {
    uint64_t hash = scramble((uint64_t)x << 32 | (uint64_t)y);
    for (int i = 0; i < size; i++) hash = (hash + (uint64_t)given[i] + 1) * ODD_FACTOR;
    for (hash = scramble(hash);; hash++) {
        uint32_t *slot = table->slots + (hash & (table->slot_count - 1));
        if (!*slot) return slot;
        const answer *a = &table->items[*slot - 1];
        if (a->x == x && a->y == y && a->size == size &&
            (!size || !memcmp(given_in(table, a), given, (size_t)size * sizeof *given)))
            return slot;
    }
}

answer *chordal_answers_find(const answer_table *table, int x, int y, const int *given, int size) {
    uint32_t found = table->count ? *slot_of(table, x, y, given, size) : 0;
    return found ? &table->items[found - 1] : NULL;
}

static void enter(answer_table *table, size_t number) {
    const answer *a = &table->items[number];
    *slot_of(table, a->x, a->y, given_in(table, a), a->size) = (uint32_t)number + 1;
}

static chordal_status grow_slots(answer_table *table) {
    size_t count = MAX(FIRST_SLOTS, 4 * table->slot_count);
    uint32_t *slots = calloc(count, sizeof *slots);
    if (!slots) return CHORDAL_NO_MEMORY;
    free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    for (size_t number = 0; number < table->count; number++) enter(table, number);
    return CHORDAL_OK;
}

chordal_status chordal_answers_add(answer_table *table, int x, int y, const int *given, int size) {
    if (table->count == UINT32_MAX - 1) return CHORDAL_TOO_LARGE;
    TRY(RESERVE(table->items, table->capacity, table->count + 1));
    TRY(RESERVE(table->members, table->member_capacity, table->member_count + (size_t)size + 1));
    if (2 * table->count >= table->slot_count) TRY(grow_slots(table));
    table->items[table->count] = (answer){{NAN, NAN, NAN}, table->member_count, x, y, size};
    for (int i = 0; i < size; i++) table->members[table->member_count++] = given[i];
    enter(table, table->count++);
    return CHORDAL_OK;
}

void chordal_answers_free(answer_table *table) {
    free(table->items);
    free(table->members);
    free(table->slots);
}
