/* The treewidth is at least the least degree of any minor. A node of least degree is contracted
 * into the neighbour with which it shares fewest others (Bodlaender, Koster and Wolle 2006). */
#include <limits.h>

#include "graph_pieces.h"

static int least_sharing_neighbour(const word *matrix, int v, int W) {
    int best = -1, fewest = INT_MAX;
    FOR_EACH (u, ROW(matrix, v, W), W) {
        int shared = 0;
        EACH_WORD (i, W) shared += count_bits(ROW(matrix, u, W)[i] & ROW(matrix, v, W)[i]);
        if (shared < fewest) fewest = shared, best = u;
    }
    return best;
}

static chordal_status contract_least_degrees(word *matrix, int *degree, int n, width_effort *effort,
                                             int *bound) {
    int W = words_for(n), least = 0; /* no degree is below `least` */
    for (int v = 0; v < n; v++) degree[v] = set_size(ROW(matrix, v, W), W);
    for (int left = n, v = 0; left > *bound + 1; left--) {
        int passed = 0;
        for (; degree[v] != least; v = v + 1 < n ? v + 1 : 0) least += ++passed % n == 0;
        *bound = MAX(*bound, least);
        TRY(effort_spend(effort, passed + 3.0 * (least + 1) * W));
        int heir = least_sharing_neighbour(matrix, v, W);
        degree[v] = INT_MAX;
        if (heir < 0) continue;
        FOR_EACH (u, ROW(matrix, v, W), W) degree[u] -= linked(matrix, u, heir, W);
        contract_into(matrix, v, heir, W);
        degree[heir] = set_size(ROW(matrix, heir, W), W);
        least--;
    }
    return CHORDAL_OK;
}

chordal_status chordal_contraction_bound(const chordal_graph *graph, width_effort *effort,
                                         int *bound) {
    arena memory = {0};
    word *matrix = take_sets(&memory, graph->nodes, graph->words);
    int *degree = TAKE(&memory, int, graph->nodes);
    chordal_status status = arena_status(&memory);
    if (!status) {
        memcpy(matrix, graph->adjacent, matrix_bytes(graph));
        status = contract_least_degrees(matrix, degree, graph->nodes, effort, bound);
    }
    chordal_arena_free(&memory);
    return status;
}
