#include "shape.h"

#include <math.h>

#include "../base/cpu.h"
#include "../family/lanes.h"

/* Sums of the powers 0 to 4 of value * shrink - centre. */
typedef struct power_sums {
    double of_power[5], low, high;
} power_sums;

KERNEL power_sums sum_powers(const double *values, size_t rows, const double *weights,
                             double shrink, double centre) {
    const lanes ones = {1, 1, 1, 1}, zeros = {0};
    lanes sums[5] = {{0}}, low = ones * INFINITY, high = -low;
    for (size_t r = 0; r < rows; r += LANES) {
        lanes x, w = ones;
        LOAD_PADDED(x, values, r, rows, NAN);
        if (weights) LOAD_PADDED(w, weights, r, rows, 0);
        lane_mask there = (x == x) & (w > zeros);
        low = SELECT(there & (x < low), x, low);
        high = SELECT(there & (x > high), x, high);
        lanes d = SELECT(there, x * shrink - centre, zeros), term = SELECT(there, w, zeros);
        for (int power = 0; power < 5; power++, term *= d) sums[power] += term;
    }
    power_sums out = {{0}, INFINITY, -INFINITY};
    for (int power = 0; power < 5; power++) out.of_power[power] = LANE_SUM(sums[power]);
    for (int i = 0; i < LANES; i++)
        out.low = MIN(out.low, low[i]), out.high = MAX(out.high, high[i]);
    return out;
}

static power_sums sum_portably(const double *values, size_t rows, const double *weights,
                               double shrink, double centre) {
    return sum_powers(values, rows, weights, shrink, centre);
}

FOR_AVX2 static power_sums sum_with_avx2(const double *values, size_t rows, const double *weights,
                                         double shrink, double centre) {
    return sum_powers(values, rows, weights, shrink, centre);
}

static bool is_in_range(double size) { return size > 1e-60 && size < 1e60; }

/* As a rule one pass about the first value will do. Another is made only for extreme magnitudes, or
 * when the mean is so far from there that digits would cancel. */
chordal_status chordal_measure_shape(const double *values, size_t rows, const double *weights,
                                     column_shape *out) {
    size_t first = 0;
    while (first < rows && (isnan(values[first]) || (weights && weights[first] == 0))) first++;
    *out = (column_shape){.shrink = 1};
    if (first == rows) return CHORDAL_OK;
    double centre = values[first], m[5];
    for (int pass = 0; pass < 3; pass++) {
        power_sums sums = (chordal_cpu_level() >= CPU_AVX2 ? sum_with_avx2 : sum_portably)(
            values, rows, weights, out->shrink, centre);
        REQUIRE(!isinf(sums.low) && !isinf(sums.high), "values has an infinity");
        out->weight = sums.of_power[0];
        if (sums.low == sums.high) return CHORDAL_OK;
        double size = MAX(sums.high, -sums.low);
        if (pass == 0 && !is_in_range(size)) {
            out->shrink = ldexp(1, -MAX(ilogb(size), -1000));
            centre *= out->shrink;
            continue;
        }
        for (int power = 1; power < 5; power++) m[power] = sums.of_power[power] / out->weight;
        double a = m[1], variance = m[2] - a * a;
        out->mean = centre += a;
        if (!(variance > 0.02 * a * a)) continue;
        out->scale = 1 / sqrt(variance);
        out->skewness = (m[3] - 3 * a * m[2] + 2 * a * a * a) / variance * out->scale;
        out->kurtosis =
            (m[4] - 4 * a * m[3] + 6 * a * a * m[2] - 3 * a * a * a * a) / variance / variance - 3;
        out->farthest =
            MAX(sums.high * out->shrink - centre, centre - sums.low * out->shrink) * out->scale;
        break;
    }
    return CHORDAL_OK;
}
