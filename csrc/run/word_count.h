/* A learner whose files are compiled twice: for any number of words, and by its _one_word.c for
 * graphs of one word, in which a set is a register. Verification runs those by the million.
 *
 * That file redefines BY_COPY while it includes the others. Each name that they define goes through
 * IN_COPY, so that both copies fit in one translation unit. */
#ifndef CHORDAL_WORD_COUNT_H
#define CHORDAL_WORD_COUNT_H

#include "../base/base.h"

#define BY_COPY(any_words, one_word) any_words

#define IN_COPY(name) BY_COPY(name, name##_for_one_word)
#define WORDS(state) BY_COPY((state)->words, ((void)(state), 1))
#define SHARED BY_COPY(INTERNAL, static)

#endif
