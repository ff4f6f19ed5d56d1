#include "graph.h"

static word *new_matrix(int words) {
    return chordal_calloc((size_t)64 * words * words, sizeof(word));
}

chordal_status chordal_graph_new(int nodes, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_AT_LEAST(nodes, 0);
    REQUIRE_SIZE_LIMIT(nodes, CHORDAL_MAX_NODES);
    chordal_graph *graph = chordal_malloc(sizeof *graph);
    if (!graph) return CHORDAL_NO_MEMORY;
    *graph = (chordal_graph){nodes, words_for(nodes), new_matrix(words_for(nodes)), NULL};
    if (!graph->adjacent) {
        chordal_free(graph);
        return CHORDAL_NO_MEMORY;
    }
    *out = graph;
    return CHORDAL_OK;
}

chordal_status chordal_graph_new_complete(int nodes, chordal_graph **out) {
    TRY(chordal_graph_new(nodes, out));
    make_complete((*out)->adjacent, nodes, (*out)->words);
    return CHORDAL_OK;
}

chordal_status chordal_graph_allow_marks(chordal_graph *graph) {
    if (!graph->permanent) graph->permanent = new_matrix(graph->words);
    return graph->permanent ? CHORDAL_OK : CHORDAL_NO_MEMORY;
}

static chordal_status copy_with_nodes(const chordal_graph *graph, int nodes, chordal_graph **out) {
    chordal_graph *copy;
    TRY(chordal_graph_new(nodes, &copy));
    if (graph->permanent && chordal_graph_allow_marks(copy)) {
        chordal_graph_free(copy);
        return CHORDAL_NO_MEMORY;
    }
    int W = graph->words;
    for (int v = 0; v < graph->nodes; v++) {
        set_copy(ROW(copy->adjacent, v, copy->words), ROW(graph->adjacent, v, W), W);
        if (graph->permanent)
            set_copy(ROW(copy->permanent, v, copy->words), ROW(graph->permanent, v, W), W);
    }
    *out = copy;
    return CHORDAL_OK;
}

chordal_status chordal_graph_copy(const chordal_graph *graph, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    return copy_with_nodes(graph, graph->nodes, out);
}

void chordal_graph_free(chordal_graph *graph) {
    if (!graph) return;
    chordal_free(graph->adjacent);
    chordal_free(graph->permanent);
    chordal_free(graph);
}

void chordal_graph_replace(chordal_graph *graph, chordal_graph *successor) {
    chordal_graph old = *graph;
    *graph = *successor;
    *successor = old;
    chordal_graph_free(successor);
}

chordal_status chordal_graph_add_node(chordal_graph *graph) {
    REQUIRE_POINTER(graph);
    if (graph->nodes < 64 * graph->words) {
        graph->nodes++;
        return CHORDAL_OK;
    }
    chordal_graph *wider;
    TRY(copy_with_nodes(graph, graph->nodes + 1, &wider));
    chordal_graph_replace(graph, wider);
    return CHORDAL_OK;
}

static bool is_pair(const chordal_graph *graph, int u, int v) {
    return graph && is_node(graph, u) && is_node(graph, v);
}

chordal_status chordal_graph_add_edge(chordal_graph *graph, int u, int v) {
    REQUIRE_POINTER(graph);
    REQUIRE_NODE(u, graph->nodes);
    REQUIRE_NODE(v, graph->nodes);
    if (u != v) link_pair(graph->adjacent, u, v, graph->words);
    return CHORDAL_OK;
}

chordal_status chordal_graph_remove_edge(chordal_graph *graph, int u, int v) {
    REQUIRE_POINTER(graph);
    REQUIRE_NODE(u, graph->nodes);
    REQUIRE_NODE(v, graph->nodes);
    unlink_pair(graph->adjacent, u, v, graph->words);
    if (graph->permanent) unlink_pair(graph->permanent, u, v, graph->words);
    return CHORDAL_OK;
}

chordal_status chordal_graph_mark_permanent(chordal_graph *graph, int u, int v) {
    REQUIRE_POINTER(graph);
    REQUIRE_NODE(u, graph->nodes);
    REQUIRE_NODE(v, graph->nodes);
    REQUIRE(chordal_graph_has_edge(graph, u, v), "u is %d and v is %d, which have no edge to mark",
            u, v);
    TRY(chordal_graph_allow_marks(graph));
    link_pair(graph->permanent, u, v, graph->words);
    return CHORDAL_OK;
}

int chordal_graph_has_edge(const chordal_graph *graph, int u, int v) {
    return is_pair(graph, u, v) && linked(graph->adjacent, u, v, graph->words);
}

int chordal_graph_is_permanent(const chordal_graph *graph, int u, int v) {
    return is_pair(graph, u, v) && graph->permanent && linked(graph->permanent, u, v, graph->words);
}

int chordal_graph_nodes(const chordal_graph *graph) { return graph->nodes; }
int chordal_graph_words(const chordal_graph *graph) { return graph->words; }
const uint64_t *chordal_graph_rows(const chordal_graph *graph) { return graph->adjacent; }

int chordal_graph_neighbours(const chordal_graph *graph, int v, int *nodes) {
    return is_node(graph, v)
               ? set_to_list(ROW(graph->adjacent, v, graph->words), nodes, graph->words)
               : 0;
}

int chordal_graph_degree(const chordal_graph *graph, int v) {
    return is_node(graph, v) ? set_size(ROW(graph->adjacent, v, graph->words), graph->words) : 0;
}

uint64_t chordal_graph_edges(const chordal_graph *graph) {
    uint64_t ends = 0;
    for (int v = 0; v < graph->nodes; v++) ends += (uint64_t)chordal_graph_degree(graph, v);
    return ends / 2;
}

chordal_status chordal_require_graph_on(const char *name, const chordal_graph *graph, int nodes) {
    REQUIRE(!graph || graph->nodes == nodes, "%s has %d nodes, and the oracle has %d", name,
            graph->nodes, nodes);
    return CHORDAL_OK;
}

chordal_status chordal_explain_constraints(const chordal_graph *required,
                                           const chordal_graph *forbidden) {
    for (int u = 0; required && forbidden && u < required->nodes; u++)
        FOR_EACH (v, ROW(required->adjacent, u, required->words), required->words)
            FAIL_UNLESS(!chordal_graph_has_edge(forbidden, u, v), CHORDAL_UNSATISFIED,
                        "required and forbidden both have the edge %d-%d", u, v);
    return chordal_fail(CHORDAL_UNSATISFIED, "%s", chordal_status_message(CHORDAL_UNSATISFIED));
}
