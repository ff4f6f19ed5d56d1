/* Decides whether a connected graph has a decomposition of a given width. */
#ifndef CHORDAL_FEASIBLE_BLOCKS_H
#define CHORDAL_FEASIBLE_BLOCKS_H

#include "../graph/graph.h"
#include "effort.h"

/* Sets are kept on the stack. A larger graph gives CHORDAL_TOO_LARGE. */
enum { SEARCH_WORDS = 64 };

typedef struct block_search block_search;

/* The search keeps its own copy of the graph. After any failure it can only be freed. */
INTERNAL chordal_status chordal_blocks_open(const chordal_graph *graph, int width,
                                            width_effort *effort, block_search **out);
INTERNAL chordal_status chordal_blocks_advance(block_search *search, width_effort *effort,
                                               width_verdict *verdict);
INTERNAL void chordal_blocks_free(block_search *search);

/* After WIDTH_REACHED: makes every bag a clique of `filled`, in which node v is label[v]. */
INTERNAL void chordal_blocks_fill(block_search *search, const int *label, chordal_graph *filled);

#endif
