/* What a criterion charges for an edge. Penalties are such that a graph's score does not depend on
 * the moves that led to it. */
#ifndef CHORDAL_PENALTY_H
#define CHORDAL_PENALTY_H

#include "../family/family.h"

typedef struct penalty {
    const data_oracle *data;
    const int *column;        /* by node */
    double per_df, *per_edge; /* per_edge goes by the number of nodes given */
    double tolerance;         /* a smaller gain in score may be rounding */
    int *listed;
} penalty;

/* `value` is as for chordal_learner_set_criterion. */
INTERNAL chordal_status chordal_penalty_open(penalty *p, const data_oracle *data, const int *column,
                                             chordal_criterion criterion, double value,
                                             arena *memory);

static inline double penalty_for_df(const penalty *p, double df, int size) {
    return MIN(p->per_df * df, 1e200) + p->per_edge[size];
}

/* For an edge whose ends have the `size` common neighbours in `given`. */
static inline double edge_penalty(const penalty *p, int u, int v, const int *given, int size) {
    for (int i = 0; i < size; i++) p->listed[i] = p->column[given[i]];
    p->listed[size] = p->column[u];
    p->listed[size + 1] = p->column[v];
    return penalty_for_df(p, p->data->family->edge_df(p->data, p->listed, size + 2), size);
}

/* The same with no common neighbours. It uses no scratch, so any thread may call it. */
static inline double pair_penalty(const penalty *p, int u, int v) {
    const int columns[] = {p->column[u], p->column[v]};
    return penalty_for_df(p, p->data->family->edge_df(p->data, columns, 2), 0);
}

/* For all edges in a complete set. */
INTERNAL double chordal_clique_penalty(const penalty *p, const int *nodes, int size);

#endif
