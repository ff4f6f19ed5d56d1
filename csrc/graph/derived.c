/* Graphs that are made from another: subgraphs and the complement. */
#include "graph.h"

/* `renumbered` has the new number of each node in `kept`. */
static void copy_among(const word *from, int from_words, const word *kept, const int *renumbered,
                       word *to, int to_words) {
    FOR_EACH (u, kept, from_words) {
        word *row = ROW(to, renumbered[u], to_words);
        EACH_WORD (i, from_words)
            for (word bits = ROW(from, u, from_words)[i] & kept[i]; bits; bits &= bits - 1)
                set_add(row, renumbered[64 * i + lowest_bit(bits)], to_words);
    }
}

static chordal_status induce(const chordal_graph *graph, const int *nodes, int count, arena *memory,
                             chordal_graph **out) {
    int W = graph->words, *renumbered = TAKE(memory, int, graph->nodes);
    word *kept = take_sets(memory, 1, W);
    TRY(arena_status(memory));
    set_from_list(kept, nodes, count, graph->nodes);
    for (int i = 0; i < count; i++) renumbered[nodes[i]] = i;
    TRY(chordal_graph_new(count, out));
    chordal_graph *part = *out;
    copy_among(graph->adjacent, W, kept, renumbered, part->adjacent, part->words);
    if (!graph->permanent) return CHORDAL_OK;
    TRY(chordal_graph_allow_marks(part));
    copy_among(graph->permanent, W, kept, renumbered, part->permanent, part->words);
    return CHORDAL_OK;
}

chordal_status chordal_graph_subgraph(const chordal_graph *graph, const int *nodes, int count,
                                      chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    REQUIRE_AT_LEAST(count, 0);
    TRY(chordal_require_distinct_nodes("nodes", nodes, count, graph->nodes));
    arena memory = {0};
    chordal_graph *part = NULL;
    chordal_status status = induce(graph, nodes, count, &memory, &part);
    chordal_arena_free(&memory);
    if (status) chordal_graph_free(part);
    else *out = part;
    return status;
}

chordal_status chordal_graph_remove_node(chordal_graph *graph, int v) {
    REQUIRE_POINTER(graph);
    REQUIRE_NODE(v, graph->nodes);
    int *others = chordal_malloc((size_t)graph->nodes * sizeof *others);
    if (!others) return CHORDAL_NO_MEMORY;
    for (int i = 0; i < graph->nodes - 1; i++) others[i] = i + (i >= v);
    chordal_graph *rest;
    chordal_status status = chordal_graph_subgraph(graph, others, graph->nodes - 1, &rest);
    chordal_free(others);
    if (!status) chordal_graph_replace(graph, rest);
    return status;
}

chordal_status chordal_graph_complement(const chordal_graph *graph, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    TRY(chordal_graph_new_complete(graph->nodes, out));
    int W = graph->words;
    for (int v = 0; v < graph->nodes; v++) {
        word *row = ROW((*out)->adjacent, v, W);
        set_minus(row, row, ROW(graph->adjacent, v, W), W);
    }
    return CHORDAL_OK;
}
