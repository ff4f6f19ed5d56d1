/* A caller's evidence, as a case. */
#ifndef CHORDAL_GIVEN_H
#define CHORDAL_GIVEN_H

#include "loaded.h"

typedef struct given_case {
    model_case open;
    node_evidence *known;
    bool has_ranges;
    arena memory;
} given_case;

/* Checks the evidence. The case must be closed whatever this returns. */
INTERNAL chordal_status chordal_open_given(const chordal_model *model,
                                           const chordal_model_evidence *evidence,
                                           int evidence_count, const chordal_monitor *monitor,
                                           given_case *out);
INTERNAL void chordal_close_given(given_case *of);

#endif
