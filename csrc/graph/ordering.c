#include "ordering.h"

#include <math.h>

#include "../base/cpu.h"
#include "../base/watch.h"

/* Unvisited nodes sit in `node_at` sorted by falling count of visited neighbours, so the next to
 * visit is always the first. end_above[c] is where those with more than c end. */
typedef struct cardinality_search {
    const chordal_graph *graph;
    ordering *order;
    int *end_above;
    word *visited, *others;
    watch clock;
} cardinality_search;

KERNEL void promote(cardinality_search *s, int v, int first_unvisited) {
    ordering *order = s->order;
    int count = order->earlier[v]++;
    int to = MAX(s->end_above[count], first_unvisited), from = order->position[v];
    int displaced = order->node_at[to];
    order->node_at[from] = displaced;
    order->position[displaced] = from;
    order->node_at[to] = v;
    order->position[v] = to;
    s->end_above[count] = to + 1;
}

KERNEL chordal_status visit_all(cardinality_search *s, int W) {
    const word *adjacent = s->graph->adjacent;
    ordering *order = s->order;
    for (int at = 0; at < s->graph->nodes; at++) {
        TRY(watch_step(&s->clock));
        int u = order->node_at[at], parent = order->parent[u];
        set_and(s->others, ROW(adjacent, u, W), s->visited, W);
        if (order->flaw < 0 && parent >= 0 && first_stranger(adjacent, parent, s->others, W) >= 0)
            order->flaw = at;
        set_add(s->visited, u, W);
        set_minus(s->others, ROW(adjacent, u, W), s->visited, W);
        FOR_EACH (v, s->others, W) {
            order->parent[v] = u;
            promote(s, v, at + 1);
        }
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, visit, (cardinality_search * s), s->graph->words, visit_all(s, W));

chordal_status chordal_order_nodes(const chordal_graph *graph, const chordal_monitor *monitor,
                                   arena *memory, ordering *order) {
    int n = graph->nodes, W = graph->words;
    int *lists = TAKE(memory, int, 5 * n);
    word *sets = take_sets(memory, 2, W);
    TRY(arena_status(memory));
    *order = (ordering){lists, lists + n, lists + 2 * n, lists + 3 * n, -1};
    for (int v = 0; v < n; v++) {
        order->node_at[v] = order->position[v] = v;
        order->parent[v] = -1;
    }
    cardinality_search s = {graph, order,    lists + 4 * n,
                            sets,  sets + W, chordal_watch_start(monitor, INFINITY, 8.0 * n)};
    return visit[variant_for(W)](&s);
}

/* Eliminates from the last node back. Handing a node's earlier neighbours to the last of them is
 * enough, because that one hands them on in turn. */
void chordal_fill_for_order(chordal_graph *graph, const ordering *order, word *scratch) {
    int W = graph->words;
    word *left = scratch, *earlier = scratch + W;
    set_fill(left, graph->nodes, W);
    for (int at = graph->nodes - 1; at > 0; at--) {
        int u = order->node_at[at], last = -1;
        set_drop(left, u, W);
        set_and(earlier, ROW(graph->adjacent, u, W), left, W);
        FOR_EACH (v, earlier, W) last = MAX(last, order->position[v]);
        if (last < 0) continue;
        int heir = order->node_at[last];
        set_drop(earlier, heir, W);
        set_minus(earlier, earlier, ROW(graph->adjacent, heir, W), W);
        FOR_EACH (v, earlier, W) link_pair(graph->adjacent, heir, v, W);
    }
}

chordal_status chordal_fill_quickly(chordal_graph *graph, const chordal_monitor *monitor) {
    arena memory = {0};
    ordering order;
    word *sets = take_sets(&memory, 2, graph->words);
    chordal_status status = chordal_order_nodes(graph, monitor, &memory, &order);
    if (!status && order.flaw >= 0) chordal_fill_for_order(graph, &order, sets);
    chordal_arena_free(&memory);
    return status;
}
