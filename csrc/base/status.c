#include "base.h"

#ifdef CHORDAL_ASSERTIONS
#include <stdio.h>
#endif

const char *chordal_version(void) { return CHORDAL_VERSION; }

const char *chordal_status_message(chordal_status status) {
    switch (status) {
    case CHORDAL_OK: return "no error";
    case CHORDAL_NO_MEMORY: return "out of memory";
    case CHORDAL_INVALID: return "an argument is missing or out of range";
    case CHORDAL_TOO_LARGE: return "the input is beyond a size limit";
    case CHORDAL_NOT_CHORDAL: return "the graph is not chordal";
    case CHORDAL_STOPPED: return "stopped on request";
    case CHORDAL_CALLBACK_FAILED: return "a callback reported failure";
    case CHORDAL_MALFORMED: return "the text has a character that does not belong there";
    case CHORDAL_TRUNCATED: return "the text ends too soon";
    case CHORDAL_SINGULAR: return "some columns are linearly dependent";
    case CHORDAL_TOO_FEW_ROWS: return "there are too few rows for the test";
    case CHORDAL_UNSATISFIED: return "no chordal graph was found that meets the constraints";
    case CHORDAL_DIRECTED_CYCLE: return "the arcs form a directed cycle";
    case CHORDAL_BAD_P_VALUE: return "a test gave a p-value that is not from 0 to 1";
    case CHORDAL_DAMAGED: return "what was stored is damaged, or is something else";
    case CHORDAL_NEWER_FORMAT: return "what was stored needs a later release";
    case CHORDAL_IMPOSSIBLE: return "a row or some evidence has probability 0";
    }
    return "unknown status";
}

#ifdef CHORDAL_ASSERTIONS
void chordal_assertion_failed(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
    abort();
}
#endif
