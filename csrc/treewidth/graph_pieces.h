/* A graph cut at safe separators. Each piece is a minor of the graph, and their covers together
 * cover it, so the treewidth is the greatest of theirs. */
#ifndef CHORDAL_GRAPH_PIECES_H
#define CHORDAL_GRAPH_PIECES_H

#include "graph_cover.h"

typedef struct graph_piece {
    graph_cover cover;
    int *label; /* each node's number in the graph */
    bool atom;  /* it is connected, and no safe separator was found */
} graph_piece;

/* After a stop all of this still holds. */
typedef struct graph_pieces {
    graph_piece *open;
    size_t count, capacity;
    chordal_graph *filled; /* the covers of all else, which is no wider than the lower bound */
    int lower_bound;
} graph_pieces;

/* Starts with the whole graph, covered as by chordal_cover_in_sequence. */
INTERNAL chordal_status chordal_pieces_open(graph_pieces *pieces, const chordal_graph *graph,
                                            const int *sequence, width_effort *effort);

/* Replaces a piece by smaller ones, or finds it to be an atom. */
INTERNAL chordal_status chordal_pieces_cut(graph_pieces *pieces, size_t index,
                                           width_effort *effort);

/* Adds the covers of all pieces to `filled`, and leaves none open. */
INTERNAL void chordal_pieces_join(graph_pieces *pieces);
INTERNAL void chordal_pieces_free(graph_pieces *pieces);

/* Raises *bound to the greatest least degree in a sequence of minors. */
INTERNAL chordal_status chordal_contraction_bound(const chordal_graph *graph, width_effort *effort,
                                                  int *bound);

/* Working memory for the next function, on a graph of some size. */
typedef struct clique_minor {
    word *sets;
    int *lists;
} clique_minor;

INTERNAL clique_minor chordal_clique_minor_open(const chordal_graph *graph, arena *memory);

/* Tries to contract nodes of `side` into those of `separator` so that these become a clique. */
INTERNAL chordal_status chordal_find_clique_minor(const chordal_graph *graph, const word *separator,
                                                  const word *side, clique_minor scratch,
                                                  width_effort *effort, bool *found);

#endif
