#include "decomposition.h"

#include <math.h>

#include "../graph/invariants.h"
#include "../graph/junction_tree.h"

struct chordal_decomposition {
    arena memory;
    const chordal_sparse *graph;
    int *order, *labelled; /* in the graph's own numbers, and in the caller's */
    elimination_tree tree;
    chordal_decomposition_sizes sizes;
};

static void measure_cliques(chordal_decomposition *d, int lower_bound) {
    chordal_decomposition_sizes sizes = {.width = -1};
    for (int at = 0; at < d->graph->lists.nodes; at++) {
        int later = d->tree.later[at], maximal = d->tree.heir[at] < 0;
        sizes.width = MAX(sizes.width, later);
        sizes.fill += (uint64_t)later;
        sizes.cliques += maximal;
        sizes.members += (uint64_t)(maximal * (later + 1));
        d->labelled[at] = d->graph->label[d->order[at]];
    }
    sizes.fill -= chordal_sparse_edges(d->graph);
    sizes.lower_bound = sizes.fill ? lower_bound : sizes.width;
    d->sizes = sizes;
}

chordal_status chordal_decomposition_new(const chordal_sparse *graph, const int *order,
                                         int lower_bound, bool capped,
                                         chordal_decomposition **out) {
    int n = graph->lists.nodes;
    arena memory = {0};
    chordal_decomposition made = {.graph = graph,
                                  .order = TAKE_LARGE(&memory, int, n),
                                  .labelled = TAKE_LARGE(&memory, int, n)};
    chordal_decomposition *d = TAKE(&memory, chordal_decomposition, 1);
    if (d) copy_ints(made.order, order, n);
    if (!d || chordal_analyse(&graph->lists, made.order, &memory, &made.tree)) {
        chordal_arena_free(&memory);
        return CHORDAL_NO_MEMORY;
    }
    measure_cliques(&made, lower_bound);
    made.sizes.capped = capped && made.sizes.lower_bound < made.sizes.width;
    made.memory = memory;
    *(*out = d) = made;
    return CHORDAL_OK;
}

chordal_status chordal_decomposition_from_order(const chordal_sparse *graph, const int *order,
                                                chordal_decomposition **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    int n = graph->lists.nodes;
    TRY(chordal_require_distinct_nodes("order", order, n, n));
    int *own = chordal_malloc((2 * (size_t)n + 1) * sizeof *own);
    if (!own) return CHORDAL_NO_MEMORY;
    int *node_of = own + n;
    for (int v = 0; v < n; v++) node_of[graph->label[v]] = v;
    for (int at = 0; at < n; at++) own[at] = node_of[order[at]];
    /* It counts only if there is fill, and so an edge. With n edges there is a cycle. */
    int lower_bound = chordal_sparse_edges(graph) < (uint64_t)n ? 1 : 2;
    chordal_status status = chordal_decomposition_new(graph, own, lower_bound, false, out);
    chordal_free(own);
    return status;
}

void chordal_decomposition_free(chordal_decomposition *decomposition) {
    if (decomposition) chordal_arena_free(&decomposition->memory);
}

const int *chordal_decomposition_order(const chordal_decomposition *decomposition) {
    return decomposition->labelled;
}

chordal_decomposition_sizes
chordal_decomposition_measure(const chordal_decomposition *decomposition) {
    return decomposition->sizes;
}

/* A clique while it is filled. */
typedef struct open_clique {
    int *end;
    int parent, latest; /* the position of the node that was added last */
} open_clique;

/* A clique owns a chain of heirs. Writes the clique that owns each node. */
static void lay_out_cliques(const chordal_decomposition *d, chordal_tree *tree,
                            open_clique *cliques, int *owner) {
    const elimination_tree *e = &d->tree;
    for (int at = d->graph->lists.nodes - 1; at >= 0; at--) {
        int above = e->parent[at], clique = above < 0 ? tree->cliques - 1 : owner[d->order[above]];
        if (above < 0 || e->heir[above] != at) {
            int made = tree->cliques++, lowest = at;
            while (e->heir[lowest] >= 0) lowest = e->heir[lowest];
            tree->parent[made] = clique;
            tree->shared[made] = e->later[at];
            tree->start[made + 1] = tree->start[made] + e->later[lowest] + 1;
            cliques[made] = (open_clique){tree->members + tree->start[made], clique, -1};
            clique = made;
        }
        owner[d->order[at]] = clique;
    }
    tree->width = d->sizes.width;
}

/* Each node joins the cliques on the way up from its earlier neighbours' to its own. Those come
 * after its own in the tree. */
static chordal_status fill_cliques(const chordal_decomposition *d, open_clique *cliques,
                                   const int *owner, watch *clock) {
    for (int at = d->graph->lists.nodes - 1; at >= 0; at--) {
        int v = d->order[at], own = owner[v], label = d->labelled[at], added = 1;
        *cliques[own].end++ = label;
        FOR_ADJACENT (u, &d->graph->lists, v)
            for (int c = owner[u]; c > own && cliques[c].latest != at; c = cliques[c].parent) {
                *cliques[c].end++ = label;
                cliques[c].latest = at;
                added++;
            }
        TRY(watch_work(clock, added));
    }
    return CHORDAL_OK;
}

chordal_status chordal_decomposition_tree(const chordal_decomposition *decomposition,
                                          const chordal_monitor *monitor, chordal_tree **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(decomposition);
    chordal_decomposition_sizes sizes = decomposition->sizes;
    arena scratch = {0};
    chordal_tree *tree = NULL;
    open_clique *cliques = TAKE_LARGE(&scratch, open_clique, sizes.cliques);
    int *owner = TAKE_LARGE(&scratch, int, decomposition->graph->lists.nodes);
    chordal_status status = arena_status(&scratch);
    if (!status) status = chordal_tree_open(sizes.cliques, sizes.members, &tree);
    if (!status) {
        watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
        lay_out_cliques(decomposition, tree, cliques, owner);
        status = fill_cliques(decomposition, cliques, owner, &clock);
    }
    ASSERT(status || is_junction_tree(tree, decomposition->graph->lists.nodes));
    chordal_arena_free(&scratch);
    if (status) chordal_tree_free(tree);
    else *out = tree;
    return status;
}
