/* An edge can leave a chordal graph exactly when its ends' common neighbours are complete, and a
 * triangulation with no such fill edge is minimal (Rose, Tarjan and Lueker 1976). */
#include "../base/cpu.h"
#include "triangulate.h"

typedef struct filling {
    chordal_graph *graph;
    const sparse *original;
    watch *clock;
    word *unsettled, *fill, *common;
    int *in_use; /* the words of one row that are not zero: few, in a large sparse graph */
    int *parent, *latest;
} filling;

/* A node is joined to all on the way up the elimination tree from its earlier neighbours. */
static chordal_status add_fill(filling *f, const int *order) {
    fill_ints(f->latest, f->graph->nodes, -1);
    for (int at = 0; at < f->graph->nodes; at++) {
        int v = order[at], added = 0;
        f->parent[v] = -1;
        f->latest[v] = v;
        FOR_ADJACENT (u, f->original, v)
            for (int w = u; f->latest[w] >= 0 && f->latest[w] != v; w = f->parent[w], added++) {
                link_pair(f->graph->adjacent, w, f->latest[w] = v, f->graph->words);
                if (f->parent[w] < 0) f->parent[w] = v;
            }
        TRY(watch_work(f->clock, 10.0 * added));
    }
    return CHORDAL_OK;
}

KERNEL bool is_needless(filling *f, int u, int v, int used, double *work, int W) {
    const word *rows = f->graph->adjacent;
    for (int k = 0; k < used; k++)
        f->common[k] = ROW(rows, u, W)[f->in_use[k]] & ROW(rows, v, W)[f->in_use[k]];
    for (int k = 0; k < used; k++)
        while (f->common[k]) {
            const word *row = ROW(rows, 64 * f->in_use[k] + lowest_bit(f->common[k]), W);
            f->common[k] &= f->common[k] - 1;
            *work += used - k;
            for (int j = k; j < used; j++)
                if (f->common[j] & ~row[f->in_use[j]]) return false;
        }
    return true;
}

KERNEL chordal_status drop_all(filling *f, int W) {
    set_fill(f->unsettled, f->graph->nodes, W);
    for (int first = 0; (first = next_word_in_use(f->unsettled, first, W)) < W;) {
        int u = 64 * first + set_pop(f->unsettled + first, 1);
        const word *row = ROW(f->graph->adjacent, u, W);
        int used = 0;
        for (int i = 0; (i = next_word_in_use(row, i, W)) < W; i++) f->in_use[used++] = i;
        /* An edge to an unsettled node will be looked at from there. */
        for (int k = 0; k < used; k++)
            f->fill[f->in_use[k]] = row[f->in_use[k]] & ~f->unsettled[f->in_use[k]];
        FOR_ADJACENT (v, f->original, u) set_drop(f->fill, v, W);
        double work = 2 * W;
        for (int k = 0; k < used; k++)
            for (word bits = f->fill[f->in_use[k]]; bits; bits &= bits - 1) {
                int v = 64 * f->in_use[k] + lowest_bit(bits);
                if (!is_needless(f, u, v, used, &work, W)) continue;
                unlink_pair(f->graph->adjacent, u, v, W);
                /* Only edges at u or v have lost a common neighbour. */
                set_add(f->unsettled, u, W);
                set_add(f->unsettled, v, W);
                first = MIN(first, word_of(v, W));
            }
        TRY(watch_work(f->clock, work));
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, drop, (filling * f), f->graph->words, drop_all(f, W));

/* Without an order the graph is filled already. */
chordal_status chordal_add_minimal_fill(chordal_graph *graph, const sparse *original,
                                        const int *order, watch *clock) {
    int n = graph->nodes, W = graph->words;
    arena memory = {0};
    word *sets = take_sets(&memory, 3, W);
    int *ints = TAKE(&memory, int, W + 2 * n);
    chordal_status status = arena_status(&memory);
    if (!status) {
        filling f = {graph,        original, clock,    sets,        sets + W,
                     sets + 2 * W, ints,     ints + W, ints + W + n};
        if (order) status = add_fill(&f, order);
        if (!status) status = drop[variant_for(W)](&f);
    }
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_drop_needless_fill(chordal_graph *graph, const word *original,
                                          watch *clock) {
    arena memory = {0};
    sparse lists;
    const chordal_graph view = {graph->nodes, graph->words, (word *)original, NULL};
    chordal_status status = chordal_lists_of(&view, &memory, &lists);
    if (!status) status = chordal_add_minimal_fill(graph, &lists, NULL, clock);
    chordal_arena_free(&memory);
    return status;
}
