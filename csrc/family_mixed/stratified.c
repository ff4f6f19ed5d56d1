/* Tests of a category with the given numbers cut into fine bins, after Cochran, Mantel and
 * Haenszel. Within each stratum of the given categories, departures from what each bin expects are
 * added up over the bins, so that bins cost no degrees of freedom, however many they are. */
#include "../base/cpu.h"
#include "../family/tails.h"
#include "mixed.h"

/* Bins are of equal width over this many standard deviations on either side of the mean. */
static const double BIN_REACH = 3.2;

/* Two categories have no straight line to lean on, so their bins are as fine as the rows allow. */
static const double FINE_ROWS_A_BIN = 6;
enum { MOST_FINE_BINS = 64, MOST_BINS_IN_ALL = 65535 };

/* An association that turns round as a given number grows cancels in the pool. So the departures
 * are also added up along each number, in a test that has this share of the level. Its scores are
 * kept within bounds and its variances are padded, so that a few rows cannot carry it. */
static const double TREND_SHARE = 0.1, MOST_SCORE = 2, TREND_PADDING = 2;

/* Beyond this many sums their covariances are not formed, and a bound makes the test conservative.
 */
enum { MOST_SUMS = 100 };

static double count_strata(const mixed_session *s) {
    double strata = 0;
    for (const cell *first = s->cross.cells, *last = first + s->cross.count; first < last; strata++)
        first = end_of_stratum(first, last, false);
    return strata;
}

/* Cuts each bin into `each`, by one more number. */
KERNEL void divide_bins(const double *values, size_t rows, uint16_t each, bool is_first,
                        uint16_t *restrict bins) {
    double scale = each / (2 * BIN_REACH);
    uint16_t carried = is_first ? 0 : each;
    for (size_t r = 0; r < rows; r++) {
        double place = (values[r] + BIN_REACH) * scale;
        bins[r] = (uint16_t)(bins[r] * carried + (int)MIN(MAX(place, 0), each - 1.0));
    }
}

static void divide_bins_portably(const double *values, size_t rows, uint16_t each, bool is_first,
                                 uint16_t *bins) {
    divide_bins(values, rows, each, is_first, bins);
}

FOR_AVX2 static void divide_bins_with_avx2(const double *values, size_t rows, uint16_t each,
                                           bool is_first, uint16_t *bins) {
    divide_bins(values, rows, each, is_first, bins);
}

/* Needs the cells without bins. Where rows are too few to bin all given numbers, the first go. */
static uint32_t fill_bins(mixed_session *s, double rows_a_bin, int most_bins) {
    double allowed = MIN(s->weight / (rows_a_bin * MAX(count_strata(s), 1)), MOST_BINS_IN_ALL);
    uint32_t each = (uint32_t)MAX(2, MIN(pow(allowed, 1.0 / s->given_numbers), most_bins)), all = 1;
    for (int i = 0; i < s->given_numbers && all * each <= allowed; i++, all *= each) {
        (chordal_cpu_level() >= CPU_AVX2 ? divide_bins_with_avx2 : divide_bins_portably)(
            number_at(s, i)->values, s->view.rows, (uint16_t)each, i == 0, s->bins);
    }
    return all;
}

chordal_status chordal_gather_binned(mixed_session *s, double rows_a_bin, int most_bins,
                                     bool *binned) {
    uint32_t bins = fill_bins(s, rows_a_bin, most_bins);
    if (!(*binned = bins > 1)) return CHORDAL_OK;
    s->axes.bin = s->oracle->base.base.nodes;
    s->view.columns[s->axes.bin] = (coded_column){.levels = bins, .codes = s->bins};
    return chordal_gather_moments(s);
}

/* Sums for one stratum, by level of y or by cell of x and y, in s->room. */
typedef struct pooled {
    size_t size;
    double *observed, *expected;
    double *covariance; /* a lower triangle, with a last row for the departures; or NULL */
} pooled;

static chordal_status start_pool(mixed_session *s, size_t size, size_t kept, pooled *pool) {
    TRY(chordal_clear_room(s, kept + 2 * size +
                                  (size <= MOST_SUMS ? triangle_start((int)size + 1) : 0)));
    double *room = s->room + kept;
    *pool = (pooled){size, room, room + size, size <= MOST_SUMS ? room + 2 * size : NULL};
    return CHORDAL_OK;
}

/* The squared length of the departures in the last row, in the metric of their covariance. */
static double quadratic_form(const pooled *pool, double least) {
    double *departures = pool->covariance + triangle_start((int)pool->size), sum = 0;
    for (int i = 0; i <= (int)pool->size; i++) cholesky_row(pool->covariance, i, least);
    for (size_t i = 0; i < pool->size; i++) sum += departures[i] * departures[i];
    return sum;
}

/* Of the indicators of a side's levels number i and j, within one bin. */
static double indicator_covariance(const side_totals *side, size_t i, size_t j, double weight) {
    double a = side->of_level[side->seen[i]] / weight, b = side->of_level[side->seen[j]] / weight;
    return (i == j) * a - a * b;
}

static void add_bin_of_means(mixed_session *s, const cell *first, const cell *end,
                             const double *slopes, pooled *pool) {
    const side_totals *y = &s->totals.y;
    double sum = 0;
    chordal_total_cells(&s->totals, first, end);
    for (const cell *c = first; c < end; c++) {
        double residual = sums_of(s, c)[s->number_count];
        for (int j = 0; j < s->given_numbers; j++) residual -= slopes[j] * sums_of(s, c)[j + 1];
        pool->observed[c->y] += residual;
        sum += residual;
    }
    for (const cell *c = first; c < end; c++) {
        pool->observed[c->y] -= sum * c->weight / s->totals.weight;
        pool->expected[c->y] += c->weight;
    }
    for (size_t i = 0; pool->covariance && i < y->count; i++)
        for (size_t j = 0; j < y->count; j++)
            if (y->seen[j] <= y->seen[i])
                pool->covariance[triangle_start(y->seen[i]) + y->seen[j]] +=
                    s->totals.weight * indicator_covariance(y, i, j, s->totals.weight);
}

chordal_status chordal_stratified_means(mixed_session *s, double *p_value) {
    int k = s->given_numbers;
    double df, explained = 0, terms = 0;
    TRY(chordal_factor_within(s, BY_BIN, &df));
    double *slopes = s->factor + triangle_start(k), whole = slopes[k] * slopes[k];
    cholesky_coefficients(s->factor, k, slopes);
    for (const cell *first = s->cross.cells, *last = first + s->cross.count, *end; first < last;
         first = end) {
        pooled pool;
        TRY(start_pool(s, s->view.columns[s->axes.y].levels, 0, &pool));
        end = end_of_stratum(first, last, false);
        for (const cell *bin = first, *next; bin < end; bin = next)
            add_bin_of_means(s, bin, next = end_of_stratum(bin, end, true), slopes, &pool);
        terms--;
        for (size_t y = 0; y < pool.size; y++) {
            if (!(pool.expected[y] > 0)) continue;
            terms++;
            if (pool.covariance)
                pool.covariance[triangle_start((int)pool.size) + y] = pool.observed[y];
            else explained += pool.observed[y] * pool.observed[y] / pool.expected[y];
        }
        if (pool.covariance) explained += quadratic_form(&pool, 1e-9 * s->weight);
    }
    double share = whole > 0 ? MIN(explained / whole, 1) : 0;
    *p_value = chordal_regression_tail(share, 1 - share, terms, df - terms);
    return CHORDAL_OK;
}

/* A stratum's levels, numbered as they are seen there. */
typedef struct numbering {
    const double *x, *y;
    size_t y_count;
} numbering;

static size_t place_of(numbering by, uint16_t x, uint16_t y) {
    return (size_t)by.x[x] * by.y_count + (size_t)by.y[y];
}

/* Adds a bin's counts, times `score`. */
static void add_bin_of_counts(stratum_totals *t, const cell *first, const cell *end, numbering by,
                              double score, pooled *pool) {
    chordal_total_cells(t, first, end);
    size_t width = t->y.count, cells = t->x.count * width;
    for (const cell *c = first; c < end; c++)
        pool->observed[place_of(by, c->x, c->y)] += score * c->weight;
    for (size_t a = 0; a < cells; a++) {
        uint16_t x = t->x.seen[a / width], y = t->y.seen[a % width];
        size_t row = place_of(by, x, y);
        pool->expected[row] += score * t->x.of_level[x] * t->y.of_level[y] / t->weight;
        for (size_t b = 0; pool->covariance && b < cells; b++) {
            size_t column = place_of(by, t->x.seen[b / width], t->y.seen[b % width]);
            if (column > row) continue;
            pool->covariance[triangle_start((int)row) + column] +=
                score * score * t->weight * t->weight / MAX(t->weight - 1, 1) *
                indicator_covariance(&t->x, a / width, b / width, t->weight) *
                indicator_covariance(&t->y, a % width, b % width, t->weight);
        }
    }
}

static bool has_pool(mixed_session *s, const cell *first, const cell *end) {
    stratum_totals *t = &s->totals;
    chordal_total_cells(t, first, end);
    /* A sparser table shows nothing, and could outgrow the memory. */
    return t->x.count > 1 && t->y.count > 1 &&
           (double)t->x.count * (double)t->y.count <= 1e4 + 20 * t->weight;
}

static double mean_of(const mixed_session *s, const cell *first, const cell *end, int number) {
    double sum = 0, weight = 0;
    for (const cell *c = first; c < end; c++) sum += sums_of(s, c)[number + 1], weight += c->weight;
    return sum / weight;
}

enum { NO_TREND = -1 };

/* Pools the bins of a stratum that has_pool: evenly, or along the given number `trend`. */
static chordal_status pool_counts(mixed_session *s, const cell *first, const cell *end, int trend,
                                  pooled *pool) {
    stratum_totals *t = &s->totals;
    size_t x_levels = s->view.columns[s->axes.x].levels,
           y_levels = s->view.columns[s->axes.y].levels;
    TRY(start_pool(s, t->x.count * t->y.count, x_levels + y_levels, pool));
    for (size_t i = 0; i < t->x.count; i++) s->room[t->x.seen[i]] = (double)i;
    for (size_t i = 0; i < t->y.count; i++) s->room[x_levels + t->y.seen[i]] = (double)i;
    numbering by = {s->room, s->room + x_levels, t->y.count};
    double centre = trend == NO_TREND ? 0 : mean_of(s, first, end, trend);
    for (const cell *bin = first, *next; bin < end; bin = next) {
        next = end_of_stratum(bin, end, true);
        double score = trend == NO_TREND ? 1 : mean_of(s, bin, next, trend) - centre;
        add_bin_of_counts(t, bin, next, by, MAX(-MOST_SCORE, MIN(score, MOST_SCORE)), pool);
    }
    for (size_t i = 0; pool->covariance && i < pool->size; i++)
        pool->covariance[triangle_start((int)pool->size) + i] =
            pool->observed[i] - pool->expected[i];
    return CHORDAL_OK;
}

/* G2 of the pooled counts against what the bins expect. The counts vary less than those of a plain
 * table, which the ratio of Cochran, Mantel and Haenszel's statistic to Pearson's makes up for. */
static double pooled_g2(const mixed_session *s, const pooled *pool) {
    double g2 = 0, x2 = 0;
    for (size_t i = 0; i < pool->size; i++) {
        double observed = pool->observed[i], expected = pool->expected[i];
        if (observed > 0 && expected > 0) g2 += 2 * observed * log(observed / expected);
        if (expected > 0) x2 += (observed - expected) * (observed - expected) / expected;
    }
    if (!(x2 > 1e-12)) return 0;
    return MAX(g2, 0) * (pool->covariance ? quadratic_form(pool, 1e-9 * s->weight) / x2 : 1);
}

static double trend_chi_squared(const pooled *pool) {
    if (!pool->covariance) return 0;
    for (int i = 0; i < (int)pool->size; i++)
        pool->covariance[triangle_start(i) + i] += TREND_PADDING;
    return quadratic_form(pool, 0);
}

static chordal_status sum_over_strata(mixed_session *s, int trend, double *sum) {
    *sum = 0;
    for (const cell *first = s->cross.cells, *last = first + s->cross.count, *end; first < last;
         first = end) {
        pooled pool;
        if (!has_pool(s, first, end = end_of_stratum(first, last, false))) continue;
        TRY(pool_counts(s, first, end, trend, &pool));
        *sum += trend == NO_TREND ? pooled_g2(s, &pool) : trend_chi_squared(&pool);
    }
    return CHORDAL_OK;
}

/* The null distribution of the pooled G2 is taken to be that of the table without bins. */
chordal_status chordal_stratified_categories(mixed_session *s, chordal_test *out) {
    bool binned;
    TRY(chordal_gather_moments(s));
    association plain = chordal_measure_association(&s->cross, &s->totals, true);
    TRY(chordal_gather_binned(s, FINE_ROWS_A_BIN, MOST_FINE_BINS, &binned));
    out->df = plain.df;
    TRY(sum_over_strata(s, NO_TREND, &out->statistic));
    out->p_value = chordal_calibrated_tail(&plain, out->statistic);
    if (!binned || plain.df < 1) return CHORDAL_OK;
    out->p_value = MIN(out->p_value / (1 - TREND_SHARE), 1);
    for (int i = 0; i < s->given_numbers; i++) {
        double trend;
        TRY(sum_over_strata(s, i, &trend));
        double p_value = chordal_chi_squared_tail(trend, plain.df) * s->given_numbers / TREND_SHARE;
        if (p_value < out->p_value) *out = (chordal_test){trend, plain.df, p_value};
    }
    return CHORDAL_OK;
}
