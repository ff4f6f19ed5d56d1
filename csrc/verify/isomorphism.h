/* Isomorphisms, by refining a colouring of the nodes and singling nodes out (McKay 1981).
 *
 * A colour is a 64-bit hash of all that is known of a node, so it means the same in any graph.
 * Twins are nodes whose exchange changes nothing. They are singled out in ascending order only,
 * which spares the search the factorials of cliques, stars and isolated nodes. */
#ifndef CHORDAL_ISOMORPHISM_H
#define CHORDAL_ISOMORPHISM_H

#include "../base/watch.h"
#include "../graph/graph.h"

/* A graph's edges or a DAG's arcs. */
typedef struct specimen {
    int nodes;
    bool directed;
    const word *rows;
} specimen;

/* Working memory, for specimens up to a size. */
typedef struct matcher matcher;

/* Valid only if `memory` has not failed. `clock` may be NULL, and then no search fails. */
INTERNAL matcher *chordal_matcher_open(int most_nodes, watch *clock, arena *memory);

INTERNAL bool chordal_are_twins(specimen graph, int u, int v);

/* A number that isomorphic graphs share, and most others do not. */
INTERNAL chordal_status chordal_invariant(matcher *m, specimen graph, uint64_t *invariant);

/* Each node's colour once refining tells no more apart, until the next use of the matcher, which
 * has no clock. */
INTERNAL const uint64_t *chordal_stable_colors(matcher *m, specimen graph);

/* A hash of the graph's canonical form with `root` marked: the same for two nodes just if an
 * automorphism takes one to the other, but for a chance of 2^-64. The matcher has no clock. */
INTERNAL uint64_t chordal_orbit_hash(matcher *m, specimen graph, int root);

/* Is handed each node's image. Returns whether to look for more. */
typedef bool isomorphism_fn(void *context, const int *image);

/* Finds the isomorphisms from a to b that keep twins in order. There is one if there is any. */
INTERNAL chordal_status chordal_find_isomorphisms(matcher *m, specimen a, specimen b,
                                                  isomorphism_fn *found, void *context);

#endif
