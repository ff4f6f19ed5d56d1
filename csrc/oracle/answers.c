#include "answers.h"

#include <math.h>

#include "../base/random.h"

enum { FIRST_SLOTS = 256 };
static const uint64_t ODD_FACTOR = 0x9e3779b97f4a7c15u;

static uint64_t hash_of_question(int x, int y, const int *given, int size) {
    uint64_t hash = scramble((uint64_t)x << 32 | (uint64_t)y);
    for (int i = 0; i < size; i++) hash = (hash + (uint64_t)given[i] + 1) * ODD_FACTOR;
    return scramble(hash);
}

/* A slot has 1 + an answer's number in the bits that index the table, which is at most half full,
 * and part of its hash in the others. That spares most looks at answers that only collide. */
answer *chordal_answers_find(const answer_table *table, int x, int y, const int *given, int size) {
    if (!table->count) return NULL;
    uint64_t hash = hash_of_question(x, y, given, size), mask = table->slot_count - 1;
    for (uint64_t at = hash; table->slots[at & mask]; at++) {
        uint32_t slot = table->slots[at & mask];
        if ((slot ^ hash >> 32) & ~mask) continue;
        answer *a = &table->items[(slot & mask) - 1];
        if (a->x == x && a->y == y && a->size == size &&
            (!size || !memcmp(given_in(table, a), given, (size_t)size * sizeof *given)))
            return a;
    }
    return NULL;
}

static void enter(answer_table *table, size_t number) {
    const answer *a = &table->items[number];
    uint64_t hash = hash_of_question(a->x, a->y, given_in(table, a), a->size),
             mask = table->slot_count - 1;
    uint64_t at = hash;
    while (table->slots[at & mask]) at++;
    table->slots[at & mask] = (uint32_t)((hash >> 32 & ~mask) | (number + 1));
}

static chordal_status grow_answer_slots(answer_table *table) {
    size_t count = MAX(FIRST_SLOTS, 4 * table->slot_count);
    uint32_t *slots = chordal_calloc(count, sizeof *slots);
    if (!slots) return CHORDAL_NO_MEMORY;
    chordal_free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    for (size_t number = 0; number < table->count; number++) enter(table, number);
    return CHORDAL_OK;
}

chordal_status chordal_answers_add(answer_table *table, int x, int y, const int *given, int size) {
    if (table->count == UINT32_MAX - 1) return CHORDAL_TOO_LARGE;
    size_t members = table->member_count + (size_t)size;
    TRY(RESERVE(table->items, table->capacity, MAX(table->count + 1, FIRST_SLOTS / 2)));
    TRY(RESERVE(table->members, table->member_capacity, MAX(members + 1, FIRST_SLOTS)));
    if (2 * table->count >= table->slot_count) TRY(grow_answer_slots(table));
    table->items[table->count] = (answer){{NAN, NAN, NAN}, table->member_count, x, y, size};
    for (int i = 0; i < size; i++) table->members[table->member_count++] = given[i];
    enter(table, table->count++);
    return CHORDAL_OK;
}

void chordal_answers_free(answer_table *table) {
    chordal_free(table->items);
    chordal_free(table->members);
    chordal_free(table->slots);
}
