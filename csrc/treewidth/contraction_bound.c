/* The treewidth is at least the least degree of any minor. A node of least degree is contracted
 * into the neighbour with which it shares fewest others (Bodlaender, Koster and Wolle 2006). */
#include <limits.h>

#include "../base/cpu.h"
#include "graph_pieces.h"

KERNEL int least_sharing_neighbour(const word *matrix, int v, int W) {
    int best = -1, fewest = INT_MAX;
    FOR_EACH (u, ROW(matrix, v, W), W) {
        int shared = 0;
        EACH_WORD (i, W) shared += count_bits(ROW(matrix, u, W)[i] & ROW(matrix, v, W)[i]);
        if (shared < fewest) fewest = shared, best = u;
    }
    return best;
}

KERNEL int least_of(const int *values, int count) {
    int least = INT_MAX;
    for (int i = 0; i < count; i++) least = MIN(least, values[i]);
    return least;
}

KERNEL int lowest_place(const int *values, int count) {
    int least = least_of(values, count), at = 0;
    while (values[at] != least) at++;
    return at;
}

/* `degree` has 64 places for each word, and `least` has the least of each 64, so that a step takes
 * no pass over the nodes. A node that is gone has INT_MAX. */
KERNEL chordal_status contract_least_degrees(word *matrix, int *degree, int n, width_effort *effort,
                                             int *bound, int W) {
    int *least = degree + 64 * W;
    for (int v = 0; v < 64 * W; v++) degree[v] = v < n ? set_size(ROW(matrix, v, W), W) : INT_MAX;
    EACH_WORD (i, W) least[i] = least_of(degree + 64 * i, 64);
    for (int left = n; left > *bound + 1; left--) {
        int first = 64 * lowest_place(least, W), v = first + lowest_place(degree + first, 64);
        *bound = MAX(*bound, degree[v]);
        TRY(effort_spend(effort, 3.0 * (degree[v] + 1) * W));
        int heir = least_sharing_neighbour(matrix, v, W);
        FOR_EACH (u, ROW(matrix, v, W), W) {
            degree[u] -= linked(matrix, u, heir, W);
            least[u / 64] = MIN(least[u / 64], degree[u]);
        }
        degree[v] = INT_MAX;
        least[v / 64] = least_of(degree + first, 64);
        if (heir < 0) continue;
        contract_into(matrix, v, heir, W);
        degree[heir] = set_size(ROW(matrix, heir, W), W);
        least[heir / 64] = least_of(degree + heir / 64 * 64, 64);
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, contract_least_degrees_for,
            (word * matrix, int *degree, int n, width_effort *effort, int *bound), words_for(n),
            contract_least_degrees(matrix, degree, n, effort, bound, W));

chordal_status chordal_contraction_bound(const chordal_graph *graph, width_effort *effort,
                                         int *bound) {
    arena memory = {0};
    word *matrix = take_sets(&memory, graph->nodes, graph->words);
    int *degree = TAKE(&memory, int, 65 * graph->words);
    chordal_status status = arena_status(&memory);
    if (!status) {
        memcpy(matrix, graph->adjacent, matrix_bytes(graph));
        status = contract_least_degrees_for[variant_for(graph->words)](matrix, degree, graph->nodes,
                                                                       effort, bound);
    }
    chordal_arena_free(&memory);
    return status;
}
