/* An order of a caller's graph, from which its cliques can be made. */
#ifndef CHORDAL_DECOMPOSITION_H
#define CHORDAL_DECOMPOSITION_H

#include "symbolic.h"

/* `order` is in the graph's own numbers. */
INTERNAL chordal_status chordal_decomposition_new(const chordal_sparse *graph, const int *order,
                                                  int lower_bound, bool capped,
                                                  chordal_decomposition **out);

#endif
