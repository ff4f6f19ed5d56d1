/* The working state that the learners share. It is allocated once, and serves any
 * number of runs on the same number of nodes. */
#ifndef CHORDAL_RUN_H
#define CHORDAL_RUN_H

#include "decisions.h"
#include "inquiry.h"
#include "learner.h"
#include "ledger.h"

enum { RUN_SCRATCH_SETS = 8 };

typedef struct run {
    inquiry inquiry;
    const chordal_learner *options;
    const chordal_oracle *oracle; /* NULL if there is only the inquiry's session */
    chordal_graph *graph;         /* borrowed; the learner's output */
    ledger *ledger;               /* borrowed; NULL when nobody will ask for explanations */
    decisions *decisions;         /* likewise */
    bool optimal;                 /* whether the graph is proven best */
    int variant;
    subset_walk walk;
    word *scratch; /* RUN_SCRATCH_SETS rows */

    /* For splitting: the graph's cliques so far, and the parts that one of them is falling into. */
    word *pieces, *parts;
    int piece_count, part_count;

    void *own; /* whatever else the learner has prepared */
} run;

/* Sets up `r` to learn into `graph`. Its oracle, counts and clock are left to the caller. */
INTERNAL void chordal_run_open(run *r, const chordal_learner *learner, chordal_graph *graph,
                               arena *memory);

/* Gives a run that starts from the complete graph what it needs beyond that. */
INTERNAL chordal_status chordal_prepare_removals(run *r, arena *memory);

/* Passes `status` on. If that is a stop, makes the graph chordal first: a run that stops in
 * mid-pass has removed only edges that it should, and any graph that holds the rest is an I-map. */
INTERNAL chordal_status chordal_fill_if_stopped(run *r, chordal_status status);

KERNEL void start_complete(run *r, int W) {
    chordal_graph *graph = r->graph;
    make_complete(graph->adjacent, graph->nodes, W);
    for (int v = 0; v < graph->nodes; v++) set_clear(ROW(graph->permanent, v, W), W);
}

/* The edges from x to later nodes that may still be removed. */
KERNEL void open_edges_above(const run *r, int x, word *out, int W) {
    set_minus(out, ROW(r->graph->adjacent, x, W), ROW(r->graph->permanent, x, W), W);
    set_keep_above(out, x, W);
}

/* Writes `set` in the ledger for x and each of `ys`. A failure goes to the inquiry's status. */
INTERNAL void chordal_run_note(run *r, int x, const word *ys, const word *set);

/* `fresh` is scratch. */
KERNEL void fix_separator(run *r, const word *separator, word *fresh, int W) {
    if (r->ledger) {
        FOR_EACH (x, separator, W) {
            open_edges_above(r, x, fresh, W);
            set_and(fresh, fresh, separator, W);
            chordal_run_note(r, x, fresh, separator);
        }
    }
    link_all(r->graph->permanent, separator, W);
}

#endif
