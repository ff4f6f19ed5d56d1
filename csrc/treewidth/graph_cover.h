/* A graph with a chordal graph that covers it: an upper bound on its treewidth, and the proof. */
#ifndef CHORDAL_GRAPH_COVER_H
#define CHORDAL_GRAPH_COVER_H

#include "../graph/ordering.h"
#include "effort.h"

/* A zeroed cover is empty. One that a call failed to make must still be freed. */
typedef struct graph_cover {
    chordal_graph *graph, *filled;
    /* These are as chordal_cover_measure left them. Node v has a bag of itself and its earlier
     * neighbours, which hangs from that of its parent. */
    int width;
    ordering order;
    arena memory;
} graph_cover;

INTERNAL void chordal_cover_free(graph_cover *cover);
INTERNAL chordal_status chordal_cover_copy(const graph_cover *cover, graph_cover *copy);
INTERNAL chordal_status chordal_cover_measure(graph_cover *cover, width_effort *effort);

/* Makes the fill minimal, and measures it. */
INTERNAL chordal_status chordal_cover_tighten(graph_cover *cover, width_effort *effort);

/* A measured cover by an elimination order, or if that is NULL by a quick one. */
INTERNAL chordal_status chordal_cover_in_sequence(const chordal_graph *graph, const int *sequence,
                                                  width_effort *effort, graph_cover *cover);

/* A measured cover by the best of some greedy eliminations. */
INTERNAL chordal_status chordal_cover_greedily(const chordal_graph *graph, int restarts,
                                               width_effort *effort, graph_cover *cover);

/* The nodes that the bag of v shares with its parent's. */
INTERNAL void chordal_cover_separator(const graph_cover *cover, int v, word *separator);

/* The graph on `nodes` nodes in which v has become image[v], or is gone if that is -1. */
INTERNAL chordal_status chordal_graph_image(const chordal_graph *graph, const int *image, int nodes,
                                            chordal_graph **out);

/* Lists the members of a set, and gives each node its place in the list or -1. Returns the size. */
static inline int number_members(const word *set, int nodes, int *members, int *place) {
    int size = set_to_list(set, members, words_for(nodes));
    for (int v = 0; v < nodes; v++) place[v] = -1;
    for (int i = 0; i < size; i++) place[members[i]] = i;
    return size;
}

/* Gives the edges of v to `heir`, and leaves v with none. A chordal graph stays chordal. */
static inline void contract_into(word *matrix, int v, int heir, int W) {
    FOR_EACH (u, ROW(matrix, v, W), W) {
        unlink_pair(matrix, u, v, W);
        if (u != heir) link_pair(matrix, u, heir, W);
    }
}

#endif
