#include "report.h"

chordal_status chordal_report_new(int orders, size_t keep, chordal_report **out) {
    chordal_report empty = {.orders = orders};
    empty.tests_by_order = TAKE(&empty.memory, uint64_t, orders);
    empty.counterexamples = TAKE(&empty.memory, chordal_counterexample, keep);
    if ((*out = TAKE(&empty.memory, chordal_report, 1))) **out = empty;
    else chordal_arena_free(&empty.memory);
    return *out ? CHORDAL_OK : CHORDAL_NO_MEMORY;
}

void chordal_example_clear(chordal_counterexample *example) {
    chordal_graph_free((chordal_graph *)example->graph);
    chordal_graph_free((chordal_graph *)example->output);
    chordal_free((void *)example->arcs);
    example->graph = example->output = NULL;
    example->arcs = NULL;
}

void chordal_report_free(chordal_report *report) {
    if (!report) return;
    for (int i = 0; i < report->kept; i++) chordal_example_clear(&report->counterexamples[i]);
    chordal_arena_free(&report->memory);
}

uint64_t chordal_report_graphs(const chordal_report *report) { return report->graphs; }
uint64_t chordal_report_chordal(const chordal_report *report) { return report->chordal; }
uint64_t chordal_report_failures(const chordal_report *report) { return report->failures; }
uint64_t chordal_report_tests(const chordal_report *report) { return report->tests; }

uint64_t chordal_report_tests_of_order(const chordal_report *report, int order) {
    return order >= 0 && order < report->orders ? report->tests_by_order[order] : 0;
}

const chordal_counterexample *chordal_report_counterexample(const chordal_report *report,
                                                            int which) {
    return which >= 0 && which < report->kept ? &report->counterexamples[which] : NULL;
}
