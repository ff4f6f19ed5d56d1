#include "invariants.h"
#include "ordering.h"

/* The nodes before the flaw induce a chordal graph, and with the flawed node v they do not. So a
 * chordless cycle passes through v: two of its neighbours, not adjacent, are joined through one
 * component of the earlier nodes that are not its neighbours. */
static chordal_status find_cycle(const chordal_graph *graph, const ordering *order, arena *memory,
                                 int *cycle, int *length) {
    int W = graph->words, v = order->node_at[order->flaw];
    const word *adjacent = graph->adjacent;
    word *open = take_sets(memory, 4, W);
    int *queue = TAKE(memory, int, graph->nodes), *previous = TAKE(memory, int, graph->nodes);
    TRY(arena_status(memory));
    word *neighbours = open + W, *component = open + 2 * W, *touching = open + 3 * W;
    for (int at = 0; at < order->flaw; at++) set_add(open, order->node_at[at], W);
    set_and(neighbours, open, ROW(adjacent, v, W), W);
    set_minus(open, open, neighbours, W);

    for (int start; (start = set_first(open, W)) >= 0;) {
        take_component(adjacent, start, component, open, touching, W);
        neighbours_among(adjacent, component, neighbours, touching, W);
        /* In a perfect order, a set is complete if its last node is adjacent to the rest. */
        int a = -1;
        FOR_EACH (u, touching, W)
            if (a < 0 || order->position[u] > order->position[a]) a = u;
        int b = a < 0 ? -1 : first_stranger(adjacent, a, touching, W);
        if (b < 0) continue;
        cycle[(*length)++] = v;
        cycle[(*length)++] = b;
        int last = search_path(adjacent, a, b, component, queue, previous, W);
        for (int u = last; u != a; u = previous[u]) cycle[(*length)++] = u;
        cycle[(*length)++] = a;
        break;
    }
    return CHORDAL_OK;
}

static void reverse(int *items, int count) {
    for (int i = 0, j = count - 1; i < j; i++, j--) {
        int held = items[i];
        items[i] = items[j];
        items[j] = held;
    }
}

/* Starts the cycle at its smallest node, towards the smaller neighbour. */
static void normalise_cycle(int *cycle, int length) {
    int smallest = 0;
    for (int i = 1; i < length; i++)
        if (cycle[i] < cycle[smallest]) smallest = i;
    reverse(cycle, smallest + 1);
    reverse(cycle + smallest + 1, length - smallest - 1);
    if (cycle[1] > cycle[length - 1]) reverse(cycle + 1, length - 1);
}

chordal_status chordal_graph_chordless_cycle(const chordal_graph *graph,
                                             const chordal_monitor *monitor, int *cycle,
                                             int *length) {
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(length);
    REQUIRE_ARRAY(cycle, graph->nodes);
    *length = 0;
    arena memory = {0};
    ordering order;
    chordal_status status = chordal_order_nodes(graph, monitor, &memory, &order);
    if (!status && order.flaw >= 0) status = find_cycle(graph, &order, &memory, cycle, length);
    ASSERT(status || *length || is_chordal_within(graph, graph->nodes));
    ASSERT(!*length || *length >= 4);
    if (*length) normalise_cycle(cycle, *length);
    chordal_arena_free(&memory);
    return status;
}
