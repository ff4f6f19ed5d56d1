/* For each pair, the one answer that decided it. A zeroed table has no pairs. */
#ifndef CHORDAL_DECISIONS_H
#define CHORDAL_DECISIONS_H

#include "../base/bits.h"

typedef struct decision {
    chordal_test test;
    size_t start; /* of the given nodes, in `members` */
    int size;     /* of those; -1 if no answer decided the pair */
    chordal_reason reason;
} decision;

typedef struct decisions {
    decision *of_pair; /* by pair_index */
    int *members;
    size_t member_count, member_capacity;
    chordal_graph *direct; /* owned; the pairs that depend directly, or NULL if that is unknown */
} decisions;

/* Every pair must then be recorded. */
static inline chordal_status decisions_open(decisions *table, int nodes) {
    table->of_pair = chordal_calloc(pair_count(nodes) + 1, sizeof *table->of_pair);
    return table->of_pair ? RESERVE(table->members, table->member_capacity, 1) : CHORDAL_NO_MEMORY;
}

static inline chordal_status decisions_record(decisions *table, size_t pair, chordal_reason reason,
                                              chordal_test test, const int *given, int size) {
    TRY(RESERVE(table->members, table->member_capacity,
                table->member_count + (size_t)MAX(size, 0)));
    table->of_pair[pair] = (decision){test, table->member_count, size, reason};
    for (int i = 0; i < size; i++) table->members[table->member_count++] = given[i];
    return CHORDAL_OK;
}

#endif
