/* Which set decided each pair: the one that separated it, or that fixed its edge.
 *
 * Sets are numbered: 0 is the empty set, 1 + z is {z}, and larger ones follow as they are found.
 * A pair's number is spread over bit matrices, two bits to each ([u][v] and [v][u]), so that the
 * ledger grows with the logarithm of the number of sets. */
#ifndef CHORDAL_LEDGER_H
#define CHORDAL_LEDGER_H

#include "../base/bits.h"

enum { LEDGER_PLANES = 16 };

typedef struct ledger {
    int nodes;
    int *sets; /* each as its size, then its nodes */
    size_t set_count, set_capacity;
    size_t *starts; /* where each begins in `sets` */
    size_t start_count, start_capacity;
    uint32_t *recent; /* by hash, so that a set that is found again keeps its number */
    word *planes[LEDGER_PLANES];
} ledger;

INTERNAL chordal_status chordal_ledger_number(ledger *book, const word *set, uint32_t *number);

/* A pair is written at most once. */
INTERNAL chordal_status chordal_ledger_write(ledger *book, int u, int v, uint32_t number);

/* Whether the pair has a set other than the empty one. */
INTERNAL bool chordal_ledger_has(const ledger *book, int u, int v);

/* Lists the pair's set and returns its size. */
INTERNAL int chordal_ledger_read(const ledger *book, int u, int v, int *set);

INTERNAL void chordal_ledger_free(ledger *book);

/* For restoring a stored ledger: appends a set of two nodes or more, and provides a plane. */
INTERNAL chordal_status chordal_ledger_append(ledger *book, const word *set);
INTERNAL chordal_status chordal_ledger_need_plane(ledger *book, int plane);

#endif
