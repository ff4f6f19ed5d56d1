#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif

#include "pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

static const long WAIT_NANOSECONDS = 10000000;

/* Waking a thread takes as long as a short round, so it first yields this often before it sleeps.
 */
enum { PATIENCE = 400 };

typedef struct helper {
    pool *owner;
    int number;
    pthread_t thread;
} helper;

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    /* Under the lock. A helper joins a round only while it is open. */
    atomic_uint round; /* these two may be glanced at without it */
    atomic_int busy;
    bool open, closing;
    /* Fixed during a round. */
    pool_task *task;
    void *context;
    size_t count;

    atomic_size_t next;
    atomic_int status;
    int helper_count;
    helper helpers[];
};

chordal_status chordal_pool_status(const pool *threads) {
    return (chordal_status)atomic_load_explicit(&((pool *)threads)->status, memory_order_relaxed);
}

void chordal_pool_cancel(pool *threads, chordal_status why) {
    if (!why) return;
    int seen = CHORDAL_OK;
    if (!atomic_compare_exchange_strong(&threads->status, &seen, (int)why) &&
        seen == CHORDAL_STOPPED)
        atomic_compare_exchange_strong(&threads->status, &seen, (int)why);
}

static bool run_one(pool *threads, int worker) {
    if (chordal_pool_status(threads)) return false;
    size_t index = atomic_fetch_add_explicit(&threads->next, 1, memory_order_relaxed);
    if (index < threads->count) threads->task(threads->context, worker, index);
    return index < threads->count;
}

static void *help(void *argument) {
    const helper *self = argument;
    pool *threads = self->owner;
    pthread_mutex_lock(&threads->lock);
    for (unsigned joined = 0; !threads->closing;) {
        if (!threads->open || threads->round == joined) {
            pthread_cond_wait(&threads->posted, &threads->lock);
            continue;
        }
        joined = threads->round;
        threads->busy++;
        pthread_mutex_unlock(&threads->lock);
        while (run_one(threads, self->number)) continue;
        pthread_mutex_lock(&threads->lock);
        if (--threads->busy == 0) pthread_cond_signal(&threads->finished);
        pthread_mutex_unlock(&threads->lock);
        for (int i = 0; i < PATIENCE && threads->round == joined; i++) sched_yield();
        pthread_mutex_lock(&threads->lock);
    }
    pthread_mutex_unlock(&threads->lock);
    return NULL;
}

chordal_status chordal_pool_new(int workers, pool **out) {
    pool *threads = *out = calloc(1, sizeof *threads + (size_t)workers * sizeof(helper));
    if (!threads) return CHORDAL_NO_MEMORY;
    pthread_mutex_init(&threads->lock, NULL);
    pthread_cond_init(&threads->posted, NULL);
    pthread_cond_init(&threads->finished, NULL);
    while (threads->helper_count < workers - 1) {
        helper *next = &threads->helpers[threads->helper_count];
        *next = (helper){.owner = threads, .number = threads->helper_count + 1};
        if (pthread_create(&next->thread, NULL, help, next)) break;
        threads->helper_count++;
    }
    return CHORDAL_OK;
}

void chordal_pool_free(pool *threads) {
    if (!threads) return;
    pthread_mutex_lock(&threads->lock);
    threads->closing = true;
    threads->round++;
    pthread_cond_broadcast(&threads->posted);
    pthread_mutex_unlock(&threads->lock);
    for (int i = 0; i < threads->helper_count; i++) pthread_join(threads->helpers[i].thread, NULL);
    pthread_cond_destroy(&threads->posted);
    pthread_cond_destroy(&threads->finished);
    pthread_mutex_destroy(&threads->lock);
    free(threads);
}

static void wait_for_helpers(pool *threads, watch *clock) {
    for (int i = 0; i < PATIENCE && threads->busy; i++) sched_yield();
    pthread_mutex_lock(&threads->lock);
    threads->open = false;
    while (threads->busy) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + WAIT_NANOSECONDS) / 1000000000;
        until.tv_nsec = (until.tv_nsec + WAIT_NANOSECONDS) % 1000000000;
        if (!pthread_cond_timedwait(&threads->finished, &threads->lock, &until)) continue;
        pthread_mutex_unlock(&threads->lock);
        if (!chordal_pool_status(threads)) chordal_pool_cancel(threads, chordal_watch_look(clock));
        pthread_mutex_lock(&threads->lock);
    }
    pthread_mutex_unlock(&threads->lock);
}

chordal_status chordal_pool_run(pool *threads, pool_task *task, void *context, size_t count,
                                watch *clock) {
    pthread_mutex_lock(&threads->lock);
    threads->task = task;
    threads->context = context;
    threads->count = count;
    atomic_store(&threads->next, 0);
    threads->round++;
    threads->open = true;
    pthread_cond_broadcast(&threads->posted);
    pthread_mutex_unlock(&threads->lock);
    while (run_one(threads, 0) && !chordal_pool_status(threads))
        chordal_pool_cancel(threads, watch_step(clock));
    wait_for_helpers(threads, clock);
    return chordal_pool_status(threads);
}
