/* Cliques and their tree from a maximum cardinality search (Blair and Peyton 1993). */
#include "junction_tree.h"

#include "invariants.h"
#include "ordering.h"

chordal_status chordal_tree_open(int cliques, size_t members, chordal_tree **out) {
    arena memory = {0};
    chordal_tree made = {.width = -1,
                         .parent = TAKE(&memory, int, cliques),
                         .shared = TAKE(&memory, int, cliques),
                         .start = TAKE(&memory, int64_t, cliques + 1),
                         .members = TAKE(&memory, int, members)};
    *out = TAKE(&memory, chordal_tree, 1);
    if (!*out) {
        chordal_arena_free(&memory);
        return CHORDAL_NO_MEMORY;
    }
    chordal_prefer_huge_pages(made.members, members * sizeof(int));
    made.memory = memory;
    **out = made;
    return CHORDAL_OK;
}

/* Otherwise the node extends the clique of the node before it. */
static bool opens_clique(const ordering *order, int at) {
    return at == 0 || order->earlier[order->node_at[at]] <= order->earlier[order->node_at[at - 1]];
}

static chordal_status build_tree(const chordal_graph *graph, const ordering *order, arena *scratch,
                                 chordal_tree **out) {
    int n = graph->nodes, W = graph->words;
    size_t total = (size_t)n, used = 0;
    for (int at = 0; at < n; at++)
        if (opens_clique(order, at)) total += (size_t)order->earlier[order->node_at[at]];
    int *clique_of = TAKE(scratch, int, n);
    word *visited = take_sets(scratch, 1, W), *shared = take_sets(scratch, 1, W);
    TRY(arena_status(scratch));
    TRY(chordal_tree_open(n, total, out));

    chordal_tree *tree = *out;
    for (int at = 0; at < n; at++) {
        int v = order->node_at[at], parent = order->parent[v];
        if (opens_clique(order, at)) {
            tree->parent[tree->cliques] = parent < 0 ? tree->cliques - 1 : clique_of[parent];
            tree->shared[tree->cliques++] = order->earlier[v];
            set_and(shared, ROW(graph->adjacent, v, W), visited, W);
            used += (size_t)set_to_list(shared, tree->members + used, W);
        }
        tree->members[used++] = v;
        tree->start[tree->cliques] = (int64_t)used;
        tree->width = MAX(tree->width, order->earlier[v]);
        clique_of[v] = tree->cliques - 1;
        set_add(visited, v, W);
    }
    return CHORDAL_OK;
}

chordal_status chordal_tree_new(const chordal_graph *graph, const chordal_monitor *monitor,
                                chordal_tree **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    arena scratch = {0};
    ordering order;
    chordal_status status = chordal_order_nodes(graph, monitor, &scratch, &order);
    if (!status)
        status = order.flaw < 0 ? build_tree(graph, &order, &scratch, out) : CHORDAL_NOT_CHORDAL;
    ASSERT(status || is_junction_tree(*out, graph->nodes));
    chordal_arena_free(&scratch);
    return status;
}

void chordal_tree_free(chordal_tree *tree) {
    if (tree) chordal_arena_free(&tree->memory);
}

int chordal_tree_cliques(const chordal_tree *tree) { return tree->cliques; }
int chordal_tree_width(const chordal_tree *tree) { return tree->width; }

const int *chordal_tree_clique(const chordal_tree *tree, int clique, int *size) {
    bool valid = clique >= 0 && clique < tree->cliques;
    if (size) *size = valid ? (int)(tree->start[clique + 1] - tree->start[clique]) : 0;
    return valid ? tree->members + tree->start[clique] : NULL;
}

int chordal_tree_parent(const chordal_tree *tree, int clique) {
    return clique >= 0 && clique < tree->cliques ? tree->parent[clique] : -1;
}

const int *chordal_tree_separator(const chordal_tree *tree, int clique, int *size) {
    bool valid = clique > 0 && clique < tree->cliques;
    if (size) *size = valid ? tree->shared[clique] : 0;
    return valid ? tree->members + tree->start[clique] : NULL;
}

chordal_flat_tree chordal_tree_arrays(const chordal_tree *tree) {
    return (chordal_flat_tree){tree->cliques, tree->start, tree->members, tree->shared,
                               tree->parent};
}

typedef struct separator {
    const int *nodes;
    int size, clique;
} separator;

static int compare_nodes(const separator *a, const separator *b) {
    if (a->size != b->size) return a->size - b->size;
    for (int i = 0; i < a->size; i++)
        if (a->nodes[i] != b->nodes[i]) return a->nodes[i] - b->nodes[i];
    return 0;
}

static int by_nodes_then_clique(const void *left, const void *right) {
    const separator *a = left, *b = right;
    int by_nodes = compare_nodes(a, b);
    return by_nodes ? by_nodes : a->clique - b->clique;
}

/* They are just the separators of any junction tree, without repeats (Ho and Lee 1989). */
chordal_status chordal_tree_minimal_separators(const chordal_tree *tree, int *cliques, int *count) {
    REQUIRE_POINTER(tree);
    REQUIRE_POINTER(count);
    REQUIRE_ARRAY(cliques, tree->cliques);
    int edges = MAX(tree->cliques - 1, 0);
    separator *sorted = chordal_malloc(((size_t)edges + 1) * sizeof *sorted);
    if (!sorted) return CHORDAL_NO_MEMORY;
    for (int i = 0; i < edges; i++) {
        sorted[i].clique = i + 1;
        sorted[i].nodes = chordal_tree_separator(tree, i + 1, &sorted[i].size);
    }
    chordal_sort(sorted, (size_t)edges, sizeof *sorted, by_nodes_then_clique);
    *count = 0;
    for (int i = 0; i < edges; i++)
        if (!i || compare_nodes(&sorted[i - 1], &sorted[i])) cliques[(*count)++] = sorted[i].clique;
    chordal_free(sorted);
    return CHORDAL_OK;
}
