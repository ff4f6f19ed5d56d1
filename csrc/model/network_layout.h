/* Laying a network out from the forms of its conditionals. */
#ifndef CHORDAL_NETWORK_LAYOUT_H
#define CHORDAL_NETWORK_LAYOUT_H

#include "network.h"

enum { MOST_FOREST_TREES = 1 << 16, MOST_FAMILY_MEMBERS = 1 << 29 };

/* The ways to take a parent, in the order that a family has them. */
enum { WITH_CELLS, WITH_EFFECTS, WITH_SPLITS, WITH_SLOPES, PARENT_WAYS };

typedef struct node_form {
    int levels, width;
    int counts[PARENT_WAYS];
    int trees[2], depths[2]; /* both 0 for a forest that it lacks */
} node_form;

/* `parents` has those of each node in turn, by the ways that it takes them. The network borrows the
 * departures, and gets no tables. CHORDAL_INVALID if a form is wrong, and CHORDAL_TOO_LARGE if a
 * table would pass MOST_TABLE_CELLS. */
INTERNAL chordal_status chordal_lay_network_out(int nodes, const node_form *forms,
                                                const int *parents, const departure *departures,
                                                arena *memory, network *out);

#endif
