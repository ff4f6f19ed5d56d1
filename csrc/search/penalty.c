#include "penalty.h"

#include <math.h>

chordal_status chordal_penalty_open(penalty *p, const data_oracle *data, const int *column,
                                    chordal_criterion criterion, double value, arena *memory) {
    int n = data->base.nodes;
    *p = (penalty){.data = data, .column = column, .per_edge = TAKE(memory, double, n)};
    p->listed = TAKE(memory, int, n);
    TRY(arena_status(memory));
    switch (criterion) {
    case CHORDAL_AIC: p->per_df = 2; break;
    case CHORDAL_BIC: p->per_df = MAX(0, log(data->weight)); break;
    case CHORDAL_PENALTY: p->per_df = value; break;
    case CHORDAL_FWER: data->family->familywise_penalty(data, value, &p->per_df, p->per_edge);
    }
    /* An edge that changes nothing, as to a constant column, is then better gone. */
    p->tolerance = 1e-7 + 1e-11 * data->weight;
    for (int size = 0; size < n; size++) p->per_edge[size] += 2 * p->tolerance;
    return CHORDAL_OK;
}

/* The edges are counted as if they came node by node. */
double chordal_clique_penalty(const penalty *p, const int *nodes, int size) {
    double sum = 0;
    for (int i = 1; i < size; i++)
        for (int j = 0; j < i; j++) sum += edge_penalty(p, nodes[i], nodes[j], nodes, j);
    return sum;
}
