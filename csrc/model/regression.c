/* A number given other numbers and the cell of some categories.
 *
 * Its mean is a line, plus an effect of each category, plus an effect of the cell. Each kind of
 * effect is shrunk by a ridge that is estimated from its own size, as in a mixed linear model. A
 * cell gets slopes or a variance of its own only if the cells clearly differ in them, and those are
 * shrunk in the same way. Numbers are expected to be standardised. */
#include "fitting.h"

enum { ROUNDS = 3, MOST_EFFECTS = 200 };

/* Ridges count as so many rows. */
static const double LEAST_RIDGE = 1e-5, MOST_RIDGE = 1e4;

/* Cells differ if a chi-squared statistic is this many standard deviations above its mean. */
static const double CLEAR_DIFFERENCE = 3;

typedef struct fit {
    const regression_problem *problem;
    int slopes, effects; /* the unknowns are the intercept, the effects and the slopes */
    double weight, used_cells;
    double *within;  /* the scatter about the cells' means, over all cells */
    double *scatter; /* and in the cell in hand */
    double *means;   /* of that cell */
    double *normal, *solution;
    int *terms; /* the unknowns that the cell in hand has */
    double cell_ridge, slope_ridge, effect_ridge[32], variance;
} fit;

static double *entry_of(double *triangle, int i, int j) {
    return triangle + triangle_start(MAX(i, j)) + MIN(i, j);
}

static int first_slope(const fit *f) { return 1 + f->effects; }

/* Returns the cell's weight. */
static double take_cell(fit *f, size_t cell, bool with_scatter) {
    const regression_problem *p = f->problem;
    const double *moments = p->moments + cell * p->moment_size;
    double weight = *moments > 1e-12 ? *moments : 0;
    double kept = weight ? weight / (weight + p->uncorrelated_rows) : 0;
    for (int i = 0; i <= f->slopes; i++) {
        const double *row = moments + triangle_start(i + 1);
        f->means[i] = weight ? *row / weight : 0;
        for (int j = 0; j <= i && with_scatter; j++) {
            double scatter = weight ? row[j + 1] - *row * f->means[j] : 0;
            *entry_of(f->scatter, i, j) =
                i == j ? scatter + weight * p->rounding[i] : scatter * kept;
        }
    }
    f->terms[0] = 0;
    for (int axis = p->categories.axes - 1, end = first_slope(f); f->effects && axis >= 0; axis--) {
        size_t size = (size_t)p->categories.size[axis];
        f->terms[axis + 1] = (end -= (int)size) + (int)(cell % size);
        cell /= size;
    }
    return weight;
}

static int term_count(const fit *f) { return 1 + (f->effects ? f->problem->categories.axes : 0); }

/* How far the mean of the cell in hand is from the line and the categories' effects. */
static double cell_residual(const fit *f) {
    double rest = f->means[f->slopes];
    for (int i = 0; i < term_count(f); i++) rest -= f->solution[f->terms[i]];
    for (int j = 0; j < f->slopes; j++) rest -= f->solution[first_slope(f) + j] * f->means[j];
    return rest;
}

static double squares_about(const double *scatter, const double *slopes, int count) {
    const double *last = scatter + triangle_start(count);
    double sum = last[count];
    for (int i = 0; i < count; i++) {
        const double *row = scatter + triangle_start(i);
        double cross = row[i] * slopes[i] / 2 - last[i];
        for (int j = 0; j < i; j++) cross += row[j] * slopes[j];
        sum += 2 * cross * slopes[i];
    }
    return MAX(sum, 0);
}

/* The last row of the triangle is the right-hand side, and becomes the solution. */
static double *solve_triangle(double *triangle, int unknowns) {
    for (int i = 0; i <= unknowns; i++)
        cholesky_row(triangle, i, LEAST_RESIDUAL * *entry_of(triangle, i, i));
    double *last = triangle + triangle_start(unknowns);
    cholesky_coefficients(triangle, unknowns, last);
    return last;
}

/* With its own effect integrated out, a cell's mean counts as fewer rows than the cell has. */
static void solve_effects(fit *f) {
    const shape *categories = &f->problem->categories;
    int first = first_slope(f), unknowns = first + f->slopes, terms = term_count(f);
    memset(f->normal, 0, triangle_start(unknowns + 1) * sizeof *f->normal);
    for (size_t cell = 0; cell < categories->cells; cell++) {
        double weight = take_cell(f, cell, false);
        if (!weight) continue;
        weight *= f->cell_ridge / (weight + f->cell_ridge);
        for (int i = 0; i < terms; i++)
            for (int j = 0; j <= i; j++) *entry_of(f->normal, f->terms[i], f->terms[j]) += weight;
        for (int i = 0; i <= f->slopes; i++) {
            double *row = f->normal + triangle_start(first + i), weighted = weight * f->means[i];
            for (int j = 0; j < terms; j++) row[f->terms[j]] += weighted;
            for (int j = 0; j <= i; j++) row[first + j] += weighted * f->means[j];
        }
    }
    for (int i = 0; i <= f->slopes; i++) {
        for (int j = 0; j <= i; j++)
            *entry_of(f->normal, first + i, first + j) += *entry_of(f->within, i, j);
        if (i < f->slopes) *entry_of(f->normal, first + i, first + i) += f->slope_ridge;
    }
    for (int axis = 0, at = 1; at < first; axis++)
        for (int end = at + categories->size[axis]; at < end; at++)
            *entry_of(f->normal, at, at) += f->effect_ridge[axis];
    memcpy(f->solution, solve_triangle(f->normal, unknowns), (size_t)unknowns * sizeof(double));
}

/* Sets the variance, and returns the cells' squared residuals, each times its weight. */
static double estimate_variance(fit *f) {
    double squares = squares_about(f->within, f->solution + first_slope(f), f->slopes);
    double between = 0, df = 0;
    for (size_t cell = 0; cell < f->problem->categories.cells; cell++) {
        double weight = take_cell(f, cell, false), rest = cell_residual(f);
        double left = f->cell_ridge / (weight + f->cell_ridge);
        between += weight * rest * rest;
        squares += weight * left * rest * rest;
    }
    if (f->problem->shrink) df = 1 + f->slopes + f->effects / 2.0;
    f->variance = MAX(squares / MAX(f->weight - df, f->weight / 4), LEAST_RESIDUAL);
    return between;
}

static double ridge_for(const fit *f, double squares, double count) {
    return MAX(MIN(f->variance * count / MAX(squares, 1e-300), MOST_RIDGE), LEAST_RIDGE);
}

static double sum_of_squares(const double *values, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += values[i] * values[i];
    return sum;
}

static void estimate_ridges(fit *f, double between) {
    const shape *categories = &f->problem->categories;
    double free_cells = f->used_cells - 1;
    for (int axis = 0, at = 1; at < first_slope(f); at += categories->size[axis++]) {
        int size = categories->size[axis];
        f->effect_ridge[axis] = ridge_for(f, sum_of_squares(f->solution + at, size), size - 1);
        free_cells -= size - 1;
    }
    f->slope_ridge =
        ridge_for(f, sum_of_squares(f->solution + first_slope(f), f->slopes), f->slopes);
    double excess = between / MAX(free_cells, 1) - f->variance;
    f->cell_ridge = ridge_for(f, excess, f->weight / f->used_cells);
}

/* How many rows of a cell's own would weigh as much as what all cells share. */
static double pooling_for(const fit *f, double statistic, double df, double least) {
    if (!(df > 0 && statistic > df + CLEAR_DIFFERENCE * sqrt(2 * df))) return INFINITY;
    return MAX(f->weight / f->used_cells / (statistic / df - 1), least);
}

/* Writes the step from the shared slopes to those of the cell in hand, if its own scatter counts
 * `own` times and the mean scatter `pooling` times. Returns the step's inner product with the pull.
 */
static double slope_step(fit *f, double own, double pooling, const double **step) {
    const double *shared = f->solution + first_slope(f);
    int k = f->slopes;
    double *pull = f->normal + triangle_start(k + 1), gain = 0;
    for (size_t at = 0; at < triangle_start(k); at++)
        f->normal[at] = own * f->scatter[at] + pooling * f->within[at] / f->weight;
    for (int i = 0; i < k; i++) {
        pull[i] = *entry_of(f->scatter, k, i);
        for (int j = 0; j < k; j++) pull[i] -= *entry_of(f->scatter, i, j) * shared[j];
        *entry_of(f->normal, k, i) = pull[i];
    }
    *entry_of(f->normal, k, k) = 0;
    *step = solve_triangle(f->normal, k);
    for (int i = 0; i < k; i++) gain += pull[i] * (*step)[i];
    return gain;
}

typedef struct pooling {
    double of_slopes, of_variance;
} pooling;

static pooling estimate_pooling(fit *f) {
    const double *shared = f->solution + first_slope(f), *step;
    double slope_statistic = 0, variance_statistic = 0, df = -1;
    for (size_t cell = 0; cell < f->problem->categories.cells; cell++) {
        double own_df = take_cell(f, cell, true) - 1;
        if (own_df < 1) continue;
        double ratio = squares_about(f->scatter, shared, f->slopes) / own_df / f->variance;
        variance_statistic += own_df * (ratio - 1) * (ratio - 1) / 2;
        slope_statistic += slope_step(f, 1, 2 + f->slopes, &step) / f->variance;
        df++;
    }
    return (pooling){pooling_for(f, slope_statistic, df * f->slopes, 2 + f->slopes),
                     pooling_for(f, variance_statistic, df, 6)};
}

static void write_rows(fit *f, pooling by, double *rows) {
    size_t size = ROW_SLOPES + (size_t)f->slopes, cells = f->problem->categories.cells;
    const double *shared = f->solution + first_slope(f), *step;
    double saved = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        double *row = rows + cell * size, *slopes = row + ROW_SLOPES;
        bool differs = isfinite(by.of_slopes) || isfinite(by.of_variance);
        double weight = take_cell(f, cell, differs),
               left = f->cell_ridge / (weight + f->cell_ridge);
        memcpy(slopes, shared, (size_t)f->slopes * sizeof *slopes);
        if (weight && isfinite(by.of_slopes)) {
            saved += slope_step(f, 1, by.of_slopes, &step);
            for (int j = 0; j < f->slopes; j++) slopes[j] += step[j];
        }
        row[ROW_INTERCEPT] = f->means[f->slopes] - left * cell_residual(f);
        for (int j = 0; j < f->slopes; j++) row[ROW_INTERCEPT] -= slopes[j] * f->means[j];
        row[ROW_WEIGHT] = differs ? squares_about(f->scatter, slopes, f->slopes) : 0;
    }
    double pooled = MAX(f->variance - saved / f->weight, LEAST_RESIDUAL);
    for (size_t cell = 0; cell < cells; cell++) {
        double *variance = rows + cell * size, weight = take_cell(f, cell, false);
        *variance = isfinite(by.of_variance) ? (*variance + by.of_variance * pooled) /
                                                   (MAX(weight - 1, 0) + by.of_variance)
                                             : pooled;
    }
}

static void fit_rows(fit *f, double *rows) {
    const regression_problem *p = f->problem;
    for (size_t cell = 0; cell < p->categories.cells; cell++) {
        double weight = take_cell(f, cell, true);
        f->weight += weight, f->used_cells += weight > 0;
        for (size_t at = 0; at < triangle_start(f->slopes + 1); at++)
            f->within[at] += f->scatter[at];
    }
    /* With so few rows a line would pass through them all. */
    if (f->weight < 2) {
        size_t size = ROW_SLOPES + (size_t)f->slopes;
        for (size_t at = 0; at < p->categories.cells * size; at++) rows[at] = at % size == 0;
        return;
    }
    bool crowded = f->weight < 2 * (f->slopes + f->used_cells);
    f->cell_ridge = p->shrink ? 1 : LEAST_RIDGE;
    f->slope_ridge = p->shrink && crowded ? 1 : 0;
    for (int axis = 0; axis < p->categories.axes; axis++) f->effect_ridge[axis] = f->cell_ridge / 4;
    for (int round = 1;; round++) {
        solve_effects(f);
        double between = estimate_variance(f);
        if (!p->shrink || round == ROUNDS) break;
        estimate_ridges(f, between);
    }
    write_rows(f, estimate_pooling(f), rows);
}

chordal_status chordal_fit_regression(const regression_problem *problem, double *rows) {
    fit f = {.problem = problem, .slopes = problem->slopes};
    for (int axis = 0; axis < problem->categories.axes; axis++)
        f.effects += problem->categories.size[axis];
    if (problem->categories.axes < 2 || f.effects > MOST_EFFECTS) f.effects = 0;
    int numbers = f.slopes + 1, all = first_slope(&f) + numbers, terms[33];
    size_t square = triangle_start(numbers);
    f.within = chordal_calloc(2 * square + (size_t)(numbers + all) + triangle_start(all + 1),
                              sizeof(double));
    if (!f.within) return CHORDAL_NO_MEMORY;
    f.scatter = f.within + square, f.means = f.scatter + square;
    f.solution = f.means + numbers, f.normal = f.solution + all;
    f.terms = terms;
    fit_rows(&f, rows);
    chordal_free(f.within);
    return CHORDAL_OK;
}
