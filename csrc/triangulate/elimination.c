#include "elimination.h"

#include <math.h>

#include "../base/cpu.h"

enum { NEIGHBOURS, STRANGERS, COMMON, CHANGED, SCRATCH_SETS };
#define SCRATCH(row) ROW(e->scratch, row, W)

void chordal_elimination_open(elimination *e, const chordal_graph *graph, arena *memory) {
    int n = graph->nodes;
    e->graph = graph;
    e->adjacent = take_sets(memory, n, graph->words);
    e->scratch = take_sets(memory, SCRATCH_SETS, graph->words);
    e->sequence = TAKE(memory, int, n);
    e->degree = TAKE(memory, int, n);
    e->heap = TAKE(memory, int, n);
    e->heap_place = TAKE(memory, int, n);
    e->fill = TAKE(memory, int64_t, n);
    e->size = TAKE(memory, double, n);
    e->key = TAKE(memory, double, n);
    e->absorbed = TAKE(memory, bool, n);
}

KERNEL bool goes_before(const elimination *e, int u, int v) {
    return (e->key[u] < e->key[v]) | ((e->key[u] == e->key[v]) & (u < v));
}

KERNEL void put(elimination *e, int place, int v) {
    e->heap[place] = v;
    e->heap_place[v] = place;
}

static void set_key(elimination *e, int v, double key) {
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

KERNEL double key_of(const elimination *e, int v) {
    double key =
        e->rule.per_fill * (double)e->fill[v] + e->rule.per_size * e->size[v] + e->rule.bias[v];
    return e->degree[v] > e->max_width ? INFINITY : e->fill[v] ? key : -INFINITY;
}

KERNEL void refresh(elimination *e, int v) {
    double key = key_of(e, v);
    if (key != e->key[v]) set_key(e, v, key);
}

KERNEL chordal_status spend(elimination *e, double operations) {
    e->work += operations;
    return watch_work(&e->clock, operations);
}

KERNEL chordal_status start(elimination *e, int W) {
    int n = e->graph->nodes;
    memcpy(e->adjacent, e->graph->adjacent, matrix_bytes(e->graph));
    e->width = -1;
    e->fill_edges = 0;
    e->table_bits = e->tables = 0;
    e->left = 0;
    for (int v = 0; v < n; v++) {
        const word *row = ROW(e->adjacent, v, W);
        int64_t degree = 0, linked_twice = 0;
        e->size[v] = 0;
        FOR_EACH (u, row, W) {
            degree++;
            e->size[v] += e->bits[u];
            EACH_WORD (i, W) linked_twice += count_bits(row[i] & ROW(e->adjacent, u, W)[i]);
        }
        e->degree[v] = (int)degree;
        e->fill[v] = (degree * (degree - 1) - linked_twice) / 2;
        e->absorbed[v] = false;
        e->heap_place[v] = e->left++;
        set_key(e, v, key_of(e, v));
        TRY(spend(e, (double)(degree + 1) * (W + 8)));
    }
    return CHORDAL_OK;
}

KERNEL void add_fill_edge(elimination *e, int a, int b, int W) {
    int common = 0;
    set_and(SCRATCH(COMMON), ROW(e->adjacent, a, W), ROW(e->adjacent, b, W), W);
    set_or(SCRATCH(CHANGED), SCRATCH(CHANGED), SCRATCH(COMMON), W);
    FOR_EACH (c, SCRATCH(COMMON), W) e->fill[c]--, common++;
    e->fill[a] += e->degree[a]++ - common;
    e->fill[b] += e->degree[b]++ - common;
    e->size[a] += e->bits[b];
    e->size[b] += e->bits[a];
    link_pair(e->adjacent, a, b, W);
    e->fill_edges++;
}

KERNEL bool needs_forbidden_edge(const elimination *e, int v, int W) {
    const word *row = ROW(e->adjacent, v, W);
    FOR_EACH (u, row, W)
        if (set_meets(ROW(e->forbidden, u, W), row, W)) return true;
    return false;
}

/* The sum is kept as a multiple of the largest table so far, so that it cannot overflow. */
KERNEL void add_table(elimination *e, double bits) {
    double ratio = exp2(-fabs(bits - e->table_bits));
    e->tables = bits > e->table_bits ? e->tables * ratio + 1 : e->tables + ratio;
    e->table_bits = MAX(e->table_bits, bits);
}

KERNEL chordal_status remove_node(elimination *e, int v, int W) {
    word *neighbours = SCRATCH(NEIGHBOURS);
    set_copy(neighbours, ROW(e->adjacent, v, W), W);
    set_copy(SCRATCH(CHANGED), neighbours, W);
    FOR_EACH (a, neighbours, W) {
        if (!e->fill[v]) break;
        uint64_t before = e->fill_edges;
        set_minus(SCRATCH(STRANGERS), neighbours, ROW(e->adjacent, a, W), W);
        set_keep_above(SCRATCH(STRANGERS), a, W);
        FOR_EACH (b, SCRATCH(STRANGERS), W) add_fill_edge(e, a, b, W);
        TRY(spend(e, (double)(e->fill_edges - before + 1) * (3 * W + e->degree[v])));
    }
    FOR_EACH (a, neighbours, W) {
        set_drop(ROW(e->adjacent, a, W), v, W);
        e->fill[a] -= e->degree[a] - e->degree[v];
        e->absorbed[a] |= e->degree[a]-- == e->degree[v];
        e->size[a] -= e->bits[v];
    }
    e->width = MAX(e->width, e->degree[v]);
    if (!e->absorbed[v]) add_table(e, e->size[v] + e->bits[v]);

    int last = e->heap[--e->left];
    e->heap_place[last] = 0;
    if (last != v) set_key(e, last, e->key[last]);
    set_drop(SCRATCH(CHANGED), v, W);
    FOR_EACH (u, SCRATCH(CHANGED), W) refresh(e, u);
    return spend(e, 4 * W + 30 * (e->degree[v] + 1));
}

KERNEL chordal_status eliminate_all(elimination *e, int W) {
    TRY(start(e, W));
    while (e->left) {
        int v = e->heap[0];
        if (e->key[v] == INFINITY) return CHORDAL_UNSATISFIED;
        if (e->forbidden && needs_forbidden_edge(e, v, W)) {
            set_key(e, v, INFINITY); /* until its neighbours change */
            continue;
        }
        e->sequence[e->graph->nodes - e->left] = v;
        TRY(remove_node(e, v, W));
    }
    e->table_bits += log2(MAX(e->tables, 1));
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, eliminate, (elimination * e), e->graph->words, eliminate_all(e, W));

chordal_status chordal_eliminate(elimination *e, heuristic rule, int max_width) {
    e->rule = rule;
    e->max_width = max_width;
    return eliminate[variant_for(e->graph->words)](e);
}
