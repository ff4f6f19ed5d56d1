/* A rating, or a number that is often 0, may be a coarse reading of a latent normal variable. Given
 * only the reading, that variable's neighbours stay dependent. So the pair is also tested with the
 * slopes that the latent variables would have, as in a regression with errors in its variables. */
#include "../family/tails.h"
#include "mixed.h"

static double latent_entry(const double *triangle, int i, int j) {
    return triangle[triangle_start(MAX(i, j)) + MIN(i, j)];
}

/* A score is its latent variable times this, plus noise. */
static double loading(const mixed_session *s, int i) {
    return number_at(s, i)->tied ? number_at(s, i)->link.hermite[0] : 1;
}

/* Turns the scatter of the scores within strata into that of the latent variables, each scaled by
 * its loading. The part between strata has no noise in it, and stays. */
static void remove_noise(const mixed_session *s, double *within, double *totals) {
    static const latent_link EXACT = {.hermite = {1}};
    int k = s->number_count;
    for (int i = 0; i < k; i++) {
        totals[i] = 0;
        for (size_t c = 0; c < s->cross.count; c++)
            totals[i] += sums_of(s, &s->cross.cells[c])[i + 1];
    }
    for (int i = 0; i < k; i++) {
        for (int j = 0; j <= i; j++, within++) {
            const mixed_column *a = number_at(s, i), *b = number_at(s, j);
            double scatter = latent_entry(s->products, i, j) - totals[i] * totals[j] / s->weight;
            double scale =
                sqrt((latent_entry(s->products, i, i) - totals[i] * totals[i] / s->weight) *
                     (latent_entry(s->products, j, j) - totals[j] * totals[j] / s->weight));
            if (!(scale > 0) || !(a->tied || b->tied)) continue;
            double correlation =
                i == j ? 1
                       : chordal_latent_correlation(a->tied ? &a->link : &EXACT,
                                                    b->tied ? &b->link : &EXACT, scatter / scale);
            *within += correlation * scale * loading(s, i) * loading(s, j) - scatter;
        }
    }
}

/* The scatter that is left of number i, by these slopes on the given ones. */
static double residual_scatter(const double *within, int given, int i, const double *slopes) {
    double sum = latent_entry(within, i, i);
    for (int a = 0; a < given; a++) {
        sum -= 2 * slopes[a] * latent_entry(within, i, a);
        for (int b = 0; b < given; b++) sum += slopes[a] * slopes[b] * latent_entry(within, a, b);
    }
    return sum;
}

/* How much of the residuals of the last number lies between the cells of each stratum. */
static double scatter_between_cells(const mixed_session *s, const double *slopes) {
    double between = 0;
    for (const cell *first = s->cross.cells, *last = first + s->cross.count, *end; first < last;
         first = end) {
        double sum = 0, weight = 0;
        end = end_of_stratum(first, last, false);
        for (const cell *c = first; c < end; c++) {
            double residual = sums_of(s, c)[s->number_count];
            for (int j = 0; j < s->given_numbers; j++) residual -= slopes[j] * sums_of(s, c)[j + 1];
            between += residual * residual / c->weight;
            sum += residual;
            weight += c->weight;
        }
        between -= sum * sum / weight;
    }
    return between;
}

chordal_status chordal_latent_p_value(mixed_session *s, double df, double terms, double *p_value) {
    int k = s->number_count, given = s->given_numbers;
    size_t size = triangle_start(k);
    double *latent = s->factor, *within = latent + size, *observed = within + size, groups, share;
    TRY(chordal_scatter_within(s, BY_STRATUM, within, &groups));
    memcpy(latent, within, size * sizeof *latent);
    memcpy(observed, within, size * sizeof *latent);
    remove_noise(s, latent, observed + size);
    double covariance = latent_entry(latent, k - 1, given);
    *p_value = 0;
    for (int i = 0; i < k; i++) {
        bool sound = cholesky_row(latent, i, least_pivot(s)) > least_pivot(s);
        /* Then no latent normal variables could have given these columns. */
        if (cholesky_row(observed, i, least_pivot(s)) > least_pivot(s) && !sound && i < given)
            return CHORDAL_OK;
    }
    double *u = latent + triangle_start(given), *v = latent + triangle_start(k - 1);
    if (u == v) {
        cholesky_coefficients(latent, given, u);
        share = scatter_between_cells(s, u) / residual_scatter(within, given, given, u);
    } else {
        for (int j = 0; j < given; j++) covariance -= u[j] * v[j];
        cholesky_coefficients(latent, given, u);
        cholesky_coefficients(latent, given, v);
        share =
            covariance * covariance /
            (residual_scatter(within, given, given, u) * residual_scatter(within, given, k - 1, v));
        /* If the sign turns, some noise between none and all of it leaves the pair independent. */
        if (covariance * latent_entry(observed, k - 1, given) < 0) share = 0;
    }
    *p_value = chordal_regression_tail(MIN(share, 1), 1 - share, terms, df);
    return CHORDAL_OK;
}
