/* A growing set of graphs and DAGs of which no two are isomorphic. */
#ifndef CHORDAL_DISTINCT_H
#define CHORDAL_DISTINCT_H

#include "isomorphism.h"

typedef struct representative {
    specimen graph; /* with no rows in a free slot */
    uint64_t invariant;
} representative;

typedef struct distinct_set {
    representative *slots; /* a hash table */
    size_t slot_count;
    watch *clock;
    arena memory;

    matcher *matcher; /* for the largest graph so far */
    int matcher_nodes;
    arena matcher_memory;
} distinct_set;

/* With room for `most` members. It is to be freed also after a failure. */
INTERNAL chordal_status chordal_distinct_open(distinct_set *set, uint64_t most, watch *clock);
INTERNAL void chordal_distinct_free(distinct_set *set);

/* Adds a copy, unless a member is isomorphic to it. */
INTERNAL chordal_status chordal_distinct_add(distinct_set *set, specimen graph, bool *added);

#endif
