#include <math.h>

#include "check.h"

enum { MOST = 100 };

/* A square lattice, and one node on its own. Returns the number of edges. */
static size_t list_lattice(int side, int *ends) {
    size_t count = 0;
    for (int v = 0; v < side * side; v++) {
        if (v % side) ends[2 * count] = v - 1, ends[2 * count++ + 1] = v;
        if (v >= side) ends[2 * count] = v, ends[2 * count++ + 1] = v - side;
    }
    return count;
}

/* Each edge is in a clique, and each node is new in just one. */
static void check_tree(const chordal_tree *tree, int nodes, const int *ends, size_t count) {
    chordal_flat_tree flat = chordal_tree_arrays(tree);
    char holds[MOST][MOST] = {{0}}, tops[MOST] = {0};
    for (int c = 0; c < flat.cliques; c++) {
        CHECK(flat.parents[c] < c && (flat.parents[c] >= 0) == (c > 0));
        for (int64_t i = flat.starts[c]; i < flat.starts[c + 1]; i++) {
            int v = flat.members[i], shared = i - flat.starts[c] < flat.shared[c];
            CHECK(shared == (c && holds[flat.parents[c]][v]));
            holds[c][v] = 1;
            tops[v] += !shared;
        }
    }
    for (int v = 0; v < nodes; v++) CHECK(tops[v] == 1);
    for (size_t i = 0; i < count; i++) {
        int covered = 0;
        for (int c = 0; c < flat.cliques; c++)
            covered |= holds[c][ends[2 * i]] && holds[c][ends[2 * i + 1]];
        CHECK(covered);
    }
}

static chordal_status decompose_lattice(int side, const chordal_decompose_options *options) {
    chordal_status status;
    chordal_sparse *graph = NULL;
    chordal_decomposition *found = NULL, *again = NULL;
    chordal_tree *tree = NULL;
    int ends[4 * MOST], nodes = side * side + 1;
    size_t count = list_lattice(side, ends);
    OK(chordal_sparse_from_edges(nodes, ends, count, &graph));
    OK(chordal_decompose(graph, options, NULL, &found));
    chordal_decomposition_sizes sizes = chordal_decomposition_measure(found);
    CHECK(sizes.lower_bound <= side && side <= sizes.width && !sizes.capped);
    CHECK(options->aim != CHORDAL_LEAST_WIDTH || !options->effort || sizes.width == side);
    CHECK(!options->exact || sizes.lower_bound == side);
    OK(chordal_decomposition_tree(found, NULL, &tree));
    check_tree(tree, nodes, ends, count);
    CHECK(chordal_tree_width(tree) == sizes.width && chordal_tree_cliques(tree) == sizes.cliques);
    CHECK((uint64_t)chordal_tree_arrays(tree).starts[sizes.cliques] == sizes.members);
    OK(chordal_decomposition_from_order(graph, chordal_decomposition_order(found), &again));
    CHECK(chordal_decomposition_measure(again).fill == sizes.fill);
done:
    chordal_tree_free(tree);
    chordal_decomposition_free(again);
    chordal_decomposition_free(found);
    chordal_sparse_free(graph);
    return status;
}

chordal_status decomposing(int aim) {
    double states[MOST];
    for (int v = 0; v < MOST; v++) states[v] = 2 + v % 3;
    chordal_decompose_options options = chordal_decompose_defaults();
    options.aim = (chordal_aim)aim;
    options.states = states;
    return decompose_lattice(9, &options);
}

chordal_status decomposing_on_threads(int workers) {
    chordal_decompose_options options = chordal_decompose_defaults();
    options.effort = 1.2;
    options.workers = workers;
    return decompose_lattice(7, &options);
}

chordal_status decomposing_exactly(int side) {
    chordal_decompose_options options = chordal_decompose_defaults();
    options.effort = 0;
    options.exact = 1;
    return decompose_lattice(side, &options);
}

/* A square, as one triangle with its diagonal, and whole. */
chordal_status decomposing_rows(int whole) {
    static const int64_t STARTS[][5] = {{0, 3, 5, 7, 8}, {0, 2, 4, 6, 8}},
                         FALLING[] = {0, 3, 2, 7, 8};
    static const int COLUMNS[][8] = {{3, 0, 1, 1, 2, 2, 3, 3}, {1, 3, 0, 2, 1, 3, 0, 2}};
    chordal_status status;
    chordal_sparse *graph = NULL;
    chordal_decomposition *found = NULL;
    chordal_graph *square = NULL, *filled = NULL;
    int ends[8];
    EXPECT(CHORDAL_INVALID, chordal_sparse_from_rows(4, FALLING, COLUMNS[whole], &graph));
    EXPECT(CHORDAL_INVALID, chordal_sparse_from_rows(3, STARTS[whole], COLUMNS[whole], &graph));
    EXPECT(CHORDAL_INVALID, chordal_sparse_from_edges(4, (int[]){0, -1}, 1, &graph));
    EXPECT(CHORDAL_TOO_LARGE,
           chordal_sparse_from_edges(CHORDAL_MAX_SPARSE_NODES + 1, NULL, 0, &graph));
    OK(chordal_sparse_from_rows(4, STARTS[whole], COLUMNS[whole], &graph));
    CHECK(chordal_sparse_edges(graph) == 4);
    chordal_sparse_list_edges(graph, ends);
    for (int i = 0; i < 4; i++) CHECK((ends[2 * i] + ends[2 * i + 1]) % 2);

    chordal_decompose_options options = chordal_decompose_defaults();
    options.effort = NAN;
    EXPECT(CHORDAL_INVALID, chordal_decompose(graph, &options, NULL, &found));
    options.effort = 1, options.aim = CHORDAL_LEAST_TABLES;
    EXPECT(CHORDAL_INVALID, chordal_decompose(graph, &options, NULL, &found));
    EXPECT(CHORDAL_INVALID, chordal_decomposition_from_order(graph, (int[]){0, 1, 1, 3}, &found));
    OK(chordal_decompose(graph, NULL, NULL, &found));
    CHECK(chordal_decomposition_measure(found).fill == 1);

    OK(make_ring(4, 4, &square));
    EXPECT(CHORDAL_INVALID,
           chordal_triangulate_in_order(square, (int[]){0, 1, 2, 4}, NULL, &filled));
    OK(chordal_triangulate_in_order(square, (int[]){1, 0, 2, 3}, NULL, &filled));
    CHECK(chordal_graph_edges(filled) == 5 && chordal_graph_has_edge(filled, 0, 2));
done:
    chordal_graph_free(filled);
    chordal_graph_free(square);
    chordal_decomposition_free(found);
    chordal_sparse_free(graph);
    return status;
}

/* So large and sparse that it is eliminated in lists. */
chordal_status triangulating_in_lists(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL, *filled = NULL;
    OK(make_ring(nodes, 40, &graph));
    OK(chordal_triangulate(graph, NULL, 0, 0, NULL, &filled));
    CHECK(chordal_graph_edges(filled) == (uint64_t)nodes + 37);
done:
    chordal_graph_free(filled);
    chordal_graph_free(graph);
    return status;
}
