/* The robust learner again, for graphs of one word: see word_count.h. */
#include "../base/cpu.h"
#include "steps.h"

#undef CHORDAL_ROBUST_STEPS_H
#undef BY_COPY
#define BY_COPY(any_words, one_word) one_word

#include "candidates.c"
#include "changes.c"
#include "distant.c"
#include "near.c"
#include "questions.c"
#include "removals.c"
#include "stages.c"

FOR_AVX2 INLINE_CALLEES static void run_stages_avx2(robust *b) { chordal_run_stages(b); }

void chordal_run_stages_one_word(robust *b) {
    if (chordal_cpu_level() >= CPU_AVX2) run_stages_avx2(b);
    else chordal_run_stages(b);
}

#undef BY_COPY
#define BY_COPY(any_words, one_word) any_words
