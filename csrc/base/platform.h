/* All that is specific to a compiler, a processor or a system is here, or in platform.c. The rest
 * of the library is C11, with arithmetic on VECTOR types, and intrinsics under X86_KERNELS. */
#ifndef CHORDAL_PLATFORM_H
#define CHORDAL_PLATFORM_H

/* Under -std=c11, glibc and musl hide POSIX without this. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- The compiler ---------------------------------------------------------------------------- */

/* NaN marks a missing cell, and exact sums rest on the order of additions. Under these options the
 * library would give wrong answers, and no sign of it. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "chordal needs IEEE arithmetic: compile it with -fno-fast-math after the other options"
#endif

/* clang does not announce the parts of -ffast-math, but can undo them. */
#if defined(__clang__) && (defined(__x86_64__) || (defined(__aarch64__) && __clang_major__ >= 17))
#pragma float_control(precise, on)
#endif

/* Fused multiply-adds would round differently on different CPU paths. For gcc, -std=c11 does this.
 */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

/* Hosts build with their own options, most often -O2 and a GNU dialect. Under those gcc leaves the
 * kernels' loops scalar, which makes some ten times slower, and it fuses products with sums. */
#if defined(CHORDAL_AMALGAMATION) && defined(__GNUC__) && !defined(__clang__) &&                   \
    defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#pragma GCC optimize("O3", "fp-contract=off")
#endif

/* Shared between files, but no part of the interface. */
#if defined(CHORDAL_AMALGAMATION)
#define INTERNAL static __attribute__((unused))
#elif defined(_WIN32)
#define INTERNAL
#else
#define INTERNAL __attribute__((visibility("hidden")))
#endif

/* Once anything in a DLL is marked, it exports only that. A caller needs no mark. */
#if defined(_WIN32) && !defined(CHORDAL_API)
#define CHORDAL_API __declspec(dllexport)
#endif

/* Inlined always, so that it is compiled for its caller's word count and instruction set. That is
 * only for speed, and in a build for debugging it would take most of the compiler's time. */
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define KERNEL static inline __attribute__((always_inline))
#else
#define KERNEL static inline
#endif

#define INLINE_CALLEES __attribute__((flatten))
#define MAY_ALIAS __attribute__((may_alias))
#define ALIGNED_TO(bytes) __attribute__((aligned(bytes)))
#define VECTOR(bytes) __attribute__((vector_size(bytes)))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define IS_CONSTANT(value) __builtin_constant_p(value)
#define PREFETCH(address) __builtin_prefetch(address)
#define UNROLL_FOUR _Pragma("GCC unroll 4")

/* A function that is seldom called, and whose second argument is a format. */
#if defined(__MINGW32__) && !defined(__clang__)
#define COLD_PRINTF __attribute__((cold, format(gnu_printf, 2, 3)))
#else
#define COLD_PRINTF __attribute__((cold, format(printf, 2, 3)))
#endif

/* Picks lanes of two vectors by number. `indices` is a vector type of as many integers. */
#ifdef __clang__
#define SHUFFLE_AS(indices, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE_AS(indices, a, b, ...) __builtin_shuffle(a, b, (indices){__VA_ARGS__})
#endif

/* The last two need a bit to be set. */
KERNEL int count_bits(uint64_t bits) { return __builtin_popcountll(bits); }
KERNEL int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
KERNEL int highest_bit(uint64_t bits) { return 63 - __builtin_clzll(bits); }

/* ---- The processor --------------------------------------------------------------------------- */

typedef enum cpu_level { CPU_PORTABLE, CPU_AVX2, CPU_AVX512 } cpu_level;

/* gcc for Windows spills wide vectors to a stack that it does not align for them (its bug 54412).
 */
#if defined(__x86_64__) && (!defined(_WIN32) || defined(__clang__))
#define X86_KERNELS
#define FOR_AVX2 __attribute__((target("popcnt,bmi,bmi2,avx2")))
/* Apart from FOR_AVX2, so that no compiler fuses what was not asked for. */
#define FOR_FMA __attribute__((target("avx2,fma")))
#define FOR_AVX512 __attribute__((target("popcnt,bmi,bmi2,avx2,avx512f,avx512bw,avx512vl")))
#else
#define FOR_AVX2
#define FOR_AVX512
#endif

INTERNAL cpu_level chordal_supported_level(void);

/* ---- The system ------------------------------------------------------------------------------ */

/* From some fixed moment, to within a few milliseconds. */
INTERNAL double chordal_seconds_now(void);

/* A hint for a large block that will be used all over. It saves page faults and TLB misses. */
INTERNAL void chordal_prefer_huge_pages(void *block, size_t bytes);

#if defined(CHORDAL_NO_THREADS)
/* The host may have threads of its own, so a lock is still a lock. */
typedef atomic_bool thread_lock;
typedef char thread_signal, thread_handle;
#elif defined(_WIN32)
/* An SRWLOCK, a CONDITION_VARIABLE and a HANDLE, so that windows.h stays out of the other files. */
typedef void *thread_lock, *thread_signal, *thread_handle;
#else
#include <pthread.h>
typedef pthread_mutex_t thread_lock;
typedef pthread_cond_t thread_signal;
typedef pthread_t thread_handle;
#endif

typedef struct system_thread {
    void (*work)(void *argument);
    void *argument;
    thread_handle handle;
} system_thread;

/* False if the system refuses. The thread takes none of the process's signals. */
INTERNAL bool chordal_thread_start(system_thread *thread, void (*work)(void *), void *argument);
INTERNAL void chordal_thread_join(system_thread *thread);
INTERNAL void chordal_thread_yield(void);

INTERNAL void chordal_lock_open(thread_lock *lock);
INTERNAL void chordal_lock_close(thread_lock *lock);
INTERNAL void chordal_lock(thread_lock *lock);
INTERNAL void chordal_unlock(thread_lock *lock);

/* Condition variables. A wait may end for no reason; the timed one is false if its time ran out. */
INTERNAL void chordal_signal_open(thread_signal *signal);
INTERNAL void chordal_signal_close(thread_signal *signal);
INTERNAL void chordal_signal_all(thread_signal *signal);
INTERNAL void chordal_signal_wait(thread_signal *signal, thread_lock *lock);
INTERNAL bool chordal_signal_wait_for(thread_signal *signal, thread_lock *lock, int milliseconds);

#endif
