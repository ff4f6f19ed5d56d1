#include "inquiry.h"

static int poll_inquiry(void *context, uint64_t done, int order) {
    inquiry *q = context;
    (void)done, (void)order;
    q->clock.poll_at = 0;
    return reply_for_status(chordal_watch_look(&q->clock));
}

static int poll_deferring_stops(void *context, uint64_t done, int order) {
    int returned = poll_inquiry(context, done, order);
    if (returned != CHORDAL_STOP) return returned;
    has_ended(context, CHORDAL_STOPPED);
    return CHORDAL_CONTINUE;
}

chordal_monitor chordal_monitor_of(inquiry *q) { return (chordal_monitor){poll_inquiry, q}; }

chordal_monitor chordal_monitor_deferring_stops(inquiry *q) {
    return (chordal_monitor){poll_deferring_stops, q};
}
