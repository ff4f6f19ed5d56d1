/* What a perfect elimination order gives greedily, and optimally (Gavril 1972). */
#include "ordering.h"

static chordal_status search_perfectly(const chordal_graph *graph, const chordal_monitor *monitor,
                                       arena *memory, ordering *order) {
    TRY(chordal_order_nodes(graph, monitor, memory, order));
    return order->flaw < 0 ? CHORDAL_OK : CHORDAL_NOT_CHORDAL;
}

chordal_status chordal_graph_elimination_order(const chordal_graph *graph,
                                               const chordal_monitor *monitor, int *nodes) {
    REQUIRE_POINTER(graph);
    REQUIRE_ARRAY(nodes, graph->nodes);
    arena memory = {0};
    ordering order;
    chordal_status status = search_perfectly(graph, monitor, &memory, &order);
    for (int at = 0; !status && at < graph->nodes; at++)
        nodes[at] = order.node_at[graph->nodes - 1 - at];
    chordal_arena_free(&memory);
    return status;
}

/* A node's earlier neighbours are complete, so a new colour shows a clique of as many nodes. */
static chordal_status color_greedily(const chordal_graph *graph, const ordering *order,
                                     arena *memory, int *colors, int *count) {
    int W = graph->words;
    word *colored = take_sets(memory, 3, W);
    TRY(arena_status(memory));
    word *earlier = colored + W, *free_colors = earlier + W;
    *count = 0;
    for (int at = 0; at < graph->nodes; at++) {
        int v = order->node_at[at];
        set_fill(free_colors, graph->nodes, W);
        set_and(earlier, ROW(graph->adjacent, v, W), colored, W);
        FOR_EACH (u, earlier, W) set_drop(free_colors, colors[u], W);
        colors[v] = set_first(free_colors, W);
        *count = MAX(*count, colors[v] + 1);
        set_add(colored, v, W);
    }
    return CHORDAL_OK;
}

chordal_status chordal_graph_coloring(const chordal_graph *graph, const chordal_monitor *monitor,
                                      int *colors, int *count) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(count);
    REQUIRE_ARRAY(colors, graph->nodes);
    arena memory = {0};
    ordering order;
    chordal_status status = search_perfectly(graph, monitor, &memory, &order);
    if (!status) status = color_greedily(graph, &order, &memory, colors, count);
    chordal_arena_free(&memory);
    return status;
}

/* Each chosen node makes a clique with its remaining neighbours, and those cliques cover the graph,
 * so no independent set is larger. */
chordal_status chordal_graph_independent_set(const chordal_graph *graph,
                                             const chordal_monitor *monitor, int *nodes,
                                             int *count) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(count);
    REQUIRE_ARRAY(nodes, graph->nodes);
    int W = graph->words;
    arena memory = {0};
    ordering order;
    word *chosen = take_sets(&memory, 1, W);
    chordal_status status = search_perfectly(graph, monitor, &memory, &order);
    for (int at = graph->nodes - 1; !status && at >= 0; at--) {
        int v = order.node_at[at];
        if (!set_meets(ROW(graph->adjacent, v, W), chosen, W)) set_add(chosen, v, W);
    }
    if (!status) *count = set_to_list(chosen, nodes, W);
    chordal_arena_free(&memory);
    return status;
}
