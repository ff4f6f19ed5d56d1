/* The layout of a junction tree. */
#ifndef CHORDAL_JUNCTION_TREE_H
#define CHORDAL_JUNCTION_TREE_H

#include "../base/base.h"

struct chordal_tree {
    arena memory;
    int cliques, width;
    int *parent, *members;
    int *shared;    /* how many of a clique's first members its parent has too */
    int64_t *start; /* clique c is members[start[c]] up to members[start[c + 1]] */
};

/* An empty tree with room for so many. */
INTERNAL chordal_status chordal_tree_open(int cliques, size_t members, chordal_tree **out);

#endif
