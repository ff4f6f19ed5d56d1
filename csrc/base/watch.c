#include "watch.h"

/* Polling can cost a host its 5 ms wait for a lock, so it goes by the clock and not by steps. */
static const double POLL_SECONDS = 0.05;

/* Looks that come quicker than this are spaced out, as reading the clock is not free. */
static const double LOOK_SECONDS = 0.001;

/* A few milliseconds' worth. It bounds how late a stop is heard when the steps suddenly slow down.
 */
static const double OPERATIONS_BETWEEN_LOOKS = 4e6;

watch chordal_watch_start(const chordal_monitor *monitor, double timeout, double step_cost) {
    double now = chordal_seconds_now(),
           steps = OPERATIONS_BETWEEN_LOOKS / MAX(step_cost, WORK_STEP);
    return (watch){.countdown = 1,
                   .stride = 1,
                   .longest_stride = (int)MAX(steps, 1),
                   .looked_at = now,
                   .poll_at = now + POLL_SECONDS,
                   .deadline = now + timeout,
                   .monitor = monitor ? *monitor : (chordal_monitor){0}};
}

chordal_status chordal_watch_look(watch *clock) {
    double now = chordal_seconds_now();
    bool quick = now - clock->looked_at < LOOK_SECONDS;
    clock->stride = quick ? MIN(2 * clock->stride, clock->longest_stride) : 1 + clock->stride / 8;
    clock->countdown = clock->stride;
    clock->looked_at = now;
    if (now >= clock->deadline) return CHORDAL_STOPPED;
    if (!clock->monitor.poll || now < clock->poll_at) return CHORDAL_OK;
    int returned = clock->monitor.poll(clock->monitor.context, clock->done, clock->order);
    clock->looked_at = chordal_seconds_now();
    clock->poll_at = clock->looked_at + POLL_SECONDS;
    return returned == CHORDAL_CONTINUE ? CHORDAL_OK : status_of_refusal(returned);
}
