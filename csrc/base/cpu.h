/* Run-time choice among the compiled copies of a kernel. */
#ifndef CHORDAL_CPU_H
#define CHORDAL_CPU_H

#include "base.h"

INTERNAL cpu_level chordal_cpu_level(void);

enum { VARIANTS = 4 };

/* Compiles `call`, a KERNEL that mentions W, four times: for one word and for `words`, portably and
 * with POPCNT, BMI and AVX2. Defines the table `name`, to be indexed by variant_for(). */
#define INSTANTIATE(type, name, parameters, words, call)                                           \
    static type name##_narrow parameters {                                                         \
        const int W = 1;                                                                           \
        return call;                                                                               \
    }                                                                                              \
    static type name##_wide parameters {                                                           \
        const int W = words;                                                                       \
        return call;                                                                               \
    }                                                                                              \
    FOR_AVX2 static type name##_narrow_avx2 parameters {                                           \
        const int W = 1;                                                                           \
        return call;                                                                               \
    }                                                                                              \
    FOR_AVX2 static type name##_wide_avx2 parameters {                                             \
        const int W = words;                                                                       \
        return call;                                                                               \
    }                                                                                              \
    static type(*const name[VARIANTS])                                                             \
        parameters = {name##_narrow, name##_wide, name##_narrow_avx2, name##_wide_avx2}

static inline int variant_for(int words) {
    return (words > 1) + 2 * (chordal_cpu_level() >= CPU_AVX2);
}

#endif
