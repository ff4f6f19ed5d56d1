/* What the searches for an order share. They count their work, and so end without the clock. */
#ifndef CHORDAL_JOB_H
#define CHORDAL_JOB_H

#include "../base/random.h"
#include "../base/watch.h"

typedef struct job {
    chordal_aim aim;
    watch *clock; /* started with a step cost of WORK_STEP */
    random_stream random;
    double work, limit; /* in simple operations, of roughly a nanosecond */
} job;

/* CHORDAL_UNSATISFIED past the limit, which is how any attempt says that it found nothing. */
KERNEL chordal_status spend(job *task, double operations) {
    task->work += operations;
    return task->work > task->limit ? CHORDAL_UNSATISFIED : watch_work(task->clock, operations);
}

static inline chordal_status unless_unsatisfied(chordal_status status) {
    return status == CHORDAL_UNSATISFIED ? CHORDAL_OK : status;
}

/* random_below is for small bounds. */
KERNEL int random_index(job *task, int bound) { return (int)(random_unit(&task->random) * bound); }

#endif
