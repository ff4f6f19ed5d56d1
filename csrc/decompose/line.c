#include "line.h"

enum { NO_FLOW = -1, FAR = 1 << 30 };

chordal_status chordal_line_open(const sparse *g, job *task, arena *memory, line *out) {
    int n = g->nodes;
    *out = (line){.graph = g, .task = task, .reached = TAKE(memory, bool, n)};
    int **arrays[] = {&out->order,   &out->place, &out->key,   &out->distance, &out->queue,
                      &out->visited, &out->label, &out->owner, &out->taken,    &out->active};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) *arrays[i] = TAKE(memory, int, n);
    out->counts = TAKE(memory, int, 2 * n + 2);
    TRY(arena_status(memory));
    for (int v = 0; v < n; v++) {
        out->order[v] = out->place[v] = v;
        out->label[v] = FAR;
        out->taken[v] = NO_FLOW;
    }
    task->work += 500 + 10.0 * n;
    return CHORDAL_OK;
}

void chordal_line_set(line *l, span s, const int *nodes) {
    for (int at = s.start; at < s.end; at++) l->place[l->order[at] = nodes[at - s.start]] = at;
}

/* Goes on with the present visit, from queue[head] to queue[tail]. Returns the new tail. */
KERNEL int spread_breadth_first(line *l, span s, int head, int tail, bool tidy, int *distance) {
    int *queue = l->queue, *visited = l->visited, visit = l->visit;
    int64_t work = 0;
    for (int i = head; i < tail; i++) visited[queue[i]] = visit, distance[queue[i]] = 0;
    for (; head < tail; head++) {
        int v = queue[head], first = tail;
        FOR_ADJACENT (u, l->graph, v) {
            if (visited[u] == visit || !is_within(s, l->place[u])) continue;
            visited[queue[tail++] = u] = visit;
            distance[u] = distance[v] + 1;
            if (tidy && degree_in(l->graph, u) < degree_in(l->graph, queue[first]))
                queue[tail - 1] = queue[first], queue[first] = u;
        }
        work += 15 + degree_in(l->graph, v);
    }
    l->task->work += (double)work;
    return tail;
}

int chordal_line_spread(line *l, span s, int count, int *distance) {
    l->visit++;
    return spread_breadth_first(l, s, 0, count, true, distance);
}

int chordal_line_spread_from(line *l, span s, int v, int *distance) {
    l->queue[0] = v;
    l->visit++;
    return l->queue[spread_breadth_first(l, s, 0, 1, false, distance) - 1];
}

void chordal_line_sort(line *l, span s, const int *key) {
    int least = FAR, most = -FAR;
    if (!length_of(s)) return;
    for (int at = s.start; at < s.end; at++)
        least = MIN(least, key[l->order[at]]), most = MAX(most, key[l->order[at]]);
    fill_ints(l->counts, most - least + 2, 0);
    for (int at = s.start; at < s.end; at++) l->counts[key[l->order[at]] - least + 1]++;
    for (int k = 0; k < most - least; k++) l->counts[k + 1] += l->counts[k];
    for (int at = s.start; at < s.end; at++)
        l->queue[l->counts[key[l->order[at]] - least]++] = l->order[at];
    chordal_line_set(l, s, l->queue);
    l->task->work += 6.0 * length_of(s);
}

int chordal_line_components(line *l, span s, int *ends) {
    int count = 0, tail = 0;
    l->visit++;
    for (int at = s.start; at < s.end; at++) {
        if (l->visited[l->order[at]] == l->visit) continue;
        int head = tail;
        l->queue[head] = l->order[at];
        tail = spread_breadth_first(l, s, head, head + 1, false, l->distance);
        for (int i = head; i < tail; i++) l->key[l->queue[i]] = count;
        ends[count++] = s.start + tail;
    }
    if (count > 1) chordal_line_sort(l, s, l->key);
    return count;
}

/* Disjoint paths are a matching. Each node has an exit, which takes the entrance of a neighbour or,
 * if no path goes through the node, its own. A source has only an exit, and a sink only an
 * entrance. The matching grows by pushing and relabelling (Goldberg and Kennedy 1995), in which an
 * entrance's label is at most its distance from a free one. */
typedef struct flow {
    span band;
    int *sinks, sink_count;
} flow;

static void relabel_all(line *l, const flow *f) {
    int tail = 0, *queue = l->queue, *label = l->label;
    int64_t work = 0;
    for (int at = f->band.start; at < f->band.end; at++) label[l->order[at]] = FAR;
    for (int i = 0; i < f->sink_count; i++) {
        int w = f->sinks[i];
        label[w] = l->owner[w] == NO_FLOW ? 0 : FAR;
        if (!label[w]) queue[tail++] = w;
    }
    for (int head = 0; head < tail; head++) {
        int w = queue[head], next = label[w] + 1, own = l->taken[w];
        if (own != NO_FLOW && label[own] == FAR) label[queue[tail++] = own] = next;
        FOR_ADJACENT (u, l->graph, w) {
            int held = l->taken[u];
            if (held != NO_FLOW && label[held] == FAR) label[queue[tail++] = held] = next;
        }
        work += 12 + degree_in(l->graph, w);
    }
    l->task->work += 1.5 * (double)work + length_of(f->band);
}

/* Gives an exit the nearest entrance. Returns the exit that had it, or NO_FLOW. */
KERNEL int push_flow(line *l, int u) {
    int best = u, least = l->label[u], second = FAR;
    FOR_ADJACENT (w, l->graph, u) {
        int label = l->label[w];
        second = MIN(second, MAX(label, least));
        best = label < least ? w : best;
        least = MIN(label, least);
    }
    if (least == FAR) return NO_FLOW;
    int ousted = l->owner[best];
    l->owner[l->taken[u] = best] = u;
    l->label[best] = MIN(second + 1, FAR);
    if (ousted != NO_FLOW) l->taken[ousted] = NO_FLOW;
    return ousted;
}

static chordal_status saturate(line *l, const flow *f, int sources) {
    while (sources) {
        relabel_all(l, f);
        int64_t work = 0;
        for (int pushes = 0; sources && pushes <= length_of(f->band) / 2;) {
            int kept = 0;
            for (int i = 0; i < sources; i++) {
                int ousted = push_flow(l, l->active[i]);
                work += 6 + degree_in(l->graph, l->active[i]);
                if (ousted != NO_FLOW) l->active[kept++] = ousted;
            }
            pushes += sources;
            sources = kept;
        }
        TRY(spend(l->task, 1.5 * (double)work));
    }
    relabel_all(l, f);
    return CHORDAL_OK;
}

chordal_status chordal_line_cut(line *l, int start, span band, int last, int *end) {
    flow f = {band, l->counts, 0};
    int sources = 0, behind = ++l->visit;
    for (int at = start; at < band.start; at++)
        FOR_ADJACENT (u, l->graph, l->order[at]) l->visited[u] = behind;
    for (int at = band.start; at < band.end; at++) {
        int v = l->order[at];
        if (l->reached[v] || l->visited[v] == behind) l->active[sources++] = v;
        else l->owner[v] = l->taken[v] = v;
        FOR_ADJACENT (u, l->graph, v) {
            if (!is_within((span){band.end, last}, l->place[u])) continue;
            if (l->reached[u] || l->visited[u] == behind) continue;
            l->visited[f.sinks[f.sink_count++] = u] = behind;
            l->owner[u] = NO_FLOW;
        }
    }
    l->task->work += 3 * extent_of(l->graph) / l->graph->nodes * (band.end - start);
    chordal_status status = saturate(l, &f, sources);
    *end = band.start;
    for (int at = band.start; at < band.end; at++) {
        int v = l->order[at];
        bool ahead = l->label[v] < FAR;
        FOR_ADJACENT (u, l->graph, v) ahead |= l->label[u] < FAR;
        l->key[v] = ahead;
        *end += !ahead;
    }
    for (int at = band.start; at < band.end; at++)
        l->label[l->order[at]] = FAR, l->taken[l->order[at]] = NO_FLOW;
    for (int i = 0; i < f.sink_count; i++) l->label[f.sinks[i]] = FAR;
    chordal_line_sort(l, band, l->key);
    return status;
}
