#ifndef CHORDAL_REPORT_H
#define CHORDAL_REPORT_H

#include "../graph/graph.h"

struct chordal_report {
    arena memory;
    uint64_t graphs, chordal, failures, tests;
    int orders;
    uint64_t *tests_by_order;
    int kept;
    chordal_counterexample *counterexamples; /* it owns their graphs */
};

/* An empty report with room for `keep` counterexamples. */
INTERNAL chordal_status chordal_report_new(int orders, size_t keep, chordal_report **out);

/* Frees its graphs and arcs. */
INTERNAL void chordal_example_clear(chordal_counterexample *example);

/* Its arcs, or else its edges. */
static inline const word *rows_of(const chordal_counterexample *example) {
    return example->arcs ? example->arcs : example->graph->adjacent;
}

#endif
