/* Hands the kernel to the exact solver, as a bit matrix. */
#include <math.h>

#include "../treewidth/treewidth.h"
#include "search.h"

/* The solver holds about this many copies of the matrix before it has searched at all. */
enum { MATRIX_COPIES = 8 };

typedef struct relay {
    order_search *s;
    chordal_status status;
} relay;

/* The solver takes a stop for no error, so it is remembered here. */
static int pass_on(void *context, uint64_t lower_bound, int width) {
    relay *r = context;
    r->s->lower_bound = MAX(r->s->lower_bound, (int)lower_bound);
    r->s->solver_width = width;
    r->s->clock.poll_at = 0;
    r->status = chordal_watch_look(&r->s->clock);
    return reply_for_status(r->status);
}

chordal_status chordal_search_for_proof(order_search *s) {
    const sparse *g = s->kernel.graph;
    double bytes = MATRIX_COPIES * sizeof(word) * (double)g->nodes * words_for(g->nodes);
    s->capped = g->nodes > CHORDAL_MAX_NODES || bytes > (double)s->options.max_bytes;
    if (s->capped) return CHORDAL_OK;
    TRY(chordal_watch_look(&s->clock));
    chordal_graph *matrix;
    TRY(chordal_graph_new(g->nodes, &matrix));
    chordal_lists_to_bitsets(g, matrix->adjacent);
    treewidth_request request = {.sequence = s->kernel.order,
                                 .lower_bound = s->lower_bound,
                                 .timeout = MAX(s->clock.deadline - s->clock.looked_at, 0),
                                 .max_bytes = s->options.max_bytes - (size_t)bytes,
                                 .workers = s->options.workers,
                                 .seed = s->options.seed};
    relay r = {s, CHORDAL_OK};
    treewidth_outcome outcome;
    chordal_status status = chordal_solve_treewidth(
        matrix, request, &(chordal_monitor){pass_on, &r}, s->kernel.trial, &outcome);
    chordal_graph_free(matrix);
    TRY(status);
    s->capped = outcome.capped;
    s->lower_bound = MAX(s->lower_bound, outcome.lower_bound);
    TRY(chordal_offer(&s->kernel, CHORDAL_OK, &s->task));
    return r.status;
}
