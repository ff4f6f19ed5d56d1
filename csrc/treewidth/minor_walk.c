/* Recursion on contractions, after Tamaki 2023. No minor is wider than its graph, so to refute a
 * width for a small one is enough. And a cover of a minor, with one contraction undone, is at most
 * one too wide, in few bags, which a repair can often mend.
 *
 * So the walk contracts edges while its repairs run out of time, and undoes a contraction whenever
 * one succeeds. That edge is then spared. It ends at a small obstruction, or back at the graph. */
#include "minor_walk.h"

#include <math.h>

#include "../base/cpu.h"

/* What a repair gets on a first visit: enough for a few small windows. */
static const double FIRST_REPAIR_WORK = 1e6;

/* With less, every walk would take the same edges. With more, the minors lose width. */
static const double LOSS_NOISE = 0.2;

/* A walk takes several steps at once on a large minor, and after a streak of successes, so that it
 * need not pay for a repair at each edge. */
enum { NODES_PER_STRIDE = 20, SUCCESSES_PER_STRIDE = 8 };

static void number_parts(minor_walk *w) {
    int n = w->graph->nodes, count = 0;
    for (int v = 0; v < n; v++) w->image[v] = 0;
    for (int i = 0; i < w->depth; i++) w->image[w->steps[i].node] = -1;
    for (int v = 0; v < n; v++)
        if (!w->image[v]) w->part[w->image[v] = count++] = v;
    for (int i = w->depth - 1; i >= 0; i--) w->image[w->steps[i].node] = w->image[w->steps[i].heir];
}

/* A minor that the walk keeps coming back to gets half as much work as has gone on those below it.
 * So the walk is never far slower than to solve its minors outright. */
static chordal_status start_visit(minor_walk *w, width_effort *effort) {
    contraction_step *here = &w->steps[w->depth];
    double earned = (effort->work - here->arrival) / 2, work = FIRST_REPAIR_WORK;
    if (earned > 2 * MAX(here->tried, work)) work = here->tried = earned;
    TRY(chordal_repair_start(&w->repair, w->repair.width, false, effort));
    w->give_up_at = effort->work + work;
    return CHORDAL_OK;
}

/* Follows a change of depth. Each node of the cover goes to the part that now holds it. */
static chordal_status move_cover(minor_walk *w) {
    graph_cover *cover = &w->repair.cover;
    int before = cover->filled->nodes, nodes = w->graph->nodes - w->depth;
    memcpy(w->scratch, w->part, (size_t)before * sizeof(int));
    number_parts(w);
    for (int v = 0; v < before; v++) w->scratch[v] = w->image[w->scratch[v]];
    chordal_graph *filled;
    TRY(chordal_graph_image(cover->filled, w->scratch, nodes, &filled));
    chordal_cover_free(cover);
    cover->filled = filled;
    return chordal_graph_image(w->graph, w->image, nodes, &cover->graph);
}

/* Large minors change by several edges at once, or the walk would take quadratic time. */
static int longest_stride(const minor_walk *w) {
    return 1 + (w->graph->nodes - w->depth - w->repair.width) / NODES_PER_STRIDE;
}

/* A node that comes back joins every bag of its heir. */
static chordal_status undo_contractions(minor_walk *w, width_effort *effort) {
    int count = 1 + w->streak++ / SUCCESSES_PER_STRIDE, deepest = w->depth;
    count = MIN(count, longest_stride(w));
    w->depth = MAX(w->depth - count, 0);
    TRY(move_cover(w));
    chordal_graph *filled = w->repair.cover.filled;
    for (int i = deepest - 1, W = filled->words; i >= w->depth; i--) {
        int twin = w->image[w->steps[i].node], heir = w->image[w->steps[i].heir];
        FOR_EACH (v, ROW(filled->adjacent, heir, W), W) link_pair(filled->adjacent, twin, v, W);
        link_pair(filled->adjacent, twin, heir, W);
    }
    const contraction_step *step = &w->steps[w->depth];
    w->spared_count = step->spared;
    TRY(RESERVE(w->spared, w->spared_capacity, w->spared_count + 1));
    if (w->depth == deepest - 1)
        w->spared[w->spared_count++] = (spared_edge){step->node, step->heir};
    return start_visit(w, effort);
}

typedef struct contraction_choice {
    word *adjacent, *spared;
    double *loss; /* by node: that of its best contraction, which is into `heir` */
    int *heir;
} contraction_choice;

/* To contract v into u loses nothing if v's other neighbours are a clique. The loss is how far they
 * are from that, with some noise. */
KERNEL void weigh_contractions(contraction_choice *c, int v, int *strangers, width_effort *effort,
                               int W) {
    const word *row = ROW(c->adjacent, v, W);
    int degree = set_size(row, W);
    double missing = 0;
    FOR_EACH (u, row, W) {
        strangers[u] = -1;
        EACH_WORD (i, W) strangers[u] += count_bits(row[i] & ~ROW(c->adjacent, u, W)[i]);
        missing += strangers[u] / 2.0;
    }
    c->loss[v] = INFINITY;
    FOR_EACH (u, row, W) {
        double loss =
            (missing - strangers[u]) / degree * (1 + LOSS_NOISE * random_unit(&effort->random));
        if (loss < c->loss[v] && !linked(c->spared, v, u, W)) c->loss[v] = loss, c->heir[v] = u;
    }
    effort->work += degree * (2.0 * W + 6);
}

/* Adds steps, and applies them to the minor's graph without numbering it again. */
KERNEL chordal_status add_contractions(minor_walk *w, contraction_choice *c, width_effort *effort,
                                       int W) {
    int nodes = w->graph->nodes - w->depth;
    for (size_t i = 0; i < w->spared_count; i++)
        link_pair(c->spared, w->image[w->spared[i].u], w->image[w->spared[i].v], W);
    for (int v = 0; v < nodes; v++) weigh_contractions(c, v, w->scratch, effort, W);
    for (int count = longest_stride(w); count; count--) {
        int node = 0;
        for (int v = 1; v < nodes; v++)
            if (c->loss[v] < c->loss[node]) node = v;
        if (c->loss[node] == INFINITY) break;
        int heir = c->heir[node];
        contraction_step *step = &w->steps[w->depth++];
        step->node = w->part[node], step->heir = w->part[heir], step->spared = w->spared_count;
        step[1] = (contraction_step){.arrival = effort->work};
        contract_into(c->adjacent, node, heir, W);
        contract_into(c->spared, node, heir, W);
        c->loss[node] = INFINITY;
        weigh_contractions(c, heir, w->scratch, effort, W);
        FOR_EACH (v, ROW(c->adjacent, heir, W), W) weigh_contractions(c, v, w->scratch, effort, W);
        TRY(effort_spend(effort, nodes));
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, add_contractions_for,
            (minor_walk * w, contraction_choice *c, width_effort *effort),
            w->repair.cover.graph->words, add_contractions(w, c, effort, W));

/* If every edge is spared, the repair goes on to its end. */
static chordal_status contract_further(minor_walk *w, width_effort *effort) {
    const chordal_graph *minor = w->repair.cover.graph;
    int before = w->depth;
    arena memory = {0};
    contraction_choice c = {minor->adjacent, take_sets(&memory, minor->nodes, minor->words),
                            TAKE(&memory, double, minor->nodes), TAKE(&memory, int, minor->nodes)};
    chordal_status status = arena_status(&memory);
    if (!status) status = add_contractions_for[variant_for(minor->words)](w, &c, effort);
    chordal_arena_free(&memory);
    TRY(status);
    w->streak = 0;
    w->give_up_at = INFINITY;
    if (w->depth == before) return CHORDAL_OK;
    TRY(move_cover(w));
    return start_visit(w, effort);
}

chordal_status chordal_walk_advance(minor_walk *w, width_effort *effort, width_verdict *verdict) {
    double pause_at = effort->pause_at;
    for (*verdict = WIDTH_OPEN; effort_remains(effort); *verdict = WIDTH_OPEN) {
        effort->pause_at = MIN(pause_at, w->give_up_at);
        chordal_status status = chordal_repair_advance(&w->repair, effort, verdict);
        effort->pause_at = pause_at;
        /* A window with too many nodes to be searched at all will be smaller in a minor. */
        if (status == CHORDAL_TOO_LARGE && !w->repair.search && w->give_up_at < INFINITY)
            w->give_up_at = 0;
        else TRY(status);
        if (*verdict == WIDTH_REFUTED || (*verdict == WIDTH_REACHED && !w->depth)) break;
        if (*verdict == WIDTH_REACHED) TRY(undo_contractions(w, effort));
        else if (effort->work >= w->give_up_at) TRY(contract_further(w, effort));
    }
    return CHORDAL_OK;
}

chordal_status chordal_walk_aim(minor_walk *w, int width, width_effort *effort) {
    w->repair.width = width;
    w->spared_count = 0;
    for (int i = 0; i <= w->depth; i++) {
        w->steps[i].spared = 0;
        w->steps[i].arrival = effort->work;
        w->steps[i].tried = 0;
    }
    return start_visit(w, effort);
}

chordal_status chordal_walk_open(minor_walk *w, const chordal_graph *graph,
                                 const graph_cover *cover) {
    int n = cover->graph->nodes;
    w->graph = graph;
    w->steps = TAKE(&w->memory, contraction_step, n);
    w->image = TAKE(&w->memory, int, n);
    w->part = TAKE(&w->memory, int, n);
    w->scratch = TAKE(&w->memory, int, n);
    TRY(arena_status(&w->memory));
    number_parts(w);
    return chordal_cover_copy(cover, &w->repair.cover);
}

void chordal_walk_free(minor_walk *w) {
    chordal_repair_free(&w->repair);
    chordal_arena_free(&w->memory);
    chordal_free(w->spared);
    *w = (minor_walk){0};
}
