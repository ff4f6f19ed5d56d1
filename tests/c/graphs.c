#include "check.h"

chordal_status make_ring(int nodes, int ring, chordal_graph **out) {
    chordal_status status = chordal_graph_new(nodes, out);
    for (int v = 1; v < nodes && !status; v++) status = chordal_graph_add_edge(*out, v - 1, v);
    return status ? status : chordal_graph_add_edge(*out, 0, ring - 1);
}

chordal_status graph_editing(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL, *copy = NULL;
    OK(chordal_graph_new_complete(2, &graph));
    OK(chordal_graph_mark_permanent(graph, 0, 1));
    for (int v = 2; v < nodes; v++) {
        OK(chordal_graph_add_node(graph));
        OK(chordal_graph_add_edge(graph, v, v / 2));
        OK(chordal_graph_add_edge(graph, v, v));
    }
    OK(chordal_graph_copy(graph, &copy));
    OK(chordal_graph_remove_edge(graph, 1, 0));
    CHECK(chordal_graph_edges(copy) == (uint64_t)nodes - 1);
    CHECK(chordal_graph_is_permanent(copy, 1, 0) && !chordal_graph_is_permanent(graph, 1, 0));
    CHECK(chordal_graph_rows(copy)[64 * chordal_graph_words(copy) + 2] == 3);
done:
    chordal_graph_free(graph);
    chordal_graph_free(copy);
    return status;
}

chordal_status graph_structure(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL;
    chordal_tree *tree = NULL;
    chordal_subsets *subsets = NULL;
    int cycle[129], answer, triangles = 0;
    const int *subset;
    OK(make_ring(nodes, nodes, &graph));
    OK(chordal_graph_chordless_cycle(graph, NULL, cycle, &answer));
    CHECK(answer == nodes && cycle[1] == 1);
    OK(chordal_graph_separated(graph, (int[]){0}, 1, (int[]){2}, 1, (int[]){1, 3}, 2, &answer));
    CHECK(answer);
    EXPECT(CHORDAL_NOT_CHORDAL, chordal_tree_new(graph, NULL, &tree));
    for (int v = 2; v < nodes; v++) OK(chordal_graph_add_edge(graph, 0, v));
    OK(chordal_tree_new(graph, NULL, &tree));
    CHECK(chordal_tree_cliques(tree) == nodes - 2 && chordal_tree_width(tree) == 2);
    CHECK(chordal_tree_parent(tree, 0) == -1 && !chordal_tree_clique(tree, nodes, &answer));
    subset = chordal_tree_clique(tree, 1, &answer);
    OK(chordal_graph_is_complete(graph, subset, answer, &answer));
    CHECK(answer);
    OK(chordal_subsets_new(graph, 3, NULL, -1, &subsets));
    do OK(chordal_subsets_next(subsets, NULL, &subset));
    while (subset && ++triangles);
    CHECK(triangles == nodes - 2);
done:
    chordal_subsets_free(subsets);
    chordal_tree_free(tree);
    chordal_graph_free(graph);
    return status;
}

/* Both formats round-trip, and no change of one byte or cut makes the reader go astray. */
chordal_status graph_text(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL, *read = NULL;
    char text[400];
    OK(make_ring(nodes, 4, &graph));
    for (int sparse = 0; sparse < 2; sparse++) {
        size_t length =
            (sparse ? chordal_graph_to_sparse6 : chordal_graph_to_graph6)(graph, text, 400);
        OK(chordal_graph_from_graph6(text, length, &read));
        CHECK(chordal_graph_edges(read) == (uint64_t)nodes && chordal_graph_has_edge(read, 0, 3));
        for (size_t at = 0; at < length && at < 16; at++) {
            chordal_graph_free(read);
            text[length - 1 - at] = (char)(63 + 37 * at % 64);
            status = chordal_graph_from_graph6(text, length - at / 2, &read);
            if (status == CHORDAL_NO_MEMORY) goto done;
            CHECK(!status == !!read);
        }
        chordal_graph_free(read);
        read = NULL;
    }
    status = CHORDAL_OK;
done:
    chordal_graph_free(read);
    chordal_graph_free(graph);
    return status;
}

chordal_status graph_refusals(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL;
    chordal_tree *tree = NULL;
    int answer;
    EXPECT(CHORDAL_TOO_LARGE, chordal_graph_new(CHORDAL_MAX_NODES + 1, &graph));
    EXPECT(CHORDAL_INVALID, chordal_graph_new(-1, &graph));
    EXPECT(CHORDAL_INVALID, chordal_graph_copy(NULL, &graph));
    EXPECT(CHORDAL_TRUNCATED, chordal_graph_from_graph6("~?", 2, &graph));
    OK(chordal_graph_new(nodes, &graph));
    EXPECT(CHORDAL_INVALID, chordal_graph_add_edge(graph, 0, nodes));
    EXPECT(CHORDAL_INVALID, chordal_graph_is_complete(graph, &nodes, 1, &answer));
    OK(chordal_tree_new(graph, NULL, &tree));
    CHECK(chordal_tree_width(tree) == -1);
done:
    chordal_tree_free(tree);
    chordal_graph_free(graph);
    return status;
}

chordal_status triangulating(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL, *filled = NULL;
    double states[70] = {0};
    OK(make_ring(nodes, nodes, &graph));
    EXPECT(CHORDAL_INVALID, chordal_triangulate(graph, states, 0, 0, NULL, &filled));
    for (int v = 0; v < nodes; v++) states[v] = v ? 50 : 1;
    OK(chordal_triangulate(graph, states, 10, 1, NULL, &filled));
    CHECK(chordal_graph_edges(filled) == 2 * (uint64_t)nodes - 3);
    CHECK(chordal_graph_has_edge(filled, 0, 2));
done:
    chordal_graph_free(filled);
    chordal_graph_free(graph);
    return status;
}

/* A fan: node 0 joined to all of a path. */
chordal_status graph_methods(int nodes) {
    chordal_status status;
    chordal_graph *graph = NULL, *other = NULL, *part = NULL;
    chordal_tree *tree = NULL;
    int found[65], count, size;
    OK(make_ring(nodes, nodes, &graph));
    EXPECT(CHORDAL_NOT_CHORDAL, chordal_graph_elimination_order(graph, NULL, found));
    EXPECT(CHORDAL_NOT_CHORDAL, chordal_graph_coloring(graph, NULL, found, &count));
    EXPECT(CHORDAL_NOT_CHORDAL, chordal_graph_independent_set(graph, NULL, found, &count));
    for (int v = 2; v < nodes; v++) OK(chordal_graph_add_edge(graph, 0, v));
    OK(chordal_graph_elimination_order(graph, NULL, found));
    CHECK(chordal_graph_degree(graph, found[0]) == 2 && !chordal_graph_degree(graph, nodes));
    OK(chordal_graph_coloring(graph, NULL, found, &count));
    CHECK(count == 3 && found[1] == found[3]);
    OK(chordal_graph_independent_set(graph, NULL, found, &count));
    CHECK(count == nodes / 2);
    OK(chordal_tree_new(graph, NULL, &tree));
    OK(chordal_tree_minimal_separators(tree, found, &count));
    CHECK(count == nodes - 3 && chordal_tree_separator(tree, found[0], &size)[1] == 2 && size == 2);
    OK(chordal_graph_complement(graph, &other));
    OK(chordal_graph_components(other, found, &count));
    CHECK(count == 2 && found[0] == 0 && found[nodes - 1] == 1);
    OK(chordal_graph_mark_permanent(graph, 1, 2));
    EXPECT(CHORDAL_INVALID, chordal_graph_subgraph(graph, (int[]){1, 1}, 2, &part));
    OK(chordal_graph_subgraph(graph, (int[]){4, 2, 1}, 3, &part));
    CHECK(chordal_graph_edges(part) == 1 && chordal_graph_is_permanent(part, 1, 2));
    OK(chordal_graph_remove_node(graph, 0));
    CHECK(chordal_graph_edges(graph) == (uint64_t)nodes - 2 && chordal_graph_words(graph) == 1);
    CHECK(chordal_graph_is_permanent(graph, 0, 1));
done:
    chordal_tree_free(tree);
    chordal_graph_free(graph);
    chordal_graph_free(other);
    chordal_graph_free(part);
    return status;
}
