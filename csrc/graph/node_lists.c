/* Completeness, separation and components, for sets given as lists. */
#include "graph.h"

chordal_status chordal_graph_is_complete(const chordal_graph *graph, const int *nodes, int count,
                                         int *complete) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(complete);
    REQUIRE_NODES(nodes, count, graph->nodes);
    word *set = chordal_malloc((size_t)graph->words * sizeof *set);
    if (!set) return CHORDAL_NO_MEMORY;
    set_from_list(set, nodes, count, graph->nodes);
    *complete = is_complete(graph->adjacent, set, graph->words);
    chordal_free(set);
    return CHORDAL_OK;
}

static chordal_status require_apart(const char *names, const word *a, const word *b, int W) {
    FOR_EACH (v, a, W)
        REQUIRE(!set_has(b, v, W), "%s both have %d, and must be disjoint", names, v);
    return CHORDAL_OK;
}

chordal_status chordal_graph_separated(const chordal_graph *graph, const int *xs, int x_count,
                                       const int *ys, int y_count, const int *given,
                                       int given_count, int *separated) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(separated);
    int n = graph->nodes, W = graph->words;
    REQUIRE_NODES(xs, x_count, n);
    REQUIRE_NODES(ys, y_count, n);
    REQUIRE_NODES(given, given_count, n);
    word *reached = chordal_malloc((size_t)4 * W * sizeof *reached);
    if (!reached) return CHORDAL_NO_MEMORY;
    word *targets = reached + W, *blocked = targets + W, *open = blocked + W;
    set_from_list(reached, xs, x_count, n);
    set_from_list(targets, ys, y_count, n);
    set_from_list(blocked, given, given_count, n);
    chordal_status status = require_apart("xs and ys", reached, targets, W);
    if (!status) status = require_apart("xs and given", reached, blocked, W);
    if (!status) status = require_apart("ys and given", targets, blocked, W);
    if (!status) {
        EACH_WORD (i, W) open[i] = ~(blocked[i] | reached[i]);
        flood(graph->adjacent, reached, open, blocked, W);
        *separated = !set_meets(reached, targets, W);
    }
    chordal_free(reached);
    return status;
}

chordal_status chordal_graph_components(const chordal_graph *graph, int *component_of, int *count) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(count);
    REQUIRE_ARRAY(component_of, graph->nodes);
    int W = graph->words;
    word *open = chordal_malloc((size_t)3 * W * sizeof *open);
    if (!open) return CHORDAL_NO_MEMORY;
    word *component = open + W, *frontier = component + W;
    set_fill(open, graph->nodes, W);
    *count = 0;
    for (int start; (start = set_first(open, W)) >= 0; ++*count) {
        take_component(graph->adjacent, start, component, open, frontier, W);
        FOR_EACH (v, component, W) component_of[v] = *count;
    }
    chordal_free(open);
    return CHORDAL_OK;
}
