/* Simulated annealing on the elimination tree. A move lifts a node above some of its ancestors, and
 * changes only their cliques. Lifting a node above a neighbour often frees the neighbour to sink
 * into another branch, and so a separator moves through the graph a node at a time. */
#include <math.h>

#include "../base/cpu.h"
#include "methods.h"

enum { NO_NODE = -1 };

/* For the width, a clique's energy grows by this share with each node. A steeper slope ignores the
 * cliques that are next in line, and a flatter one trades width for fill. */
static const double GROWTH = 0.3;

/* A run cools from a heat in this range to 0. Random graphs need the heat that ruins a mesh's cuts.
 */
static const double COOLEST = 0.1, HOTTEST = 1;

/* A move ends once it has cost so many of its largest clique, which it would hardly win back. */
static const double HOPELESS = 4;

/* The share of moves that pass just the parent, and not a neighbour further up. */
static const double SHORT_MOVES = 0.1;

/* A subtree that the rising node has below it. */
typedef struct branch {
    int top, parent, size;
    word *later;
    double energy;
} branch;

typedef struct twig {
    int parent, child, next, previous;
    int size;    /* of `later` */
    word *later; /* the subtree's neighbours */
    double energy;
} twig;

typedef struct annealer {
    const sparse *graph;
    job *task;
    int words;
    twig *tree;   /* by node; the one at `inner` stands above the roots */
    word **spare; /* rows for the cliques of a move that is not yet made */
    branch *branches;
    int *carried;
    double *energy;    /* by size, unless the nodes have weights */
    double table_bits; /* with weights, log2 of a table whose energy is 1 */
    int *with_size, width;
    int *best_parent, best_width;
    double work;
} annealer;

KERNEL void attach(twig *tree, int v, int parent) {
    tree[v].parent = parent;
    tree[v].previous = NO_NODE;
    tree[v].next = tree[parent].child;
    if (tree[v].next != NO_NODE) tree[tree[v].next].previous = v;
    tree[parent].child = v;
}

KERNEL void shift_node(twig *tree, int v, int parent) {
    const twig *t = &tree[v];
    if (t->parent == parent) return;
    if (t->next != NO_NODE) tree[t->next].previous = t->previous;
    *(t->previous == NO_NODE ? &tree[t->parent].child : &tree[t->previous].next) = t->next;
    attach(tree, v, parent);
}

KERNEL double table_bits_of(annealer *a, int v, const word *later, int W) {
    double bits = a->graph->bits[v];
    FOR_EACH (u, later, W) bits += a->graph->bits[u], a->work += 2;
    return bits;
}

KERNEL double energy_of(annealer *a, int v, const word *later, int size, int W) {
    if (!a->graph->bits) return a->energy[size];
    double bits = table_bits_of(a, v, later, W) - a->table_bits;
    return exp2(MIN(bits, 500));
}

/* The later neighbours of `p` once v, whose branches are carried, has passed it. */
KERNEL int pass(annealer *a, int v, int p, int below, int carried, word *restrict later, int W) {
    const twig *tree = a->tree;
    int kept = 0, rows = 2;
    set_clear(later, W);
    for (int c = tree[p].child; c != NO_NODE; c = tree[c].next)
        if (c != below) set_or(later, later, tree[c].later, W), rows++;
    for (int i = 0; i < carried; i++) {
        branch *b = &a->branches[a->carried[i]];
        if (set_has(b->later, p, W)) set_or(later, later, b->later, W), b->parent = p, rows++;
        else a->carried[kept++] = a->carried[i];
    }
    FOR_ADJACENT (u, a->graph, p)
        if (u == v || set_has(tree[p].later, u, W)) set_add(later, u, W);
    set_drop(later, p, W);
    a->work += 15 + carried + degree_in(a->graph, p) + rows * (3 + W / 4);
    return kept;
}

KERNEL void resize(annealer *a, int from, int to) {
    a->with_size[from]--;
    a->with_size[to]++;
    a->width = MAX(a->width, to);
}

/* The first `children` branches are v's, and each of the next `steps` is an ancestor's. */
KERNEL void commit(annealer *a, int v, int children, int steps, int W) {
    twig *tree = a->tree;
    int top = a->branches[children + steps - 1].top, above = tree[top].parent;
    for (int i = 0; i < children + steps; i++) {
        const branch *b = &a->branches[i];
        bool passed = b->parent != NO_NODE && !set_has(tree[top].later, b->parent, W);
        shift_node(tree, b->top, passed ? b->parent : v);
    }
    shift_node(tree, v, above);
    for (int step = 0; step < steps; step++) {
        const branch *b = &a->branches[children + step];
        twig *t = &tree[b->top], lost = *t;
        if (b->top == top) { /* v now has its subtree */
            lost = tree[v];
            tree[v].later = t->later, tree[v].size = t->size, tree[v].energy = t->energy;
        }
        resize(a, lost.size, b->size);
        a->spare[step] = lost.later;
        t->later = b->later, t->size = b->size, t->energy = b->energy;
    }
    while (!a->with_size[a->width]) a->width--;
    a->work += 10 * (children + steps);
}

/* Lifts v as far as it can go for a rise in energy of at most `luck`. Where energies grow
 * exponentially that is relative to the largest clique passed, or else small cliques would swell.
 */
KERNEL void lift(annealer *a, int v, double luck, int W) {
    const twig *tree = a->tree;
    int children = 0, steps = 0, chosen = 0, goal = NO_NODE, seen = 0;
    FOR_ADJACENT (u, a->graph, v)
        if (u < a->graph->inner && set_has(tree[v].later, u, W) &&
            !random_below(&a->task->random, ++seen))
            goal = u;
    if (goal == NO_NODE || random_unit(&a->task->random) < SHORT_MOVES) goal = tree[v].parent;
    for (int c = tree[v].child; c != NO_NODE; c = tree[c].next, children++)
        a->branches[a->carried[children] = children] = (branch){c, NO_NODE, 0, tree[c].later, 0};
    double rise = -tree[v].energy, largest = tree[v].energy;
    int carried = children;
    for (int below = v, p; below != goal && (p = tree[below].parent) < a->graph->inner; below = p) {
        word *later = a->spare[steps];
        carried = pass(a, v, p, below, carried, later, W);
        int size = set_size(later, W);
        double energy = energy_of(a, p, later, size, W);
        a->branches[a->carried[carried++] = children + steps++] =
            (branch){p, NO_NODE, size, later, energy};
        rise += energy;
        largest = MAX(largest, tree[p].energy);
        double scale = a->task->aim == CHORDAL_LEAST_FILL ? 1 : largest;
        if (rise <= luck * scale) chosen = steps;
        else if (rise > luck * scale + HOPELESS * largest) break;
        rise -= tree[p].energy;
    }
    a->work += 40;
    if (chosen) commit(a, v, children, chosen, W);
}

static void set_energies(annealer *a) {
    const sparse *g = a->graph;
    bool for_fill = a->task->aim == CHORDAL_LEAST_FILL;
    for (int size = 0; size < g->nodes; size++)
        a->energy[size] = for_fill ? size : exp(MIN(GROWTH * (size - a->width), 500));
    for (int v = 0; g->bits && v < g->inner; v++) {
        double bits = table_bits_of(a, v, a->tree[v].later, a->words);
        a->table_bits = MAX(a->table_bits, bits);
    }
    for (int v = 0; v < g->inner; v++)
        a->tree[v].energy = energy_of(a, v, a->tree[v].later, a->tree[v].size, a->words);
}

static void keep(annealer *a) {
    a->best_width = a->width;
    for (int v = 0; v < a->graph->inner; v++) a->best_parent[v] = a->tree[v].parent;
}

KERNEL chordal_status cool(annealer *a, int W) {
    job *task = a->task;
    double first_heat = HOTTEST * pow(COOLEST / HOTTEST, random_unit(&task->random));
    double span = task->limit - task->work;
    for (int v = 0;; v = v + 1 < a->graph->inner ? v + 1 : 0) {
        double heat = first_heat * (task->limit - task->work) / span;
        lift(a, v, -heat * log(1 - random_unit(&task->random)), W);
        if (a->width < a->best_width) keep(a);
        TRY(spend(task, a->work));
        a->work = 0;
    }
}

INSTANTIATE(chordal_status, run_annealing, (annealer * a), a->words, cool(a, W));

static chordal_status plant(annealer *a, int *order, arena *memory) {
    const sparse *g = a->graph;
    int n = g->inner, W = a->words;
    elimination_tree e;
    word *rows = take_sets(memory, 2 * (size_t)n + 1, W), *gone = rows ? ROW(rows, 2 * n, W) : NULL;
    TRY(chordal_analyse(g, order, memory, &e));
    for (int v = 0; v <= n; v++) a->tree[v].child = NO_NODE;
    for (int at = 0; at < n; at++) {
        int v = order[at];
        twig *t = &a->tree[v];
        t->later = ROW(rows, v, W);
        a->spare[at] = ROW(rows, n + at, W);
        FOR_ADJACENT (u, g, v) set_add(t->later, u, W);
        for (int c = t->child; c != NO_NODE; c = a->tree[c].next)
            set_or(t->later, t->later, a->tree[c].later, W);
        set_add(gone, v, W);
        set_minus(t->later, t->later, gone, W);
        a->with_size[t->size = e.later[at]]++;
        a->width = MAX(a->width, t->size);
        attach(a->tree, v, e.parent[at] < 0 ? n : order[e.parent[at]]);
    }
    a->task->work += 4.0 * n * W;
    return CHORDAL_OK;
}

/* Lists each node after its children. */
static void harvest(annealer *a, int *order) {
    int n = a->graph->inner, *waiting = a->carried, count = 0;
    fill_ints(waiting, n + 1, 0);
    for (int v = 0; v < n; v++) waiting[a->best_parent[v]]++;
    for (int v = 0; v < n; v++)
        if (!waiting[v]) order[count++] = v;
    for (int at = 0; at < count; at++) {
        int parent = a->best_parent[order[at]];
        if (parent < n && !--waiting[parent]) order[count++] = parent;
    }
}

chordal_status chordal_anneal(const sparse *g, job *task, int *order) {
    int n = g->nodes + 1;
    arena memory = {0};
    annealer a = {.graph = g,
                  .task = task,
                  .words = words_for(g->nodes),
                  .tree = TAKE(&memory, twig, n),
                  .spare = TAKE(&memory, word *, n),
                  .branches = TAKE(&memory, branch, n),
                  .carried = TAKE(&memory, int, n),
                  .energy = TAKE(&memory, double, n),
                  .with_size = TAKE(&memory, int, n),
                  .best_parent = TAKE(&memory, int, n)};
    chordal_status status = plant(&a, order, &memory);
    if (!status) {
        set_energies(&a);
        keep(&a);
        if (task->work < task->limit)
            status = unless_unsatisfied(run_annealing[variant_for(a.words)](&a));
        if (task->aim != CHORDAL_LEAST_WIDTH || a.width == a.best_width) keep(&a);
        harvest(&a, order);
    }
    chordal_arena_free(&memory);
    return status;
}
