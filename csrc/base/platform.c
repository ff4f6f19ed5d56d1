#include "platform.h"

#ifdef _WIN32
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <process.h>
#include <windows.h>
#else
#include <sched.h>
#include <signal.h>
#include <time.h>
#endif

#ifdef __linux__
#include <sys/mman.h>
#endif

cpu_level chordal_supported_level(void) {
#ifdef X86_KERNELS
    __builtin_cpu_init();
    if (__builtin_cpu_supports("popcnt") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512vl");
        return wide ? CPU_AVX512 : CPU_AVX2;
    }
#endif
    return CPU_PORTABLE;
}

double chordal_seconds_now(void) {
#ifdef _WIN32
    return 1e-3 * (double)GetTickCount64();
#else
    struct timespec now;
#ifdef CLOCK_MONOTONIC_COARSE /* ticks every few milliseconds, and is far quicker to read */
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
#endif
}

void chordal_prefer_huge_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t huge_page = 2 << 20, skipped = -(uintptr_t)block % huge_page;
    if (block && bytes >= skipped + huge_page)
        madvise((char *)block + skipped, (bytes - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

#if defined(CHORDAL_NO_THREADS)

bool chordal_thread_start(system_thread *thread, void (*work)(void *), void *argument) {
    (void)thread, (void)work, (void)argument;
    return false;
}

void chordal_thread_join(system_thread *thread) { (void)thread; }
void chordal_thread_yield(void) {}

void chordal_lock_open(thread_lock *lock) { atomic_init(lock, false); }
void chordal_lock_close(thread_lock *lock) { (void)lock; }
void chordal_lock(thread_lock *lock) {
    while (atomic_exchange(lock, true)) continue;
}
void chordal_unlock(thread_lock *lock) { atomic_store(lock, false); }

/* No thread was started, so there is none to wait for. */
void chordal_signal_open(thread_signal *signal) { *signal = 0; }
void chordal_signal_close(thread_signal *signal) { (void)signal; }
void chordal_signal_all(thread_signal *signal) { (void)signal; }
void chordal_signal_wait(thread_signal *signal, thread_lock *lock) { (void)signal, (void)lock; }
bool chordal_signal_wait_for(thread_signal *signal, thread_lock *lock, int milliseconds) {
    (void)signal, (void)lock, (void)milliseconds;
    return false;
}

#elif defined(_WIN32)

static unsigned __stdcall enter_thread(void *argument) {
    const system_thread *thread = argument;
    thread->work(thread->argument);
    return 0;
}

bool chordal_thread_start(system_thread *thread, void (*work)(void *), void *argument) {
    *thread = (system_thread){.work = work, .argument = argument};
    thread->handle = (HANDLE)_beginthreadex(NULL, 0, enter_thread, thread, 0, NULL);
    return thread->handle != NULL;
}

void chordal_thread_join(system_thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

void chordal_thread_yield(void) { SwitchToThread(); }

void chordal_lock_open(thread_lock *lock) { InitializeSRWLock((SRWLOCK *)lock); }
void chordal_lock_close(thread_lock *lock) { (void)lock; }
void chordal_lock(thread_lock *lock) { AcquireSRWLockExclusive((SRWLOCK *)lock); }
void chordal_unlock(thread_lock *lock) { ReleaseSRWLockExclusive((SRWLOCK *)lock); }

void chordal_signal_open(thread_signal *signal) {
    InitializeConditionVariable((CONDITION_VARIABLE *)signal);
}
void chordal_signal_close(thread_signal *signal) { (void)signal; }
void chordal_signal_all(thread_signal *signal) {
    WakeAllConditionVariable((CONDITION_VARIABLE *)signal);
}
void chordal_signal_wait(thread_signal *signal, thread_lock *lock) {
    SleepConditionVariableSRW((CONDITION_VARIABLE *)signal, (SRWLOCK *)lock, INFINITE, 0);
}
bool chordal_signal_wait_for(thread_signal *signal, thread_lock *lock, int milliseconds) {
    return SleepConditionVariableSRW((CONDITION_VARIABLE *)signal, (SRWLOCK *)lock,
                                     (DWORD)milliseconds, 0);
}

#else

static void *enter_thread(void *argument) {
    const system_thread *thread = argument;
    thread->work(thread->argument);
    return NULL;
}

bool chordal_thread_start(system_thread *thread, void (*work)(void *), void *argument) {
    *thread = (system_thread){.work = work, .argument = argument};
    /* A thread inherits its maker's mask, so there is no moment at which it takes a signal. Faults
     * belong to the thread that makes them, and if blocked would bypass the host's handler. */
    static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++) sigdelset(&blocked, FAULTS[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = !pthread_create(&thread->handle, NULL, enter_thread, thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void chordal_thread_join(system_thread *thread) { pthread_join(thread->handle, NULL); }
void chordal_thread_yield(void) { sched_yield(); }

void chordal_lock_open(thread_lock *lock) { pthread_mutex_init(lock, NULL); }
void chordal_lock_close(thread_lock *lock) { pthread_mutex_destroy(lock); }
void chordal_lock(thread_lock *lock) { pthread_mutex_lock(lock); }
void chordal_unlock(thread_lock *lock) { pthread_mutex_unlock(lock); }

void chordal_signal_open(thread_signal *signal) { pthread_cond_init(signal, NULL); }
void chordal_signal_close(thread_signal *signal) { pthread_cond_destroy(signal); }
void chordal_signal_all(thread_signal *signal) { pthread_cond_broadcast(signal); }
void chordal_signal_wait(thread_signal *signal, thread_lock *lock) {
    pthread_cond_wait(signal, lock);
}

bool chordal_signal_wait_for(thread_signal *signal, thread_lock *lock, int milliseconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    int64_t nanoseconds = until.tv_nsec + (int64_t)milliseconds * 1000000;
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    return !pthread_cond_timedwait(signal, lock, &until);
}

#endif
