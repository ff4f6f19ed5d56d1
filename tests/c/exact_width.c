/* The parts of the exact solver, each on its own. On graphs small enough for a plain dynamic
 * program, the whole solver seldom gets past its first bounds. */
#include <math.h>

#include "check.h"
#include "treewidth/block_sieve.h"
#include "treewidth/minor_walk.h"
#include "treewidth/treewidth.h"

enum { MOST_PLAIN_NODES = 14, MOST_NODES = 320 };

static int draw(uint64_t *state, int bound) { return (int)(uniform(state) * bound); }

/* A random tree on the first `core` nodes, with more edges between nodes at most `span` apart. The
 * other nodes make a strip of triangles, which leaves a treewidth of 2 or more as it is. */
static chordal_status make_connected(int nodes, int core, int extra, int span, uint64_t *state,
                                     chordal_graph **out) {
    TRY(chordal_graph_new(nodes, out));
    int parent[MOST_NODES];
    for (int v = 1; v < nodes; v++) {
        int u = v - 1 - (v < core ? draw(state, MIN(v, span)) : 0);
        chordal_graph_add_edge(*out, v, parent[v] = u);
        if (v >= core) chordal_graph_add_edge(*out, v, parent[u]);
    }
    while (extra--) {
        int v = 1 + draw(state, core - 1);
        chordal_graph_add_edge(*out, v, v - 1 - draw(state, MIN(v, span)));
    }
    return CHORDAL_OK;
}

/* Of the first `core` nodes. best[S] is the least width with which S can be eliminated first. */
static int plain_treewidth(const chordal_graph *graph, int core) {
    static int best[1 << MOST_PLAIN_NODES];
    const unsigned all = (1u << core) - 1;
    for (unsigned gone = 1; gone <= all; gone++) {
        best[gone] = core;
        for (int v = 0; v < core; v++) {
            if (!(gone >> v & 1)) continue;
            unsigned seen = 1u << v, done = 0;
            for (unsigned next; (next = seen & gone & ~done); done |= next & -next)
                seen |= (unsigned)*ROW(graph->adjacent, lowest_bit(next), graph->words) & all;
            int width = MAX(best[gone ^ 1u << v], count_bits(seen & ~gone));
            best[gone] = MIN(best[gone], width);
        }
    }
    return best[all];
}

static int width_of_sequence(const chordal_graph *graph, const int *sequence) {
    static word matrix[MOST_NODES * MOST_NODES / 64];
    int W = graph->words, width = -1;
    word seen[MOST_NODES / 64] = {0};
    memcpy(matrix, graph->adjacent, matrix_bytes(graph));
    for (int at = 0; at < graph->nodes; at++) {
        int v = sequence[at];
        CHECK(is_node(graph, v) && !set_has(seen, v, W));
        set_add(seen, v, W);
        set_minus(ROW(matrix, v, W), ROW(matrix, v, W), seen, W);
        width = MAX(width, set_size(ROW(matrix, v, W), W));
        link_all(matrix, ROW(matrix, v, W), W);
    }
    return width;
}

static width_effort endless_effort(uint64_t seed) {
    return (width_effort){0, INFINITY, SIZE_MAX, {seed}, chordal_watch_start(NULL, INFINITY, 1000)};
}

static void check_cover(const chordal_graph *graph, chordal_graph *filled, int width) {
    graph_cover cover = {.filled = filled};
    width_effort effort = endless_effort(0);
    CHECK(!chordal_cover_measure(&cover, &effort) && cover.order.flaw < 0 && cover.width <= width);
    CHECK(set_within(graph->adjacent, filled->adjacent, graph->nodes * graph->words));
    chordal_arena_free(&cover.memory);
}

/* It pauses as often as it can. */
static bool blocks_reach(const chordal_graph *graph, int width) {
    width_effort effort = endless_effort(0);
    width_verdict verdict = WIDTH_OPEN;
    block_search *search;
    CHECK(!chordal_blocks_open(graph, width, &effort, &search));
    while (!verdict) {
        effort.pause_at = effort.work + 1;
        CHECK(!chordal_blocks_advance(search, &effort, &verdict));
    }
    if (verdict == WIDTH_REACHED) {
        int label[MOST_NODES];
        chordal_graph *filled;
        for (int v = 0; v < graph->nodes; v++) label[v] = v;
        CHECK(!chordal_graph_new(graph->nodes, &filled));
        chordal_blocks_fill(search, label, filled);
        check_cover(graph, filled, width);
        chordal_graph_free(filled);
    }
    chordal_blocks_free(search);
    return verdict == WIDTH_REACHED;
}

/* Every fourth graph is padded, so that sets have from one word to five. */
chordal_status deciding_by_blocks(int graphs) {
    uint64_t state = 1;
    for (int i = 0; i < graphs; i++) {
        int core = 3 + draw(&state, MOST_PLAIN_NODES - 2);
        int nodes = i % 4 ? core : core + draw(&state, MOST_NODES - core);
        chordal_graph *graph;
        CHECK(!make_connected(nodes, core, draw(&state, core * core / 2), core, &state, &graph));
        int width = plain_treewidth(graph, core);
        if (nodes > core) width = MAX(width, 2);
        CHECK(blocks_reach(graph, width) && !blocks_reach(graph, width - 1));
        chordal_graph_free(graph);
    }
    return CHORDAL_OK;
}

static void draw_set(word *set, int nodes, double share, uint64_t *state) {
    set_clear(set, 2);
    for (int v = 0; v < nodes; v++)
        if (uniform(state) < share) set_add(set, v * 5, 2);
}

/* A match that the sieve missed could make a lower bound false. */
chordal_status sifting_separators(int count) {
    enum { NODES = 24, W = 2 };
    int roots[NODES + 1] = {0}, stack[NODES + 1], index;
    block_sieve sieve = {.roots = roots, .stack = stack};
    set_table separators = {0};
    row_store bags = {0};
    size_t allowance = SIZE_MAX, matches = 0;
    uint64_t state = 4;
    word *sides = chordal_calloc((size_t)count * W, sizeof(word));
    for (int i = 0; i < count; i = (int)separators.rows.count) {
        word separator[W], block[W] = {0}, border[W], *side = ROW(sides, i, W);
        draw_set(separator, NODES, 0.3, &state);
        if (table_find(&separators, separator, W) >= 0) continue;
        draw_set(side, NODES, 0.9, &state);
        set_minus(side, side, separator, W);
        CHECK(!table_add(&separators, separator, &allowance, &index, W) && index == i);
        CHECK(!sieve_add(&sieve, separator, side, &allowance, W));
        if (i % 16) continue;
        set_add(block, 5 * draw(&state, NODES), W);
        draw_set(border, NODES, uniform(&state) / 2, &state);
        sieve_query query = {block, border, 1 + draw(&state, NODES), &bags, &allowance, 0};
        CHECK(!sieve_match(&sieve, &query, W));
        matches += bags.count;
        for (int j = 0; j <= i; j++) {
            const word *other = table_set(&separators, j, W);
            bags.count -= set_within(block, ROW(sides, j, W), W) &&
                          set_size(other, W) < query.most &&
                          size_of_union(other, border, W) <= query.most;
        }
        CHECK(!bags.count);
    }
    CHECK(matches && sieve.leaves.count > NODES + 1);
    table_free(&separators);
    chordal_free(sides), chordal_free(bags.words), chordal_free(sieve.branches.words),
        chordal_free(sieve.leaves.words);
    return CHORDAL_OK;
}

/* These graphs are hard enough that walks contract. */
chordal_status walking_through_minors(int graphs) {
    uint64_t state = 2;
    int refuted_by_minors = 0;
    for (int i = 0; i < graphs; i++) {
        int nodes = 36 + draw(&state, 10), width = 0;
        chordal_graph *graph;
        graph_cover greedy = {0};
        minor_walk walk = {0};
        width_effort effort = endless_effort((uint64_t)i);
        CHECK(!make_connected(nodes, nodes, nodes + draw(&state, nodes), nodes, &state, &graph));
        CHECK(!chordal_cover_greedily(graph, 0, &effort, &greedy));
        CHECK(!chordal_walk_open(&walk, graph, &greedy));
        for (width_verdict verdict = WIDTH_OPEN; verdict != WIDTH_REACHED;) {
            CHECK(!chordal_walk_aim(&walk, ++width, &effort));
            CHECK(!chordal_walk_advance(&walk, &effort, &verdict));
            refuted_by_minors += walk.depth > 0;
        }
        check_cover(graph, walk.repair.cover.filled, width);
        CHECK(blocks_reach(graph, width) && !blocks_reach(graph, width - 1));
        chordal_walk_free(&walk);
        chordal_cover_free(&greedy);
        chordal_graph_free(graph);
    }
    CHECK(refuted_by_minors);
    return CHORDAL_OK;
}

static treewidth_request plain_request(int workers) {
    return (treewidth_request){.timeout = INFINITY, .max_bytes = SIZE_MAX, .workers = workers};
}

/* From a poor cover, so that many windows are too wide although the graph is not. */
static void check_repair(const chordal_graph *graph, int width, uint64_t seed) {
    int sequence[MOST_NODES];
    window_repair repair = {0};
    width_effort effort = endless_effort(seed);
    width_verdict verdict;
    random_permutation(&effort.random, sequence, graph->nodes);
    CHECK(!chordal_cover_in_sequence(graph, sequence, &effort, &repair.cover));
    CHECK(!chordal_repair_start(&repair, width, false, &effort));
    CHECK(!chordal_repair_advance(&repair, &effort, &verdict) && verdict == WIDTH_REACHED);
    check_cover(graph, repair.cover.filled, width);
    chordal_repair_free(&repair);
}

/* Long, thin graphs have many separators, of which some are safe. */
chordal_status cutting_at_separators(int graphs) {
    uint64_t state = 3;
    for (int i = 0; i < graphs; i++) {
        int nodes = 15 + draw(&state, 60), span = 5 + draw(&state, 8);
        int alone[MOST_NODES], together[MOST_NODES];
        chordal_graph *graph;
        treewidth_outcome outcome;
        CHECK(!make_connected(nodes, nodes, nodes + draw(&state, 2 * nodes), span, &state, &graph));
        CHECK(!chordal_solve_treewidth(graph, plain_request(3), NULL, together, &outcome));
        CHECK(!chordal_solve_treewidth(graph, plain_request(1), NULL, alone, &outcome));
        CHECK(!memcmp(alone, together, (size_t)nodes * sizeof(int)));
        CHECK(outcome.optimal && width_of_sequence(graph, alone) == outcome.width);
        CHECK(!blocks_reach(graph, outcome.width - 1));
        check_repair(graph, outcome.width, state);
        chordal_graph_free(graph);
    }
    return CHORDAL_OK;
}

/* Some square lattices, which are as wide as their sides are long, and a node with no edges. */
static chordal_status make_lattices(int side, int count, chordal_graph **out) {
    TRY(chordal_graph_new(count * side * side + 1, out));
    for (int v = 0; v < count * side * side; v++) {
        if (v % side) chordal_graph_add_edge(*out, v, v - 1);
        if (v / side % side) chordal_graph_add_edge(*out, v, v - side);
    }
    return CHORDAL_OK;
}

/* Whichever table meets the cap first, the bounds hold. */
chordal_status capping_the_search(int side) {
    int sequence[MOST_NODES];
    chordal_graph *graph;
    treewidth_request request = plain_request(2);
    treewidth_outcome outcome = {0};
    CHECK(!make_lattices(side, 1, &graph));
    for (request.max_bytes = 0; !outcome.optimal;
         request.max_bytes += request.max_bytes / 4 + 999) {
        CHECK(!chordal_solve_treewidth(graph, request, NULL, sequence, &outcome));
        CHECK(outcome.lower_bound <= side && width_of_sequence(graph, sequence) == outcome.width);
        CHECK(outcome.capped != outcome.optimal && (request.max_bytes || outcome.capped));
    }
    CHECK(outcome.width == side);
    chordal_graph_free(graph);
    return CHORDAL_OK;
}

chordal_status solving_treewidth(int workers) {
    enum { SIDE = 5, NODES = 2 * SIDE * SIDE + 1 };
    int sequence[NODES];
    chordal_status status;
    chordal_graph *graph = NULL;
    treewidth_outcome outcome;
    treewidth_request request = plain_request(workers);
    OK(make_lattices(SIDE, 2, &graph));
    for (int at = 0; at < NODES; at++) sequence[at] = 2 * at % NODES;
    int given = width_of_sequence(graph, request.sequence = sequence);

    request.timeout = 0;
    OK(chordal_solve_treewidth(graph, request, NULL, sequence, &outcome));
    CHECK(!outcome.optimal && !outcome.capped && outcome.lower_bound <= SIDE);
    CHECK(outcome.width <= given && outcome.width == width_of_sequence(graph, sequence));

    request.timeout = INFINITY;
    OK(chordal_solve_treewidth(graph, request, NULL, sequence, &outcome));
    CHECK(outcome.optimal && outcome.width == SIDE && width_of_sequence(graph, sequence) == SIDE);

    sequence[0] = sequence[1];
    EXPECT(CHORDAL_INVALID, chordal_solve_treewidth(graph, request, NULL, sequence, &outcome));
done:
    chordal_graph_free(graph);
    return status;
}
