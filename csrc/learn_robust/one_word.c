/* The stages again, for graphs of one word, in which a set is a register. Verification runs them by
 * the million. */
#include "../base/cpu.h"

#define WORDS(b) ((void)(b), 1)
#define SHARED static

#include "candidates.c"
#include "changes.c"
#include "distant.c"
#include "near.c"
#include "questions.c"
#include "removals.c"
#include "stages.c"

FOR_AVX2 __attribute__((flatten)) static void run_stages_avx2(robust *b) { chordal_run_stages(b); }

void chordal_run_stages_one_word(robust *b) {
    if (chordal_cpu_level() >= CPU_AVX2) run_stages_avx2(b);
    else chordal_run_stages(b);
}
