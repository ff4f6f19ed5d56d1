/* The frugal learner again, for graphs of one word: see word_count.h. */
#include "../base/cpu.h"
#include "steps.h"

#undef CHORDAL_FRUGAL_STEPS_H
#undef BY_COPY
#define BY_COPY(any_words, one_word) one_word

#include "choosing.c"
#include "division.c"
#include "knowledge.c"

FOR_AVX2 INLINE_CALLEES static chordal_status split_avx2(frugal *f) {
    return chordal_split_pieces(f);
}

chordal_status chordal_split_one_word(frugal *f) {
    return chordal_cpu_level() >= CPU_AVX2 ? split_avx2(f) : chordal_split_pieces(f);
}

#undef BY_COPY
#define BY_COPY(any_words, one_word) any_words
