/* A growing table of the questions that have been asked, with their answers. Unlike a cache it
 * never forgets, since a test may have taken seconds. A zeroed table is empty. */
#ifndef CHORDAL_ANSWERS_H
#define CHORDAL_ANSWERS_H

#include "../base/base.h"

typedef struct answer {
    chordal_test test;
    size_t start; /* of the given nodes, in `members` */
    int x, y, size;
} answer;

typedef struct answer_table {
    answer *items; /* numbered as they came */
    size_t count, capacity;
    int *members;
    size_t member_count, member_capacity;
    uint32_t *slots; /* by hash; 0 is empty */
    size_t slot_count;
} answer_table;

static inline const int *given_in(const answer_table *table, const answer *a) {
    return table->members + a->start;
}

/* In both, x < y and `given` is ascending. Adding moves the answers, and leaves the figures NAN. */
INTERNAL answer *chordal_answers_find(const answer_table *table, int x, int y, const int *given,
                                      int size);
INTERNAL chordal_status chordal_answers_add(answer_table *table, int x, int y, const int *given,
                                            int size);

INTERNAL void chordal_answers_free(answer_table *table);

#endif
