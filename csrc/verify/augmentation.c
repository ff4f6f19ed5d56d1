/* The canonical node has the least degree among those that may be removed: all of them, or in a
 * chordal graph those whose neighbours are complete. Ever dearer invariants break the ties. */
#include "augmentation.h"

#include "../base/random.h"

enum { MOST_AUGMENTED = CHORDAL_MAX_UNLABELLED_NODES };

typedef struct parent {
    augmenter *owner;
    uint64_t number;
    chordal_status status;
    const word *rows;
    word lower_twin[MOST_AUGMENTED]; /* the next lower one, or the empty set */
    word removable;
    word degree_below[MOST_AUGMENTED + 2];
    int degrees[MOST_AUGMENTED], most_neighbours; /* that a canonical new node can have */
    uint64_t degree_hash[MOST_AUGMENTED + 1];
} parent;

static bool note_automorphism(void *context, const int *image) {
    parent *p = context;
    augmenter *a = p->owner;
    p->status = RESERVE(a->automorphisms, a->automorphism_capacity, a->automorphism_count + 1);
    if (p->status) return false;
    bool moves = false;
    for (int v = 0; v < a->nodes; v++) {
        a->automorphisms[a->automorphism_count][v] = (uint8_t)image[v];
        moves |= image[v] != v;
    }
    a->automorphism_count += moves;
    return true;
}

static void describe(parent *p) {
    augmenter *a = p->owner;
    specimen graph = {a->nodes, false, p->rows};
    p->most_neighbours = a->nodes;
    for (int v = 0; v < a->nodes; v++) {
        p->degrees[v] = count_bits(p->rows[v]);
        for (int above = p->degrees[v] + 1; above < MOST_AUGMENTED + 2; above++)
            p->degree_below[above] |= bit_of(v);
        if (!a->only_chordal) p->most_neighbours = MIN(p->most_neighbours, p->degrees[v] + 1);
        if (!a->only_chordal || is_complete(p->rows, &p->rows[v], 1)) p->removable |= bit_of(v);
        for (int u = 0; u < v; u++)
            if (p->degrees[u] == p->degrees[v] && chordal_are_twins(graph, u, v))
                p->lower_twin[v] = bit_of(u);
    }
    for (int degree = 0; degree <= MOST_AUGMENTED; degree++)
        p->degree_hash[degree] = scramble((uint64_t)degree + 1);
    a->automorphism_count = 0;
    chordal_find_isomorphisms(a->matcher, graph, graph, note_automorphism, p);
}

/* Neighbourhoods that an automorphism exchanges give the same child. */
static bool is_least_in_orbit(const augmenter *a, word neighbours) {
    for (size_t i = 0; i < a->automorphism_count; i++) {
        word image = 0;
        FOR_EACH (v, &neighbours, 1) image |= bit_of(a->automorphisms[i][v]);
        if (image < neighbours) return false;
    }
    return true;
}

/* Keeps the rivals whose value is that of the new node. False if one has more. */
static bool is_unbeaten(word *rivals, const uint64_t *values, int newest) {
    FOR_EACH (v, rivals, 1) {
        if (values[v] > values[newest]) return false;
        if (values[v] < values[newest]) set_drop(rivals, v, 1);
    }
    return true;
}

/* `rivals` are the nodes that may be removed too, and have the same degree as the new one. */
static bool wins_ties(const parent *p, word neighbours, int degree, word rivals) {
    const augmenter *a = p->owner;
    int newest = a->nodes;
    word rows[MOST_AUGMENTED];
    uint64_t hashes[MOST_AUGMENTED], values[MOST_AUGMENTED];
    for (int v = 0; v < newest; v++) {
        word joined = neighbours >> v & 1;
        rows[v] = p->rows[v] | joined << newest;
        hashes[v] = p->degree_hash[p->degrees[v] + (int)joined];
    }
    rows[newest] = neighbours;
    hashes[newest] = p->degree_hash[degree];

    word contenders = rivals | bit_of(newest);
    FOR_EACH (v, &contenders, 1) {
        values[v] = 0;
        FOR_EACH (u, rows + v, 1) values[v] += hashes[u];
    }
    if (!is_unbeaten(&rivals, values, newest)) return false;

    specimen child = {newest + 1, false, rows};
    FOR_EACH (v, &rivals, 1)
        if (chordal_are_twins(child, v, newest)) set_drop(&rivals, v, 1);
    if (!rivals) return true;
    if (!is_unbeaten(&rivals, chordal_stable_colors(a->matcher, child), newest)) return false;
    if (!rivals) return true;

    contenders = rivals | bit_of(newest);
    FOR_EACH (v, &contenders, 1) values[v] = chordal_orbit_hash(a->matcher, child, v);
    return is_unbeaten(&rivals, values, newest);
}

/* The parent's nodes whose degree in the child is below a bound. */
static word below_in_child(const parent *p, word neighbours, int bound) {
    return (p->degree_below[bound] & ~neighbours) | (bound ? p->degree_below[bound - 1] : 0);
}

static bool is_child(const parent *p, word neighbours, int degree) {
    word removable = p->removable;
    if (p->owner->only_chordal)
        FOR_EACH (v, &neighbours, 1)
            if (p->rows[v] & ~neighbours) set_drop(&removable, v, 1);
    if (removable & below_in_child(p, neighbours, degree)) return false;
    word rivals = removable & below_in_child(p, neighbours, degree + 1);
    return is_least_in_orbit(p->owner, neighbours) &&
           (!rivals || wins_ties(p, neighbours, degree, rivals));
}

/* Tries these neighbours for the new node, and then more from `open`. Of twins it takes the lowest
 * first. In a chordal graph they must be complete. */
static chordal_status try_neighbours(const parent *p, word neighbours, int degree, word open) {
    augmenter *a = p->owner;
    if (is_child(p, neighbours, degree)) {
        TRY(RESERVE(a->children, a->capacity, a->count + 1));
        a->children[a->count++] = p->number << 16 | neighbours;
    }
    for (int v; degree < p->most_neighbours && (v = set_pop(&open, 1)) >= 0;) {
        if (p->lower_twin[v] & ~neighbours) continue;
        word next = a->only_chordal ? open & p->rows[v] : open;
        TRY(try_neighbours(p, neighbours | bit_of(v), degree + 1, next));
    }
    return CHORDAL_OK;
}

chordal_status chordal_augment(augmenter *a, const word *rows, uint64_t number) {
    parent p = {.owner = a, .number = number, .rows = rows};
    describe(&p);
    TRY(p.status);
    return try_neighbours(&p, 0, 0, bit_of(a->nodes) - 1);
}
