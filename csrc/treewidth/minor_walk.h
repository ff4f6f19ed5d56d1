/* Decides a width for a connected graph by way of its minors. */
#ifndef CHORDAL_MINOR_WALK_H
#define CHORDAL_MINOR_WALK_H

#include "window_repair.h"

/* Nodes are those of the graph. Each stands for the part that has been contracted into it. */
typedef struct contraction_step {
    int node, heir;
    size_t spared;  /* how many edges were spared before it */
    double arrival; /* the work done when the walk came to the minor that it starts from */
    double tried;   /* the most work that one repair of that minor has had */
} contraction_step;

typedef struct spared_edge {
    int u, v;
} spared_edge;

typedef struct minor_walk {
    const chordal_graph *graph;
    window_repair repair; /* of the present minor */
    double give_up_at;
    contraction_step *steps;
    int depth, streak;   /* how many steps; how many repairs in a row have succeeded */
    spared_edge *spared; /* to contract one of these is known to make the minor narrow enough */
    size_t spared_count, spared_capacity;
    int *image, *part, *scratch; /* by node its number in the minor; the reverse */
    arena memory;
} minor_walk;

/* Opens a zeroed walk. It copies the cover, but the graph must outlast it. */
INTERNAL chordal_status chordal_walk_open(minor_walk *walk, const chordal_graph *graph,
                                          const graph_cover *cover);

/* Sets the width that is sought, and goes on from the present minor. */
INTERNAL chordal_status chordal_walk_aim(minor_walk *walk, int width, width_effort *effort);

/* After WIDTH_REACHED the repair has a cover of the graph itself. */
INTERNAL chordal_status chordal_walk_advance(minor_walk *walk, width_effort *effort,
                                             width_verdict *verdict);
INTERNAL void chordal_walk_free(minor_walk *walk);

#endif
