/* The nodes of a graph in a row, and least cuts across it. */
#ifndef CHORDAL_LINE_H
#define CHORDAL_LINE_H

#include "../sparse/symbolic.h"

/* The positions from `start` up to `end`. */
typedef struct span {
    int start, end;
} span;

KERNEL int length_of(span s) { return s.end - s.start; }
KERNEL bool is_within(span s, int at) { return (unsigned)(at - s.start) < (unsigned)length_of(s); }

/* The boundary stays at the end. */
typedef struct line {
    const sparse *graph;
    job *task;
    int *order, *place;
    bool *reached;       /* by node: adjacent to one that the caller has settled; for it to set */
    int *key, *distance; /* by node; for the caller */
    int *queue;
    int *counts, *visited, visit;
    int *label, *owner, *taken, *active; /* of the flow */
} line;

/* Starts with the nodes in the order of their numbers. */
INTERNAL chordal_status chordal_line_open(const sparse *g, job *task, arena *memory, line *out);

/* Puts the listed nodes, which are those of the span, in it. */
INTERNAL void chordal_line_set(line *l, span s, const int *nodes);

/* Breadth-first search of a span, from the first `count` nodes of the queue. Leaves the nodes that
 * it reaches in the queue, writes their distances, and counts them. Of a node's new neighbours the
 * one of least degree is first, which keeps a level in order from its rim (Cuthill and McKee 1969).
 */
INTERNAL int chordal_line_spread(line *l, span s, int count, int *distance);

/* Distances from one node. Returns the last that it reaches. */
INTERNAL int chordal_line_spread_from(line *l, span s, int v, int *distance);

/* Sorts a span stably by the keys, which are less than the number of nodes from 0. */
INTERNAL void chordal_line_sort(line *l, span s, const int *key);

/* Makes the components of a span contiguous, writes where each ends, and counts them. */
INTERNAL int chordal_line_components(line *l, span s, int *ends);

/* Finds the set with the fewest neighbours outside it that has the nodes from `start` up to `band`,
 * any of those in `band`, and none beyond. Neighbours placed from `last` on, or reached, are free.
 * Moves the set's nodes to the front of the band, and writes where they end. */
INTERNAL chordal_status chordal_line_cut(line *l, int start, span band, int last, int *end);

#endif
