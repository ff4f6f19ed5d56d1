/* Nested dissection. A cell is cut by a flow between its two ends (Schild and Sommer 2015), and the
 * cut goes after the parts. Each cell keeps the best of that, minimum degree and a sweep. For the
 * width, a cell that is no wider than one before it is left alone. */
#include <math.h>

#include "../sparse/minimum_degree.h"
#include "line.h"
#include "methods.h"

/* In smaller cells a cut saves next to no fill beside minimum degree. */
enum { LEAST_CUT_FOR_FILL = 120 };

/* The share of a cell at each end that a cut must leave there is drawn from this range. */
static const double LEAST_SIDE = 0.1, MOST_SIDE = 0.4;

/* Of a cell, in one dissection. Beyond this, another dissection is the better use of the work. */
enum { MOST_CUTS = 3 };

/* Sweeping the cells takes a quarter off the width of some meshes, and on others only costs.
 * So one dissection in so many does it. */
enum { SWEEP_EVERY = 4 };

/* More would blur the narrow places of a road network. */
enum { SMOOTHING_PASSES = 3 };

/* One side ends at `middle` of the line. */
typedef struct cut {
    int middle, size;
    double score;
} cut;

/* What stays the same throughout one dissection. */
typedef struct style {
    int cuts;
    bool sweeps;
} style;

typedef struct dissection_cell {
    const sparse *graph;
    job *task;
    arena memory;
    incumbent best;
    line line;
    width_range wanted;
    style style;
} dissection_cell;

/* Distances follow every shortcut, and many are equal. Averaging over neighbours mends both. */
static void smooth_places(line *l, span all) {
    const int SCALE = 1 << 29;
    int *key = l->key, most = 1;
    for (int v = 0; v < all.end; v++) most = MAX(most, abs(key[v]));
    for (int v = 0; v < all.end; v++) key[v] *= SCALE / most;
    for (int pass = 0; pass < SMOOTHING_PASSES; pass++)
        for (int v = 0; v < all.end; v++) {
            double sum = key[v], count = 1;
            FOR_ADJACENT (u, l->graph, v)
                if (u < all.end) sum += key[u], count++;
            key[v] = (int)(sum / count);
        }
    for (int v = 0; v < all.end; v++) key[v] = (int)((int64_t)key[v] * (all.end - 1) / SCALE);
    l->task->work += SMOOTHING_PASSES * (extent_of(l->graph) + 4.0 * all.end);
}

/* Sorts the line from one node to another: the cell's far ends, or any two. */
static void stretch_places(line *l, span all) {
    bool far = random_index(l->task, 2);
    int from = random_index(l->task, all.end);
    if (far) from = chordal_line_spread_from(l, all, from, l->key);
    int to = chordal_line_spread_from(l, all, from, l->key);
    chordal_line_spread_from(l, all, far ? to : random_index(l->task, all.end), l->distance);
    for (int v = 0; v < all.end; v++) l->key[v] -= l->distance[v];
    if (random_index(l->task, 2)) smooth_places(l, all);
    chordal_line_sort(l, all, l->key);
}

/* Sorts the line across the cut at its end, so that a cut near that one can be found. */
static void stretch_across(line *l, span all, cut found) {
    copy_ints(l->queue, l->order + all.end - found.size, found.size);
    chordal_line_spread(l, all, found.size, l->key);
    for (int at = 0; at < found.middle; at++) l->key[l->order[at]] *= -1;
    chordal_line_sort(l, all, l->key);
}

/* Moves the nodes that border on those before `middle` to the end, and counts them. */
static int move_cut_last(line *l, span all, int middle) {
    int size = 0;
    for (int at = middle; at < all.end; at++) {
        bool borders = false;
        FOR_ADJACENT (u, l->graph, l->order[at]) borders |= l->place[u] < middle;
        size += l->key[l->order[at]] = borders;
    }
    chordal_line_sort(l, (span){middle, all.end}, l->key);
    return size;
}

/* Leaves the best cut at the end of the line. After the first few, one starts from the best. */
static chordal_status find_cut(dissection_cell *c, int *size) {
    line *l = &c->line;
    span all = {0, c->graph->inner};
    cut best = {.score = INFINITY}, found;
    for (int turn = 0; turn <= c->style.cuts; turn++) {
        if (turn < c->style.cuts) stretch_places(l, all);
        else stretch_across(l, all, best);
        double share = LEAST_SIDE + (MOST_SIDE - LEAST_SIDE) * random_unit(&c->task->random);
        int margin = MAX(1, (int)(share * all.end));
        TRY(chordal_line_cut(l, 0, (span){margin, all.end - margin}, all.end, &found.middle));
        found.size = move_cut_last(l, all, found.middle);
        double sides = (double)found.middle * (all.end - found.middle - found.size);
        found.score = found.size / sqrt(sides + 1);
        if (found.score < best.score) {
            best = found;
            copy_ints(c->best.trial, l->order, all.end);
        }
        chordal_line_set(l, all, c->best.trial);
    }
    *size = best.size;
    return CHORDAL_OK;
}

static chordal_status order_cell(const sparse *g, width_range *wanted, style how, job *task,
                                 int *order);

static chordal_status order_part(dissection_cell *c, span part, width_range *wanted, int *local) {
    arena memory = {0};
    sparse g;
    int *nodes = c->line.queue, *order = c->best.trial + part.start;
    copy_ints(nodes, c->line.order + part.start, length_of(part));
    chordal_status status =
        chordal_lists_around(c->graph, nodes, length_of(part), local, &memory, &g);
    if (!status) status = order_cell(&g, wanted, c->style, c->task, order);
    for (int i = 0; !status && i < g.inner; i++) order[i] = nodes[order[i]];
    chordal_arena_free(&memory);
    return status;
}

/* Each part may have its share of the work that is left, and what those before it did not use. */
static chordal_status order_parts(dissection_cell *c, const int *ends, int parts,
                                  width_range wanted) {
    job *task = c->task;
    double limit = task->limit;
    int *local = c->line.distance, total = ends[parts - 1];
    chordal_status status = CHORDAL_OK;
    fill_ints(local, c->graph->nodes, -1);
    copy_ints(c->best.trial, c->line.order, c->graph->inner);
    for (int part = 0; part < parts && !status; part++) {
        span own = {part ? ends[part - 1] : 0, ends[part]};
        task->limit = task->work + (limit - task->work) * length_of(own) / (total - own.start);
        if (length_of(own) > 1) status = order_part(c, own, &wanted, local);
    }
    task->limit = limit;
    return status;
}

static bool is_done(const dissection_cell *c) {
    if (c->task->aim != CHORDAL_LEAST_WIDTH) return c->graph->inner < LEAST_CUT_FOR_FILL;
    return c->best.cost.width <= c->wanted.enough || c->graph->inner < 3;
}

static width_range what_would_gain(const dissection_cell *c) {
    if (c->task->aim != CHORDAL_LEAST_WIDTH) return c->wanted;
    return (width_range){c->wanted.enough, MIN(c->wanted.most, c->best.cost.width - 1)};
}

static chordal_status try_sweep(dissection_cell *c) {
    TRY(chordal_band(c->graph, (band_shape){.mirrored = random_index(c->task, 2)}, c->task,
                     c->best.trial));
    return chordal_narrow_band(c->graph, what_would_gain(c), c->task, c->best.trial);
}

static chordal_status try_cut(dissection_cell *c) {
    const sparse *g = c->graph;
    int *ends = TAKE(&c->memory, int, g->inner), size = 0;
    TRY(chordal_line_open(g, c->task, &c->memory, &c->line));
    int parts = chordal_line_components(&c->line, (span){0, g->inner}, ends);
    width_range wanted = what_would_gain(c);
    if (parts == 1) {
        TRY(find_cut(c, &size));
        int width = g->nodes - g->inner + size - 1;
        if (width > wanted.most) return CHORDAL_UNSATISFIED;
        wanted.enough = MAX(wanted.enough, width);
        parts = chordal_line_components(&c->line, (span){0, g->inner - size}, ends);
    }
    return order_parts(c, ends, parts, wanted);
}

static chordal_status search_cell(dissection_cell *c) {
    job *task = c->task;
    double limit = task->limit;
    TRY(chordal_incumbent_open(c->graph, &c->memory, &c->best));
    /* A cell needs some order, even when its work is used up. */
    task->limit = INFINITY;
    chordal_status status =
        chordal_minimum_degree(c->graph, BY_FILL_PER_NODE, NULL, task, c->best.trial);
    task->limit = limit;
    TRY(chordal_offer(&c->best, status, task));
    bool sweeps = c->style.sweeps && c->graph->inner < c->graph->nodes;
    if (!is_done(c) && task->work < limit && sweeps && task->aim == CHORDAL_LEAST_WIDTH)
        TRY(chordal_offer(&c->best, try_sweep(c), task));
    if (!is_done(c) && task->work < limit) TRY(chordal_offer(&c->best, try_cut(c), task));
    return c->best.cost.width > c->wanted.most ? CHORDAL_UNSATISFIED : CHORDAL_OK;
}

/* Raises what is enough to the cell's width. */
static chordal_status order_cell(const sparse *g, width_range *wanted, style how, job *task,
                                 int *order) {
    dissection_cell c = {.graph = g, .task = task, .wanted = *wanted, .style = how};
    task->work += 5 * extent_of(g);
    chordal_status status = search_cell(&c);
    if (!status) {
        copy_ints(order, c.best.order, g->inner);
        wanted->enough = MAX(wanted->enough, c.best.cost.width);
    }
    chordal_arena_free(&c.memory);
    return status;
}

chordal_status chordal_dissect_repeatedly(incumbent *best, int enough, double work, job *task) {
    double end = task->work + work;
    int turn = 0;
    do {
        width_range wanted = widths_of_use(best, enough, task);
        bool sweeps = turn++ % SWEEP_EVERY == 0;
        TRY(chordal_offer(best, chordal_dissect(best->graph, wanted, sweeps, task, best->trial),
                          task));
    } while (task->work < end && best->cost.width > enough);
    return CHORDAL_OK;
}

chordal_status chordal_dissect(const sparse *g, width_range wanted, bool sweeps, job *task,
                               int *order) {
    style how = {1 + random_index(task, MOST_CUTS), sweeps};
    return order_cell(g, &wanted, how, task, order);
}
