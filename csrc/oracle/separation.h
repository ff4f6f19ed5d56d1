/* Separation sessions over a matrix that the caller keeps, for loops over many graphs. */
#ifndef CHORDAL_SEPARATION_H
#define CHORDAL_SEPARATION_H

#include "oracle.h"

/* Valid only if `memory` has not failed. */
INTERNAL session *chordal_separation_open(const word *adjacent, int nodes, bool shortcuts,
                                          arena *memory);

/* As chordal_oracle_from_graph, whose sessions have shortcuts. */
INTERNAL chordal_status chordal_separation_oracle(const chordal_graph *graph, bool shortcuts,
                                                  chordal_oracle **out);

/* To be called whenever the matrix has changed. */
INTERNAL void chordal_separation_forget(session *opened);

#endif
