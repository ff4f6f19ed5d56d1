/* The readers of a host's arrays: compressed rows, edges and arcs. The first byte is the number of
 * nodes, and each later one a signed entry. Arrays have just the size that they should, so that a
 * read past the end is caught. */
#include "fuzz.h"

enum { MOST_NODES = 32 };

static void check_decomposition(chordal_sparse *graph, int nodes) {
    chordal_decompose_options options = chordal_decompose_defaults();
    chordal_decomposition *found;
    chordal_tree *tree;
    options.effort = 0;
    CHECK(!chordal_decompose(graph, &options, NULL, &found));
    CHECK(!chordal_decomposition_tree(found, NULL, &tree));
    CHECK(chordal_tree_width(tree) == chordal_decomposition_measure(found).width);
    CHECK(chordal_tree_width(tree) < nodes);
    chordal_tree_free(tree);
    chordal_decomposition_free(found);
    chordal_sparse_free(graph);
}

static int *entries_from(const uint8_t *bytes, size_t count) {
    int *entries = malloc(count * sizeof *entries);
    for (size_t i = 0; i < count; i++) entries[i] = (int8_t)bytes[i];
    return entries;
}

static void try_pairs(int nodes, const uint8_t *bytes, size_t count) {
    int *ends = entries_from(bytes, 2 * count), cycle[MOST_NODES], length;
    chordal_sparse *graph;
    chordal_oracle *oracle;
    if (accepted(chordal_sparse_from_edges(nodes, ends, count, &graph)))
        check_decomposition(graph, nodes);
    if (chordal_oracle_from_arcs(nodes, ends, count, cycle, &length, &oracle) ==
        CHORDAL_DIRECTED_CYCLE)
        CHECK(length >= 1 && length <= nodes);
    chordal_oracle_free(oracle);
    free(ends);
}

/* That the last start is the number of entries is the one thing that the reader cannot check. */
static void try_rows(int nodes, const uint8_t *bytes, size_t length) {
    size_t rows = (size_t)nodes;
    if (length < rows) return;
    int64_t *starts = malloc((rows + 1) * sizeof *starts);
    for (size_t v = 0; v < rows; v++) starts[v] = (int8_t)bytes[v];
    starts[rows] = (int64_t)(length - rows);
    int *columns = entries_from(bytes + rows, length - rows);
    chordal_sparse *graph;
    if (accepted(chordal_sparse_from_rows(nodes, starts, columns, &graph)))
        check_decomposition(graph, nodes);
    free(columns);
    free(starts);
}

static void try_input(const uint8_t *bytes, size_t length) {
    if (!length) return;
    try_pairs(bytes[0] % MOST_NODES, bytes + 1, (length - 1) / 2);
    try_rows(bytes[0] % MOST_NODES, bytes + 1, length - 1);
}
