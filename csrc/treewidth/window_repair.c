/* A window is a subtree of bags around one that is too large. With the separators at its edge made
 * cliques, any decomposition of it fits back into the tree. A window that is too wide is replaced
 * by a larger one, and in the end by the whole graph, which refutes the width. */
#include "window_repair.h"

#include <math.h>

/* A window's nodes beyond the width: few at first, as the kernel's time is exponential in them. */
enum { FIRST_WINDOW_MARGIN = 10 };
static const double WINDOW_GROWTH = 1.5;

/* An edge of the tree has the number of its lower end. */
typedef struct window_growth {
    const graph_cover *cover;
    int *first_child, *sibling;
    int *rim, rim_count; /* the edges that leave the window */
    double *urgency;     /* by edge */
    bool *inside;        /* by bag */
    word *nodes, *separator;
} window_growth;

static void close_window(window_repair *r) {
    chordal_blocks_free(r->search);
    r->search = NULL;
    chordal_arena_free(&r->memory);
}

/* Large separators bind a window most, so they are crossed first. */
static void add_to_rim(window_growth *g, int edge, random_stream *random) {
    g->rim[g->rim_count++] = edge;
    g->urgency[edge] = g->cover->order.earlier[edge] + 0.999 * random_unit(random);
}

static void add_to_window(window_growth *g, int bag, random_stream *random) {
    int W = g->cover->graph->words, parent = g->cover->order.parent[bag];
    g->inside[bag] = true;
    chordal_cover_separator(g->cover, bag, g->separator);
    set_or(g->nodes, g->nodes, g->separator, W);
    set_add(g->nodes, bag, W);
    if (parent >= 0 && !g->inside[parent]) add_to_rim(g, bag, random);
    for (int child = g->first_child[bag]; child >= 0; child = g->sibling[child])
        if (!g->inside[child]) add_to_rim(g, child, random);
}

static void grow_window(window_growth *g, const window_repair *r, random_stream *random) {
    const ordering *order = &g->cover->order;
    int n = g->cover->graph->nodes;
    for (int v = 0; v < n; v++) g->first_child[v] = -1;
    for (int v = 0; v < n; v++) {
        if (order->parent[v] < 0) continue;
        g->sibling[v] = g->first_child[order->parent[v]];
        g->first_child[order->parent[v]] = v;
    }
    add_to_window(g, r->centre, random);
    while (g->rim_count) {
        int best = 0;
        for (int i = 1; i < g->rim_count; i++)
            if (g->urgency[g->rim[i]] > g->urgency[g->rim[best]]) best = i;
        int edge = g->rim[best];
        bool enough = r->size < n && set_size(g->nodes, words_for(n)) >= r->size;
        if (enough && order->earlier[edge] <= r->width) break;
        g->rim[best] = g->rim[--g->rim_count];
        add_to_window(g, g->inside[edge] ? order->parent[edge] : edge, random);
    }
}

static chordal_status open_window(window_repair *r, width_effort *effort) {
    int n = r->cover.graph->nodes, W = r->cover.graph->words;
    int *lists = TAKE(&r->memory, int, 5 * n);
    word *sets = take_sets(&r->memory, 3, W);
    window_growth g = {.cover = &r->cover,
                       .urgency = TAKE(&r->memory, double, n),
                       .inside = TAKE(&r->memory, bool, n)};
    TRY(arena_status(&r->memory));
    g.first_child = lists, g.sibling = lists + n, g.rim = lists + 2 * n;
    g.nodes = sets, g.separator = sets + W;
    grow_window(&g, r, &effort->random);
    r->whole = !g.rim_count;
    r->members = lists + 3 * n;
    int *place = lists + 4 * n;
    r->size = number_members(g.nodes, n, r->members, place);

    chordal_graph *torso;
    TRY(chordal_graph_image(r->cover.graph, place, r->size, &torso));
    for (int i = 0; i < g.rim_count; i++) {
        word *clique = sets + 2 * W;
        set_clear(clique, W);
        chordal_cover_separator(&r->cover, g.rim[i], g.separator);
        FOR_EACH (v, g.separator, W) set_add(clique, place[v], W);
        link_all(torso->adjacent, clique, torso->words);
    }
    effort->work += 10.0 * n + 20.0 * r->size * r->width;
    chordal_status status = chordal_blocks_open(torso, r->width, effort, &r->search);
    chordal_graph_free(torso);
    return status;
}

/* The bags of the solution hold all of the window's own edges, and those of its rim. */
static void refill_window(window_repair *r) {
    chordal_graph *filled = r->cover.filled;
    for (int i = 0; i < r->size; i++)
        for (int j = 0; j < i; j++)
            unlink_pair(filled->adjacent, r->members[i], r->members[j], filled->words);
    chordal_blocks_fill(r->search, r->members, filled);
}

chordal_status chordal_repair_start(window_repair *r, int width, bool whole, width_effort *effort) {
    close_window(r);
    TRY(chordal_cover_tighten(&r->cover, effort));
    r->width = width;
    r->size = whole ? r->cover.graph->nodes : width + FIRST_WINDOW_MARGIN;
    for (int v = 0, seen = 0; v < r->cover.graph->nodes; v++)
        if (r->cover.order.earlier[v] > width && !random_below(&effort->random, ++seen))
            r->centre = v;
    return CHORDAL_OK;
}

chordal_status chordal_repair_advance(window_repair *r, width_effort *effort,
                                      width_verdict *verdict) {
    while (r->cover.width > r->width) {
        *verdict = WIDTH_OPEN;
        if (!effort_remains(effort)) return CHORDAL_OK;
        if (!r->search) TRY(open_window(r, effort));
        TRY(chordal_blocks_advance(r->search, effort, verdict));
        if (*verdict == WIDTH_REACHED) {
            refill_window(r);
            TRY(chordal_repair_start(r, r->width, false, effort));
        } else if (*verdict == WIDTH_REFUTED) {
            close_window(r);
            if (r->whole) return CHORDAL_OK;
            r->size = r->width + (int)ceil(WINDOW_GROWTH * (r->size - r->width));
        }
    }
    *verdict = WIDTH_REACHED;
    return CHORDAL_OK;
}

void chordal_repair_free(window_repair *r) {
    close_window(r);
    chordal_cover_free(&r->cover);
}
