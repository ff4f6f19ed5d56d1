/* Refusing a caller's misuse. Each message names the argument as chordal.h does, and gives its
 * value. Messages belong to their thread, so arguments are checked before any worker starts. */
#ifndef CHORDAL_REQUIRE_H
#define CHORDAL_REQUIRE_H

#include "platform.h"

#include <float.h>

#include "../chordal.h"

/* Notes why a call fails, for chordal_error_message, and returns the status. The format may have
 * %d, %u and %x, with l or ll, and %zu, %g, %c, %s and %.*s. Widths and precisions are ignored. */
INTERNAL COLD_PRINTF chordal_status chordal_fail(chordal_status status, const char *format, ...);

#define FAIL_UNLESS(condition, status, ...)                                                        \
    do {                                                                                           \
        if (UNLIKELY(!(condition))) {                                                              \
            chordal_fail(status, __VA_ARGS__);                                                     \
            return status;                                                                         \
        }                                                                                          \
    } while (0)

#define REQUIRE(condition, ...) FAIL_UNLESS(condition, CHORDAL_INVALID, __VA_ARGS__)

#define REQUIRE_POINTER(argument) REQUIRE(argument, "%s is NULL", #argument)

/* An array, which may be NULL if it has no items. */
#define REQUIRE_ARRAY(argument, count) REQUIRE((argument) || !(count), "%s is NULL", #argument)

/* For integers and doubles alike. NaN fails them. */
#define REQUIRE_AT_LEAST(argument, least)                                                          \
    REQUIRE((argument) >= (least), "%s is %g, and must be at least %g", #argument,                 \
            (double)(argument), (double)(least))

#define REQUIRE_FINITE_FROM(argument, least)                                                       \
    REQUIRE((argument) >= (least) && (argument) <= DBL_MAX,                                        \
            "%s is %g, and must be finite and at least %g", #argument, argument, (double)(least))

#define REQUIRE_RANGE(argument, least, most)                                                       \
    REQUIRE((argument) >= (least) && (argument) <= (most), "%s is %g, and must be from %g to %g",  \
            #argument, (double)(argument), (double)(least), (double)(most))

#define REQUIRE_ENUM(argument, last)                                                               \
    REQUIRE((unsigned)(argument) <= (last), "%s is %d, and must be from 0 to %d, which is %s",     \
            #argument, (int)(argument), (int)(last), #last)

#define REQUIRE_SIZE_LIMIT(argument, most)                                                         \
    FAIL_UNLESS((argument) <= (most), CHORDAL_TOO_LARGE, "%s is %llu, and the limit is %llu",      \
                #argument, (unsigned long long)(argument), (unsigned long long)(most))

#define REQUIRE_NODE(argument, nodes)                                                              \
    REQUIRE((argument) >= 0 && (argument) < (nodes), "%s is %d, and is not one of the %d nodes",   \
            #argument, argument, nodes)

#define REQUIRE_PAIR(u, v, nodes)                                                                  \
    do {                                                                                           \
        REQUIRE_NODE(u, nodes);                                                                    \
        REQUIRE_NODE(v, nodes);                                                                    \
        REQUIRE((u) != (v), "%s and %s are both %d, and must differ", #u, #v, u);                  \
    } while (0)

/* `count` nodes, in any order and perhaps with repeats. */
#define REQUIRE_NODES(list, count, nodes)                                                          \
    do {                                                                                           \
        REQUIRE_AT_LEAST(count, 0);                                                                \
        TRY(chordal_require_nodes(#list, list, (size_t)(count), nodes));                           \
    } while (0)

INTERNAL chordal_status chordal_require_nodes(const char *name, const int *list, size_t count,
                                              int nodes);

/* Also refuses repeats. */
INTERNAL chordal_status chordal_require_distinct_nodes(const char *name, const int *list, int count,
                                                       int nodes);

#endif
