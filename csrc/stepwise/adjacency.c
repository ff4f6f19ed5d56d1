/* The search's graph. It is sparse and may be large, so it is walked through lists of neighbours,
 * and the bit matrix only says whether an edge is there. */
#include "search.h"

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

bool chordal_flip_edge(search *s, int u, int v) {
    node_list *of_u = &s->neighbours[u], *of_v = &s->neighbours[v];
    if (is_edge(s, u, v)) {
        unlink_pair(s->adjacent, u, v, s->words);
        unlist_neighbour(of_u, v);
        unlist_neighbour(of_v, u);
        return true;
    }
    if (RESERVE(of_u->items, of_u->capacity, of_u->count + 1) ||
        RESERVE(of_v->items, of_v->capacity, of_v->count + 1))
        return !failed(s, CHORDAL_NO_MEMORY);
    link_pair(s->adjacent, u, v, s->words);
    list_neighbour(of_u, v);
    list_neighbour(of_v, u);
    return true;
}

chordal_status chordal_list_edges(search *s) {
    for (int u = 0; u < s->nodes; u++) {
        node_list *list = &s->neighbours[u];
        const word *row = ROW(s->adjacent, u, s->words);
        TRY(RESERVE(list->items, list->capacity, (size_t)set_size(row, s->words)));
        list->count = (size_t)set_to_list(row, list->items, s->words);
    }
    return CHORDAL_OK;
}

int chordal_common_neighbours(const search *s, int u, int v, int *common) {
    bool swap = s->neighbours[v].count < s->neighbours[u].count;
    int size = 0;
    FOR_NEIGHBOURS (w, s, swap ? v : u)
        if (is_edge(s, swap ? u : v, w)) common[size++] = w;
    return size;
}

/* Takes one node off a side's queue. Returns the node of the other side that it touches, or -1. */
static int expand(search *s, side *near, const side *far, const int *given, int size) {
    int from = near->nodes[near->expanded++];
    s->work += (double)s->neighbours[from].count + 2;
    FOR_NEIGHBOURS (w, s, from) {
        if (s->mark[w] == far->mark) return w;
        if (s->mark[w] == near->mark || !is_adjacent_to_all(s, w, given, size)) continue;
        s->mark[w] = near->mark;
        s->previous[w] = from;
        near->nodes[near->count++] = w;
    }
    return -1;
}

/* The node two steps from u, on a path that runs through the edge a-b from u's side to v's. */
static int second_on_path(const search *s, int u, int a, int b) {
    int first = a, second = b;
    for (; s->previous[first] != u; first = s->previous[first]) second = first;
    return second;
}

/* In a chordal graph, a shortest path between two nodes that avoids their common neighbours runs
 * among nodes adjacent to all of those, so the search need not leave such nodes. */
int chordal_find_detour(search *s, int u, int v, const int *common, int size) {
    for (int i = 0; i < 2; i++) {
        side *start = &s->sides[i];
        start->nodes[0] = i ? v : u;
        start->count = 1;
        start->expanded = 0;
        s->mark[start->nodes[0]] = start->mark = ++s->last_mark;
    }
    /* Both ends go first, so that each side holds all the neighbours of its end. */
    for (int step = 0;; step++) {
        side *of_u = &s->sides[0], *of_v = &s->sides[1];
        if (of_u->expanded == of_u->count || of_v->expanded == of_v->count) return -1;
        bool from_v = step < 2 ? step : of_v->count < of_u->count;
        side *near = from_v ? of_v : of_u;
        int met = expand(s, near, from_v ? of_u : of_v, common, size);
        if (met < 0) continue;
        int from = near->nodes[near->expanded - 1];
        return from_v ? second_on_path(s, u, met, from) : second_on_path(s, u, from, met);
    }
}

void chordal_finish_side(search *s, side *unfinished, const int *common, int size) {
    const side *other = unfinished == s->sides ? s->sides + 1 : s->sides;
    while (unfinished->expanded < unfinished->count) expand(s, unfinished, other, common, size);
}
