/* A node whose neighbours are a clique can go first. So can one whose neighbours are a clique but
 * for one, if its degree is within a lower bound (Bodlaender, Koster and van den Eijkhof 2005).
 * That contracts an edge, and the least degree of any contraction is such a bound. */
#include "reduce.h"

#include "mutable.h"

/* Choosing the neighbour with the fewest in common costs the square of the degree, which would
 * make a dense graph take longer than its search. Above this the least degree decides. */
enum { MOST_COMPARED = 24 };

chordal_status chordal_degeneracy(const sparse *g, int *out) {
    int n = g->nodes, *degree = chordal_malloc((3 * (size_t)n + 1) * sizeof *degree), bound = -1;
    if (!degree) return CHORDAL_NO_MEMORY;
    chordal_prefer_huge_pages(degree, 3 * (size_t)n * sizeof *degree);
    int *left = degree + n, *stack = left + n;
    for (int v = 0; v < n; v++) degree[left[v] = v] = degree_in(g, v);
    /* A node is scanned in no more rounds than it has neighbours. */
    for (int count = n; count;) {
        int kept = 0, top = 0;
        for (int i = 0; i < count; i++) {
            int v = left[i];
            stack[top] = left[kept] = v;
            top += degree[v] == bound + 1;
            kept += degree[v] > bound + 1;
        }
        if (!top && !kept) break;
        bound++;
        count = kept;
        while (top) {
            int v = stack[--top];
            FOR_ADJACENT (u, g, v) {
                stack[top] = u;
                top += --degree[u] == bound;
            }
        }
    }
    chordal_free(degree);
    *out = bound;
    return CHORDAL_OK;
}

typedef struct reducer {
    mutable_graph graph;
    job *task;
    int nodes, left, width, *bound;
    int *queue, head, waiting; /* a ring of the nodes to look at */
    bool *queued;
    int *around, *common;
} reducer;

static void look_again(reducer *r, int v) {
    if (r->queued[v] || r->graph.degree[v] < 0) return;
    r->queued[v] = true;
    int at = r->head + r->waiting++;
    r->queue[at < r->nodes ? at : at - r->nodes] = v;
}

static int next_waiting(reducer *r) {
    int v = r->queue[r->head];
    r->head = r->head + 1 < r->nodes ? r->head + 1 : 0;
    r->waiting--;
    r->queued[v] = false;
    return v;
}

static chordal_status pay_for_reduction(reducer *r) {
    double work = 20 + 2 * r->graph.work;
    r->graph.work = 0;
    return spend(r->task, work);
}

/* Removes v, and gives its edges to its neighbour `into`, unless that is -1. */
static chordal_status contract(reducer *r, int v, int into) {
    mutable_graph *m = &r->graph;
    int degree = m->degree[v];
    copy_ints(r->around, chordal_mutable_neighbours(m, v), degree);
    chordal_mutable_remove(m, v);
    r->left--;
    for (int i = 0; i < degree; i++) {
        int u = r->around[i];
        if (into >= 0 && u != into && !chordal_mutable_linked(m, u, into))
            TRY(chordal_mutable_link(m, u, into));
        look_again(r, u);
    }
    return CHORDAL_OK;
}

/* Whether the nodes are a clique without `spared`. If not, writes two that are not adjacent. */
static bool is_clique(mutable_graph *m, const int *nodes, int count, int spared, int *strangers) {
    for (int i = 1; i < count; i++)
        for (int j = 0; j < i && nodes[i] != spared; j++) {
            if (nodes[j] == spared || chordal_mutable_linked(m, nodes[i], nodes[j])) continue;
            strangers[0] = nodes[i], strangers[1] = nodes[j];
            return false;
        }
    return true;
}

static bool is_safe(reducer *r, int v, bool may_fill, int *into) {
    mutable_graph *m = &r->graph;
    int degree = m->degree[v], strangers[2], others[2];
    if (degree > r->width) return false;
    const int *nodes = chordal_mutable_neighbours(m, v);
    if (is_clique(m, nodes, degree, *into = -1, strangers)) return true;
    if (degree > *r->bound || !may_fill) return false;
    return is_clique(m, nodes, degree, *into = strangers[0], others) ||
           is_clique(m, nodes, degree, *into = strangers[1], others);
}

/* Reductions that run out of work are still right as far as they went. */
static chordal_status remove_safe_nodes(reducer *r, bool may_fill, reduction *out) {
    for (int v = 0; v < r->nodes; v++) look_again(r, v);
    while (r->waiting) {
        int v = next_waiting(r), into;
        if (is_safe(r, v, may_fill, &into)) {
            *r->bound = MAX(*r->bound, r->graph.degree[v]);
            out->order[out->removed++] = v;
            TRY(contract(r, v, into));
        }
        TRY(pay_for_reduction(r));
    }
    return CHORDAL_OK;
}

static int best_partner(reducer *r, int v) {
    mutable_graph *m = &r->graph;
    const int *nodes = chordal_mutable_neighbours(m, v);
    int partner = -1;
    int64_t least = INT64_MAX;
    for (int i = 0; i < m->degree[v]; i++) {
        int u = nodes[i];
        int64_t lost =
            m->degree[v] > MOST_COMPARED ? 0 : chordal_mutable_common(m, v, u, r->common);
        int64_t score = lost * r->nodes + m->degree[u];
        if (score < least) least = score, partner = u;
    }
    return partner;
}

/* Contracts the nodes of least degree, a level at a time, until no better bound can come. */
static chordal_status contract_all(reducer *r) {
    for (int level = 0; r->left > *r->bound + 1 && *r->bound < r->width; level++) {
        *r->bound = MAX(*r->bound, level);
        for (int v = 0; v < r->nodes; v++)
            if (r->graph.degree[v] <= level) look_again(r, v);
        r->graph.work += r->nodes / 2;
        TRY(pay_for_reduction(r));
        while (r->waiting) {
            int v = next_waiting(r);
            if (r->graph.degree[v] <= level) TRY(contract(r, v, best_partner(r, v)));
            TRY(pay_for_reduction(r));
        }
    }
    return CHORDAL_OK;
}

static chordal_status copy_kernel(reducer *r, const sparse *g, arena *memory, reduction *out) {
    int count = 0, *number = r->common, *nodes = out->order + out->removed;
    int64_t arcs = 0;
    for (int v = 0; v < r->nodes; v++)
        if (r->graph.degree[v] >= 0) nodes[number[v] = count++] = v, arcs += r->graph.degree[v];
    sparse *kernel = &out->kernel;
    TRY(chordal_lists_open(count, arcs, g->bits, memory, kernel));
    arcs = 0;
    for (int i = 0; i < count; i++) {
        const int *around = chordal_mutable_neighbours(&r->graph, nodes[i]);
        for (int k = 0; k < r->graph.degree[nodes[i]]; k++) kernel->to[arcs++] = number[around[k]];
        kernel->start[i + 1] = arcs;
        if (g->bits) kernel->bits[i] = g->bits[nodes[i]];
    }
    return CHORDAL_OK;
}

static chordal_status load_reducer(reducer *r, const sparse *g, arena *scratch) {
    r->nodes = r->left = g->nodes;
    while (r->waiting) r->queued[next_waiting(r)] = false;
    r->head = 0;
    return chordal_mutable_load(&r->graph, g, scratch);
}

/* The bound comes first, since it decides what is safe. It may have half of the work. */
static chordal_status reduce_graph(reducer *r, const sparse *g, arena *scratch, arena *memory,
                                   reduction *out) {
    double limit = r->task->limit;
    TRY(load_reducer(r, g, scratch));
    r->task->limit = (r->task->work + limit) / 2;
    chordal_status status = contract_all(r);
    r->task->limit = limit;
    TRY(unless_unsatisfied(status));
    TRY(load_reducer(r, g, scratch));
    /* Those that add no fill go first, so that a chordal graph gets none. */
    status = remove_safe_nodes(r, false, out);
    if (!status && r->task->aim == CHORDAL_LEAST_WIDTH) status = remove_safe_nodes(r, true, out);
    TRY(unless_unsatisfied(status));
    return copy_kernel(r, g, memory, out);
}

chordal_status chordal_reduce(const sparse *g, int width, job *task, arena *memory,
                              int *lower_bound, reduction *out) {
    arena scratch = {0};
    reducer r = {.task = task,
                 .width = width,
                 .bound = lower_bound,
                 .queue = TAKE(&scratch, int, g->nodes),
                 .queued = TAKE(&scratch, bool, g->nodes),
                 .around = TAKE(&scratch, int, g->nodes),
                 .common = TAKE(&scratch, int, g->nodes)};
    *out = (reduction){.order = TAKE(memory, int, g->nodes)};
    chordal_status status = memory->failed || scratch.failed
                                ? CHORDAL_NO_MEMORY
                                : reduce_graph(&r, g, &scratch, memory, out);
    chordal_free(r.graph.pool);
    chordal_arena_free(&scratch);
    return status;
}
