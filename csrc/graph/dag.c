#include "dag.h"

/* Takes sources away until there are none (Kahn 1962). */
bool chordal_is_acyclic(const word *arcs, int nodes, int *scratch) {
    int W = words_for(nodes), *parents = scratch, *sources = scratch + nodes, found = 0;
    for (int v = 0; v < nodes; v++) parents[v] = 0;
    for (int u = 0; u < nodes; u++)
        FOR_EACH (v, ROW(arcs, u, W), W) parents[v]++;
    for (int v = 0; v < nodes; v++)
        if (!parents[v]) sources[found++] = v;
    for (int at = 0; at < found; at++)
        FOR_EACH (v, ROW(arcs, sources[at], W), W)
            if (!--parents[v]) sources[found++] = v;
    return found == nodes;
}

void chordal_moralise(const word *arcs, chordal_graph *moral, word *scratch) {
    int W = moral->words;
    word *with_parents = scratch;
    memset(moral->adjacent, 0, matrix_bytes(moral));
    for (int v = 0; v < moral->nodes; v++) {
        set_clear(with_parents, W);
        set_add(with_parents, v, W);
        for (int u = 0; u < moral->nodes; u++)
            if (linked(arcs, u, v, W)) set_add(with_parents, u, W);
        link_all(moral->adjacent, with_parents, W);
    }
}
