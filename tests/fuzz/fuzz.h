/* A target for libFuzzer includes this and defines try_input. Its first inputs are in seeds/. */
#ifndef FUZZ_H
#define FUZZ_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "chordal.h"

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* An input that asks for more is refused, and does not slow the run. */
enum { FUZZ_MEMORY_LIMIT = 4 << 20 };

static void try_input(const uint8_t *bytes, size_t length);

/* A refusal must have something to say. */
static inline int accepted(chordal_status status) {
    CHECK(*chordal_error_message(status));
    return status == CHORDAL_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    chordal_set_memory_limit(FUZZ_MEMORY_LIMIT);
    try_input(bytes, length);
    CHECK(chordal_memory_used() == 0);
    return 0;
}

#endif
