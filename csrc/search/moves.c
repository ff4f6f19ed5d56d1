#include "moves.h"

#include "../triangulate/triangulate.h"

/* Spent only when the first attempts to complete the required edges break a constraint. */
enum { COMPLETION_RESTARTS = 300 };

void chordal_moves_open(move_graph *g, int nodes, arena *memory) {
    *g = (move_graph){.nodes = nodes, .words = words_for(nodes), .max_width = CHORDAL_MAX_NODES};
    g->adjacent = take_sets(memory, nodes, g->words);
    g->neighbours = TAKE(memory, node_list, nodes);
    g->mark = TAKE(memory, uint64_t, nodes);
    g->sides[0].nodes = TAKE(memory, int, nodes + 1);
    g->sides[1].nodes = TAKE(memory, int, nodes + 1);
    g->previous = TAKE(memory, int, nodes);
    g->border = TAKE(memory, int, nodes);
    g->sets = take_sets(memory, 2, g->words);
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

/* Whether w is on the other side. If it is on neither, it joins this one. */
KERNEL bool meets_or_joins(move_graph *g, side *near, uint64_t far_mark, int from, int w) {
    uint64_t mark = g->mark[w];
    if (mark == far_mark) return true;
    /* No branch could foresee which nodes are new. */
    bool is_new = mark != near->mark;
    g->mark[w] = near->mark;
    g->previous[w] = is_new ? from : g->previous[w];
    near->nodes[near->count] = w;
    near->count += is_new;
    return false;
}

KERNEL int expand_node(move_graph *g, side *near, uint64_t far, const int *given, int size) {
    int from = near->nodes[near->expanded++], W = g->words;
    size_t degree = g->neighbours[from].count;
    g->work += (double)degree + 2;
    if (!size || degree < (size_t)W / 2) {
        FOR_NEIGHBOURS (w, g, from)
            if (is_adjacent_to_all(g, w, given, size) && meets_or_joins(g, near, far, from, w))
                return w;
        return -1;
    }
    EACH_WORD (i, W) {
        word open = ROW(g->adjacent, from, W)[i];
        for (int k = 0; k < size; k++) open &= ROW(g->adjacent, given[k], W)[i];
        for (; open; open &= open - 1)
            if (meets_or_joins(g, near, far, from, 64 * i + lowest_bit(open)))
                return 64 * i + lowest_bit(open);
    }
    return -1;
}

/* Takes one node off a side's queue. Returns the node of the other side that it touches, or -1.
 * The copy of the side stays in registers. */
KERNEL int expand_side(move_graph *g, side *near, const side *far, const int *given, int size) {
    side own = *near;
    int met = size ? expand_node(g, &own, far->mark, given, size)
                   : expand_node(g, &own, far->mark, NULL, 0);
    near->count = own.count, near->expanded = own.expanded;
    return met;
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

/* Lists them as long as they are complete, and returns -1 if they are not. Most are soon found not
 * to be. */
KERNEL int list_complete_neighbours(const move_graph *g, int u, int v, int *common, int W) {
    const word *of_u = ROW(g->adjacent, u, W), *of_v = ROW(g->adjacent, v, W);
    int size = 0;
    EACH_WORD (i, W)
        for (word both = of_u[i] & of_v[i]; both; both &= both - 1) {
            int w = common[size++] = 64 * i + lowest_bit(both);
            const word *row = ROW(g->adjacent, w, W);
            word apart = both & (both - 1) & ~row[i];
            for (int later = i + 1; later < W; later++)
                apart |= of_u[later] & of_v[later] & ~row[later];
            if (apart) return -1;
        }
    return size;
}

static int check_removal(const move_graph *g, int u, int v, int *common) {
    if (is_marked(g, g->required, u, v)) return -1;
    if (g->words == 1) return list_complete_neighbours(g, u, v, common, 1);
    if (g->words == 2) return list_complete_neighbours(g, u, v, common, 2);
    int size = chordal_common_neighbours(g, u, v, common);
    for (int i = 1; i < size; i++)
        if (!is_adjacent_to_all(g, common[i], common, i)) return -1;
    return size;
}

int chordal_check_move_locally(move_graph *g, int u, int v, int *common) {
    g->work += 8 + (double)MIN(g->neighbours[u].count, g->neighbours[v].count);
    if (is_edge(g, u, v)) return check_removal(g, u, v, common);
    int size = chordal_common_neighbours(g, u, v, common);
    return size < g->max_width && !is_marked(g, g->forbidden, u, v) ? size : -1;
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

/* Moves the component of `start` from the set `left` to a list, and returns its size. `touched`
 * gets the neighbours of its nodes. Both sets are kept only in the words that `places` lists. */
KERNEL int take_component_at(move_graph *g, int start, const int *places, int words, word *left,
                             word *touched) {
    int *nodes = g->sides[0].nodes, count = 0;
    nodes[count++] = start;
    EACH_WORD (i, words) touched[i] = 0;
    for (int head = 0; head < count; head++) {
        const word *row = ROW(g->adjacent, nodes[head], g->words);
        g->work += (double)g->neighbours[nodes[head]].count + 2;
        EACH_WORD (i, words) {
            word near = row[places[i]], found = near & left[i];
            touched[i] |= near, left[i] ^= found;
            for (; found; found &= found - 1) nodes[count++] = 64 * places[i] + lowest_bit(found);
        }
    }
    return count;
}

/* Those of via's neighbours that are not u's fall into components. The border of one is the
 * neighbours of both that it touches, and its nodes that touch the whole border can be joined. */
chordal_status chordal_list_additions(move_graph *g, int u, int via, bool each_once,
                                      move_list *out) {
    int W = g->words, words = 0, *places = g->previous;
    const word *of_u = ROW(g->adjacent, u, W), *of_via = ROW(g->adjacent, via, W);
    word *left = g->sets, *touched = left + W;
    EACH_WORD (i, W) {
        left[words] = of_via[i] & ~of_u[i] & ~(i == word_of(u, W) ? bit_of(u) : 0);
        places[words] = i;
        words += of_via[i] != 0;
    }
    EACH_WORD (at, words)
        while (left[at]) {
            int start = 64 * places[at] + lowest_bit(left[at]), border_size = 0;
            left[at] &= left[at] - 1;
            int count = take_component_at(g, start, places, words, left, touched);
            EACH_WORD (i, words)
                for (word in = touched[i] & of_u[places[i]] & of_via[places[i]]; in; in &= in - 1)
                    g->border[border_size++] = 64 * places[i] + lowest_bit(in);
            if (each_once && border_size && g->border[0] < via) continue;
            for (int i = 0; i < count; i++) {
                int w = g->sides[0].nodes[i];
                if (!(each_once && w < u) && is_adjacent_to_all(g, w, g->border, border_size))
                    TRY(append_move(out, 0, u, w));
            }
        }
    return CHORDAL_OK;
}
