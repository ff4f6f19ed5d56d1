#include "isomorphism.h"

#include "../base/random.h"

typedef enum goal { FIRST_LEAF, MATCHING_LEAVES, GREATEST_LEAF } goal;

/* A leaf of the search is a colouring in which all nodes differ. A colouring's trace is the sum of
 * its colours. */
struct matcher {
    watch *clock;
    uint64_t *colorings; /* one for each depth */
    uint64_t *sums;
    int *slots; /* a hash table of nodes, plus one, by their colour */

    specimen graph; /* that is being searched */
    goal goal;
    chordal_status status;
    uint64_t greatest;

    /* The first leaf of the graph to be matched, and the traces on the way to it. */
    specimen model;
    uint64_t *model_leaf, *model_traces;
    int model_depth, *image;
    isomorphism_fn *found;
    void *context;
};

static size_t colour_slots_for(int nodes) { return (size_t)4 << highest_bit((unsigned)nodes | 1); }

matcher *chordal_matcher_open(int most_nodes, watch *clock, arena *memory) {
    size_t n = (size_t)most_nodes;
    matcher *m = TAKE(memory, matcher, 1);
    if (!m) return NULL;
    m->clock = clock;
    m->colorings = chordal_arena_take(memory, n + 1, (n + 1) * sizeof *m->colorings);
    m->sums = TAKE(memory, uint64_t, n);
    m->slots = TAKE(memory, int, colour_slots_for(most_nodes));
    m->model_leaf = TAKE(memory, uint64_t, n);
    m->model_traces = TAKE(memory, uint64_t, n + 1);
    m->image = TAKE(memory, int, n);
    return m;
}

bool chordal_are_twins(specimen graph, int u, int v) {
    int W = words_for(graph.nodes);
    EACH_WORD (i, W) {
        word differing = ROW(graph.rows, u, W)[i] ^ ROW(graph.rows, v, W)[i];
        if (i == word_of(u, W)) differing &= ~bit_of(u);
        if (i == word_of(v, W)) differing &= ~bit_of(v);
        if (differing) return false;
    }
    /* In a DAG this also refuses an arc between the two. */
    for (int w = 0; graph.directed && w < graph.nodes; w++)
        if (linked(graph.rows, w, u, W) != linked(graph.rows, w, v, W)) return false;
    return true;
}

/* The slot that has a node of this colour, or else is free for one. */
static int *slot_of_colour(const matcher *m, const uint64_t *colors, uint64_t color) {
    size_t mask = colour_slots_for(m->graph.nodes) - 1, at = (size_t)color & mask;
    while (m->slots[at] && colors[m->slots[at] - 1] != color) at = (at + 1) & mask;
    return &m->slots[at];
}

typedef struct census {
    int colors;
    uint64_t trace, least_shared;
} census;

static census take_census(matcher *m, const uint64_t *colors) {
    census found = {0, 0, UINT64_MAX};
    memset(m->slots, 0, colour_slots_for(m->graph.nodes) * sizeof *m->slots);
    for (int v = 0; v < m->graph.nodes; v++) {
        int *slot = slot_of_colour(m, colors, colors[v]);
        if (*slot) found.least_shared = MIN(found.least_shared, colors[v]);
        else found.colors++;
        *slot = v + 1;
        found.trace += colors[v];
    }
    return found;
}

/* Hashes each node's colour together with its neighbours', or its children's and its parents'. */
KERNEL void spread(matcher *m, uint64_t *colors, int W) {
    specimen graph = m->graph;
    for (int v = 0; v < graph.nodes; v++) {
        uint64_t sum = colors[v] * 0x9e3779b97f4a7c15u + 1;
        FOR_EACH (u, ROW(graph.rows, v, W), W) sum += colors[u];
        m->sums[v] = sum;
    }
    for (int u = 0; graph.directed && u < graph.nodes; u++)
        FOR_EACH (v, ROW(graph.rows, u, W), W) m->sums[v] += scramble(colors[u]);
    for (int v = 0; v < graph.nodes; v++) colors[v] = scramble(m->sums[v]);
}

/* The last round splits nothing, so a leaf's trace is a hash of the whole graph. */
static census refine(matcher *m, uint64_t *colors) {
    int n = m->graph.nodes, W = words_for(n);
    census before, after = take_census(m, colors);
    do {
        if (W == 1) spread(m, colors, 1);
        else spread(m, colors, W);
        before = after;
        after = take_census(m, colors);
        if (m->clock && !m->status) m->status = watch_work(m->clock, (double)n * n);
    } while (after.colors > before.colors && !m->status);
    return after;
}

/* Whether nodes of the same colour in the two leaves have the same arcs. */
static bool matches_model(matcher *m, const uint64_t *leaf) {
    int n = m->graph.nodes, W = words_for(n);
    for (int v = 0; v < n; v++)
        if ((m->image[v] = *slot_of_colour(m, leaf, m->model_leaf[v]) - 1) < 0) return false;
    for (int u = 0; u < n; u++) {
        const word *row = ROW(m->model.rows, u, W), *image_row = ROW(m->graph.rows, m->image[u], W);
        if (set_size(row, W) != set_size(image_row, W)) return false;
        FOR_EACH (v, row, W)
            if (!set_has(image_row, m->image[v], W)) return false;
    }
    return true;
}

/* Returns whether the search goes on, as does the next function. */
static bool visit_leaf(matcher *m, const uint64_t *leaf, uint64_t trace, int depth) {
    if (m->goal == MATCHING_LEAVES)
        return !matches_model(m, leaf) || m->found(m->context, m->image);
    if (m->goal == GREATEST_LEAF) {
        m->greatest = MAX(m->greatest, trace);
        return true;
    }
    memcpy(m->model_leaf, leaf, (size_t)m->graph.nodes * sizeof *leaf);
    m->model_depth = depth;
    return false;
}

static bool has_lower_twin(const matcher *m, const uint64_t *colors, int v) {
    for (int u = 0; u < v; u++)
        if (colors[u] == colors[v] && chordal_are_twins(m->graph, u, v)) return true;
    return false;
}

static bool explore(matcher *m, int depth) {
    int n = m->graph.nodes;
    uint64_t *colors = m->colorings + (size_t)depth * (size_t)n, *deeper = colors + n;
    census found = refine(m, colors);
    if (m->status) return false;
    if (m->goal == FIRST_LEAF) m->model_traces[depth] = found.trace;
    if (m->goal == MATCHING_LEAVES &&
        (depth > m->model_depth || found.trace != m->model_traces[depth]))
        return true;
    if (found.colors == n || depth == n) return visit_leaf(m, colors, found.trace, depth);
    for (int v = 0; v < n; v++) {
        if (colors[v] != found.least_shared || has_lower_twin(m, colors, v)) continue;
        memcpy(deeper, colors, (size_t)n * sizeof *colors);
        deeper[v] = scramble(~colors[v]);
        if (!explore(m, depth + 1)) return false;
    }
    return true;
}

static void begin_matching(matcher *m, specimen graph, goal wanted) {
    m->graph = graph;
    m->goal = wanted;
    m->status = CHORDAL_OK;
    for (int v = 0; v < graph.nodes; v++) m->colorings[v] = scramble(1);
}

chordal_status chordal_invariant(matcher *m, specimen graph, uint64_t *invariant) {
    begin_matching(m, graph, FIRST_LEAF);
    *invariant = refine(m, m->colorings).trace;
    return m->status;
}

const uint64_t *chordal_stable_colors(matcher *m, specimen graph) {
    begin_matching(m, graph, FIRST_LEAF);
    refine(m, m->colorings);
    return m->colorings;
}

uint64_t chordal_orbit_hash(matcher *m, specimen graph, int root) {
    begin_matching(m, graph, GREATEST_LEAF);
    m->colorings[root] = scramble(2);
    m->greatest = 0;
    explore(m, 0);
    return m->greatest;
}

chordal_status chordal_find_isomorphisms(matcher *m, specimen a, specimen b, isomorphism_fn *found,
                                         void *context) {
    if (a.nodes != b.nodes || a.directed != b.directed) return CHORDAL_OK;
    begin_matching(m, a, FIRST_LEAF);
    explore(m, 0);
    TRY(m->status);
    begin_matching(m, b, MATCHING_LEAVES);
    m->model = a;
    m->found = found;
    m->context = context;
    explore(m, 0);
    return m->status;
}
