#ifndef CHORDAL_REPORT_H
#define CHORDAL_REPORT_H

#include "../base/base.h"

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

#endif
