/* Threads that last as long as one call of the library, which keeps fork() safe. */
#ifndef CHORDAL_POOL_H
#define CHORDAL_POOL_H

#include "watch.h"

typedef struct pool pool;

/* Worker 0 is the calling thread. */
typedef void pool_task(void *context, int worker, size_t index);

/* Threads that the system refuses are done without. */
INTERNAL chordal_status chordal_pool_new(int workers, pool **out);
INTERNAL void chordal_pool_free(pool *threads);

/* Runs task 0 to count - 1, starting them in order, unless the pool is cancelled. The calling
 * thread steps `clock` after each of its tasks and while it waits, and cancels on its status. */
INTERNAL chordal_status chordal_pool_run(pool *threads, pool_task *task, void *context,
                                         size_t count, watch *clock);

/* Any thread may cancel the pool, which then starts no more tasks, in this round or a later one.
 * The first status is kept, except that a failure replaces a stop. */
INTERNAL void chordal_pool_cancel(pool *threads, chordal_status why);
INTERNAL chordal_status chordal_pool_status(const pool *threads);

#endif
