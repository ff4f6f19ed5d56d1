/* Orders that pass through a graph like a wave. Their width is the size of the largest front: the
 * nodes that have not gone, and are adjacent to one that has. */
#include "line.h"
#include "methods.h"

/* All before the span in hand is settled, and `front` is the size of its front. */
typedef struct line_sweep {
    line line;
    width_range wanted;
    int front;
    int *spare;
} line_sweep;

typedef struct profile {
    int peak, last;
} profile;

/* The fronts as a span's nodes go in turn. */
static profile follow_sweep(line_sweep *w, span s) {
    line *l = &w->line;
    profile found = {0, w->front};
    int visit = ++l->visit;
    int64_t work = 20;
    for (int at = s.start; at < s.end; at++) {
        int v = l->order[at];
        found.last -= l->reached[v] || l->visited[v] == visit;
        FOR_ADJACENT (u, l->graph, v) {
            found.last += (l->place[u] > at) & !l->reached[u] & (l->visited[u] != visit);
            l->visited[u] = visit;
        }
        found.peak = MAX(found.peak, found.last);
        work += 8 + 2 * degree_in(l->graph, v);
    }
    l->task->work += (double)work;
    return found;
}

static chordal_status settle_sweep(line_sweep *w, span s, profile fronts) {
    for (int at = s.start; at < s.end; at++)
        FOR_ADJACENT (u, w->line.graph, w->line.order[at]) w->line.reached[u] = true;
    w->front = fronts.last;
    w->wanted.enough = MAX(w->wanted.enough, fronts.peak);
    return fronts.peak > w->wanted.most ? CHORDAL_UNSATISFIED : spend(w->line.task, 0);
}

/* Finds the least front in the middle of a span. */
static chordal_status halve(line_sweep *w, span s, int *middle, int *front) {
    int margin = MAX(1, length_of(s) / 4);
    span band = {s.start + margin, s.end - margin};
    TRY(chordal_line_cut(&w->line, s.start, band, w->line.graph->nodes, middle));
    *front = follow_sweep(w, (span){s.start, *middle}).last;
    return CHORDAL_OK;
}

/* Between two least fronts that are close, a third can have a part of each and a short link. So the
 * span is also tried from end to end, like a zip. */
static chordal_status halve_either_way(line_sweep *w, span s, int *middle, int *front) {
    line *l = &w->line;
    TRY(halve(w, s, middle, front));
    if (*front <= w->wanted.enough) return CHORDAL_OK;
    int other_middle, other_front;
    copy_ints(w->spare, l->order + s.start, length_of(s));
    int end = chordal_line_spread_from(
        l, s, l->order[s.start + random_index(l->task, length_of(s))], l->distance);
    chordal_line_spread_from(l, s, end, l->distance);
    chordal_line_sort(l, s, l->distance);
    TRY(halve(w, s, &other_middle, &other_front));
    if (other_front < *front) *middle = other_middle, *front = other_front;
    else chordal_line_set(l, s, w->spare);
    return CHORDAL_OK;
}

static chordal_status narrow_sweep(line_sweep *w, span s) {
    line *l = &w->line;
    profile fronts = follow_sweep(w, s);
    if (fronts.peak <= w->wanted.enough || length_of(s) == 1) return settle_sweep(w, s, fronts);
    int middle, front, *ends = l->active, parts = chordal_line_components(l, s, ends);
    if (parts > 1) {
        /* Those that shrink the front go first. */
        for (int part = 0; part < parts; part++) {
            span own = {part ? ends[part - 1] : s.start, ends[part]};
            int rank = follow_sweep(w, own).last > w->front ? part : part - parts;
            for (int at = own.start; at < own.end; at++) l->key[l->order[at]] = rank;
        }
        chordal_line_sort(l, s, l->key);
        int half = parts / 2;
        for (middle = s.start; half; middle++)
            half -= l->key[l->order[middle]] != l->key[l->order[middle + 1]];
    } else {
        TRY(halve_either_way(w, s, &middle, &front));
        if (front > w->wanted.most) return CHORDAL_UNSATISFIED;
        w->wanted.enough = MAX(w->wanted.enough, front);
    }
    TRY(narrow_sweep(w, (span){s.start, middle}));
    return narrow_sweep(w, (span){middle, s.end});
}

chordal_status chordal_narrow_band(const sparse *g, width_range wanted, job *task, int *order) {
    arena memory = {0};
    span all = {0, g->inner};
    line_sweep w = {.wanted = wanted, .spare = TAKE(&memory, int, g->inner)};
    chordal_status status = chordal_line_open(g, task, &memory, &w.line);
    if (!status) {
        chordal_line_set(&w.line, all, order);
        status = narrow_sweep(&w, all);
        copy_ints(order, w.line.order, g->inner);
    }
    chordal_arena_free(&memory);
    return status;
}
