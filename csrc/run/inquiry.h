/* Asking an oracle within a run's limits, and counting what was asked.
 *
 * The first failure or stop stays in `status`. After that every answer is "dependent" and nothing
 * reaches the oracle, so a learner checks `status` before it concludes anything from dependence. */
#ifndef CHORDAL_INQUIRY_H
#define CHORDAL_INQUIRY_H

#include "../graph/subsets.h"
#include "../oracle/oracle.h"

enum { ENDINGS, SEPARABLE, CHOICES, INQUIRY_SCRATCH_SETS };

typedef struct inquiry {
    session *oracle;
    chordal_status status;
    int max_order;
    uint64_t max_tests;
    uint64_t longest_batch; /* of questions that are answered between looks at the limit */
    uint64_t *tests_by_order;
    word *scratch; /* INQUIRY_SCRATCH_SETS rows */
    watch clock;   /* its `done` is the number of tests */
} inquiry;

/* Records a status unless one is there already, though a failure replaces a stop. Returns whether
 * the inquiry has ended, by this or earlier. */
KERNEL bool has_ended(inquiry *q, chordal_status status) {
    if (UNLIKELY(status) && (!q->status || q->status == CHORDAL_STOPPED)) q->status = status;
    return q->status != CHORDAL_OK;
}

/* These let a step that has a clock of its own be watched by the inquiry's. Under the second, a
 * stop only goes to the inquiry's status, and the step is interrupted by failures alone. */
INTERNAL chordal_monitor chordal_monitor_of(inquiry *q);
INTERNAL chordal_monitor chordal_monitor_deferring_stops(inquiry *q);

KERNEL bool may_ask(inquiry *q, int order) {
    if (UNLIKELY(q->status)) return false;
    if (UNLIKELY(order > q->max_order || q->clock.done >= q->max_tests))
        q->status = CHORDAL_STOPPED;
    else q->status = watch_step(&q->clock);
    return !q->status;
}

KERNEL void count_tests(inquiry *q, int order, uint64_t tests) {
    q->clock.done += tests;
    q->clock.order = order;
    q->tests_by_order[order] += tests;
}

/* Near the limit on tests, questions go one by one. */
KERNEL bool has_room(const inquiry *q, uint64_t tests) {
    return q->max_tests - q->clock.done >= tests;
}

/* `order` is the size of `given`. */
KERNEL bool ask(inquiry *q, int x, int y, const word *given, int order) {
    if (!may_ask(q, order)) return false;
    int answer = q->oracle->independent(q->oracle, x, y, given);
    count_tests(q, order, 1);
    if (UNLIKELY(answer < 0)) q->status = (chordal_status)-answer;
    return answer > 0;
}

/* The same, for a set that is also at hand as a list. */
KERNEL bool ask_listed(inquiry *q, int x, int y, const word *given, const int *list, int order) {
    if (!q->oracle->listed) return ask(q, x, y, given, order);
    if (!may_ask(q, order)) return false;
    int answer = q->oracle->listed(q->oracle->context, x, y, list, order);
    count_tests(q, order, 1);
    if (UNLIKELY((unsigned)answer > CHORDAL_INDEPENDENT)) q->status = status_of_refusal(answer);
    return answer == CHORDAL_INDEPENDENT;
}

KERNEL void step_clock(inquiry *q) {
    if (UNLIKELY(--q->clock.countdown <= 0) && !q->status)
        q->status = chordal_watch_look(&q->clock);
}

KERNEL bool is_clear_of_limits(const inquiry *q, int order) {
    return order <= q->max_order && has_room(q, q->longest_batch);
}

KERNEL bool may_use_shortcuts(const inquiry *q, int order) {
    return q->oracle->classify && is_clear_of_limits(q, order);
}

/* Drops from `ys` nodes that the oracle finds dependent on x given any `order` nodes, and returns
 * how many. The caller counts the questions that this has answered, or has ask_subsets do so. */
KERNEL int drop_inseparable(inquiry *q, int x, word *ys, int order) {
    return may_use_shortcuts(q, order) ? q->oracle->drop_inseparable(q->oracle, x, ys, order) : 0;
}

/* A series of questions about one pair, whose sets are all of one size. */
typedef struct series {
    int x, y, order;
    bool answered;        /* by drop_inseparable */
    bool at_once, listed; /* how the oracle is asked; neither, near a limit */
    uint64_t uncounted;
} series;

KERNEL void settle_count(inquiry *q, series *s) {
    count_tests(q, s->order, s->uncounted);
    s->uncounted = 0;
}

/* Asks one by one, about `list` with each of `endings` in its last place. Returns the first that
 * makes the pair independent, or -1. */
KERNEL int ask_listed_endings(inquiry *q, series *s, int *list, const word *endings, int W) {
    chordal_oracle_fn function = q->oracle->listed;
    void *context = q->oracle->context;
    FOR_EACH (z, endings, W) {
        list[s->order - 1] = z;
        int answer = function(context, s->x, s->y, list, s->order);
        s->uncounted++;
        if (UNLIKELY(answer)) {
            if (answer != CHORDAL_INDEPENDENT) q->status = status_of_refusal(answer);
            return q->status ? -1 : z;
        }
        if (UNLIKELY(--q->clock.countdown <= 0)) {
            settle_count(q, s);
            if ((q->status = chordal_watch_look(&q->clock))) break;
        }
    }
    return -1;
}

/* Asks about the walk's prefix with each of `endings` in turn, until the pair is independent. Then
 * that ending stays in the prefix. */
KERNEL bool ask_endings(inquiry *q, series *s, subset_walk *walk, const word *endings, int W) {
    word *prefix = walk->prefix;
    if (!s->at_once && s->listed) {
        int z = ask_listed_endings(q, s, walk->chosen, endings, W);
        if (z >= 0) set_add(prefix, z, W);
        return z >= 0;
    }
    if (UNLIKELY(!s->at_once)) {
        FOR_EACH (z, endings, W) {
            set_add(prefix, z, W);
            if (ask(q, s->x, s->y, prefix, s->order)) return true;
            set_drop(prefix, z, W);
        }
        return false;
    }
    int z = q->oracle->first_separating(q->oracle, s->x, s->y, prefix, endings);
    if (!ONE_WORD(W)) step_clock(q);
    s->uncounted += z < 0 ? set_size(endings, W) : set_rank(endings, z, W);
    if (z >= 0) set_add(prefix, z, W);
    return z >= 0;
}

/* The same for the prefix with each edge among `choices`, which it uses up. */
KERNEL bool ask_edges(inquiry *q, series *s, subset_walk *walk, word *choices, int W) {
    const word *adjacent = walk->adjacent;
    word *endings = ROW(q->scratch, ENDINGS, W);
    if (s->answered && s->at_once) {
        for (int v; (v = set_pop(choices, W)) >= 0;)
            EACH_WORD (i, W) s->uncounted += count_bits(choices[i] & ROW(adjacent, v, W)[i]);
        return false;
    }
    for (int v; !q->status && (v = set_pop(choices, W)) >= 0 && !set_is_empty(choices, W);) {
        set_and(endings, choices, ROW(adjacent, v, W), W);
        set_add(walk->prefix, walk->chosen[s->order - 2] = v, W);
        if (ask_endings(q, s, walk, endings, W)) return true;
        set_drop(walk->prefix, v, W);
    }
    return false;
}

/* Asks about the complete subsets of `choices` of size `order`, at least 1, until one separates x
 * and y, and leaves it in walk->prefix. Uses up `choices`. */
KERNEL bool ask_subsets(inquiry *q, int x, int y, int order, bool answered, word *choices,
                        subset_walk *walk, int W) {
    bool clear = is_clear_of_limits(q, order);
    series s = {
        x, y, order, answered, clear && q->oracle->first_separating, clear && q->oracle->listed, 0};
    bool found = false;
    walk_start(walk, order, W);
    if (order == 1) {
        word *endings = ROW(q->scratch, ENDINGS, W);
        set_copy(endings, choices, W);
        found = ask_endings(q, &s, walk, endings, W);
    } else if (order == 2) {
        found = ask_edges(q, &s, walk, choices, W);
    } else {
        set_copy(walk->pools, choices, W);
        while (!found && !q->status && walk_advance(walk, 2, &q->clock, &q->status, W)) {
            set_copy(choices, ROW(walk->pools, walk->depth, W), W);
            set_clear(ROW(walk->pools, walk->depth, W), W);
            found = ask_edges(q, &s, walk, choices, W);
            if (UNLIKELY(!has_room(q, s.uncounted + q->longest_batch))) {
                settle_count(q, &s);
                s.at_once = s.listed = false;
            }
        }
    }
    settle_count(q, &s);
    step_clock(q);
    return found;
}

#endif
