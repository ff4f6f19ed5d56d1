/* Completeness, separation and components, for sets given as lists. */
#include "graph.h"

chordal_status chordal_graph_is_complete(const chordal_graph *graph, const int *nodes, int count,
                                         int *complete) {
    if (!graph || !complete) return CHORDAL_INVALID;
    word *set = chordal_malloc((size_t)graph->words * sizeof *set);
    if (!set) return CHORDAL_NO_MEMORY;
    bool valid = set_from_list(set, nodes, count, graph->nodes);
    if (valid) *complete = is_complete(graph->adjacent, set, graph->words);
    chordal_free(set);
    return valid ? CHORDAL_OK : CHORDAL_INVALID;
}

chordal_status chordal_graph_separated(const chordal_graph *graph, const int *xs, int x_count,
                                       const int *ys, int y_count, const int *given,
                                       int given_count, int *separated) {
    if (!graph || !separated) return CHORDAL_INVALID;
    int n = graph->nodes, W = graph->words;
    word *reached = chordal_malloc((size_t)4 * W * sizeof *reached);
    if (!reached) return CHORDAL_NO_MEMORY;
    word *targets = reached + W, *blocked = targets + W, *open = blocked + W;
    bool valid = set_from_list(reached, xs, x_count, n) && set_from_list(targets, ys, y_count, n) &&
                 set_from_list(blocked, given, given_count, n) && !set_meets(reached, targets, W) &&
                 !set_meets(reached, blocked, W) && !set_meets(targets, blocked, W);
    if (valid) {
        EACH_WORD (i, W) open[i] = ~(blocked[i] | reached[i]);
        flood(graph->adjacent, reached, open, blocked, W);
        *separated = !set_meets(reached, targets, W);
    }
    chordal_free(reached);
    return valid ? CHORDAL_OK : CHORDAL_INVALID;
}

chordal_status chordal_graph_components(const chordal_graph *graph, int *component_of, int *count) {
    if (!graph || !count || (!component_of && graph->nodes)) return CHORDAL_INVALID;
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
