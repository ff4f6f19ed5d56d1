#include "sparse.h"

#include <math.h>

chordal_status chordal_lists_open(int nodes, int64_t arcs, bool weighted, arena *memory,
                                  sparse *out) {
    *out = (sparse){.nodes = nodes,
                    .inner = nodes,
                    .start = TAKE_LARGE(memory, int64_t, nodes + 2),
                    .to = TAKE_LARGE(memory, int, arcs),
                    .bits = weighted ? TAKE_LARGE(memory, double, nodes) : NULL};
    return arena_status(memory);
}

chordal_status chordal_lists_of(const chordal_graph *graph, arena *memory, sparse *out) {
    int W = graph->words, *first = TAKE(memory, int, graph->nodes);
    TRY(chordal_lists_open(graph->nodes, 0, false, memory, out));
    for (int v = 0; v < graph->nodes; v++) {
        const word *row = ROW(graph->adjacent, v, W);
        out->start[v + 1] = out->start[v];
        first[v] = next_word_in_use(row, 0, W);
        for (int i = first[v]; i < W; i = next_word_in_use(row, i + 1, W))
            out->start[v + 1] += count_bits(row[i]);
    }
    int *to = out->to = TAKE(memory, int, out->start[graph->nodes]);
    TRY(arena_status(memory));
    for (int v = 0; v < graph->nodes; v++) {
        const word *row = ROW(graph->adjacent, v, W);
        for (int i = first[v]; to < out->to + out->start[v + 1]; i++)
            for (word bits = row[i]; bits; bits &= bits - 1) *to++ = 64 * i + lowest_bit(bits);
    }
    return CHORDAL_OK;
}

void chordal_lists_to_bitsets(const sparse *g, word *matrix) {
    int W = words_for(g->nodes);
    for (int v = 0; v < g->nodes; v++) {
        set_clear(ROW(matrix, v, W), W);
        FOR_ADJACENT (u, g, v) set_add(ROW(matrix, v, W), u, W);
    }
}

/* Lists are filled in two passes. The first counts v's entries in start[v + 2]. After this,
 * start[v + 1] is where v's next entry goes, and so it ends up as the end of v's list. */
static void turn_counts_into_cursors(sparse *g) {
    for (int v = 0; v < g->nodes; v++) g->start[v + 2] += g->start[v + 1];
}

KERNEL void append(sparse *g, int v, int entry) { g->to[g->start[v + 1]++] = entry; }

chordal_status chordal_lists_around(const sparse *g, int *nodes, int inner, int *local,
                                    arena *memory, sparse *out) {
    int count = inner;
    int64_t arcs = 0;
    for (int i = 0; i < inner; i++) local[nodes[i]] = i;
    for (int i = 0; i < inner; i++)
        FOR_ADJACENT (u, g, nodes[i]) {
            if (local[u] < 0) nodes[local[u] = count++] = u;
            arcs += 1 + (local[u] >= inner);
        }
    chordal_status status = chordal_lists_open(count, arcs, g->bits, memory, out);
    out->inner = inner;
    if (!status) {
        for (int i = 0; i < inner; i++) {
            out->start[i + 2] = degree_in(g, nodes[i]);
            FOR_ADJACENT (u, g, nodes[i])
                if (local[u] >= inner) out->start[local[u] + 2]++;
        }
        turn_counts_into_cursors(out);
        for (int i = 0; i < inner; i++)
            FOR_ADJACENT (u, g, nodes[i]) {
                append(out, i, local[u]);
                if (local[u] >= inner) append(out, local[u], i);
            }
        for (int i = 0; g->bits && i < count; i++) out->bits[i] = g->bits[nodes[i]];
    }
    for (int i = 0; i < count; i++) local[nodes[i]] = -1;
    return status;
}

chordal_status chordal_weigh(sparse *g, const double *states, const int *label, arena *memory) {
    g->bits = TAKE_LARGE(memory, double, g->nodes);
    TRY(arena_status(memory));
    for (int v = 0; v < g->nodes; v++) {
        double count = states[label ? label[v] : v];
        REQUIRE(count >= 1 && isfinite(count),
                "states[%d] is %g, and must be finite and at least 1", label ? label[v] : v, count);
        /* On a grid, so that adding and taking away leaves no residue. */
        g->bits[v] = round(log2(count) * 0x1p24) * 0x1p-24;
    }
    return CHORDAL_OK;
}

/* `given` is symmetric, and its lists ascend, but they may have loops and repeats. */
static void renumber_lists(const sparse *given, chordal_sparse *made, int *number) {
    int *label = made->label, *to = made->lists.to, seen = 0, root = 0;
    int64_t used = 0;
    fill_ints(number, given->nodes, -1);
    for (int v = 0; v < given->nodes; v++) {
        if (v == seen) {
            while (number[root] >= 0) root++;
            label[number[root] = seen++] = root;
        }
        look_ahead(given, label + v, seen - v, number);
        int previous = -1, own = label[v];
        FOR_ADJACENT (u, given, own) {
            if (u == previous || u == own) continue;
            if (number[u] < 0) label[number[u] = seen++] = u;
            to[used++] = number[previous = u];
        }
        made->lists.start[v + 1] = used;
    }
}

static chordal_status publish(const sparse *given, arena *scratch, chordal_sparse **out) {
    arena memory = {0};
    int *number = TAKE_LARGE(scratch, int, given->nodes);
    chordal_sparse made = {.label = TAKE_LARGE(&memory, int, given->nodes)};
    chordal_lists_open(given->nodes, given->start[given->nodes], false, &memory, &made.lists);
    chordal_sparse *graph = number ? TAKE(&memory, chordal_sparse, 1) : NULL;
    if (!graph) {
        chordal_arena_free(&memory);
        return CHORDAL_NO_MEMORY;
    }
    renumber_lists(given, &made, number);
    made.memory = memory;
    *(*out = graph) = made;
    return CHORDAL_OK;
}

/* Transposing symmetric lists sorts them. */
static chordal_status publish_sorted(const sparse *given, arena *scratch, chordal_sparse **out) {
    sparse sorted;
    TRY(chordal_lists_open(given->nodes, given->start[given->nodes], false, scratch, &sorted));
    memcpy(sorted.start + 1, given->start, (size_t)given->nodes * sizeof *sorted.start);
    for (int v = 0; v < given->nodes; v++)
        FOR_ADJACENT (u, given, v) append(&sorted, u, v);
    return publish(&sorted, scratch, out);
}

static chordal_status publish_edges(int nodes, const int *ends, size_t count, arena *scratch,
                                    chordal_sparse **out) {
    sparse both;
    TRY(chordal_lists_open(nodes, 2 * (int64_t)count, false, scratch, &both));
    for (size_t i = 0; i < 2 * count; i++) both.start[ends[i] + 2]++;
    turn_counts_into_cursors(&both);
    for (size_t i = 0; i < 2 * count; i++) append(&both, ends[i], ends[i ^ 1]);
    return publish_sorted(&both, scratch, out);
}

static bool lists_ascend(const sparse *g) {
    for (int v = 0; v < g->nodes; v++)
        for (int64_t i = g->start[v] + 1; i < g->start[v + 1]; i++)
            if (g->to[i] < g->to[i - 1]) return false;
    return true;
}

/* Whether the lists are those of their own transpose, which also means that they ascend. */
static bool is_symmetric(const sparse *g, int64_t *cursor) {
    /* In entries: far enough for the memory to arrive before it is read. */
    enum { AHEAD = 24 };
    int64_t arcs = g->start[g->nodes];
    memcpy(cursor, g->start, (size_t)g->nodes * sizeof *cursor);
    for (int v = 0; v < g->nodes; v++)
        for (int64_t i = g->start[v]; i < g->start[v + 1]; i++) {
            if (i + 2 * AHEAD < arcs) {
                PREFETCH(cursor + g->to[i + 2 * AHEAD]);
                PREFETCH(g->to + cursor[g->to[i + AHEAD]]);
            }
            int64_t mirror = cursor[g->to[i]]++;
            if (mirror == arcs || g->to[mirror] != v) return false;
        }
    for (int v = 0; v < g->nodes; v++)
        if (cursor[v] != g->start[v + 1]) return false;
    return true;
}

static chordal_status publish_rows(const sparse *rows, arena *scratch, chordal_sparse **out) {
    int64_t *cursor = TAKE_LARGE(scratch, int64_t, rows->nodes);
    TRY(arena_status(scratch));
    if (is_symmetric(rows, cursor)) return publish(rows, scratch, out);
    sparse both;
    TRY(chordal_lists_open(rows->nodes, 2 * rows->start[rows->nodes], false, scratch, &both));
    for (int v = 0; v < rows->nodes; v++)
        FOR_ADJACENT (u, rows, v) both.start[u + 2]++, both.start[v + 2]++;
    turn_counts_into_cursors(&both);
    for (int v = 0; v < rows->nodes; v++)
        FOR_ADJACENT (u, rows, v) append(&both, u, v), append(&both, v, u);
    return lists_ascend(&both) ? publish(&both, scratch, out) : publish_sorted(&both, scratch, out);
}

static chordal_status check_sparse_size(int nodes) {
    REQUIRE_AT_LEAST(nodes, 0);
    REQUIRE_SIZE_LIMIT(nodes, CHORDAL_MAX_SPARSE_NODES);
    return CHORDAL_OK;
}

chordal_status chordal_sparse_from_rows(int nodes, const int64_t *starts, const int *columns,
                                        chordal_sparse **out) {
    CLEAR_OUT(out);
    TRY(check_sparse_size(nodes));
    REQUIRE_POINTER(starts);
    REQUIRE(!starts[0], "starts[0] is %lld, and must be 0", (long long)starts[0]);
    for (int v = 0; v < nodes; v++)
        REQUIRE(starts[v + 1] >= starts[v],
                "starts[%d] is %lld, which is less than the one before it", v + 1,
                (long long)starts[v + 1]);
    TRY(chordal_require_nodes("columns", columns, (size_t)starts[nodes], nodes));
    arena scratch = {0};
    int none = 0;
    const sparse rows = {nodes, nodes, (int64_t *)starts, columns ? (int *)columns : &none, NULL};
    chordal_status status = publish_rows(&rows, &scratch, out);
    chordal_arena_free(&scratch);
    return status;
}

chordal_status chordal_sparse_from_edges(int nodes, const int *ends, size_t count,
                                         chordal_sparse **out) {
    CLEAR_OUT(out);
    TRY(check_sparse_size(nodes));
    TRY(chordal_require_nodes("ends", ends, 2 * count, nodes));
    arena scratch = {0};
    chordal_status status = publish_edges(nodes, ends, count, &scratch, out);
    chordal_arena_free(&scratch);
    return status;
}

chordal_status chordal_sparse_from_graph(const chordal_graph *graph, chordal_sparse **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    arena scratch = {0};
    sparse lists;
    chordal_status status = chordal_lists_of(graph, &scratch, &lists);
    if (!status) status = publish(&lists, &scratch, out);
    chordal_arena_free(&scratch);
    return status;
}

void chordal_sparse_free(chordal_sparse *graph) {
    if (graph) chordal_arena_free(&graph->memory);
}

uint64_t chordal_sparse_edges(const chordal_sparse *graph) {
    return (uint64_t)graph->lists.start[graph->lists.nodes] / 2;
}

void chordal_sparse_list_edges(const chordal_sparse *graph, int *ends) {
    for (int v = 0; v < graph->lists.nodes; v++)
        FOR_ADJACENT (u, &graph->lists, v)
            if (u > v) *ends++ = graph->label[v], *ends++ = graph->label[u];
}
