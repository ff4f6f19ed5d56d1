/* Band orders: the levels of a breadth-first search, the last first (Cuthill and McKee 1969). */
#include "line.h"
#include "methods.h"

/* Of the listed nodes, one with the fewest neighbours among them, and then the fewest of all. */
static int corner_of(line *l, const int *nodes, int count) {
    int corner = nodes[0], listed = ++l->visit;
    int64_t least = INT64_MAX;
    for (int i = 0; i < count; i++) l->visited[nodes[i]] = listed;
    for (int i = 0; i < count; i++) {
        int64_t score = degree_in(l->graph, nodes[i]);
        FOR_ADJACENT (u, l->graph, nodes[i])
            if (l->visited[u] == listed) score += l->graph->nodes;
        if (score < least) least = score, corner = nodes[i];
    }
    return corner;
}

/* Keeps those of the listed nodes that are farthest from v, and counts them. */
static int keep_farthest(line *l, span s, int v, int *nodes, int count) {
    int most = 0, kept = 0;
    chordal_line_spread_from(l, s, v, l->distance);
    for (int i = 0; i < count; i++) most = MAX(most, l->distance[nodes[i]]);
    for (int i = 0; i < count; i++)
        if (l->distance[nodes[i]] == most) nodes[kept++] = nodes[i];
    return kept;
}

/* Queues a far end of a component. Where diagonal steps make the levels around a corner bend, the
 * nodes that are farthest from each of a few corners are a flat side. */
static int queue_far_end(line *l, span s, int corners, int *nodes) {
    int count = 1, queued = 0;
    nodes[0] = l->order[s.start + random_index(l->task, length_of(s))];
    for (int turn = 0; turn <= MAX(corners, 1); turn++) {
        int v = corner_of(l, nodes, count);
        if (turn < 2) copy_ints(nodes, l->order + s.start, count = length_of(s));
        count = keep_farthest(l, s, v, nodes, count);
    }
    l->queue[0] = corner_of(l, nodes, count);
    if (!corners) return 1;
    /* The side is put in order from its own corner. */
    chordal_line_spread(l, s, 1, l->distance);
    for (int i = 0; i < count; i++) l->distance[nodes[i]] = -1;
    for (int i = 0; queued < count; i++)
        if (l->distance[l->queue[i]] < 0) l->queue[queued++] = l->queue[i];
    return count;
}

static int queue_next_to_boundary(line *l, span s) {
    const sparse *g = l->graph;
    int count = 0;
    for (int at = s.start; at < s.end && g->inner < g->nodes; at++) {
        bool borders = false;
        FOR_ADJACENT (u, g, l->order[at]) borders |= u >= g->inner;
        if (borders) l->queue[count++] = l->order[at];
    }
    return count;
}

static void order_component(line *l, span s, band_shape shape, int *order) {
    int count = queue_next_to_boundary(l, s);
    if (!count) count = queue_far_end(l, s, shape.corners, order + s.start);
    count = chordal_line_spread(l, s, count, l->distance);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && l->distance[l->queue[end]] == l->distance[l->queue[first]]) end++;
        for (int i = first; i < end; i++)
            order[s.end - 1 - i] = l->queue[shape.mirrored ? first + end - 1 - i : i];
    }
}

chordal_status chordal_band(const sparse *g, band_shape shape, job *task, int *order) {
    arena memory = {0};
    line l;
    int *ends = TAKE(&memory, int, g->inner);
    chordal_status status = chordal_line_open(g, task, &memory, &l);
    int parts = status ? 0 : chordal_line_components(&l, (span){0, g->inner}, ends);
    for (int part = 0; part < parts; part++)
        order_component(&l, (span){part ? ends[part - 1] : 0, ends[part]}, shape, order);
    chordal_arena_free(&memory);
    return status ? status : spend(task, 0);
}
