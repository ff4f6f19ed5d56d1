/* The test of a pair, by the kinds of its two columns.
 *
 * Where one is a number, the first look is an exact test in a linear model. A dependence that it
 * finds is then checked against two ways in which given numbers can fail to separate: their effect
 * may not be a straight line, and ties may hide some of it. The largest p-value is reported, which
 * is valid if any one of the three models holds. */
#include "../family/tails.h"
#include "mixed.h"

/* A larger p-value is reported as it is. */
static const double WORTH_A_SECOND_LOOK = 0.05;

/* Bins beside a straight line need not be fine, and each costs a degree of freedom. */
static const double ROWS_A_BIN = 20;
enum { MOST_BINS = 12 };

static chordal_status test_correlation(mixed_session *s, bool textbook, chordal_test *out) {
    int last = s->number_count - 1;
    TRY(chordal_factor_within(s, BY_CELL, &out->df));
    out->df = MAX(out->df - 1, 0);
    /* Given the rest, the second number splits into a part along the first and a part across it. */
    const double *parts = s->factor + triangle_start(last + 1) - 2;
    double along = parts[0] * parts[0], across = parts[1] * parts[1], whole = along + across;
    bool defined = whole > least_pivot(s) && out->df > 0;
    out->statistic = defined ? parts[0] / sqrt(whole) : 0;
    const mixed_column *u = number_at(s, last - 1), *v = number_at(s, last);
    if (defined && !textbook && u->tied && v->tied) {
        double root = sqrt(s->weight);
        along *= chordal_credible_share(out->statistic * root,
                                        u->shape.skewness * v->shape.skewness / root,
                                        u->shape.kurtosis * v->shape.kurtosis / s->weight);
        across = MAX(across, whole - along);
    }
    out->p_value = defined ? chordal_regression_tail(along / whole, across / whole, 1, out->df) : 1;
    return CHORDAL_OK;
}

/* The share to believe of the differences between the cells' means of the last number. */
static double credible_share_of_means(const mixed_session *s) {
    int k = s->number_count;
    column_shape shape = number_at(s, k - 1)->shape;
    double all = 0, credible = 0;
    for (const cell *first = s->cross.cells, *last = first + s->cross.count, *end; first < last;
         first = end) {
        double weight = 0, sum = 0;
        end = end_of_stratum(first, last, false);
        for (const cell *c = first; c < end; c++) weight += c->weight, sum += sums_of(s, c)[k];
        for (const cell *c = first; c < end && end - first > 1; c++) {
            double p = c->weight / weight, variance = c->weight * (1 - p);
            if (!(variance > 0)) continue;
            double z = (sums_of(s, c)[k] - p * sum) / sqrt(variance), square = z * z * (1 - p);
            all += square;
            credible +=
                square * chordal_credible_share(z, shape.skewness * (1 - 2 * p) / sqrt(variance),
                                                shape.kurtosis * (1 - 6 * p * (1 - p)) / variance);
        }
    }
    return all > 0 ? credible / all : 1;
}

/* The analysis of covariance of a number, with a mean for each level within each stratum. Leaves
 * the residual degrees of freedom in *df. */
static chordal_status test_means(mixed_session *s, chordal_test *out, double *df) {
    const double *root = s->factor + triangle_start(s->number_count) - 1;
    TRY(chordal_factor_within(s, BY_STRATUM, &out->df));
    double before = *root * *root;
    TRY(chordal_factor_within(s, BY_CELL, df));
    double after = MIN(MAX(*root * *root, least_pivot(s)), before);
    out->df = round(out->df - *df);
    bool defined = before > 0 && out->df > 0 && *df > 0;
    out->statistic = defined ? s->weight * log(before / after) : 0;
    if (defined && number_at(s, s->number_count - 1)->tied)
        after += (before - after) * (1 - credible_share_of_means(s));
    out->p_value =
        defined ? chordal_regression_tail((before - after) / before, after / before, out->df, *df)
                : 1;
    return CHORDAL_OK;
}

static chordal_status check_dependence(mixed_session *s, double df, chordal_test *out) {
    bool two_numbers = s->axes.y == NO_AXIS, tied = false, binned;
    for (int i = 0; i < s->given_numbers; i++) tied |= number_at(s, i)->tied && !s->off_atoms;
    chordal_test other = {0};
    if (tied) TRY(chordal_latent_p_value(s, df, two_numbers ? 1 : out->df, &other.p_value));
    out->p_value = MAX(out->p_value, other.p_value);
    TRY(chordal_gather_binned(s, ROWS_A_BIN, MOST_BINS, &binned));
    if (binned)
        TRY(two_numbers ? test_correlation(s, false, &other)
                        : chordal_stratified_means(s, &other.p_value));
    out->p_value = MAX(out->p_value, other.p_value);
    return CHORDAL_OK;
}

static chordal_status test_with_numbers(mixed_session *s, bool textbook, chordal_test *out) {
    if (s->axes.x != NO_AXIS) return chordal_stratified_categories(s, out);
    double df;
    TRY(chordal_gather_moments(s));
    TRY(s->axes.y == NO_AXIS ? test_correlation(s, textbook, out) : test_means(s, out, &df));
    if (textbook || !s->given_numbers || out->p_value > WORTH_A_SECOND_LOOK) return CHORDAL_OK;
    return check_dependence(s, s->axes.y == NO_AXIS ? out->df : df, out);
}

/* A given number that is often 0 separates nothing in those rows, if the zeros hide something. A
 * real dependence shows in the other rows too, with a log p-value in proportion to their share. */
static chordal_status check_off_atoms(mixed_session *s, chordal_test *out) {
    bool has_atom = false;
    for (int i = 0; i < s->given_numbers; i++) has_atom |= number_at(s, i)->off_atom != NULL;
    if (!has_atom || out->p_value > WORTH_A_SECOND_LOOK) return CHORDAL_OK;
    double all = s->weight;
    chordal_test other;
    s->off_atoms = true;
    s->axes.bin = NO_AXIS;
    TRY(test_with_numbers(s, false, &other));
    if (other.df > 0) out->p_value = MAX(out->p_value, pow(other.p_value, all / s->weight));
    return CHORDAL_OK;
}

chordal_status chordal_mixed_test(mixed_session *s, const int *columns, int count,
                                  mixed_options options, chordal_test *out) {
    chordal_sort_columns(s, columns, count, true);
    if (!s->number_count) {
        *out = chordal_test_categories(&s->cross, &s->totals, columns, count, options.statistic,
                                       options.df_rule);
        return CHORDAL_OK;
    }
    TRY(test_with_numbers(s, options.textbook, out));
    return options.textbook ? CHORDAL_OK : check_off_atoms(s, out);
}
