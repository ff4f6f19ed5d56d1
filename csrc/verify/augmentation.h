/* McKay's canonical augmentation (1998). Each graph has a canonical node, up to automorphism, and
 * is a child of the graph that is left without it. So the children of one graph of each class are
 * one graph of each class on a node more, and no graph needs to be compared with another. */
#ifndef CHORDAL_AUGMENTATION_H
#define CHORDAL_AUGMENTATION_H

#include "isomorphism.h"

typedef struct augmenter {
    /* Set by the caller, who also frees the two arrays below. */
    int nodes; /* of a parent */
    bool only_chordal;
    matcher *matcher; /* with no clock */

    /* The children so far: each its parent's number times 2^16, plus its last node's row. */
    uint64_t *children;
    size_t count, capacity;

    /* The parent's automorphisms, as each node's image. */
    uint8_t (*automorphisms)[CHORDAL_MAX_UNLABELLED_NODES];
    size_t automorphism_count, automorphism_capacity;
} augmenter;

/* Appends a graph's children. Their order is part of the interface, and must never change. */
INTERNAL chordal_status chordal_augment(augmenter *a, const word *rows, uint64_t number);

#endif
