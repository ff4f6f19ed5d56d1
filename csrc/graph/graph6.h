/* Reading nauty's formats in two steps, so that a loop over many lines allocates nothing. */
#ifndef CHORDAL_GRAPH6_H
#define CHORDAL_GRAPH6_H

#include "graph.h"

typedef struct graph6_line {
    const char *body;
    size_t length;
    int nodes;
    bool sparse, directed;
} graph6_line;

/* Checks the whole line. */
INTERNAL chordal_status chordal_graph6_scan(const char *text, size_t length, graph6_line *line);

/* Adds the line's edges, or arcs, to a matrix of line->nodes rows, with node v as label[v] unless
 * that is NULL. */
INTERNAL void chordal_graph6_decode(const graph6_line *line, const int *label, word *matrix);

#endif
