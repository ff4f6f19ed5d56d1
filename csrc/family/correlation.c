/* Correlations from rows, a block of standardised rows at a time. */
#include "correlation.h"

#include <math.h>

#include "../base/cpu.h"
#include "../base/watch.h"

enum { BLOCK_ROWS = 512, PANEL = 8, BAND = 16 };

/* value * shrink - mean, times scale, has weighted sum of squares 1. */
typedef struct standardiser {
    double shrink, mean, scale;
} standardiser;

static chordal_status measure(const double *values, size_t rows, const double *weights,
                              double weight, standardiser *out, double *log_variance) {
    double low = INFINITY, high = -INFINITY;
    for (size_t r = 0; r < rows; r++) {
        if (!isfinite(values[r])) return CHORDAL_INVALID;
        if (weights && weights[r] == 0) continue;
        low = MIN(low, values[r]);
        high = MAX(high, values[r]);
    }
    *log_variance = -INFINITY;
    *out = (standardiser){1, low, 0};
    if (low == high) return CHORDAL_OK;
    /* Shrinking by a power of two is exact, and keeps the squares in range. */
    int exponent;
    frexp(MAX(high, -low), &exponent);
    double shrink = ldexp(1, -MAX(exponent, -1000)), sum = 0, residue = 0, squares = 0;
    for (size_t r = 0; r < rows; r++) sum += (weights ? weights[r] : 1) * shrink * values[r];
    double mean = sum / weight;
    for (size_t r = 0; r < rows; r++) {
        double share = weights ? weights[r] : 1, deviation = share ? values[r] * shrink - mean : 0;
        residue += share * deviation;
        squares += share * deviation * deviation;
    }
    squares -= residue * residue / weight;
    if (!(squares > 0)) return CHORDAL_OK;
    *out = (standardiser){shrink, mean + residue / weight, 1 / sqrt(squares)};
    *log_variance = log(squares / weight) - 2 * log(shrink);
    return CHORDAL_OK;
}

/* A panel holds PANEL columns, interleaved row by row. Each sum runs down the rows in order, so
 * the width of the vectors cannot change it. */
#define DEFINE_PRODUCTS(name, target, lanes, height)                                               \
    target static void name(const double *a, const double *b, size_t rows, double *products) {     \
        typedef double vector __attribute__((vector_size(lanes * sizeof(double)), may_alias));     \
        for (int top = 0; top < PANEL; top += height) {                                            \
            vector sums[height][PANEL / lanes];                                                    \
            for (int i = 0; i < height; i++)                                                       \
                for (int j = 0; j < PANEL / lanes; j++) sums[i][j] = (vector){0};                  \
            for (size_t r = 0; r < rows * PANEL; r += PANEL)                                       \
                for (int i = 0; i < height; i++)                                                   \
                    for (int j = 0; j < PANEL / lanes; j++)                                        \
                        sums[i][j] += a[r + top + i] * ((const vector *)(b + r))[j];               \
            memcpy(products + top * PANEL, sums, sizeof sums);                                     \
        }                                                                                          \
    }

DEFINE_PRODUCTS(products_portable, , 2, 2)
DEFINE_PRODUCTS(products_avx2, FOR_AVX2, 4, 4)
DEFINE_PRODUCTS(products_avx512, FOR_AVX512, 8, 8)

static void (*const PRODUCTS[])(const double *, const double *, size_t,
                                double *) = {products_portable, products_avx2, products_avx512};

static void add_panels(correlations *out, const double *block, size_t rows, int a, int b) {
    double products[PANEL * PANEL];
    PRODUCTS[chordal_cpu_level()](block + (size_t)a * PANEL * BLOCK_ROWS,
                                  block + (size_t)b * PANEL * BLOCK_ROWS, rows, products);
    for (int i = 0; i < PANEL && a * PANEL + i < out->columns; i++)
        for (int j = 0; j < PANEL && b * PANEL + j < a * PANEL + i; j++)
            out->triangle[triangle_start(a * PANEL + i) + b * PANEL + j] += products[i * PANEL + j];
}

/* A band of panels stays in the cache while the others pass by. */
static chordal_status add_block(correlations *out, const double *block, size_t rows, watch *clock) {
    int panels = (out->columns + PANEL - 1) / PANEL;
    for (int band = 0; band < panels; band += BAND) {
        for (int a = band; a < panels; a++) {
            TRY(watch_work(clock, (double)BAND * PANEL * PANEL * BLOCK_ROWS));
            for (int b = band; b <= MIN(a, band + BAND - 1); b++)
                add_panels(out, block, rows, a, b);
        }
    }
    return CHORDAL_OK;
}

chordal_status chordal_correlate(correlations *out, size_t rows, const double *const *columns,
                                 const double *weights, double weight,
                                 const chordal_monitor *monitor) {
    arena memory = {0};
    standardiser *by = TAKE(&memory, standardiser, out->columns);
    double *block = TAKE(&memory, double, (out->columns + PANEL) * BLOCK_ROWS);
    watch clock = chordal_watch_start(monitor, INFINITY, 1000);
    chordal_status status = arena_status(&memory);
    for (int v = 0; v < out->columns && !status; v++) {
        status = measure(columns[v], rows, weights, weight, &by[v], &out->log_variance[v]);
        if (!status && out->mean) out->mean[v] = by[v].mean / by[v].shrink;
        if (!status) status = watch_work(&clock, 10.0 * (double)rows);
    }
    for (size_t start = 0; start < rows && !status; start += BLOCK_ROWS) {
        size_t count = MIN(BLOCK_ROWS, rows - start);
        double roots[BLOCK_ROWS];
        for (size_t r = 0; r < count; r++) roots[r] = weights ? sqrt(weights[start + r]) : 1;
        for (int v = 0; v < out->columns; v++) {
            double *to = block + (size_t)(v / PANEL) * PANEL * BLOCK_ROWS + v % PANEL;
            const double *from = columns[v] + start;
            for (size_t r = 0; r < count; r++)
                to[r * PANEL] =
                    roots[r] ? (from[r] * by[v].shrink - by[v].mean) * by[v].scale * roots[r] : 0;
        }
        status = add_block(out, block, count, &clock);
    }
    chordal_arena_free(&memory);
    return status;
}
