/* Columns that others determine. */
#ifndef CHORDAL_RELATIONS_H
#define CHORDAL_RELATIONS_H

#include "rounding.h"

/* The terms are:
 *
 *   of a sum       an intercept, and a coefficient for each cause
 *   of a product   the same, for the logarithms
 *   of a table     the node's level in each cell of the causes, or -1 if that was never seen
 *   of a band      the level of each band of the one cause, and then the cuts between the bands */
typedef enum relation_kind { BY_SUM, BY_PRODUCT, BY_TABLE, BY_BAND } relation_kind;

typedef struct relation_member {
    int node, levels;
    const double *level_values; /* what each level counts for in a sum */
} relation_member;

typedef struct exact_relation {
    relation_kind kind;
    int count;                      /* of the members */
    const relation_member *members; /* the node that is determined, and then its causes */
    size_t size;
    const double *terms;
} exact_relation;

static inline bool is_linear_relation(const exact_relation *of) { return of->kind <= BY_PRODUCT; }

/* Whether the terms suit the members. The functions below need that. */
INTERNAL bool chordal_is_sound_relation(const exact_relation *of);

/* The cell of the first member, or of another that is a number, as the rest settle it; or NaN where
 * they do not. The columns go by node. What is no level's code counts as a gap. */
INTERNAL double chordal_solve_relation(const exact_relation *of, int member, double *const *columns,
                                       size_t row);

/* In each row, solves each relation for one of its free cells, the first member's if it can. A
 * model keeps to its relations only nearly, as its numbers are rounded one by one. `is_free` has a
 * flag for each row, or NULL, by node. `rounding` may be NULL. */
INTERNAL chordal_status chordal_obey_relations(const exact_relation *relations, int count,
                                               int nodes, size_t rows, double *const *columns,
                                               const uint8_t *const *is_free,
                                               const rounder *rounding);

/* How many of some rising cuts lie below a value. */
INTERNAL size_t chordal_cuts_below(const double *cuts, size_t count, double value);

#endif
