/* Timeouts and polling for long loops, at the cost of one decrement a step. */
#ifndef CHORDAL_WATCH_H
#define CHORDAL_WATCH_H

#include "base.h"

typedef struct watch {
    int countdown, stride, longest_stride; /* in steps between looks at the clock */
    int order;                             /* for the monitor */
    uint64_t done;                         /* for the monitor */
    double looked_at, poll_at, deadline;
    chordal_monitor monitor;
} watch;

/* Word operations that take about a microsecond: the unit of a loop whose steps differ in size. */
#define WORK_STEP 1000

/* `step_cost` bounds the word operations in one step; `timeout` may be INFINITY. */
INTERNAL watch chordal_watch_start(const chordal_monitor *monitor, double timeout,
                                   double step_cost);

/* Looks at the clock now, and polls the monitor if that is due. */
INTERNAL chordal_status chordal_watch_look(watch *clock);

KERNEL chordal_status watch_step(watch *clock) {
    return UNLIKELY(--clock->countdown <= 0) ? chordal_watch_look(clock) : CHORDAL_OK;
}

/* For loops whose steps differ in size: a step here is `operations` word operations, on a watch
 * that was started with a step cost of WORK_STEP. */
KERNEL chordal_status watch_work(watch *clock, double operations) {
    clock->countdown -= (int)MIN(operations / WORK_STEP, 1e6);
    return watch_step(clock);
}

/* The status for what a callback returned in place of an answer. */
static inline chordal_status status_of_refusal(int returned) {
    return returned == CHORDAL_STOP ? CHORDAL_STOPPED : CHORDAL_CALLBACK_FAILED;
}

/* The reverse: what a callback returns to pass a status on. */
static inline int reply_for_status(chordal_status status) {
    return status == CHORDAL_STOPPED ? CHORDAL_STOP : status ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

#endif
