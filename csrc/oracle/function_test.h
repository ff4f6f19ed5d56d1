/* What the Python package needs of a chordal_oracle_from_test beyond chordal.h: to store its
 * answers, and to hand it those that were computed elsewhere. */
#ifndef CHORDAL_FUNCTION_TEST_H
#define CHORDAL_FUNCTION_TEST_H

#include "answers.h"

/* In both, x < y and `given` is ascending. */
INTERNAL bool chordal_test_recall(const chordal_oracle *oracle, int x, int y, const int *given,
                                  int size, chordal_test *out);
INTERNAL chordal_status chordal_test_remember(const chordal_oracle *oracle, int x, int y,
                                              const int *given, int size, chordal_test test);

/* Copies an answer, by its number, and its given nodes. False past the last. */
INTERNAL bool chordal_test_answer(const chordal_oracle *oracle, size_t number, answer *out,
                                  int *given);

#endif
