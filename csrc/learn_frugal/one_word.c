/* The frugal learner again, for graphs of one word, in which a set is a register. Verification runs
 * it by the million. */
#include "../base/cpu.h"

#define WORDS(f) 1
#define SHARED static

#include "choosing.c"
#include "division.c"
#include "knowledge.c"

FOR_AVX2 __attribute__((flatten)) static chordal_status split_avx2(frugal *f) {
    return chordal_split_pieces(f);
}

chordal_status chordal_split_one_word(frugal *f) {
    return chordal_cpu_level() >= CPU_AVX2 ? split_avx2(f) : chordal_split_pieces(f);
}
