/* Separation sessions over a matrix that the caller keeps, for loops over many graphs. */
#ifndef CHORDAL_SEPARATION_H
#define CHORDAL_SEPARATION_H

#include "oracle.h"

/* Valid only if `memory` has not failed. */
INTERNAL session *chordal_separation_open(const word *adjacent, int nodes, arena *memory);

/* To be called whenever the matrix has changed. */
INTERNAL void chordal_separation_forget(session *opened);

#endif
