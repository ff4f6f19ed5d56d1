/* Directed graphs as matrices of arcs, in which row u has the children of u. */
#ifndef CHORDAL_DAG_H
#define CHORDAL_DAG_H

#include "graph.h"

/* `scratch` has room for two ints a node. */
INTERNAL bool chordal_is_acyclic(const word *arcs, int nodes, int *scratch);

/* Overwrites the edges of a graph on as many nodes with the moral graph's. `scratch` is a row. */
INTERNAL void chordal_moralise(const word *arcs, chordal_graph *moral, word *scratch);

#endif
