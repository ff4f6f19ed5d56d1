#include "panels.h"

#include <math.h>

#include "../base/cpu.h"

typedef double two_doubles VECTOR(2 * sizeof(double)) MAY_ALIAS;

#ifdef FP_FAST_FMA
KERNEL two_doubles fused_portably(double a, two_doubles b, two_doubles c) {
    return (two_doubles){fma(a, b[0], c[0]), fma(a, b[1], c[1])};
}
#else
typedef int64_t two_words VECTOR(2 * sizeof(double));

/* The upper 26 bits (Veltkamp). */
KERNEL two_doubles upper_half(two_doubles x) {
    two_doubles scaled = x * (0x1p27 + 1);
    return scaled - (scaled - x);
}

/* What was lost in rounding x + y to `sum` (Knuth). */
KERNEL two_doubles error_of_sum(two_doubles x, two_doubles y, two_doubles sum) {
    two_doubles from_y = sum - x;
    return (x - (sum - from_y)) + (y - from_y);
}

/* Without the instruction, a C library's fma is far slower than this, and not always exact. The two
 * errors are added with rounding to odd, after which the last rounding is right (Boldo and
 * Melquiond 2008). */
KERNEL two_doubles fused_portably(double scalar, two_doubles b, two_doubles c) {
    two_doubles a = {scalar, scalar}, a_high = upper_half(a), b_high = upper_half(b);
    two_doubles a_low = a - a_high, b_low = b - b_high, product = a * b, sum = c + product;
    two_doubles of_product =
        (((a_high * b_high - product) + a_high * b_low) + a_low * b_high) + a_low * b_low;
    two_doubles of_sum = error_of_sum(c, product, sum), errors = of_sum + of_product;
    two_doubles lost = error_of_sum(of_sum, of_product, errors), zero = {0};
    two_words inexact = (two_words)(lost != zero);
    two_words went_outward = inexact & ((two_words)(lost < zero) ^ (two_words)(errors < zero));
    return sum + (two_doubles)(((two_words)errors + went_outward) | (inexact & 1));
}
#endif

/* The sums of `height` of one panel's columns with all of the other's stay in registers. */
#define DEFINE_PRODUCTS(name, target, lanes, height, fused)                                        \
    target static void name(const double *a, const double *b, size_t rows, double *products) {     \
        typedef double vector VECTOR(lanes * sizeof(double)) MAY_ALIAS;                            \
        for (int top = 0; top < PANEL; top += height) {                                            \
            vector sums[height][PANEL / lanes];                                                    \
            for (int i = 0; i < height; i++)                                                       \
                for (int j = 0; j < PANEL / lanes; j++) sums[i][j] = (vector){0};                  \
            UNROLL_FOUR                                                                            \
            for (size_t r = 0; r < rows * PANEL; r += PANEL)                                       \
                for (int i = 0; i < height; i++)                                                   \
                    for (int j = 0; j < PANEL / lanes; j++)                                        \
                        sums[i][j] =                                                               \
                            fused(a[r + top + i], ((const vector *)(b + r))[j], sums[i][j]);       \
            memcpy(products + top * PANEL, sums, sizeof sums);                                     \
        }                                                                                          \
    }

DEFINE_PRODUCTS(products_portable, , 2, 2, fused_portably)

#ifdef X86_KERNELS
#include <immintrin.h>

#define FUSED_AVX2(a, b, c) _mm256_fmadd_pd(_mm256_set1_pd(a), b, c)
#define FUSED_AVX512(a, b, c) _mm512_fmadd_pd(_mm512_set1_pd(a), b, c)
DEFINE_PRODUCTS(products_avx2, FOR_FMA, 4, 4, FUSED_AVX2)
DEFINE_PRODUCTS(products_avx512, FOR_AVX512, 8, 8, FUSED_AVX512)
#else
#define products_avx2 products_portable
#define products_avx512 products_portable
#endif

static void (*const PRODUCTS[])(const double *, const double *, size_t,
                                double *) = {products_portable, products_avx2, products_avx512};

void chordal_multiply_panels(const double *a, const double *b, size_t rows, double *products) {
    PRODUCTS[chordal_cpu_level()](a, b, rows, products);
}
