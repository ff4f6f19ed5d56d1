/* The second pass of a test, over the residuals of a few of each end's terms.
 *
 * The usual tail of a correlation is too thin in two cases: where it rests on a few rows, and where
 * both residuals are widest in the same rows. Their moments tell how much too thin. */
#include "../family/tails.h"
#include "../family_mixed/mixed.h"
#include "question.h"

enum {
    MOST_LEADING = 4, /* straight terms of an end that are compared group by group */
    ROWS_AT_ONCE = 128
};

/* A squared standard score that needs no check. */
static const double ORDINARY_SQUARE = 4;

/* Slopes on a coarse reading understate those on its latent variable when other columns are given
 * too. This covers correlations of up to 0.8 between ratings of five levels. */
static const double LEAK_MARGIN = 1.25;

/* The weights on all terms that give the orthonormal residual of term `at`. */
static void find_coefficients(const pair_fit *fit, int at, double *out) {
    for (int k = at; k >= 0; k--) {
        const double *row = fit->factor + (size_t)k * fit->width;
        double rest = (k == at) - chordal_dot(row + k + 1, out + k + 1, (size_t)(at - k));
        out[k] = row[k] > 0 ? rest / row[k] : 0;
    }
}

/* A rating may be a coarse reading of a latent number, whose neighbours stay dependent given only
 * the reading: by the product of their slopes on it and the variance that it hides. */
chordal_status chordal_discount_coarseness(workspace *work, pair_fit *fit) {
    const layout *plan = &fit->plan;
    size_t width = (size_t)fit->width;
    int counts[2], given = plan->count - 2;
    bool any = false;
    for (int g = 0; g < given; g++) any |= work->table->columns[plan->factors[g].column].noise > 0;
    if (!any) return CHORDAL_OK;
    double *coefficients, leaks[MOST_LEADING][MOST_LEADING] = {{0}};
    CLAIM(coefficients, work->coefficients, 2 * MOST_LEADING * width);
    for (int e = 0; e < 2; e++) {
        counts[e] = MIN(fit->pair.ends[e].terms[STRAIGHT], MOST_LEADING);
        for (int t = 0; t < counts[e]; t++)
            find_coefficients(fit, fit->starts[e] + t, coefficients + (2 * t + e) * width);
    }
    for (int g = 0, start = 0; g < given; start += plan->factors[g++].terms) {
        const design_factor *f = &plan->factors[g];
        size_t at = (size_t)(start + f->presence), terms = (size_t)(f->terms - f->presence);
        const double *row = fit->scatter + at * (width + 1);
        double noise = work->table->columns[f->column].noise;
        if (!(noise > 0 && terms && row[0] > 0) || f->times != NO_COLUMN) continue;
        for (int i = 0; i < counts[0]; i++)
            for (int j = 0; j < counts[1]; j++)
                leaks[i][j] += chordal_dot(row, coefficients + 2 * i * width + at, terms) *
                               chordal_dot(row, coefficients + (2 * j + 1) * width + at, terms) *
                               LEAK_MARGIN * noise / row[0];
    }
    for (int i = 0; i < counts[0]; i++)
        for (int j = 0; j < counts[1]; j++) {
            double *r = correlation_at(&fit->pair, i, j);
            if (*r * leaks[i][j] > 0) *r = fabs(*r) > fabs(leaks[i][j]) ? *r - leaks[i][j] : 0;
        }
    return CHORDAL_OK;
}

/* A function of one residual, and its regression on the given columns. */
typedef struct size_fit {
    double *by_stratum, *by_term; /* its sums, and its products with the given terms */
} size_fit;

enum { THIRD, FOURTH, THIRD_OF_SIZE, POWERS };

/* One term's residual, whose squares add up to 1. */
typedef struct residual {
    int end, term;
    const double *coefficients, *means; /* the second by stratum */
    double *values;                     /* in the rows in hand */
    double *powers;                     /* their sums */
    size_fit square, size;
} residual;

typedef struct second_pass {
    const pair_fit *fit;
    residual_checks *checks;
    residual_plan followed;
    residual ends[2][MOST_FOLLOWED];
    double *both_sizes;
    /* By group: its weight; the products of the leading residuals with one another, as a square;
     * and for those of different ends the squares of those products, below the diagonal. */
    double *groups;
    double *terms, *weights, *scratch[3]; /* in the rows in hand */
} second_pass;

static double square_at(const pair_fit *fit, int end, int own, int other) {
    double r =
        end ? *correlation_at(&fit->pair, other, own) : *correlation_at(&fit->pair, own, other);
    return r * r * fit->df;
}

/* The outermost of WINDING_PIECES has about this share of a normal number's rows. */
static const double SHARE_OF_HINGE = 0.01;

/* What is left of an indicator's variance is about the share of the rows in which it is news. */
static double share_of_rows(const direct_table *table, const pair_fit *fit, int end, int term) {
    const direct_column *column =
        &table->columns[fit->plan.factors[fit->plan.count - 2 + end].column];
    const contrast_end *own = &fit->pair.ends[end];
    if (column->is_number) return term ? MIN(column->rarest, SHARE_OF_HINGE) : column->rarest;
    return own->roots[term * own->stride] * own->roots[term * own->stride] / fit->plan.weight;
}

double chordal_cautious_square(const direct_table *table, const pair_fit *fit, int i, int j) {
    double square = square_at(fit, 0, i, j);
    if (!(square > ORDINARY_SQUARE)) return square;
    double expected =
        fit->plan.weight * share_of_rows(table, fit, 0, i) * share_of_rows(table, fit, 1, j);
    return square * chordal_credible_share(sqrt(square), 1 / sqrt(expected), 0);
}

/* After the leading terms, those with the most that needs a check. */
static void choose_terms(second_pass *p, int e) {
    const contrast_end *own = &p->fit->pair.ends[e], *other = &p->fit->pair.ends[!e];
    residual_plan *f = &p->followed;
    double excess[MOST_GROUPS] = {0};
    f->leading[e] = f->joint ? MIN(own->terms[STRAIGHT], MOST_LEADING) : f->spread;
    for (; f->counts[e] < f->leading[e]; f->counts[e]++) f->terms[e][f->counts[e]] = f->counts[e];
    for (int t = f->leading[e]; f->guard && t < own->terms[WINDING]; t++)
        for (int k = 0; k < other->terms[t < own->terms[STRAIGHT] ? WINDING : STRAIGHT]; k++)
            excess[t] += MAX(square_at(p->fit, e, t, k) - ORDINARY_SQUARE, 0);
    while (f->counts[e] < MOST_FOLLOWED) {
        int most = 0;
        for (int t = 1; t < own->terms[WINDING]; t++) most = excess[t] > excess[most] ? t : most;
        if (!(excess[most] > 0)) break;
        f->terms[e][f->counts[e]++] = most;
        excess[most] = 0;
    }
}

static size_t group_size(const second_pass *p) {
    size_t leading = (size_t)(p->followed.leading[0] + p->followed.leading[1]);
    return 1 + leading * leading;
}

static double *take_doubles(double **from, size_t count) { return (*from += count) - count; }

/* The lengths of a residual's coefficients and means, and of all that the pass sums. */
static size_t line_size(const pair_fit *fit) { return (size_t)fit->width + fit->plan.rows.strata; }

static size_t count_followed(const residual_plan *f) {
    return (size_t)(f->counts[0] + f->counts[1]);
}

static size_t count_sums(const second_pass *p) {
    return 1 + (p->followed.joint ? p->fit->plan.groups * group_size(p) : 0) +
           count_followed(&p->followed) * (POWERS + 2 * line_size(p->fit));
}

static chordal_status prepare(workspace *work, second_pass *p, const double *coefficients,
                              double *sums) {
    size_t width = (size_t)p->fit->width, strata = p->fit->plan.rows.strata;
    double *room;
    CLAIM(room, work->wide_chunk, (count_followed(&p->followed) + width + 4) * ROWS_AT_ONCE);
    p->terms = take_doubles(&room, width * ROWS_AT_ONCE);
    p->weights = take_doubles(&room, ROWS_AT_ONCE);
    for (int i = 0; i < 3; i++) p->scratch[i] = take_doubles(&room, ROWS_AT_ONCE);
    for (int e = 0; e < 2; e++)
        for (int i = 0; i < p->followed.counts[e]; i++, coefficients += width + strata) {
            residual *r = &p->ends[e][i];
            *r = (residual){e, p->followed.terms[e][i], coefficients, coefficients + width,
                            .values = take_doubles(&room, ROWS_AT_ONCE)};
            r->powers = take_doubles(&sums, POWERS);
            r->square.by_stratum = take_doubles(&sums, strata);
            r->square.by_term = take_doubles(&sums, width);
            r->size.by_stratum = take_doubles(&sums, strata);
            r->size.by_term = take_doubles(&sums, width);
        }
    p->both_sizes = take_doubles(&sums, 1);
    p->groups = sums;
    return CHORDAL_OK;
}

/* For each residual, its coefficients and then its means. */
static void find_residuals(const pair_fit *fit, const residual_plan *followed, double *out) {
    size_t width = (size_t)fit->width;
    for (int e = 0; e < 2; e++)
        for (int i = 0; i < followed->counts[e]; i++, out += line_size(fit)) {
            find_coefficients(fit, fit->starts[e] + followed->terms[e][i], out);
            for (size_t s = 0; s < fit->plan.rows.strata; s++) {
                const double *sums = fit->sums + s * (width + 1);
                out[width + s] = chordal_dot(out, sums, width) / sums[width];
            }
        }
}

/* The rows in hand, cut where strata end. */
typedef struct runs {
    size_t length, count, strata[ROWS_AT_ONCE], ends[ROWS_AT_ONCE];
} runs;

static void add_sizes(const second_pass *p, const runs *in, const double *weighted, size_fit *to) {
    for (int t = 0; t < p->fit->starts[0]; t++)
        to->by_term[t] += chordal_dot(p->terms + t * ROWS_AT_ONCE, weighted, in->length);
    for (size_t k = 0, r = 0; k < in->count; k++) {
        double sum = 0;
        for (; r < in->ends[k]; r++) sum += weighted[r];
        to->by_stratum[in->strata[k]] += sum;
    }
}

static void follow(second_pass *p, const runs *in, residual *e, double *sizes) {
    double *values = e->values, *squares = p->scratch[0], *weighted = p->scratch[1];
    for (size_t k = 0, r = 0; k < in->count; k++)
        for (; r < in->ends[k]; r++) values[r] = -e->means[in->strata[k]];
    int start = p->fit->starts[e->end];
    chordal_combine(values, p->terms, ROWS_AT_ONCE, e->coefficients, p->fit->starts[0], in->length);
    chordal_combine(values, p->terms + start * ROWS_AT_ONCE, ROWS_AT_ONCE, e->coefficients + start,
                    e->term + 1, in->length);
    if (!p->followed.guard && !sizes) return;
    for (size_t r = 0; r < in->length; r++) squares[r] = values[r] * values[r];
    for (size_t r = 0; r < in->length; r++) weighted[r] = p->weights[r] * squares[r];
    e->powers[THIRD] += chordal_dot(weighted, values, in->length);
    e->powers[FOURTH] += chordal_dot(weighted, squares, in->length);
    add_sizes(p, in, weighted, &e->square);
    if (!sizes) return;
    for (size_t r = 0; r < in->length; r++) sizes[r] = p->weights[r] * fabs(values[r]);
    e->powers[THIRD_OF_SIZE] += chordal_dot(sizes, squares, in->length);
    add_sizes(p, in, sizes, &e->size);
}

static const residual *leading_at(const second_pass *p, int i) {
    return i < p->followed.leading[0] ? &p->ends[0][i] : &p->ends[1][i - p->followed.leading[0]];
}

static void add_to_group(second_pass *p, size_t from, size_t to, double *group) {
    int count = p->followed.leading[0] + p->followed.leading[1];
    size_t length = to - from;
    double *product = p->scratch[0], *weighted = p->scratch[1];
    for (size_t r = from; r < to; r++) *group += p->weights[r];
    for (int i = 0; i < count; i++) {
        const double *a = leading_at(p, i)->values + from;
        for (size_t r = 0; r < length; r++) weighted[r] = p->weights[from + r] * a[r];
        for (int j = i; j < count; j++) {
            const double *b = leading_at(p, j)->values + from;
            group[1 + i * count + j] += chordal_dot(weighted, b, length);
            if (i >= p->followed.leading[0] || j < p->followed.leading[0]) continue;
            for (size_t r = 0; r < length; r++) product[r] = a[r] * b[r] * b[r];
            group[1 + j * count + i] += chordal_dot(weighted, product, length);
        }
    }
}

static void add_rows(second_pass *p, const runs *in) {
    for (int e = 0; e < 2; e++)
        for (int i = 0; i < p->followed.counts[e]; i++)
            follow(p, in, &p->ends[e][i], p->followed.spread && !i ? p->scratch[2] : NULL);
    for (size_t r = 0; p->followed.spread && r < in->length; r++)
        *p->both_sizes += p->scratch[2][r] * fabs(p->ends[0][0].values[r]);
    const uint32_t *group_of = p->fit->plan.group_of;
    for (size_t k = 0, from = 0; p->followed.joint && k < in->count; k++) {
        size_t group = group_of[in->strata[k]];
        if (k + 1 < in->count && group_of[in->strata[k + 1]] == group) continue;
        add_to_group(p, from, in->ends[k], p->groups + group * group_size(p));
        from = in->ends[k];
    }
}

static chordal_status pass_over_rows(workspace *work, second_pass *p) {
    const layout *plan = &p->fit->plan;
    const double *weights = work->table->weights;
    size_t width = (size_t)p->fit->width, stratum = 0;
    int16_t *chunk;
    CLAIM(chunk, work->chunk, width * TERM_STRIDE);
    for (size_t start = 0; start < plan->rows.count; start += ROWS_AT_ONCE) {
        runs in;
        in.length = MIN(ROWS_AT_ONCE, plan->rows.count - start);
        in.count = 0;
        for (size_t from = 0; from < in.length; from = in.ends[in.count++]) {
            while (stratum_end(plan->rows, stratum) <= start + from) stratum++;
            in.strata[in.count] = stratum;
            in.ends[in.count] = MIN(stratum_end(plan->rows, stratum) - start, in.length);
        }
        chordal_expand(work->table, plan->factors, plan->count, plan->rows, start, in.length,
                       chunk);
        for (size_t t = 0; t < width; t++)
            chordal_widen(p->terms + t * ROWS_AT_ONCE, chunk + t * TERM_STRIDE, in.length);
        for (size_t r = 0; r < in.length; r++)
            p->weights[r] = weights ? weights[row_at(plan->rows, start + r)] : 1;
        add_rows(p, &in);
        TRY(chordal_pace(work, (double)(in.length * width) *
                                   (p->followed.counts[0] + p->followed.counts[1])));
    }
    return CHORDAL_OK;
}

/* Turns the products with the given terms into those with their orthonormal residuals. */
static void project(const pair_fit *fit, size_fit *size) {
    size_t width = (size_t)fit->width, given = (size_t)fit->starts[0];
    double *products = size->by_term;
    for (size_t s = 0; s < fit->plan.rows.strata; s++) {
        const double *sums = fit->sums + s * (width + 1);
        chordal_add_scaled(products, sums, -size->by_stratum[s] / sums[width], given);
    }
    for (size_t t = 0; t < given; t++) {
        const double *row = fit->factor + t * width;
        products[t] = row[t] > 0 ? products[t] / row[t] : 0;
        chordal_add_scaled(products + t + 1, row + t + 1, -products[t], given - t - 1);
    }
}

/* The sum over the rows of the product of two fitted values. */
static double fitted_product(const pair_fit *fit, const size_fit *a, const size_fit *b) {
    size_t width = (size_t)fit->width;
    double sum = chordal_dot(a->by_term, b->by_term, (size_t)fit->starts[0]);
    for (size_t s = 0; s < fit->plan.rows.strata; s++)
        sum += a->by_stratum[s] * b->by_stratum[s] / fit->sums[s * (width + 1) + width];
    return sum;
}

typedef struct residual_shape {
    double skewness, kurtosis;
} residual_shape;

/* How many times as much the product of two residuals varies, for their being wide together. */
static double overlap_of(const pair_fit *fit, const residual *a, const residual *b) {
    return MAX(fit->plan.weight * fitted_product(fit, &a->square, &b->square), 1);
}

/* The share to believe of a squared correlation between functions of two residuals. */
static double believed(const pair_fit *fit, double correlation, const residual *a,
                       const residual *b, residual_shape of_a, residual_shape of_b) {
    double n = fit->plan.weight, z = correlation * sqrt(fit->df);
    double overlap = overlap_of(fit, a, b);
    return chordal_credible_share(z / sqrt(overlap), of_a.skewness * of_b.skewness / sqrt(n),
                                  of_a.kurtosis * of_b.kurtosis / n) /
           overlap;
}

/* In a small table of normal numbers, the moments would be only noise. */
static residual_shape shape_of(const second_pass *p, const direct_table *table, int end,
                               const residual *r) {
    const layout *plan = &p->fit->plan;
    residual_shape found = {r->powers[THIRD] * sqrt(plan->weight),
                            r->powers[FOURTH] * plan->weight - 3};
    bool normal = !r->term && table->columns[plan->factors[plan->count - 2 + end].column].normal &&
                  is_near_normal(found.skewness, found.kurtosis, plan->weight);
    return normal ? (residual_shape){0, 0} : found;
}

static void guard_correlations(second_pass *p, const direct_table *table) {
    const contrast *pair = &p->fit->pair;
    const residual *followed[2][MOST_GROUPS] = {{NULL}};
    for (int e = 0; e < 2; e++)
        for (int i = 0; i < p->followed.counts[e]; i++)
            followed[e][p->ends[e][i].term] = &p->ends[e][i];
    double overlap = 0; /* the mean of those that were followed stands for the others */
    for (int i = 0; i < p->followed.counts[0]; i++)
        for (int j = 0; j < p->followed.counts[1]; j++)
            overlap += overlap_of(p->fit, &p->ends[0][i], &p->ends[1][j]) /
                       (p->followed.counts[0] * p->followed.counts[1]);
    overlap = MAX(overlap, 1);
    for (int j = 0; j < pair->ends[1].terms[WINDING]; j++)
        for (int i = 0; i < pair->ends[0].terms[WINDING]; i++) {
            const residual *a = followed[0][i], *b = followed[1][j];
            double *r = correlation_at(pair, i, j), square = square_at(p->fit, 0, i, j);
            if (a && b)
                *r *= sqrt(
                    believed(p->fit, *r, a, b, shape_of(p, table, 0, a), shape_of(p, table, 1, b)));
            else if (square > 0)
                *r *= sqrt(chordal_cautious_square(table, p->fit, i, j) / square / overlap);
        }
}

static residual_shape shape_of_size(const pair_fit *fit, const residual *r) {
    double n = fit->plan.weight, mean = 0;
    for (size_t s = 0; s < fit->plan.rows.strata; s++) mean += r->size.by_stratum[s] / sqrt(n);
    double third = r->powers[THIRD_OF_SIZE] * sqrt(n), square = mean * mean, variance = 1 - square;
    return (residual_shape){(third - mean * (3 - 2 * square)) / (variance * sqrt(variance)),
                            (r->powers[FOURTH] * n - 4 * mean * third + square * (6 - 3 * square)) /
                                    (variance * variance) -
                                3};
}

/* The partial correlation of the sizes of the two residuals. */
static void compare_spreads(second_pass *p) {
    const pair_fit *fit = p->fit;
    const residual *a = &p->ends[0][0], *b = &p->ends[1][0];
    double left_of_a = 1 - fitted_product(fit, &a->size, &a->size),
           left_of_b = 1 - fitted_product(fit, &b->size, &b->size);
    if (!(left_of_a > LEAST_OF_NUMBER && left_of_b > LEAST_OF_NUMBER)) return;
    double r =
        (*p->both_sizes - fitted_product(fit, &a->size, &b->size)) / sqrt(left_of_a * left_of_b);
    double share = believed(fit, r, a, b, shape_of_size(fit, a), shape_of_size(fit, b));
    p->checks->of_spread = (trace){MIN(r * r, 1), 1, 1};
    p->checks->spread_p_value = chordal_chi_squared_tail(share * r * r * fit->df, 1);
}

/* Of one end's leading residuals in a group: how many vary, and the sum of the squares of their
 * correlations. One that has under a millionth of its usual variance there is a rounding error. */
static double count_varying(const double *products, int count, int first, int end, double least,
                            double *squares) {
    double varying = *squares = 0;
    for (int i = first; i < end; i++) {
        double own = products[i * count + i];
        for (int j = i; j < end && own > least; j++) {
            double other = products[j * count + j], both = products[i * count + j];
            if (other > least) *squares += (1 + (j > i)) * both * both / (own * other);
        }
        varying += own > least;
    }
    return varying;
}

/* Adds up the squared standard scores of the products in each group. Each has the larger of its two
 * estimates of variance, which makes sparse groups harmless. The scores of a group are correlated,
 * so the sum is scaled to a chi-squared by Satterthwaite's rule. */
static void compare_by_group(second_pass *p) {
    int a = p->followed.leading[0], count = a + p->followed.leading[1];
    double credible = 0, mean = 0, half_variance = 0;
    for (size_t g = 0; g < p->fit->plan.groups; g++) {
        const double *group = p->groups + g * group_size(p), *products = group + 1;
        double least = 1e-6 * *group / p->fit->plan.weight, squares[2];
        if (*group < 3) continue;
        mean += count_varying(products, count, 0, a, least, &squares[0]) *
                count_varying(products, count, a, count, least, &squares[1]);
        half_variance += squares[0] * squares[1];
        for (int i = 0; i < a; i++)
            for (int j = a; j < count; j++) {
                double own = products[i * count + i], other = products[j * count + j];
                if (!(own > least && other > least)) continue;
                double square = products[i * count + j] * products[i * count + j];
                double variance = own * other / *group / (p->fit->df / p->fit->plan.weight);
                credible += square / MAX(variance, products[j * count + i]);
            }
    }
    if (!(mean > 0)) return;
    double scale = half_variance / mean, least = MIN(a, count - a);
    p->checks->of_joint = (trace){MIN(credible / scale / p->fit->df, least), mean / scale, least};
    p->checks->joint_p_value = chordal_chi_squared_tail(credible / scale, mean / scale);
}

chordal_status chordal_sum_residuals(workspace *work, const pair_fit *fit,
                                     const residual_plan *followed, const double *coefficients,
                                     double *sums) {
    second_pass p = {.fit = fit, .followed = *followed};
    TRY(prepare(work, &p, coefficients, sums));
    return pass_over_rows(work, &p);
}

chordal_status chordal_check_residuals(workspace *work, pair_fit *fit, residual_checks *checks) {
    second_pass p = {fit, checks,
                     .followed = {checks->guard, checks->spread, checks->joint, .counts = {0}}};
    checks->spread_p_value = checks->joint_p_value = 1;
    for (int e = 0; e < 2; e++) choose_terms(&p, e);
    sums_wanted wanted = {p.followed, NULL, count_followed(&p.followed) * line_size(fit),
                          count_sums(&p)};
    double *coefficients;
    CLAIM(coefficients, work->moments, wanted.coefficient_count + wanted.count);
    double *sums = coefficients + wanted.coefficient_count;
    find_residuals(fit, &p.followed, coefficients);
    wanted.coefficients = coefficients;
    TRY(prepare(work, &p, coefficients, sums));
    TRY(work->all_rows ? chordal_request_sums(work, &fit->plan, &wanted, sums)
                       : pass_over_rows(work, &p));
    for (int e = 0; e < 2; e++)
        for (int i = 0; i < p.followed.counts[e]; i++) {
            project(fit, &p.ends[e][i].square);
            if (checks->spread && !i) project(fit, &p.ends[e][i].size);
        }
    if (checks->guard) guard_correlations(&p, work->table);
    if (checks->spread) compare_spreads(&p);
    if (checks->joint) compare_by_group(&p);
    return CHORDAL_OK;
}
