/* Works on the widest piece of the graph, until none is wider than the lower bound. */
#include "treewidth.h"

#include <math.h>

#include "../triangulate/triangulate.h"
#include "graph_pieces.h"
#include "width_race.h"

/* After a stop, making the fill minimal may take this long. */
static const double TIDYING_SECONDS = 0.1;

typedef struct width_solver {
    graph_pieces pieces;
    width_race race;
    width_effort effort;
    watch clock; /* has the caller's monitor and timeout */
} width_solver;

static int poll_solver(void *context, uint64_t done, int order) {
    width_solver *s = context;
    (void)done, (void)order;
    s->clock.done = (uint64_t)s->pieces.lower_bound;
    return reply_for_status(chordal_watch_look(&s->clock));
}

/* Of equally wide pieces the smallest comes first, as the likeliest to give a proof soon. */
static graph_piece *widest_piece(const graph_pieces *pieces) {
    graph_piece *best = pieces->open;
    for (graph_piece *piece = best; piece < pieces->open + pieces->count; piece++) {
        int wider = piece->cover.width - best->cover.width;
        if (wider ? wider > 0 : piece->cover.graph->nodes < best->cover.graph->nodes) best = piece;
    }
    return best;
}

static chordal_status close_the_gap(width_solver *s) {
    graph_pieces *pieces = &s->pieces;
    for (const graph_piece *raced = NULL;;) {
        graph_piece *piece = widest_piece(pieces);
        if (piece->cover.width <= pieces->lower_bound) return CHORDAL_OK;
        s->clock.done = (uint64_t)pieces->lower_bound;
        s->clock.order = piece->cover.width;
        TRY(chordal_watch_look(&s->clock));
        if (piece != raced) chordal_race_clear(&s->race);
        raced = piece->atom ? piece : NULL;
        if (raced) TRY(chordal_race_round(&s->race, &piece->cover, &pieces->lower_bound));
        else TRY(chordal_pieces_cut(pieces, (size_t)(piece - pieces->open), &s->effort));
    }
}

/* Unless a cover is minimal, its order may have less fill, and be narrower. */
static chordal_status measure_own_order(graph_cover *cover, const chordal_graph *graph,
                                        int *width) {
    word *scratch = take_sets(&cover->memory, 2, graph->words);
    TRY(arena_status(&cover->memory));
    memcpy(cover->filled->adjacent, graph->adjacent, matrix_bytes(graph));
    chordal_fill_for_order(cover->filled, &cover->order, scratch);
    *width = -1;
    for (int v = 0; v < graph->nodes; v++) {
        chordal_cover_separator(cover, v, scratch);
        *width = MAX(*width, set_size(scratch, graph->words));
    }
    return CHORDAL_OK;
}

static chordal_status read_out(width_solver *s, const chordal_graph *graph, bool stopped,
                               int *sequence, treewidth_outcome *outcome) {
    chordal_pieces_join(&s->pieces);
    graph_cover whole = {.filled = s->pieces.filled};
    watch tidying = chordal_watch_start(NULL, TIDYING_SECONDS, WORK_STEP);
    chordal_status status =
        chordal_drop_needless_fill(whole.filled, graph->adjacent, stopped ? &tidying : &s->clock);
    if (!status || status == CHORDAL_STOPPED) status = chordal_cover_measure(&whole, &s->effort);
    if (!status) status = measure_own_order(&whole, graph, &outcome->width);
    for (int at = 0; at < graph->nodes && !status; at++)
        sequence[at] = whole.order.node_at[graph->nodes - 1 - at];
    outcome->lower_bound = graph->nodes ? s->pieces.lower_bound : -1;
    outcome->optimal = outcome->width == outcome->lower_bound;
    chordal_arena_free(&whole.memory);
    return status;
}

chordal_status chordal_solve_treewidth(const chordal_graph *graph, treewidth_request request,
                                       const chordal_monitor *monitor, int *sequence,
                                       treewidth_outcome *outcome) {
    REQUIRE_AT_LEAST(request.workers, 1);
    REQUIRE_AT_LEAST(request.timeout, 0);
    width_solver s = {.pieces.lower_bound = MAX(request.lower_bound, 0),
                      .effort.random = random_stream_at(request.seed, 0),
                      .clock = chordal_watch_start(monitor, request.timeout, WORK_STEP)};
    s.effort.clock = chordal_watch_start(&(chordal_monitor){poll_solver, &s}, INFINITY, WORK_STEP);
    chordal_status status =
        chordal_race_open(&s.race, request.workers, request.max_bytes, request.seed, &s.clock);
    if (!status) status = chordal_pieces_open(&s.pieces, graph, request.sequence, &s.effort);
    if (!status) status = close_the_gap(&s);
    chordal_race_close(&s.race);
    *outcome = (treewidth_outcome){.capped = status == CHORDAL_TOO_LARGE};
    if (!status || status == CHORDAL_STOPPED || outcome->capped)
        status = read_out(&s, graph, status == CHORDAL_STOPPED, sequence, outcome);
    chordal_pieces_free(&s.pieces);
    return status;
}
