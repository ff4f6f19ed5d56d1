/* Recursion on contractions, after Tamaki 2023. No minor is wider than its graph, so to refute a
 * width for a small one is enough. And a cover of a minor, with one contraction undone, is at most
 * one too wide, in few bags, which a repair can often mend.
 *
 * So the walk contracts edges while its repairs run out of time, and undoes a contraction whenever
 * one succeeds. That edge is then spared. It ends at a small obstruction, or back at the graph. */
#include "minor_walk.h"

#include <math.h>

/* What a repair gets on a first visit. */
#define FIRST_REPAIR_WORK 1e6

static void number_parts(minor_walk *w) {
    int n = w->graph->nodes, count = 0;
    for (int v = 0; v < n; v++) w->image[v] = 0;
    for (int i = 0; i < w->depth; i++) w->image[w->steps[i].node] = -1;
    for (int v = 0; v < n; v++)
        if (!w->image[v]) w->part[w->image[v] = count++] = v;
    for (int i = w->depth - 1; i >= 0; i--) w->image[w->steps[i].node] = w->image[w->steps[i].heir];
}

/* A minor that the walk keeps coming back to gets as much work as has gone on those below it. So
 * the walk is never far slower than to solve its minors outright. */
static chordal_status start_visit(minor_walk *w, width_effort *effort) {
    contraction_step *here = &w->steps[w->depth];
    double earned = 0.5 * (effort->work - here->arrival), work = FIRST_REPAIR_WORK;
    if (earned > 2 * MAX(here->tried, work)) work = here->tried = earned;
    TRY(chordal_repair_start(&w->repair, w->repair.width, false, effort));
    w->give_up_at = effort->work + work;
    return CHORDAL_OK;
}

/* Makes the cover that of the present minor, given a cover for it. */
static chordal_status enter_minor(minor_walk *w, chordal_graph *filled) {
    graph_cover *cover = &w->repair.cover;
    chordal_cover_free(cover);
    cover->filled = filled;
    return chordal_graph_image(w->graph, w->image, filled->nodes, &cover->graph);
}

static chordal_status undo_contraction(minor_walk *w, width_effort *effort) {
    contraction_step step = w->steps[--w->depth];
    const chordal_graph *coarse = w->repair.cover.filled;
    w->spared_count = step.spared;
    TRY(RESERVE(w->spared, w->spared_capacity, w->spared_count + 1));
    w->spared[w->spared_count++] = (spared_edge){step.node, step.heir};
    number_parts(w);
    int twin = w->image[step.node], heir = w->image[step.heir];
    for (int v = 0; v < coarse->nodes; v++) w->scratch[v] = v + (v >= twin);
    chordal_graph *filled;
    TRY(chordal_graph_image(coarse, w->scratch, coarse->nodes + 1, &filled));
    int W = filled->words;
    FOR_EACH (v, ROW(filled->adjacent, heir, W), W) link_pair(filled->adjacent, twin, v, W);
    link_pair(filled->adjacent, twin, heir, W);
    TRY(enter_minor(w, filled));
    return start_visit(w, effort);
}

/* To contract v into u loses nothing if v's other neighbours are a clique. This finds the edge, of
 * those `allowed`, that comes nearest to that. False if there is none. */
static bool choose_contraction(const chordal_graph *minor, const word *allowed, int *strangers,
                               width_effort *effort, int *node, int *heir) {
    int W = minor->words;
    double least = INFINITY;
    for (int v = 0; v < minor->nodes; v++) {
        if (set_is_empty(ROW(allowed, v, W), W)) continue;
        const word *row = ROW(minor->adjacent, v, W);
        int degree = set_size(row, W);
        double missing = 0;
        FOR_EACH (u, row, W) {
            strangers[u] = -1;
            EACH_WORD (i, W) strangers[u] += count_bits(row[i] & ~ROW(minor->adjacent, u, W)[i]);
            missing += strangers[u] / 2.0;
        }
        FOR_EACH (u, ROW(allowed, v, W), W) {
            double loss = (missing - strangers[u]) / degree;
            loss *= 1 + 0.2 * random_unit(&effort->random);
            if (loss < least) least = loss, *node = v, *heir = u;
        }
        effort->work += degree * (2.0 * W + 6);
    }
    return least < INFINITY;
}

/* Adds up to `count` steps, and applies them to the minor's graph without numbering it again. */
static void add_contractions(minor_walk *w, int count, word *allowed, width_effort *effort) {
    chordal_graph *minor = w->repair.cover.graph;
    int W = minor->words, node = 0, heir = 0;
    for (; count; count--) {
        memcpy(allowed, minor->adjacent, matrix_bytes(minor));
        for (size_t i = 0; i < w->spared_count; i++)
            unlink_pair(allowed, w->image[w->spared[i].u], w->image[w->spared[i].v], W);
        if (!choose_contraction(minor, allowed, w->scratch, effort, &node, &heir)) return;
        contract_into(minor->adjacent, node, heir, W);
        for (int v = 0; v < w->graph->nodes; v++)
            if (w->image[v] == node) w->image[v] = heir;
        contraction_step *step = &w->steps[w->depth++];
        step->node = w->part[node], step->heir = w->part[heir], step->spared = w->spared_count;
        step[1] = (contraction_step){.arrival = effort->work};
    }
}

static chordal_status contract_further(minor_walk *w, width_effort *effort) {
    const graph_cover *cover = &w->repair.cover;
    int before = w->depth, nodes = cover->graph->nodes;
    word *allowed = malloc(matrix_bytes(cover->graph));
    if (!allowed) return CHORDAL_NO_MEMORY;
    add_contractions(w, 1 + (int)((nodes - w->repair.width) * 0.03), allowed, effort);
    free(allowed);
    if (w->depth == before) return w->give_up_at = INFINITY, CHORDAL_OK;
    memcpy(w->scratch, w->part, (size_t)nodes * sizeof(int));
    number_parts(w);
    for (int v = 0; v < nodes; v++) w->scratch[v] = w->image[w->scratch[v]];
    chordal_graph *filled;
    TRY(chordal_graph_image(cover->filled, w->scratch, w->graph->nodes - w->depth, &filled));
    TRY(enter_minor(w, filled));
    return start_visit(w, effort);
}

chordal_status chordal_walk_advance(minor_walk *w, width_effort *effort, width_verdict *verdict) {
    double pause_at = effort->pause_at;
    for (*verdict = WIDTH_OPEN; effort_remains(effort); *verdict = WIDTH_OPEN) {
        effort->pause_at = MIN(pause_at, w->give_up_at);
        chordal_status status = chordal_repair_advance(&w->repair, effort, verdict);
        effort->pause_at = pause_at;
        TRY(status);
        if (*verdict == WIDTH_REFUTED || (*verdict == WIDTH_REACHED && !w->depth)) break;
        if (*verdict == WIDTH_REACHED) TRY(undo_contraction(w, effort));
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

chordal_status chordal_walk_open(minor_walk *w, const graph_cover *cover) {
    int n = cover->graph->nodes;
    w->graph = cover->graph;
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
    free(w->spared);
    *w = (minor_walk){0};
}
