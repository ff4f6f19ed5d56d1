/* Starting again from the Markov blankets.
 *
 * Answers that say nothing of strength do not show where the edges are. Until the graph is as wide
 * as the true one it then thickens at random, and on a wide one that costs tens of n^2 questions.
 * The blankets cost about n^2, but in questions of higher order. */
#include <math.h>

#include "../learn_blanket/blanket.h"
#include "../triangulate/triangulate.h"
#include "steps.h"

/* Up to this many questions are worth spending to keep the order low, however few the nodes. It is
 * what the public networks of under 100 nodes need. */
enum { BLIND_ANSWERS_GRANTED = 50000 };

/* Puts another learner's questions through the table of answers. */
typedef struct blanket_relay {
    session base;
    robust *b;
} blanket_relay;

static int ask_through_table(session *self, int x, int y, const word *given) {
    robust *b = ((blanket_relay *)self)->b;
    answer_id id = chordal_queue(b, x, y, b->common, set_to_list(given, b->common, b->graph.words));
    return still_running(b) && chordal_ask_queued(b) ? is_independent(b, id)
                                                     : -(int)b->inquiry->status;
}

static chordal_status search_blankets(robust *b, chordal_graph *graph, arena *memory) {
    run inner;
    blanket_relay asker = {{.independent = ask_through_table}, b};
    chordal_run_open(&inner, b->r->options, graph, memory);
    inner.inquiry.oracle = &asker.base;
    inner.inquiry.max_order = MIN(b->inquiry->max_order, b->testable_order);
    inner.inquiry.max_tests = UINT64_MAX;
    inner.inquiry.tests_by_order = TAKE(memory, uint64_t, graph->nodes + 1);
    inner.inquiry.clock = chordal_watch_start(NULL, INFINITY, 1);
    TRY(chordal_prepare_blankets(&inner, memory));
    return chordal_close_blankets(&inner);
}

bool chordal_find_blankets(robust *b) {
    if (b->sought_blankets) return b->has_blankets;
    b->sought_blankets = true;
    arena memory = {0};
    chordal_graph *graph;
    if (has_ended(b->inquiry, chordal_graph_new(b->graph.nodes, &graph))) return false;
    chordal_status status = search_blankets(b, graph, &memory);
    if (!status) memcpy(b->blankets, graph->adjacent, matrix_bytes(graph));
    /* A stop may also mean that the order did not suffice, and then the run goes on without. */
    if (status != CHORDAL_STOPPED) has_ended(b->inquiry, status);
    chordal_graph_free(graph);
    chordal_arena_free(&memory);
    return b->has_blankets = !status;
}

static chordal_status triangulate_blankets(robust *b, chordal_graph *start) {
    const move_graph *g = &b->graph;
    for (size_t i = 0; i < (size_t)g->nodes * (size_t)g->words; i++) {
        start->adjacent[i] = b->blankets[i];
        if (g->forbidden) start->adjacent[i] &= ~g->forbidden[i];
        if (g->required) start->adjacent[i] |= g->required[i];
    }
    chordal_monitor monitor = chordal_monitor_of(b->inquiry);
    triangulation_request request = {.forbidden = g->forbidden, .max_width = b->max_width};
    return chordal_fill_minimally(start, request, &monitor);
}

static void restart_from(robust *b, const chordal_graph *start) {
    move_graph *g = &b->graph;
    memcpy(g->adjacent, start->adjacent, matrix_bytes(start));
    b->waiting_count = 0;
    for (size_t i = 0; i < pair_count(g->nodes); i++)
        b->pairs[i] =
            (pair_state){.newest = b->pairs[i].newest, .least_witness = b->pairs[i].least_witness};
    for (int u = 0; u < g->nodes; u++)
        FOR_EACH (v, ROW(b->blankets, u, g->words), g->words)
            if (is_dependent(b, pair_of(b, u, v)->newest))
                pair_of(b, u, v)->admitted = pair_of(b, u, v)->newest;
    if (!has_ended(b->inquiry, chordal_list_edges(g))) chordal_note_everything(b);
}

bool chordal_restart_if_lost(robust *b) {
    size_t n = (size_t)b->graph.nodes;
    if (b->sought_blankets || b->blind_answers < n * n + BLIND_ANSWERS_GRANTED ||
        !chordal_find_blankets(b))
        return false;
    chordal_graph *start;
    if (has_ended(b->inquiry, chordal_graph_new(b->graph.nodes, &start))) return false;
    chordal_status status = triangulate_blankets(b, start);
    if (!status) restart_from(b, start);
    else if (status != CHORDAL_UNSATISFIED) has_ended(b->inquiry, status);
    chordal_graph_free(start);
    return !status;
}
