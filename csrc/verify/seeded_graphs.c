/* Random graphs, chordal graphs and DAGs. Each has a stream of its own, by its number. */
#include "../base/random.h"
#include "graph_family.h"

enum { ONE_IN_ALONE = 16 }; /* how rarely a node of a chordal graph starts a new component */

static void fill_graph(const chordal_family *family, uint64_t index, word *matrix, int *scratch) {
    (void)scratch;
    random_stream random = random_stream_at(family->seed, index);
    int W = words_for(family->nodes);
    for (int v = 1; v < family->nodes; v++)
        for (int u = 0; u < v; u++)
            if (random_unit(&random) < family->p) link_pair(matrix, u, v, W);
}

static void fill_dag(const chordal_family *family, uint64_t index, word *arcs, int *node_at) {
    random_stream random = random_stream_at(family->seed, index);
    int W = words_for(family->nodes);
    random_permutation(&random, node_at, family->nodes);
    for (int late = 1; late < family->nodes; late++)
        for (int early = 0; early < late; early++)
            if (random_unit(&random) < family->p)
                set_add(ROW(arcs, node_at[early], W), node_at[late], W);
}

/* After a first clique, each node joins some of an earlier node and that one's earlier neighbours.
 * Every chordal graph of the width can come about so. */
static void fill_chordal(const chordal_family *family, uint64_t index, word *matrix, int *scratch) {
    random_stream stream = random_stream_at(family->seed, index), *random = &stream;
    int nodes = family->nodes, width = family->width;
    int W = words_for(nodes), *node_at = scratch, *position = scratch + nodes,
        *clique = position + nodes;
    random_permutation(random, node_at, nodes);
    for (int at = 0; at < nodes; at++) position[node_at[at]] = at;
    for (int at = 1; at < nodes; at++) {
        int host = at <= width ? at - 1 : random_below(random, at), size = 0;
        FOR_EACH (u, ROW(matrix, node_at[host], W), W)
            if (position[u] < host) clique[size++] = u;
        clique[size++] = node_at[host];
        int wanted = MIN(size, width);
        if (at > width && wanted) {
            int first = random_below(random, wanted), second = random_below(random, wanted);
            wanted = random_below(random, ONE_IN_ALONE) ? 1 + MAX(first, second) : 0;
        }
        while (wanted--) {
            int chosen = random_below(random, size);
            link_pair(matrix, node_at[at], clique[chosen], W);
            clique[chosen] = clique[--size];
        }
    }
}

chordal_status chordal_family_random(int nodes, double p, uint64_t count, uint64_t seed,
                                     chordal_family **out) {
    chordal_family wanted = {
        .fill = fill_graph, .size = count, .nodes = nodes, .p = p, .seed = seed};
    return chordal_family_new(wanted, CHORDAL_MAX_NODES, out);
}

chordal_status chordal_family_random_dags(int nodes, double p, uint64_t count, uint64_t seed,
                                          chordal_family **out) {
    chordal_family wanted = {
        .fill = fill_dag, .size = count, .nodes = nodes, .directed = true, .p = p, .seed = seed};
    return chordal_family_new(wanted, CHORDAL_MAX_NODES, out);
}

chordal_status chordal_family_random_chordal(int nodes, int width, uint64_t count, uint64_t seed,
                                             chordal_family **out) {
    chordal_family wanted = {.fill = fill_chordal,
                             .size = count,
                             .nodes = nodes,
                             .only_chordal = true,
                             .width = width,
                             .seed = seed};
    return chordal_family_new(wanted, CHORDAL_MAX_NODES, out);
}
