#ifndef CHORDAL_GRAPH_FAMILY_H
#define CHORDAL_GRAPH_FAMILY_H

#include "../graph/graph6.h"

typedef enum family_kind { LABELLED, RANDOM, RANDOM_CHORDAL, GRAPH6 } family_kind;

struct chordal_family {
    arena memory;
    family_kind kind;
    int nodes; /* of the largest graph */
    int width, relabellings;
    double p;
    uint64_t size, seed, graphs_before;
    graph6_line *lines;
};

INTERNAL int chordal_family_nodes(const chordal_family *family, uint64_t index);

/* Overwrites a matrix of the graph's size. `scratch` has room for three ints a node. */
INTERNAL void chordal_family_fill(const chordal_family *family, uint64_t index, word *matrix,
                                  int *scratch);

#endif
