/* Asking an oracle within a run's limits, and counting what was asked.
 *
 * The first failure or stop stays in `status`. After that every answer is "dependent" and nothing
 * reaches the oracle, so a learner checks `status` before it concludes anything from dependence. */
#ifndef CHORDAL_INQUIRY_H
#define CHORDAL_INQUIRY_H

#include "../graph/subsets.h"
#include "../oracle/oracle.h"

typedef struct inquiry {
    session *oracle;
    chordal_status status;
    int nodes, max_order;
    uint64_t max_tests;
    uint64_t *tests_by_order;
    watch clock; /* its `done` is the number of tests */
} inquiry;

KERNEL bool may_ask(inquiry *q, int order) {
    if (UNLIKELY(q->status)) return false;
    if (UNLIKELY(order > q->max_order || q->clock.done >= q->max_tests))
        q->status = CHORDAL_STOPPED;
    else q->status = watch_step(&q->clock);
    return !q->status;
}

KERNEL void count_tests(inquiry *q, int order, int tests) {
    q->clock.done += (uint64_t)tests;
    q->clock.order = order;
    q->tests_by_order[order] += (uint64_t)tests;
}

/* A series has fewer questions than there are nodes. Near the limit they go one by one. */
KERNEL bool series_fits(const inquiry *q) {
    return q->max_tests - q->clock.done >= (uint64_t)q->nodes;
}

/* `order` is the size of `given`. */
KERNEL bool ask(inquiry *q, int x, int y, const word *given, int order) {
    if (!may_ask(q, order)) return false;
    int answer = q->oracle->independent(q->oracle, x, y, given);
    count_tests(q, order, 1);
    if (UNLIKELY(answer < 0)) q->status = (chordal_status)-answer;
    return answer > 0;
}

/* Asks about x and each of `ys`, and keeps those that are independent. Returns how many. */
KERNEL int ask_each(inquiry *q, int x, word *ys, const word *given, int order, int W) {
    int count = set_size(ys, W);
    if (!count) return 0;
    if (q->oracle->keep_independent && series_fits(q) && may_ask(q, order)) {
        count_tests(q, order, count);
        return q->oracle->keep_independent(q->oracle, x, ys, given);
    }
    FOR_EACH (y, ys, W)
        if (!ask(q, x, y, given, order)) set_drop(ys, y, W);
    return set_size(ys, W);
}

/* Asks about `prefix` with each of `endings` in turn, of which there is at least one, until x and y
 * are independent. Then that ending stays in `prefix`. */
KERNEL bool ask_endings(inquiry *q, int x, int y, word *prefix, const word *endings, int order,
                        int W) {
    if (q->oracle->first_separating && series_fits(q)) {
        if (!may_ask(q, order)) return false;
        int z = q->oracle->first_separating(q->oracle, x, y, prefix, endings);
        count_tests(q, order, z < 0 ? set_size(endings, W) : set_rank(endings, z, W));
        if (z >= 0) set_add(prefix, z, W);
        return z >= 0;
    }
    FOR_EACH (z, endings, W) {
        set_add(prefix, z, W);
        if (ask(q, x, y, prefix, order)) return true;
        set_drop(prefix, z, W);
    }
    return false;
}

/* Goes on through a walk's subsets until one separates x and y, and leaves it in walk->prefix.
 * Sets *asked if there was any subset to ask about. */
KERNEL bool ask_subsets(inquiry *q, int x, int y, subset_walk *walk, bool *asked, int W) {
    while (!q->status && walk_advance(walk, &q->clock, &q->status, W)) {
        *asked = true;
        if (ask_endings(q, x, y, walk->prefix, walk_endings(walk, W), walk->size, W)) return true;
        set_clear(walk_endings(walk, W), W);
    }
    return false;
}

#endif
