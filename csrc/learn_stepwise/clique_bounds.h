/* Ruling out sets that cannot be complete in the best chordal graph on a few nodes.
 *
 * A chordal graph is a DAG whose order may start with any of its complete sets, and scores as that
 * DAG does. So no graph in which C is complete beats C's own score plus that of the best DAG on the
 * other nodes, with C before them. That takes O(n^2 2^n) for all sets together (Silander and
 * Myllymaki 2006), and leaves few of them to the search over junction trees. */
#ifndef CHORDAL_CLIQUE_BOUNDS_H
#define CHORDAL_CLIQUE_BOUNDS_H

#include "search.h"

/* `scores` goes by bit mask, and has -INFINITY for a set that may not be complete. It gets that too
 * for each set with which no graph is as good as the search's own. */
INTERNAL chordal_status chordal_rule_out_sets(const search *s, double *scores, arena *memory);

#endif
