/* What the binding needs to store a chordal_direct, beyond the public interface. */
#ifndef CHORDAL_DIRECT_H
#define CHORDAL_DIRECT_H

#include "../base/base.h"

/* The neighbours of a column from which the given columns of its tests are chosen, in their order.
 * Weak and forbidden edges are among them. `nodes` has room for n. */
INTERNAL int chordal_direct_neighbours(const chordal_direct *direct, int column, int *nodes);

/* An object with no edges and no neighbours, which can test pairs. */
INTERNAL chordal_status chordal_direct_begin(const chordal_oracle *oracle,
                                             const chordal_direct_options *options,
                                             const chordal_monitor *monitor, chordal_direct **out);

/* Sets a column's neighbours, as chordal_direct_neighbours gave them. */
INTERNAL chordal_status chordal_direct_set_neighbours(chordal_direct *direct, int column,
                                                      const int *nodes, int count);

/* Whether the search went over to giving each test all columns, and a way to restore that. */
INTERNAL bool chordal_direct_gives_all(const chordal_direct *direct);
INTERNAL void chordal_direct_give_all(chordal_direct *direct);

#endif
