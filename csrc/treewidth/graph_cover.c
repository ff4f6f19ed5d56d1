#include "graph_cover.h"

#include "../triangulate/triangulate.h"

void chordal_cover_free(graph_cover *cover) {
    chordal_graph_free(cover->graph);
    chordal_graph_free(cover->filled);
    chordal_arena_free(&cover->memory);
    *cover = (graph_cover){0};
}

chordal_status chordal_cover_copy(const graph_cover *cover, graph_cover *copy) {
    chordal_cover_free(copy);
    copy->width = cover->width;
    TRY(chordal_graph_copy(cover->graph, &copy->graph));
    return chordal_graph_copy(cover->filled, &copy->filled);
}

/* The work of one pass over the edges of a measured cover. */
static double cover_pass_work(const graph_cover *cover) {
    double edges = 0;
    for (int v = 0; v < cover->filled->nodes; v++) edges += cover->order.earlier[v] + 2;
    return edges * (cover->filled->words + 8);
}

chordal_status chordal_cover_measure(graph_cover *cover, width_effort *effort) {
    chordal_arena_free(&cover->memory);
    TRY(chordal_order_nodes(cover->filled, NULL, &cover->memory, &cover->order));
    cover->width = -1;
    for (int v = 0; v < cover->filled->nodes; v++)
        cover->width = MAX(cover->width, cover->order.earlier[v]);
    effort->work += cover_pass_work(cover);
    return CHORDAL_OK;
}

chordal_status chordal_cover_tighten(graph_cover *cover, width_effort *effort) {
    TRY(chordal_drop_needless_fill(cover->filled, cover->graph->adjacent, &effort->clock));
    TRY(chordal_cover_measure(cover, effort));
    return effort_spend(effort, 3 * cover_pass_work(cover));
}

static chordal_status fill_in_sequence(chordal_graph *filled, const int *sequence) {
    if (!sequence) return chordal_fill_quickly(filled, NULL);
    int n = filled->nodes;
    TRY(chordal_require_distinct_nodes("sequence", sequence, n, n));
    arena memory = {0};
    ordering order = {.node_at = TAKE(&memory, int, n), .position = TAKE(&memory, int, n)};
    word *scratch = take_sets(&memory, 2, filled->words);
    chordal_status status = arena_status(&memory);
    for (int at = 0; at < n && !status; at++)
        order.position[order.node_at[at] = sequence[n - 1 - at]] = at;
    if (!status) chordal_fill_for_order(filled, &order, scratch);
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_cover_in_sequence(const chordal_graph *graph, const int *sequence,
                                         width_effort *effort, graph_cover *cover) {
    /* A copy would have the permanent marks too. */
    TRY(chordal_graph_new(graph->nodes, &cover->graph));
    memcpy(cover->graph->adjacent, graph->adjacent, matrix_bytes(graph));
    TRY(chordal_graph_copy(cover->graph, &cover->filled));
    TRY(fill_in_sequence(cover->filled, sequence));
    return chordal_cover_measure(cover, effort);
}

chordal_status chordal_cover_greedily(const chordal_graph *graph, int restarts,
                                      width_effort *effort, graph_cover *cover) {
    triangulation_request request = {
        .restarts = restarts, .seed = random_bits(&effort->random), .max_width = CHORDAL_MAX_NODES};
    chordal_cover_free(cover);
    TRY(chordal_graph_copy(graph, &cover->graph));
    TRY(chordal_graph_copy(graph, &cover->filled));
    TRY(chordal_fill_minimally(cover->filled, request, &effort->clock.monitor));
    TRY(chordal_cover_measure(cover, effort));
    return effort_spend(effort, 4 * (restarts + 16) * cover_pass_work(cover));
}

void chordal_cover_separator(const graph_cover *cover, int v, word *separator) {
    int W = cover->filled->words;
    set_clear(separator, W);
    FOR_EACH (u, ROW(cover->filled->adjacent, v, W), W)
        if (cover->order.position[u] < cover->order.position[v]) set_add(separator, u, W);
}

chordal_status chordal_graph_image(const chordal_graph *graph, const int *image, int nodes,
                                   chordal_graph **out) {
    TRY(chordal_graph_new(nodes, out));
    int W = (*out)->words;
    for (int u = 0; u < graph->nodes; u++) {
        if (image[u] < 0) continue;
        word *row = ROW((*out)->adjacent, image[u], W);
        FOR_EACH (v, ROW(graph->adjacent, u, graph->words), graph->words)
            if (image[v] >= 0) set_add(row, image[v], W);
        set_drop(row, image[u], W);
    }
    return CHORDAL_OK;
}
