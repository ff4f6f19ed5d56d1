/* A connected part of an elimination tree, as a graph that can be ordered on its own. */
#ifndef CHORDAL_TORSO_H
#define CHORDAL_TORSO_H

#include "../sparse/symbolic.h"

/* The inner nodes are the part's, numbered in their present order. The neighbours of each subtree
 * that hangs from it are a clique, and those above it are the boundary. */
typedef struct torso {
    sparse graph;
    int *nodes; /* in the whole */
    int *local; /* by node of the whole: its number here, or -1 */
} torso;

/* Draws a part around a large clique. The arrays are taken from `memory`. */
INTERNAL chordal_status chordal_draw_torso(incumbent *whole, job *task, arena *memory, torso *out);

/* Writes the whole's order to its trial, with the part in a new one. */
INTERNAL void chordal_splice_torso(const torso *part, const int *order, incumbent *whole);

#endif
