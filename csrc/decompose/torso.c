#include "torso.h"

#include <math.h>

typedef struct builder {
    const sparse *graph;
    const int *order;
    elimination_tree tree;
    torso *part;
    int count, inner; /* of the part's nodes */
    bool *chosen;     /* by position */
    int *place, *seen, *queue;
    /* The neighbours of the hanging subtrees, each list ended by -1. An entry knows where its list
     * starts, and the entry before it for the same node. */
    struct torso_entry {
        int node;
        int64_t list, earlier;
    } * entries;
    int64_t *latest;
    double work;
} builder;

/* For the width it is one of the widest. Otherwise each node has its share of the cost. */
static int draw_centre(const builder *b, job *task, int width) {
    double sum = 0;
    int centre = 0;
    for (int at = 0; at < b->graph->inner; at++) {
        int later = b->tree.later[at];
        double share = task->aim == CHORDAL_LEAST_FILL     ? later
                       : task->aim == CHORDAL_LEAST_TABLES ? exp2(later - width)
                                                           : later == width;
        if (share && (sum += share) * random_unit(&task->random) < share) centre = at;
    }
    return centre;
}

KERNEL void choose_clique(builder *b, int at) {
    if (at < 0 || b->chosen[at]) return;
    b->chosen[b->queue[b->inner++] = at] = true;
}

/* Spreads through the tree. Leaving out the small cliques keeps a part small that reaches far. */
static void choose_nodes(builder *b, job *task, int width) {
    const elimination_tree *e = &b->tree;
    int centre = draw_centre(b, task, width), size = e->later[centre] + 1;
    /* Parts of each scale are equally likely, up to the whole. */
    double wanted = size * pow(2.0 * b->graph->inner / size + 2, random_unit(&task->random));
    double least = size * pow(random_unit(&task->random), 2);
    choose_clique(b, centre);
    for (int head = 0; head < b->inner; head++) {
        int at = b->queue[head], parent = e->parent[at];
        /* Taking the rest of a clique's own nodes costs nothing, as they would be the boundary. */
        bool same_clique = parent >= 0 && e->heir[parent] == at && e->first[parent] == e->first[at];
        if (b->inner < wanted || same_clique) choose_clique(b, parent);
        for (int c = at - 1; b->inner < wanted && c >= e->first[at]; c = e->first[c] - 1)
            if (e->later[c] >= least) choose_clique(b, c);
    }
}

KERNEL int number(builder *b, int v) {
    int *local = b->part->local;
    if (local[v] < 0) b->part->nodes[local[v] = b->count++] = v;
    return local[v];
}

static bool hangs(const builder *b, int at) {
    return !b->chosen[at] && b->tree.parent[at] >= 0 && b->chosen[b->tree.parent[at]];
}

static chordal_status list_cliques(builder *b, arena *memory) {
    int64_t used = 1;
    for (int at = 0; at < b->graph->inner; at++)
        if (hangs(b, at)) used += b->tree.later[at] + 1;
    b->entries = TAKE(memory, struct torso_entry, used);
    TRY(arena_status(memory));
    used = 1; /* so that 0 is no entry */
    for (int top = 0; top < b->graph->inner; top++) {
        if (!hangs(b, top)) continue;
        int64_t list = used;
        for (int at = b->tree.first[top]; at <= top; at++)
            FOR_ADJACENT (u, b->graph, b->order[at]) {
                if (b->place[u] <= top || b->seen[u] == top + 1) continue;
                b->seen[u] = top + 1;
                int i = number(b, u);
                b->entries[used] = (struct torso_entry){i, list, b->latest[i]};
                b->latest[i] = used++;
            }
        b->entries[used++].node = -1;
    }
    return CHORDAL_OK;
}

/* Lists the neighbours of each node, or if `out` is NULL only counts them. */
static int64_t list_neighbours(builder *b, sparse *out) {
    int64_t arcs = 0;
    fill_ints(b->seen, b->count, -1);
    for (int i = 0; i < b->count; i++) {
        int found = 0, *list = b->queue, end = i < b->inner ? b->count : b->inner;
        b->seen[i] = i;
        FOR_ADJACENT (u, b->graph, b->part->nodes[i]) {
            int j = b->part->local[u];
            if (j >= 0 && j < end) b->seen[list[found++] = j] = i;
        }
        for (int64_t own = b->latest[i]; own; own = b->entries[own].earlier)
            for (const struct torso_entry *e = b->entries + b->entries[own].list; e->node >= 0;
                 e++) {
                if (e->node < end && b->seen[e->node] != i) b->seen[list[found++] = e->node] = i;
                b->work += 2;
            }
        if (out) copy_ints(out->to + arcs, list, found), out->start[i + 1] = arcs + found;
        arcs += found;
    }
    return arcs;
}

static chordal_status build_torso(builder *b, job *task, int width, arena *scratch, arena *memory) {
    const sparse *g = b->graph;
    torso *part = b->part;
    choose_nodes(b, task, width);
    fill_ints(part->local, g->nodes, -1);
    for (int at = 0; at < g->nodes; at++) b->place[at < g->inner ? b->order[at] : at] = at;
    int top = 0;
    for (int at = 0; at < g->inner; at++)
        if (b->chosen[at]) number(b, b->order[top = at]);
    for (int i = 0; i < b->inner; i++)
        FOR_ADJACENT (u, g, part->nodes[i])
            if (b->place[u] > top) number(b, u);
    TRY(list_cliques(b, scratch));
    TRY(chordal_lists_open(b->count, list_neighbours(b, NULL), g->bits, memory, &part->graph));
    list_neighbours(b, &part->graph);
    part->graph.inner = b->inner;
    for (int i = 0; g->bits && i < b->count; i++) part->graph.bits[i] = g->bits[part->nodes[i]];
    return spend(task, 2000 + b->work + 40.0 * g->nodes + 6 * extent_of(g));
}

chordal_status chordal_draw_torso(incumbent *whole, job *task, arena *memory, torso *out) {
    int n = whole->graph->nodes;
    arena scratch = {0};
    *out = (torso){.nodes = TAKE(memory, int, n), .local = TAKE(memory, int, n)};
    builder b = {.graph = whole->graph,
                 .order = whole->order,
                 .part = out,
                 .chosen = TAKE(&scratch, bool, n),
                 .place = TAKE(&scratch, int, n),
                 .seen = TAKE(&scratch, int, n),
                 .queue = TAKE(&scratch, int, n),
                 .latest = TAKE(&scratch, int64_t, n)};
    chordal_status status = arena_status(memory);
    if (!status) status = chordal_analyse(whole->graph, whole->order, &scratch, &b.tree);
    if (!status) status = build_torso(&b, task, whole->cost.width, &scratch, memory);
    chordal_arena_free(&scratch);
    return status;
}

void chordal_splice_torso(const torso *part, const int *order, incumbent *whole) {
    int inner = part->graph.inner, count = 0;
    for (int at = 0; at < whole->graph->inner; at++) {
        int v = whole->order[at], i = part->local[v];
        if (i < 0 || i >= inner) whole->trial[count++] = v;
        for (int k = 0; i == inner - 1 && k < inner; k++)
            whole->trial[count++] = part->nodes[order[k]];
    }
}
