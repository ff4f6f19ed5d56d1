/* Correlations from rows, a block of standardised rows at a time.
 *
 * Every sum is taken in one fixed order, so the width of the vectors cannot change it. */
#include "correlation.h"

#include <math.h>

#include "../base/cpu.h"
#include "../base/watch.h"
#include "lanes.h"
#include "panels.h"

enum { PANEL_ROWS = 256, BAND = 12, SUM_LANES = 8, SUM_VECTORS = SUM_LANES / LANES };

/* value * shrink - mean, times scale, has weighted sum of squares 1. */
typedef struct standardiser {
    double shrink, mean, scale;
} standardiser;

typedef struct lane_sums {
    double low[SUM_LANES], high[SUM_LANES], first[SUM_LANES], second[SUM_LANES];
} lane_sums;

/* Of the deviations from `centre`. Row r goes to lane r mod SUM_LANES. */
KERNEL void add_up(const double *values, size_t rows, const double *weights, double shrink,
                   double centre, lane_sums *restrict out) {
    const lanes ones = {1, 1, 1, 1};
    lanes low[SUM_VECTORS], high[SUM_VECTORS], first[SUM_VECTORS], second[SUM_VECTORS];
    for (int i = 0; i < SUM_VECTORS; i++)
        low[i] = ones * INFINITY, high[i] = -low[i], first[i] = second[i] = (lanes){0};
    size_t r = 0;
    for (; !weights && r + SUM_LANES <= rows; r += SUM_LANES)
        for (int i = 0; i < SUM_VECTORS; i++) {
            lanes value = ((const loose_lanes *)(values + r))[i],
                  deviation = value * shrink - centre;
            low[i] = SELECT(value < low[i], value, low[i]);
            high[i] = SELECT(value > high[i], value, high[i]);
            first[i] += deviation, second[i] += deviation * deviation;
        }
    memcpy(out->low, low, sizeof low), memcpy(out->high, high, sizeof high);
    memcpy(out->first, first, sizeof first), memcpy(out->second, second, sizeof second);
    for (; r < rows; r++) {
        double share = weights ? weights[r] : 1, deviation = values[r] * shrink - centre;
        size_t i = r % SUM_LANES;
        if (!share && isfinite(values[r])) continue;
        out->low[i] = MIN(values[r], out->low[i]), out->high[i] = MAX(values[r], out->high[i]);
        out->first[i] += share * deviation, out->second[i] += share * deviation * deviation;
    }
    for (int i = 1; i < SUM_LANES; i++) {
        out->low[0] = MIN(out->low[i], out->low[0]), out->high[0] = MAX(out->high[i], out->high[0]);
        out->first[0] += out->first[i], out->second[0] += out->second[i];
    }
}

static chordal_status refuse_cell(const double *values, size_t rows, int column) {
    size_t row = 0;
    while (row < rows - 1 && isfinite(values[row])) row++;
    return chordal_fail(
        CHORDAL_INVALID, "values has %g in row %zu of column %d, and must be finite%s", values[row],
        row, column, isnan(values[row]) ? "; chordal_oracle_from_columns takes gaps" : "");
}

/* False if a value is not finite.
 *
 * One pass is enough if the values are of ordinary size, and the first is near enough to their
 * mean. Otherwise they are shrunk by a power of two, which is exact, and taken about the mean. */
KERNEL bool measure_column(const double *values, size_t rows, const double *weights, double weight,
                           standardiser *out, double *log_variance) {
    lane_sums found;
    double shrink = 1, centre = *values, squares = 0;
    for (int pass = 0; pass < 3; pass++) {
        add_up(values, rows, weights, shrink, centre, &found);
        double low = *found.low, high = *found.high, largest = MAX(high, -low);
        bool ordinary = pass || (largest < 1e100 && largest > 1e-100 && fabs(centre) <= largest);
        if (!isfinite(largest) || (ordinary && isnan(*found.first))) return false;
        if (low == high && !isnan(*found.first)) {
            *log_variance = -INFINITY, *out = (standardiser){1, low, 0};
            return true;
        }
        if (!ordinary) {
            int exponent;
            frexp(largest, &exponent);
            shrink = ldexp(1, -MAX(exponent, -1000)), centre = low * shrink;
            continue;
        }
        centre += *found.first / weight;
        squares = *found.second - *found.first * *found.first / weight;
        if (squares > *found.second / 64) break;
    }
    *out = (standardiser){shrink, centre, squares > 0 ? 1 / sqrt(squares) : 0};
    *log_variance = squares > 0 ? log(squares / weight) - 2 * log(shrink) : -INFINITY;
    return true;
}

static void add_panels(correlations *out, const double *block, size_t rows, int a, int b) {
    double products[PANEL * PANEL];
    /* A large triangle is out of the cache by the time that the next block comes to it. */
    for (int i = 0; i < PANEL && a * PANEL + i < out->columns; i++) {
        const double *row = out->triangle + triangle_start(a * PANEL + i) + b * PANEL;
        PREFETCH(row);
        PREFETCH(row + (a == b ? i : PANEL - 1));
    }
    chordal_multiply_panels(block + (size_t)a * PANEL * PANEL_ROWS,
                            block + (size_t)b * PANEL * PANEL_ROWS, rows, products);
    for (int i = 0; i < PANEL && a * PANEL + i < out->columns; i++) {
        double *row = out->triangle + triangle_start(a * PANEL + i) + b * PANEL;
        for (int j = 0, count = a == b ? i : PANEL; j < count; j++)
            row[j] += products[i * PANEL + j];
    }
}

/* A band of panels stays in the cache while the others pass by. */
static chordal_status add_block(correlations *out, const double *block, size_t rows, watch *clock) {
    int panels = (out->columns + PANEL - 1) / PANEL;
    for (int band = 0; band < panels; band += BAND) {
        for (int a = band; a < panels; a++) {
            TRY(watch_work(clock, (double)BAND * PANEL * PANEL * PANEL_ROWS));
            for (int b = band; b <= MIN(a, band + BAND - 1); b++)
                add_panels(out, block, rows, a, b);
        }
    }
    return CHORDAL_OK;
}

KERNEL double standardised(double value, standardiser by) {
    return (value * by.shrink - by.mean) * by.scale;
}

/* The last column also stands in for those that the last panel lacks. */
KERNEL void fill_panel(const double *const *columns, const standardiser *by, int count,
                       size_t start, size_t rows, const double *weights, double *restrict panel) {
    const double *from[PANEL];
    standardiser own[PANEL];
    for (int i = 0; i < PANEL; i++)
        from[i] = columns[MIN(i, count - 1)] + start, own[i] = by[MIN(i, count - 1)];
    size_t plain_rows = weights ? 0 : rows - rows % LANES;
    /* Half a panel at a time, so that its standardisers stay in registers. */
    for (int first = 0; first < PANEL; first += LANES) {
        lanes shrink, mean, scale;
        for (int i = 0; i < LANES; i++) {
            standardiser its = own[first + i];
            shrink[i] = its.shrink, mean[i] = its.mean, scale[i] = its.scale;
        }
        for (size_t r = 0; r < plain_rows; r += LANES) {
            lanes by_column[LANES], by_row[LANES];
            for (int i = 0; i < LANES; i++)
                by_column[i] = *(const loose_lanes *)(from[first + i] + r);
            TRANSPOSE(by_row, by_column[0], by_column[1], by_column[2], by_column[3]);
            for (size_t i = 0; i < LANES; i++)
                *(lanes *)(panel + (r + i) * PANEL + first) =
                    CLEAR_OF_UNDERFLOW((by_row[i] * shrink - mean) * scale);
        }
    }
    for (size_t r = plain_rows; r < rows; r++) {
        double root = weights ? sqrt(weights[start + r]) : 1;
        for (int i = 0; i < PANEL; i++)
            panel[r * PANEL + i] =
                root ? CLEAR_OF_UNDERFLOW(standardised(from[i][r], own[i]) * root) : 0;
    }
}

KERNEL chordal_status correlate(correlations *out, size_t rows, const double *const *columns,
                                const double *weights, double weight, watch *clock,
                                standardiser *by, double *block) {
    for (int v = 0; v < out->columns; v++) {
        if (!measure_column(columns[v], rows, weights, weight, &by[v], &out->log_variance[v]))
            return refuse_cell(columns[v], rows, v);
        if (out->mean) out->mean[v] = by[v].mean / by[v].shrink;
        TRY(watch_work(clock, 10.0 * (double)rows));
    }
    for (size_t start = 0; start < rows && out->columns > 1; start += PANEL_ROWS) {
        size_t count = MIN(PANEL_ROWS, rows - start);
        for (int v = 0; v < out->columns; v += PANEL)
            fill_panel(columns + v, by + v, out->columns - v, start, count, weights,
                       block + (size_t)v * PANEL_ROWS);
        TRY(add_block(out, block, count, clock));
    }
    return CHORDAL_OK;
}

FOR_AVX2 static chordal_status correlate_avx2(correlations *out, size_t rows,
                                              const double *const *columns, const double *weights,
                                              double weight, watch *clock, standardiser *by,
                                              double *block) {
    return correlate(out, rows, columns, weights, weight, clock, by, block);
}

chordal_status chordal_correlate(correlations *out, size_t rows, const double *const *columns,
                                 const double *weights, double weight,
                                 const chordal_monitor *monitor) {
    arena memory = {0};
    standardiser *by = TAKE(&memory, standardiser, out->columns);
    double *block = TAKE(&memory, double, (out->columns + PANEL) * PANEL_ROWS);
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    chordal_status status = rows ? arena_status(&memory) : CHORDAL_TOO_FEW_ROWS;
    if (!status)
        status = chordal_cpu_level() >= CPU_AVX2
                     ? correlate_avx2(out, rows, columns, weights, weight, &clock, by, block)
                     : correlate(out, rows, columns, weights, weight, &clock, by, block);
    chordal_arena_free(&memory);
    return status;
}
