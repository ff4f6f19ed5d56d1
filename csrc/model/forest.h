/* Sums of oblivious trees, which bend a conditional.
 *
 * A tree asks the same question at every node of one depth (Kohavi and Li 1995), so a leaf is a few
 * bits. In the tables it is `depth` splits and then its leaves, of `width` values each. A split is
 * three doubles: a place among the parents that the node's trees use, and the ends of an interval.
 * Its bit is 1 if the parent's level or coordinate lies within that. The first bit is the highest.
 */
#ifndef CHORDAL_FOREST_H
#define CHORDAL_FOREST_H

#include "../base/base.h"

enum { SPLIT_PARENT, SPLIT_LOW, SPLIT_HIGH, SPLIT_SIZE };
enum { MOST_TREE_DEPTH = 8, MOST_TREE_BINS = 256 };

typedef struct forest {
    int trees, depth, width;
    int64_t start; /* in the tables */
} forest;

static inline int64_t tree_size(const forest *of) {
    return SPLIT_SIZE * of->depth + ((int64_t)of->width << of->depth);
}

/* `inputs` says where in the row each parent is. Adds to `width` sums. */
INTERNAL void chordal_add_forest(const forest *of, const double *tables, const int *inputs,
                                 const double *row, double *sums);

/* A split on a hidden parent. The last of a tree has the leaves that the other splits leave. */
typedef struct open_split {
    int input, step;
    double low, high;
    const double *leaves;
} open_split;

/* Adds the trees that split only on observed parents, and lists what is left of the others. There
 * must be room for all splits. Returns the end of the list. */
INTERNAL open_split *chordal_narrow_forest(const forest *of, const double *tables,
                                           const int *parents, const int *inputs,
                                           const bool *hidden, const double *row, double *sums,
                                           open_split *out);

INTERNAL void chordal_add_open_trees(const open_split *split, const open_split *end, int width,
                                     const double *row, double *sums);

/* The parents of a node, cut into bins. */
typedef struct binned_parents {
    int count;
    size_t rows;
    const uint8_t *const *bins;
    const int *bin_counts;
    const uint8_t *has_order; /* without one, a split takes a single bin */
} binned_parents;

/* Grows the tree whose Newton steps gain most. `terms` has each row's gradient and curvature, side
 * by side. Writes the parent of each split and the first bin within it, and each row's leaf. */
INTERNAL chordal_status chordal_grow_tree(const binned_parents *parents, const double *terms,
                                          int depth, double ridge, int *splits, uint8_t *leaves);

#endif
