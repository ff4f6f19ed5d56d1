/* Proposes pairs that may be direct edges, from one Gram matrix of all columns' terms.
 *
 * A column is regressed on its neighbours, and set against each other column. That is quick, but it
 * only proposes: the terms are few, and a gap that is filled with zeros separates nothing. */
#ifndef CHORDAL_DIRECT_SCREEN_H
#define CHORDAL_DIRECT_SCREEN_H

#include "contrast.h"

enum { SHORTLIST = 24 };

typedef struct proposal {
    int partner;
    float evidence; /* rounded, so that columns that are alike tie */
} proposal;

/* Best first. */
typedef struct shortlist {
    int count;
    proposal best[SHORTLIST];
} shortlist;

typedef struct gram_screen {
    const direct_table *table;
    design_factor *factors; /* by column */
    size_t *starts;         /* of each column's terms, and their end */
    size_t *own_at;         /* where each column's square is in `own` */
    double *own;            /* the products of a column's terms with one another */
    double *sums;           /* by term */
    double *products;       /* of all terms, as a square; NULL in a table too wide for that */
    shortlist *partners;    /* in such a table, the columns that each depends on most */
} gram_screen;

/* `work` has a workspace for each of the pool's workers. */
INTERNAL chordal_status chordal_screen_open(gram_screen *screen, const direct_table *table,
                                            workspace *work, arena *memory);

/* Sets evidence[i] for each of the candidates against `column`, given some others. It is 0 for one
 * that is weaker than `least_strength`. */
INTERNAL chordal_status chordal_screen_column(const gram_screen *screen, workspace *work,
                                              int column, const int *given, int size,
                                              const int *candidates, int count,
                                              double least_strength, float *evidence);

/* precision.c: sets the evidence of each pair given all other columns, by its pair_index. The
 * screen must have its `products`. */
INTERNAL chordal_status chordal_screen_given_all(const gram_screen *screen, workspace *work,
                                                 float *evidence);

static inline void shortlist_offer(shortlist *list, proposal offered) {
    int at = list->count;
    for (; at > 0; at--) {
        proposal above = list->best[at - 1];
        if (above.evidence > offered.evidence ||
            (above.evidence == offered.evidence && above.partner < offered.partner))
            break;
        if (at < SHORTLIST) list->best[at] = above;
    }
    if (at < SHORTLIST) list->best[at] = offered;
    list->count = MIN(list->count + 1, SHORTLIST);
}

#endif
