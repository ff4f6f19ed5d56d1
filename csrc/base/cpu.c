#include "cpu.h"

#include <stdatomic.h>

static const char *const NAMES[] = {"portable", "avx2", "avx512"};

static cpu_level supported_level(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("popcnt") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("avx2")) {
        bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512vl");
        return wide ? CPU_AVX512 : CPU_AVX2;
    }
#endif
    return CPU_PORTABLE;
}

cpu_level chordal_cpu_level(void) {
    /* Threads that race here all store the same value. */
    static atomic_int known = -1;
    int level = atomic_load_explicit(&known, memory_order_relaxed);
    if (level < 0) {
        const char *cap = getenv("CHORDAL_CPU");
        level = (int)supported_level();
        for (int lower = 0; cap && lower < level; lower++)
            if (!strcmp(cap, NAMES[lower])) level = lower;
        atomic_store_explicit(&known, level, memory_order_relaxed);
    }
    return (cpu_level)level;
}

const char *chordal_cpu_path(void) { return NAMES[chordal_cpu_level()]; }
