#include "base.h"

#include <stdarg.h>
#include <stdio.h>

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
    }
    return "unknown status";
}

static _Thread_local struct {
    chordal_status status;
    char message[256];
} latest_failure;

chordal_status chordal_fail(chordal_status status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(latest_failure.message, sizeof latest_failure.message, format, values);
    va_end(values);
    return latest_failure.status = status;
}

const char *chordal_error_message(chordal_status status) {
    bool noted = status && status == latest_failure.status;
    return noted ? latest_failure.message : chordal_status_message(status);
}

#ifdef CHORDAL_ASSERTIONS
void chordal_assertion_failed(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
    abort();
}
#endif
