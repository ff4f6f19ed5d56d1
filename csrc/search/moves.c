#include "moves.h"

#include "../triangulate/triangulate.h"

/* Spent only when the first attempts to complete the required edges break a constraint. */
enum { COMPLETION_RESTARTS = 300 };

void chordal_moves_open(move_graph *g, int nodes, arena *memory) {
    *g = (move_graph){.nodes = nodes, .words = words_for(nodes), .max_width = CHORDAL_MAX_NODES};
    g->adjacent = take_sets(memory, nodes, g->words);
    g->neighbours = TAKE(memory, node_list, nodes);
    g->mark = TAKE(memory, uint64_t, nodes);
    g->sides[0].nodes = TAKE(memory, int, nodes);
    g->sides[1].nodes = TAKE(memory, int, nodes);
    g->previous = TAKE(memory, int, nodes);
    g->border = TAKE(memory, int, nodes);
}

void chordal_moves_close(move_graph *g) {
    for (int v = 0; g->neighbours && v < g->nodes; v++) chordal_free(g->neighbours[v].items);
}

static void list_neighbour(node_list *list, int v) {
    size_t at = list->count++;
    for (; at && list->items[at - 1] > v; at--) list->items[at] = list->items[at - 1];
    list->items[at] = v;
}

static void unlist_neighbour(node_list *list, int v) {
    size_t at = 0;
    while (list->items[at] != v) at++;
    memmove(list->items + at, list->items + at + 1, (--list->count - at) * sizeof v);
}

chordal_status chordal_flip_edge(move_graph *g, int u, int v) {
    node_list *of_u = &g->neighbours[u], *of_v = &g->neighbours[v];
    if (is_edge(g, u, v)) {
        unlink_pair(g->adjacent, u, v, g->words);
        unlist_neighbour(of_u, v);
        unlist_neighbour(of_v, u);
        return CHORDAL_OK;
    }
    TRY(RESERVE(of_u->items, of_u->capacity, of_u->count + 1));
    TRY(RESERVE(of_v->items, of_v->capacity, of_v->count + 1));
    link_pair(g->adjacent, u, v, g->words);
    list_neighbour(of_u, v);
    list_neighbour(of_v, u);
    return CHORDAL_OK;
}

chordal_status chordal_list_edges(move_graph *g) {
    for (int u = 0; u < g->nodes; u++) {
        node_list *list = &g->neighbours[u];
        const word *row = ROW(g->adjacent, u, g->words);
        TRY(RESERVE(list->items, list->capacity, (size_t)set_size(row, g->words)));
        list->count = (size_t)set_to_list(row, list->items, g->words);
    }
    return CHORDAL_OK;
}

chordal_status chordal_start_from_required(move_graph *g, const chordal_monitor *monitor) {
    if (!g->required) return CHORDAL_OK;
    chordal_graph start = {g->nodes, g->words, g->adjacent, NULL};
    for (size_t i = 0; g->forbidden && i < matrix_bytes(&start) / sizeof(word); i++)
        if (g->required[i] & g->forbidden[i]) return CHORDAL_UNSATISFIED;
    memcpy(g->adjacent, g->required, matrix_bytes(&start));
    triangulation_request request = {.forbidden = g->forbidden, .max_width = g->max_width};
    chordal_status status = chordal_fill_minimally(&start, request, monitor);
    request.restarts = COMPLETION_RESTARTS;
    if (status == CHORDAL_UNSATISFIED) status = chordal_fill_minimally(&start, request, monitor);
    return status ? status : chordal_list_edges(g);
}

int chordal_common_neighbours(const move_graph *g, int u, int v, int *common) {
    bool swap = g->neighbours[v].count < g->neighbours[u].count;
    int size = 0;
    if (g->neighbours[swap ? v : u].count > (size_t)g->words) {
        const word *of_u = ROW(g->adjacent, u, g->words), *of_v = ROW(g->adjacent, v, g->words);
        for (int i = 0, words = g->words; i < words; i++)
            for (word both = of_u[i] & of_v[i]; both; both &= both - 1)
                common[size++] = 64 * i + lowest_bit(both);
        return size;
    }
    FOR_NEIGHBOURS (w, g, swap ? v : u)
        if (is_edge(g, swap ? u : v, w)) common[size++] = w;
    return size;
}

/* Takes one node off a side's queue. Returns the node of the other side that it touches, or -1. */
static int expand_side(move_graph *g, side *near, const side *far, const int *given, int size) {
    int from = near->nodes[near->expanded++];
    g->work += (double)g->neighbours[from].count + 2;
    FOR_NEIGHBOURS (w, g, from) {
        if (g->mark[w] == far->mark) return w;
        if (g->mark[w] == near->mark || !is_adjacent_to_all(g, w, given, size)) continue;
        g->mark[w] = near->mark;
        g->previous[w] = from;
        near->nodes[near->count++] = w;
    }
    return -1;
}

/* The node two steps from u, on a path that runs through the edge a-b from u's side to v's. */
static int second_on_path(const move_graph *g, int u, int a, int b) {
    int first = a, second = b;
    for (; g->previous[first] != u; first = g->previous[first]) second = first;
    return second;
}

/* In a chordal graph, a shortest path between two nodes that avoids their common neighbours runs
 * among nodes adjacent to all of those, so the search need not leave such nodes. */
int chordal_find_detour(move_graph *g, int u, int v, const int *common, int size) {
    for (int i = 0; i < 2; i++) {
        side *start = &g->sides[i];
        start->nodes[0] = i ? v : u;
        start->count = 1;
        start->expanded = 0;
        g->mark[start->nodes[0]] = start->mark = ++g->last_mark;
    }
    /* Both ends go first, so that each side holds all the neighbours of its end. */
    for (int step = 0;; step++) {
        side *of_u = &g->sides[0], *of_v = &g->sides[1];
        if (of_u->expanded == of_u->count || of_v->expanded == of_v->count) return -1;
        bool from_v = step < 2 ? step : of_v->count < of_u->count;
        side *near = from_v ? of_v : of_u;
        int met = expand_side(g, near, from_v ? of_u : of_v, common, size);
        if (met < 0) continue;
        int from = near->nodes[near->expanded - 1];
        return from_v ? second_on_path(g, u, met, from) : second_on_path(g, u, from, met);
    }
}

void chordal_finish_side(move_graph *g, side *unfinished, const int *common, int size) {
    const side *other = unfinished == g->sides ? g->sides + 1 : g->sides;
    while (unfinished->expanded < unfinished->count)
        expand_side(g, unfinished, other, common, size);
}

int chordal_check_move_locally(move_graph *g, int u, int v, int *common) {
    int size = chordal_common_neighbours(g, u, v, common);
    g->work += 8 + (double)MIN(g->neighbours[u].count, g->neighbours[v].count);
    if (!is_edge(g, u, v))
        return size < g->max_width && !is_marked(g, g->forbidden, u, v) ? size : -1;
    for (int i = 1; i < size; i++)
        if (!is_adjacent_to_all(g, common[i], common, i)) return -1;
    return is_marked(g, g->required, u, v) ? -1 : size;
}

int chordal_check_move(move_graph *g, int u, int v, int *common) {
    int size = chordal_check_move_locally(g, u, v, common);
    return size < 0 || is_edge(g, u, v) || chordal_find_detour(g, u, v, common, size) < 0 ? size
                                                                                          : -1;
}

/* Each detour adds a common neighbour, so this ends. */
int chordal_next_towards(move_graph *g, int u, int target, int *common, int *size) {
    for (;;) {
        *size = chordal_common_neighbours(g, u, target, common);
        int nearer = chordal_find_detour(g, u, target, common, *size);
        if (nearer < 0) return target;
        target = nearer;
    }
}

/* Lists the component of `start` among the neighbours of `via` that are not u's, and marks it. Its
 * border goes in g->border: u's neighbours, other than `via`, that it touches. */
static int take_component_at(move_graph *g, int u, int via, int start, uint64_t taken,
                             int *border_size) {
    uint64_t bordering = ++g->last_mark;
    int *nodes = g->sides[0].nodes, count = 0;
    *border_size = 0;
    g->mark[nodes[count++] = start] = taken;
    for (int head = 0; head < count; head++) {
        g->work += (double)g->neighbours[nodes[head]].count + 2;
        for (int i = 0, near = chordal_common_neighbours(g, nodes[head], via, g->previous);
             i < near; i++) {
            int w = g->previous[i];
            if (g->mark[w] == taken || g->mark[w] == bordering) continue;
            bool borders = is_edge(g, u, w);
            g->mark[w] = borders ? bordering : taken;
            if (borders) g->border[(*border_size)++] = w;
            else nodes[count++] = w;
        }
    }
    return count;
}

/* In each component of via's neighbours, those are the nodes adjacent to its whole border. */
chordal_status chordal_list_additions(move_graph *g, int u, int via, bool each_once,
                                      move_list *out) {
    uint64_t taken = g->mark[u] = ++g->last_mark;
    FOR_NEIGHBOURS (start, g, via) {
        if (g->mark[start] == taken || is_edge(g, u, start)) continue;
        int border_size, count = take_component_at(g, u, via, start, taken, &border_size);
        for (int i = 0; each_once && i < border_size; i++)
            if (g->border[i] < via) count = 0;
        for (int i = 0; i < count; i++) {
            int w = g->sides[0].nodes[i];
            if (!(each_once && w < u) && is_adjacent_to_all(g, w, g->border, border_size))
                TRY(append_move(out, 0, u, w));
        }
    }
    return CHORDAL_OK;
}
