/* Partial correlations and Gaussian likelihoods, from Cholesky factors of the correlations. */
#include <math.h>

#include "correlation.h"
#include "family.h"
#include "tails.h"

static const double LEAST_COEFFICIENT = 1e-5;
enum { GAUSSIAN_CACHE_BYTES = 32 << 20 };

typedef struct gaussian_oracle {
    data_oracle base;
    correlations matrix;
} gaussian_oracle;

typedef struct gaussian_session {
    data_session base;
    const correlations *matrix;
    double *factor; /* a lower triangle */
    int *culprits;
} gaussian_session;

static double correlation(const correlations *matrix, int u, int v) {
    return u == v ? 1 : matrix->triangle[triangle_start(MAX(u, v)) + MIN(u, v)];
}

/* Names a determined column, and those that have a part in determining it. */
static chordal_status report_dependence(gaussian_session *s, const int *columns, int last) {
    double *coefficients = s->factor + triangle_start(last);
    int count = 0;
    s->culprits[count++] = columns[last];
    cholesky_coefficients(s->factor, last, coefficients);
    for (int j = last - 1; j >= 0; j--)
        if (!(fabs(coefficients[j]) < LEAST_COEFFICIENT)) s->culprits[count++] = columns[j];
    return chordal_oracle_error(&s->base.oracle->base, s->culprits, count, CHORDAL_SINGULAR);
}

static chordal_status factorise_set(gaussian_session *s, const int *columns, int count) {
    if (count && s->base.oracle->weight < count + 1)
        return chordal_oracle_error(&s->base.oracle->base, columns, count, CHORDAL_TOO_FEW_ROWS);
    for (int i = 0; i < count; i++) {
        double *row = s->factor + triangle_start(i);
        for (int j = 0; j <= i; j++) row[j] = correlation(s->matrix, columns[i], columns[j]);
        if (!(cholesky_row(s->factor, i, LEAST_RESIDUAL) > LEAST_RESIDUAL))
            return report_dependence(s, columns, i);
    }
    return CHORDAL_OK;
}

/* A constant column adds nothing, which leaves it isolated in a search. */
static chordal_status gaussian_fit(data_session *self, const int *columns, int count, double *out) {
    gaussian_session *s = (gaussian_session *)self;
    TRY(factorise_set(s, columns, count));
    double sum = 0;
    for (int i = 0; i < count; i++) {
        double log_variance = s->matrix->log_variance[columns[i]];
        if (isinf(log_variance)) continue;
        sum += log(TWO_PI) + 1 + log_variance + 2 * log(s->factor[triangle_start(i) + i]);
    }
    *out = -self->oracle->weight * sum;
    return CHORDAL_OK;
}

/* Of the standardised columns. Their covariance matrix is inverse Wishart, with pseudo_count + 2
 * degrees of freedom and the identity for its mean. Estimating the means costs one row. */
static chordal_status gaussian_marginal(data_session *self, const int *columns, int count,
                                        double pseudo_count, double *out) {
    gaussian_session *s = (gaussian_session *)self;
    double rows = MAX(self->oracle->weight - 1, 0), log_determinant = 0, *factor = s->factor;
    bool fits = count <= self->oracle->weight;
    if (!fits && !(factor = chordal_malloc(triangle_start(count) * sizeof *factor)))
        return CHORDAL_NO_MEMORY;
    *out = -rows * count * log(TWO_PI / 2) / 2;
    for (int i = 0; i < count; i++) {
        double *row = factor + triangle_start(i);
        for (int j = 0; j <= i; j++) row[j] = rows * correlation(s->matrix, columns[i], columns[j]);
        row[i] += pseudo_count;
        double pivot = cholesky_row(factor, i, 0);
        log_determinant += log(MAX(pivot, pseudo_count));
        *out += chordal_log_gamma((pseudo_count + 2 + i + rows) / 2) -
                chordal_log_gamma((pseudo_count + 2 + i) / 2);
    }
    double df = pseudo_count + 1 + count;
    *out += (df * count * log(pseudo_count) - (df + rows) * log_determinant) / 2;
    if (!fits) chordal_free(factor);
    return CHORDAL_OK;
}

static chordal_status gaussian_test(test_session *self, const int *columns, int count,
                                    chordal_test *out) {
    gaussian_session *s = (gaussian_session *)self;
    TRY(factorise_set(s, columns, count));
    for (int i = 0; i < count; i++)
        if (isinf(s->matrix->log_variance[columns[i]]))
            return chordal_oracle_error(self->oracle, columns + i, 1, CHORDAL_SINGULAR);
    /* Given the rest, y splits into a part along x and a part across it. */
    const double *last = s->factor + triangle_start(count) - 2;
    double along = last[0] * last[0], across = last[1] * last[1], whole = along + across;
    out->statistic = last[0] / sqrt(whole);
    out->df = s->base.oracle->weight - count;
    out->p_value = chordal_regression_tail(along / whole, across / whole, 1, out->df);
    return CHORDAL_OK;
}

static session *open_gaussian(const chordal_oracle *source, arena *memory) {
    const gaussian_oracle *oracle = (const gaussian_oracle *)source;
    gaussian_session *s = TAKE(memory, gaussian_session, 1);
    if (!s) return NULL;
    chordal_data_open(&s->base, source, memory);
    s->matrix = &oracle->matrix;
    s->factor = TAKE(memory, double, triangle_start((int)MIN(source->nodes, oracle->base.weight)));
    s->culprits = TAKE(memory, int, source->nodes);
    return &s->base.base.base;
}

static double gaussian_parameters(const data_oracle *self, const int *columns, int count) {
    const double *log_variance = ((const gaussian_oracle *)self)->matrix.log_variance;
    double varying = 0;
    for (int i = 0; i < count; i++) varying += isfinite(log_variance[columns[i]]) != 0;
    return varying * (varying + 3) / 2;
}

static double gaussian_edge_df(const data_oracle *self, const int *columns, int count) {
    (void)self, (void)columns, (void)count;
    return 1;
}

typedef struct null_distribution {
    double rows, df;
} null_distribution;

static double likelihood_ratio_tail(double statistic, const void *context) {
    const null_distribution *null = context;
    double log_unexplained = -statistic / null->rows;
    return chordal_regression_tail(-expm1(log_unexplained), exp(log_unexplained), 1, null->df);
}

/* An edge's penalty is the exact critical value at Bonferroni's level. */
static void gaussian_penalty(const data_oracle *self, double alpha, double *per_df,
                             double *per_edge) {
    int n = self->base.nodes;
    double chance = alpha / MAX(1, n * (n - 1.0) / 2), critical = 0;
    *per_df = 0;
    for (int size = 0; size < n; size++) {
        /* It creeps up with the size, so beyond small sizes it is found in steps. */
        null_distribution null = {self->weight, MAX(1, self->weight - 2 - size)};
        if (size < 32 || size % 32 == 0)
            critical = chordal_critical_value(likelihood_ratio_tail, &null, chance);
        per_edge[size] = critical;
    }
}

static const data_family GAUSSIAN = {
    .kind = {.open = open_gaussian, .test = gaussian_test, .on_data = true},
    .fit = gaussian_fit,
    .marginal_likelihood = gaussian_marginal,
    .parameters = gaussian_parameters,
    .edge_df = gaussian_edge_df,
    .familywise_penalty = gaussian_penalty};

static chordal_status begin_gaussian(int columns, size_t rows, const double *weights, double alpha,
                                     chordal_oracle **out) {
    TRY(chordal_data_begin(&GAUSSIAN, sizeof(gaussian_oracle), columns, rows, weights, alpha, out));
    correlations *matrix = &((gaussian_oracle *)*out)->matrix;
    ((data_oracle *)*out)->correlations = matrix;
    matrix->columns = columns;
    matrix->triangle = TAKE(&(*out)->memory, double, triangle_start(columns));
    matrix->log_variance = TAKE(&(*out)->memory, double, columns);
    return chordal_oracle_finish(out, CHORDAL_OK);
}

static chordal_status finish_gaussian(chordal_oracle **out, chordal_status status) {
    gaussian_oracle *oracle = (gaussian_oracle *)*out;
    data_oracle *data = &oracle->base;
    int n = data->base.nodes;
    /* Rounded down, the sums are exact, and so the same in any order. */
    for (int u = 0; u < n && !status; u++) {
        data->keys[u].column = u;
        for (int v = 0; v < u; v++) {
            double strength = floor(0x1p32 * fabs(correlation(&oracle->matrix, u, v)));
            data->keys[u].first -= strength;
            data->keys[v].first -= strength;
        }
    }
    /* Near as many columns as rows, anything fits well by chance. */
    data->largest_set = (int)MIN(n, MAX(2, data->weight / 2));
    data->column_cost = 50;
    data->cache_bytes = GAUSSIAN_CACHE_BYTES;
    data->base.question_cost = (double)n * n * n;
    return chordal_oracle_finish(out, status);
}

chordal_status chordal_oracle_from_values(int columns, size_t rows, const double *values,
                                          const double *weights, double alpha,
                                          const chordal_monitor *monitor, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_ARRAY(values, columns);
    TRY(begin_gaussian(columns, rows, weights, alpha, out));
    gaussian_oracle *oracle = (gaussian_oracle *)*out;
    const double **starts = chordal_malloc(((size_t)columns + 1) * sizeof *starts);
    if (!starts) return finish_gaussian(out, CHORDAL_NO_MEMORY);
    for (int v = 0; v < columns; v++) starts[v] = values + (size_t)v * rows;
    chordal_status status =
        chordal_correlate(&oracle->matrix, rows, starts, weights, oracle->base.weight, monitor);
    chordal_free(starts);
    return finish_gaussian(out, status);
}

static chordal_status to_correlations(correlations *matrix, const double *covariance) {
    size_t n = (size_t)matrix->columns;
    for (size_t u = 0; u < n; u++) {
        double variance = covariance[u * n + u];
        REQUIRE(
            variance >= 0 && isfinite(variance),
            "covariance has %g as the variance of column %zu, which must be finite and at least 0",
            variance, u);
        matrix->log_variance[u] = variance > 0 ? log(variance) : -INFINITY;
        for (size_t v = 0; v < u; v++) {
            double scale = sqrt(variance) * sqrt(covariance[v * n + v]),
                   entry = covariance[u * n + v];
            REQUIRE(fabs(entry) <= scale * (1 + 1e-6),
                    "covariance has %g for columns %zu and %zu, whose variances allow at most %g",
                    entry, v, u, scale);
            matrix->triangle[triangle_start((int)u) + v] = scale > 0 ? entry / scale : 0;
        }
    }
    return CHORDAL_OK;
}

chordal_status chordal_oracle_from_covariance(int columns, const double *covariance, double rows,
                                              double alpha, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_ARRAY(covariance, columns);
    REQUIRE_FINITE_FROM(rows, 0);
    FAIL_UNLESS(rows <= CHORDAL_MAX_WEIGHT, CHORDAL_TOO_LARGE, "rows is %g, and the limit is %g",
                rows, CHORDAL_MAX_WEIGHT);
    FAIL_UNLESS(rows > 0, CHORDAL_TOO_FEW_ROWS, "rows is 0");
    TRY(begin_gaussian(columns, 1, &rows, alpha, out));
    return finish_gaussian(out, to_correlations(&((gaussian_oracle *)*out)->matrix, covariance));
}
