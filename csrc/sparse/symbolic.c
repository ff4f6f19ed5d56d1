/* The elimination tree (Liu 1990) and the sizes of its cliques (Gilbert, Ng and Peyton 1994). */
#include "symbolic.h"

#include <limits.h>
#include <math.h>

/* What a clique counts for, beside one with a node more, when orders of one width are compared. */
static const double SMALLER_SHARE = 0.7;

/* Cliques that are this many nodes smaller than the largest count for less than rounding. */
enum { SHARES = 100 };

typedef struct analysis {
    const sparse *graph;
    elimination_tree *tree;
    int *order, *place, *ancestor, *spare;
    double *table; /* by position: log2 of the size of the node's clique's table; or NULL */
} analysis;

static void find_parents(analysis *a, int *parent) {
    int *ancestor = a->ancestor;
    for (int at = 0; at < a->graph->inner; at++) {
        parent[at] = -1;
        ancestor[at] = at;
        look_ahead(a->graph, a->order + at, a->graph->inner - at, a->place);
        FOR_ADJACENT (u, a->graph, a->order[at])
            for (int below = a->place[u], next; below < at; below = next) {
                next = ancestor[below];
                ancestor[below] = at;
                if (next == below) next = parent[below] = at;
            }
    }
}

static void put_in_postorder(analysis *a, const int *parent) {
    int n = a->graph->inner, unused = n;
    /* A node's entry is its subtree's size until it is placed, and then the end of what is free. */
    int *room = a->tree->heir, *moved = a->ancestor;
    fill_ints(room, n, 1);
    for (int at = 0; at < n; at++)
        if (parent[at] >= 0) room[parent[at]] += room[at];
    for (int at = n - 1; at >= 0; at--) {
        int *end = parent[at] < 0 ? &unused : &room[parent[at]], to = *end - 1;
        a->tree->first[to] = *end -= room[at];
        a->tree->parent[to] = parent[at] < 0 ? -1 : moved[parent[at]];
        a->place[a->order[at]] = moved[at] = room[at] = to;
    }
    for (int v = 0; v < n; v++) a->order[a->place[v]] = v;
}

KERNEL int top_of(int *ancestor, int at) {
    while (ancestor[at] != at) at = ancestor[at] = ancestor[ancestor[at]];
    return at;
}

KERNEL void count_in(analysis *a, int at, int v, int sign) {
    a->tree->later[at] += sign;
    if (a->table) a->table[at] += sign * bits_of(a->graph, v);
}

/* A node is in the cliques on the paths from its earlier neighbours up to it. Counting it in at
 * each of those, and out where the paths meet and above it, makes a clique's size a sum over a
 * subtree. */
static void count_later(analysis *a) {
    const sparse *g = a->graph;
    int n = g->inner, *latest = a->spare, *parent = a->tree->parent;
    fill_ints(latest, g->nodes, -1);
    for (int at = 0; at < n; at++) a->ancestor[at] = at;
    a->ancestor[n] = n; /* stands above the roots */
    for (int at = 0; at < n; at++) {
        int v = a->order[at], above = parent[at] < 0 ? n : parent[at], first = a->tree->first[at];
        look_ahead(g, a->order + at, n - at, a->place);
        if (first == at) count_in(a, at, v, 1);
        count_in(a, above, v, -1);
        FOR_ADJACENT (u, g, v) {
            if (a->place[u] < at) continue;
            if (latest[u] < first) {
                count_in(a, at, u, 1);
                if (latest[u] >= 0) count_in(a, top_of(a->ancestor, latest[u]), u, -1);
            }
            latest[u] = at;
        }
        a->ancestor[at] = above;
    }
    int *later = a->tree->later;
    for (int at = 0; at < n; at++) {
        if (parent[at] >= 0) later[parent[at]] += later[at];
        if (parent[at] >= 0 && a->table) a->table[parent[at]] += a->table[at];
        later[at]--;
    }
    fill_ints(a->tree->heir, n, -1);
    for (int at = 0; at < n; at++)
        if (parent[at] >= 0 && later[at] > later[parent[at]]) a->tree->heir[parent[at]] = at;
}

static chordal_status analyse(const sparse *g, int *order, double *table, arena *memory,
                              elimination_tree *tree) {
    size_t n = (size_t)g->nodes + 1;
    int *kept = TAKE_LARGE(memory, int, 4 * n),
        *scratch = kept ? chordal_malloc(3 * n * sizeof(int)) : NULL;
    if (!scratch) return CHORDAL_NO_MEMORY;
    chordal_prefer_huge_pages(scratch, 3 * n * sizeof(int));
    *tree = (elimination_tree){kept, kept + n, kept + 2 * n, kept + 3 * n};
    analysis a = {g, tree, order, scratch, scratch + n, scratch + 2 * n, table};
    for (int at = 0; at < g->nodes; at++) a.place[at < g->inner ? order[at] : at] = at;
    find_parents(&a, a.spare);
    put_in_postorder(&a, a.spare);
    count_later(&a);
    chordal_free(scratch);
    return CHORDAL_OK;
}

chordal_status chordal_analyse(const sparse *g, int *order, arena *memory, elimination_tree *tree) {
    return analyse(g, order, NULL, memory, tree);
}

static double log_of_tables(const elimination_tree *tree, const double *table, int n) {
    double largest = 0, sum = 0;
    for (int at = 0; at < n; at++) largest = MAX(largest, table[at]);
    for (int at = 0; at < n; at++)
        if (tree->heir[at] < 0) sum += exp2(table[at] - largest);
    return largest + log2(MAX(sum, 1));
}

static cost cost_of_tree(const elimination_tree *tree, const double *table, int n,
                         chordal_aim aim) {
    cost found = {-1, 0};
    for (int at = 0; at < n; at++) found.width = MAX(found.width, tree->later[at]);
    if (table) found.total = log_of_tables(tree, table, n);
    else if (aim == CHORDAL_LEAST_FILL)
        for (int at = 0; at < n; at++) found.total += tree->later[at];
    else {
        int short_by[SHARES + 1] = {0};
        for (int at = 0; at < n; at++) short_by[MIN(found.width - tree->later[at], SHARES)]++;
        for (int by = SHARES - 1; by >= 0; by--)
            found.total = found.total * SMALLER_SHARE + short_by[by];
    }
    return found;
}

chordal_status chordal_cost_of(const sparse *g, int *order, job *task, cost *out) {
    arena memory = {0};
    elimination_tree tree;
    double *table = task->aim == CHORDAL_LEAST_TABLES ? TAKE(&memory, double, g->inner + 1) : NULL;
    chordal_status status = analyse(g, order, table, &memory, &tree);
    if (!status) *out = cost_of_tree(&tree, table, g->inner, task->aim);
    chordal_arena_free(&memory);
    task->work += 500 + 20.0 * g->nodes + 4 * extent_of(g);
    return status;
}

chordal_status chordal_incumbent_open(const sparse *g, arena *memory, incumbent *out) {
    *out = (incumbent){.graph = g,
                       .order = TAKE(memory, int, g->nodes),
                       .trial = TAKE(memory, int, g->nodes),
                       .cost = {INT_MAX, INFINITY}};
    return arena_status(memory);
}

chordal_status chordal_offer(incumbent *best, chordal_status made, job *task) {
    if (made) return unless_unsatisfied(made);
    cost found;
    TRY(chordal_cost_of(best->graph, best->trial, task, &found));
    if (is_cheaper(task->aim, best->cost, found)) return CHORDAL_OK;
    copy_ints(best->order, best->trial, best->graph->inner);
    best->cost = found;
    return CHORDAL_OK;
}
