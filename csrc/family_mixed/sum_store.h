/* Recent sums over the rows, which all threads of an oracle share without locks.
 *
 * Blocks are written round a ring. Each starts with its fingerprint mixed with its contents, so one
 * that is torn or overwritten matches nothing. */
#ifndef CHORDAL_SUM_STORE_H
#define CHORDAL_SUM_STORE_H

#include "../base/fingerprint.h"

typedef struct sum_store sum_store;

/* Its size follows the columns. NULL if `memory` has failed. */
INTERNAL sum_store *chordal_sum_store_new(int columns, arena *memory);

/* False if they are not there, and `sums` then has anything in it. */
INTERNAL bool chordal_recall_sums(sum_store *store, fingerprint print, double *sums, size_t count);

/* A block that would push out many others is not kept. */
INTERNAL void chordal_keep_sums(sum_store *store, fingerprint print, const double *sums,
                                size_t count);

#endif
