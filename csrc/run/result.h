#ifndef CHORDAL_RESULT_H
#define CHORDAL_RESULT_H

#include "../graph/graph.h"
#include "decisions.h"
#include "ledger.h"

struct chordal_result {
    chordal_method method;
    chordal_graph *graph;
    bool finished, optimal;
    uint64_t tests, *tests_by_order; /* one entry for each node, and one more */
    ledger ledger;
    decisions decisions; /* in place of the ledger, for a learner that weighs answers */
};

/* An unfinished result with no edges and no tests. */
INTERNAL chordal_status chordal_result_new(chordal_method method, int nodes, chordal_result **out);

#endif
