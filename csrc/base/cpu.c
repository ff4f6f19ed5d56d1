#include "cpu.h"

static const char *const CPU_NAMES[] = {"portable", "avx2", "avx512"};

cpu_level chordal_cpu_level(void) {
    /* Threads that race here all store the same value. */
    static atomic_int known = -1;
    int level = atomic_load_explicit(&known, memory_order_relaxed);
    if (level < 0) {
        const char *cap = getenv("CHORDAL_CPU");
        level = (int)chordal_supported_level();
        for (int lower = 0; cap && lower < level; lower++)
            if (!strcmp(cap, CPU_NAMES[lower])) level = lower;
        atomic_store_explicit(&known, level, memory_order_relaxed);
    }
    return (cpu_level)level;
}

const char *chordal_cpu_path(void) { return CPU_NAMES[chordal_cpu_level()]; }
