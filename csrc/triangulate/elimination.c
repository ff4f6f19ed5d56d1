#include "elimination.h"

#include <math.h>

#include "../base/cpu.h"

enum { NEIGHBOUR_SET, STRANGERS, COMMON_SET, CHANGED, SPARE_SETS };
#define SPARE(row) ROW(e->scratch, row, W)

void chordal_elimination_open(eliminator *e, const sparse *graph, const word *forbidden, job *task,
                              arena *memory) {
    int n = graph->nodes, W = words_for(n);
    *e = (eliminator){
        .graph = graph, .forbidden = forbidden, .task = task, .words = W, .memory = memory};
    bool dense = 8 * extent_of(graph) > (double)n * W;
    if (n <= MOST_IN_BITSETS || dense || forbidden || graph->inner < n) {
        e->adjacent = take_sets(memory, n, W);
    } else {
        e->around = TAKE(memory, int, n);
        e->common = TAKE(memory, int, n);
        e->changed = TAKE(memory, int, n);
        e->changed_by = TAKE(memory, int, n);
    }
    e->scratch = take_sets(memory, SPARE_SETS, W);
    e->sequence = TAKE(memory, int, n);
    e->degree = TAKE(memory, int, n);
    e->heap = TAKE(memory, int, n);
    e->heap_place = TAKE(memory, int, n);
    e->fill = TAKE(memory, int64_t, n);
    e->size = TAKE(memory, double, n);
    e->key = TAKE(memory, double, n);
    e->absorbed = TAKE(memory, bool, n);
}

void chordal_elimination_close(eliminator *e) { chordal_free(e->lists.pool); }

KERNEL bool goes_before(const eliminator *e, int u, int v) {
    return (e->key[u] < e->key[v]) | ((e->key[u] == e->key[v]) & (u < v));
}

KERNEL void put(eliminator *e, int place, int v) {
    e->heap[place] = v;
    e->heap_place[v] = place;
}

static void set_key(eliminator *e, int v, double key) {
    int place = e->heap_place[v];
    e->key[v] = key;
    for (; place && goes_before(e, v, e->heap[(place - 1) / 2]); place = (place - 1) / 2)
        put(e, place, e->heap[(place - 1) / 2]);
    for (int child; (child = 2 * place + 1) < e->left; place = child) {
        if (child + 1 < e->left) child += goes_before(e, e->heap[child + 1], e->heap[child]);
        if (!goes_before(e, e->heap[child], v)) break;
        put(e, place, e->heap[child]);
    }
    put(e, place, v);
}

KERNEL double priority_of(const eliminator *e, int v) {
    double key =
        e->rule.per_fill * (double)e->fill[v] + e->rule.per_size * e->size[v] + e->rule.bias[v];
    return e->degree[v] > e->max_width || v >= e->graph->inner ? INFINITY
           : e->fill[v]                                        ? key
                                                               : -INFINITY;
}

KERNEL void refresh(eliminator *e, int v) {
    double key = priority_of(e, v);
    if (key != e->key[v]) set_key(e, v, key);
}

KERNEL chordal_status pay_for_step(eliminator *e, double on_words) {
    double on_lists = 20 + e->lists.work;
    e->work += on_words;
    e->lists.work = 0;
    return spend(e->task, e->adjacent ? on_words : on_lists);
}

/* `linked_twice` counts the edges among v's neighbours, from both ends. */
KERNEL chordal_status admit(eliminator *e, int v, int64_t degree, int64_t linked_twice) {
    e->degree[v] = (int)degree;
    e->fill[v] = (degree * (degree - 1) - linked_twice) / 2;
    e->absorbed[v] = false;
    e->heap_place[v] = e->left++;
    set_key(e, v, priority_of(e, v));
    return pay_for_step(e, (double)(degree + 1) * (e->words + 8));
}

KERNEL chordal_status start_bitsets(eliminator *e, int W) {
    const sparse *g = e->graph;
    chordal_lists_to_bitsets(g, e->adjacent);
    set_fill(SPARE(COMMON_SET), g->nodes, W);
    for (int v = 0; v < g->inner; v++) set_drop(SPARE(COMMON_SET), v, W);
    link_all(e->adjacent, SPARE(COMMON_SET), W);
    for (int v = 0; v < g->nodes; v++) {
        const word *row = ROW(e->adjacent, v, W);
        int64_t degree = 0, linked_twice = 0;
        e->size[v] = 0;
        FOR_EACH (u, row, W) {
            degree++;
            e->size[v] += bits_of(g, u);
            EACH_WORD (i, W) linked_twice += count_bits(row[i] & ROW(e->adjacent, u, W)[i]);
        }
        TRY(admit(e, v, degree, linked_twice));
    }
    return CHORDAL_OK;
}

static chordal_status start_lists(eliminator *e) {
    const sparse *g = e->graph;
    TRY(chordal_mutable_load(&e->lists, g, e->memory));
    for (int v = 0; v < g->nodes; v++) {
        int64_t linked_twice = 0;
        e->size[v] = 0;
        e->changed_by[v] = -1;
        FOR_ADJACENT (u, g, v) {
            e->size[v] += bits_of(g, u);
            linked_twice += chordal_mutable_common(&e->lists, v, u, e->common);
        }
        TRY(admit(e, v, degree_in(g, v), linked_twice));
    }
    return CHORDAL_OK;
}

KERNEL void count_fill_edge(eliminator *e, int a, int b, int common) {
    e->fill[a] += e->degree[a]++ - common;
    e->fill[b] += e->degree[b]++ - common;
    e->size[a] += bits_of(e->graph, b);
    e->size[b] += bits_of(e->graph, a);
    e->fill_edges++;
}

KERNEL void add_fill_edge(eliminator *e, int a, int b, int W) {
    int common = 0;
    set_and(SPARE(COMMON_SET), ROW(e->adjacent, a, W), ROW(e->adjacent, b, W), W);
    set_or(SPARE(CHANGED), SPARE(CHANGED), SPARE(COMMON_SET), W);
    FOR_EACH (c, SPARE(COMMON_SET), W) e->fill[c]--, common++;
    count_fill_edge(e, a, b, common);
    link_pair(e->adjacent, a, b, W);
}

KERNEL bool needs_forbidden_edge(const eliminator *e, int v, int W) {
    const word *row = ROW(e->adjacent, v, W);
    FOR_EACH (u, row, W)
        if (set_meets(ROW(e->forbidden, u, W), row, W)) return true;
    return false;
}

/* The sum is kept as a multiple of the largest table so far, so that it cannot overflow. */
KERNEL void add_table(eliminator *e, double bits) {
    double ratio = exp2(-fabs(bits - e->table_bits));
    e->tables = bits > e->table_bits ? e->tables * ratio + 1 : e->tables + ratio;
    e->table_bits = MAX(e->table_bits, bits);
}

/* The neighbours of v are a clique by now, and `a` is one of them. */
KERNEL void count_loss(eliminator *e, int a, int v) {
    e->fill[a] -= e->degree[a] - e->degree[v];
    e->absorbed[a] |= e->degree[a]-- == e->degree[v];
    e->size[a] -= bits_of(e->graph, v);
}

KERNEL chordal_status retire(eliminator *e, int v) {
    e->width = MAX(e->width, e->degree[v]);
    if (!e->absorbed[v]) add_table(e, e->size[v] + bits_of(e->graph, v));
    int last = e->heap[--e->left];
    e->heap_place[last] = 0;
    if (last != v) set_key(e, last, e->key[last]);
    return pay_for_step(e, 4 * e->words + 30 * (e->degree[v] + 1));
}

KERNEL chordal_status remove_from_bitsets(eliminator *e, int v, int W) {
    word *neighbours = SPARE(NEIGHBOUR_SET);
    set_copy(neighbours, ROW(e->adjacent, v, W), W);
    set_copy(SPARE(CHANGED), neighbours, W);
    FOR_EACH (a, neighbours, W) {
        if (!e->fill[v]) break;
        uint64_t before = e->fill_edges;
        set_minus(SPARE(STRANGERS), neighbours, ROW(e->adjacent, a, W), W);
        set_keep_above(SPARE(STRANGERS), a, W);
        FOR_EACH (b, SPARE(STRANGERS), W) add_fill_edge(e, a, b, W);
        TRY(pay_for_step(e, (double)(e->fill_edges - before + 1) * (3 * W + e->degree[v])));
    }
    FOR_EACH (a, neighbours, W) {
        set_drop(ROW(e->adjacent, a, W), v, W);
        count_loss(e, a, v);
    }
    TRY(retire(e, v));
    set_drop(SPARE(CHANGED), v, W);
    FOR_EACH (u, SPARE(CHANGED), W) refresh(e, u);
    return CHORDAL_OK;
}

static chordal_status remove_from_lists(eliminator *e, int v) {
    mutable_graph *m = &e->lists;
    int degree = e->degree[v], changes = degree, *around = e->changed;
    copy_ints(around, chordal_mutable_neighbours(m, v), degree);
    for (int i = 0; i < degree; i++) e->changed_by[around[i]] = v;
    e->changed_by[v] = v;
    for (int i = 0; i < degree && e->fill[v]; i++) {
        uint64_t before = e->fill_edges;
        int a = around[i], known = chordal_mutable_common(m, a, v, e->around);
        for (int j = degree - 1; j > i; j--) {
            int b = around[j];
            if (known && e->around[known - 1] == b) {
                known--;
                continue;
            }
            int common = chordal_mutable_common(m, a, b, e->common);
            for (int k = 0; k < common; k++) {
                int c = e->common[k];
                e->fill[c]--;
                if (e->changed_by[c] != v) e->changed_by[e->changed[changes++] = c] = v;
            }
            m->work += common;
            count_fill_edge(e, a, b, common);
            TRY(chordal_mutable_link(m, a, b));
        }
        TRY(pay_for_step(e, (double)(e->fill_edges - before + 1) * (3 * e->words + degree)));
    }
    chordal_mutable_remove(m, v);
    for (int i = 0; i < degree; i++) count_loss(e, around[i], v);
    m->work += 100 + 30 * changes;
    TRY(retire(e, v));
    for (int i = 0; i < changes; i++) refresh(e, e->changed[i]);
    return CHORDAL_OK;
}

KERNEL chordal_status eliminate_each(eliminator *e, int W) {
    e->width = -1;
    e->fill_edges = 0;
    e->table_bits = e->tables = 0;
    e->left = 0;
    TRY(e->adjacent ? start_bitsets(e, W) : start_lists(e));
    while (e->left > e->graph->nodes - e->graph->inner) {
        int v = e->heap[0];
        if (e->key[v] == INFINITY) return CHORDAL_UNSATISFIED;
        if (e->forbidden && needs_forbidden_edge(e, v, W)) {
            set_key(e, v, INFINITY); /* until its neighbours change */
            continue;
        }
        e->sequence[e->graph->nodes - e->left] = v;
        TRY(e->adjacent ? remove_from_bitsets(e, v, W) : remove_from_lists(e, v));
    }
    e->table_bits += log2(MAX(e->tables, 1));
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, eliminate_greedily, (eliminator * e), e->words, eliminate_each(e, W));

chordal_status chordal_eliminate(eliminator *e, heuristic rule, int max_width) {
    e->rule = rule;
    e->max_width = max_width;
    return eliminate_greedily[variant_for(e->words)](e);
}
