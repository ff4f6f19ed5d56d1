/* What the searches for a width share. They are paced by counted work and never by the clock, so
 * that a run can be repeated. A unit of work is about a nanosecond. */
#ifndef CHORDAL_EFFORT_H
#define CHORDAL_EFFORT_H

#include "../base/random.h"
#include "../base/watch.h"

typedef enum width_verdict { WIDTH_OPEN, WIDTH_REACHED, WIDTH_REFUTED } width_verdict;

typedef struct width_effort {
    double work, pause_at; /* a search returns WIDTH_OPEN soon after the one reaches the other */
    size_t max_bytes;      /* a search that needs more gives CHORDAL_TOO_LARGE */
    random_stream random;
    watch clock;
} width_effort;

KERNEL chordal_status effort_spend(width_effort *effort, double work) {
    effort->work += work;
    return watch_work(&effort->clock, work);
}

KERNEL bool effort_remains(const width_effort *effort) { return effort->work < effort->pause_at; }

#endif
