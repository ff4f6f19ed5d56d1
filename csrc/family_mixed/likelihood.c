/* The conditional Gaussian likelihood of a set, and the likelihood ratio of a pair. */
#include "../family/tails.h"
#include "mixed.h"

/* The log of the residual sum of squares of number i, which is floored if it is determined. */
static double log_pivot(const mixed_session *s, int i) {
    double root = s->factor[triangle_start(i) + i];
    return log(MAX(root * root, least_pivot(s)));
}

/* Of the numbers from `first` on, given those before them. */
static chordal_status log_determinant(mixed_session *s, grouping by, int first, double *out) {
    double df;
    TRY(chordal_factor_within(s, by, &df));
    *out = 0;
    for (int i = first; i < s->number_count; i++)
        if (number_at(s, i)->shape.scale > 0) *out += log_pivot(s, i);
    return CHORDAL_OK;
}

/* With gaps it is the mean over the set's own rows, times the weight of all. */
chordal_status chordal_mixed_fit(data_session *self, const int *columns, int count, double *out) {
    mixed_session *s = (mixed_session *)self;
    double each = 0, weight = 0;
    *out = 0;
    chordal_sort_columns(s, columns, count, false);
    if (s->number_count) {
        TRY(chordal_gather_moments(s));
        TRY(log_determinant(s, BY_CELL, 0, &each));
    } else {
        chordal_cross_tabulate(&s->cross, s->axes);
    }
    const cell *cells = s->cross.cells;
    for (size_t c = 0; c < s->cross.count; c++) weight += cells[c].weight;
    if (weight == 0) return CHORDAL_OK;
    for (size_t c = 0; c < s->cross.count; c++)
        each -= 2 * cells[c].weight / weight * log(cells[c].weight / weight);
    for (int i = 0; i < s->number_count; i++) {
        column_shape by = number_at(s, i)->shape;
        if (by.scale > 0) each += log(TWO_PI / weight) + 1 - 2 * (log(by.scale) + log(by.shrink));
    }
    *out = -self->oracle->weight * each;
    return CHORDAL_OK;
}

static chordal_status ratio_of_categories(mixed_session *s, double *ratio) {
    static const grouping GROUPINGS[] = {BY_X, BY_Y, BY_STRATUM, BY_CELL};
    *ratio = chordal_measure_association(&s->cross, &s->totals, false).g2;
    for (int i = 0; i < 4 && s->number_count; i++) {
        double found;
        TRY(log_determinant(s, GROUPINGS[i], 0, &found));
        *ratio += (i < 2 ? s->weight : -s->weight) * found;
    }
    return CHORDAL_OK;
}

/* Of the last number against a category, or against the number before it. */
static chordal_status ratio_of_number(mixed_session *s, double *ratio) {
    int last = s->number_count - 1;
    double without, with;
    TRY(log_determinant(s, BY_CELL, last, &with));
    if (s->axes.y != NO_AXIS) {
        TRY(log_determinant(s, BY_STRATUM, last, &without));
    } else {
        const double *parts = s->factor + triangle_start(last + 1) - 2;
        without = log(MAX(parts[0] * parts[0] + parts[1] * parts[1], least_pivot(s)));
    }
    *ratio = number_at(s, last)->shape.scale > 0 ? s->weight * (without - with) : 0;
    return CHORDAL_OK;
}

chordal_status chordal_mixed_ratio(data_session *self, const int *columns, int count, double *ratio,
                                   double *weight) {
    mixed_session *s = (mixed_session *)self;
    chordal_sort_columns(s, columns, count, true);
    if (s->number_count) {
        TRY(chordal_gather_moments(s));
    } else {
        chordal_cross_tabulate(&s->cross, s->axes);
        s->weight = 0;
        for (size_t c = 0; c < s->cross.count; c++) s->weight += s->cross.cells[c].weight;
    }
    *weight = s->weight;
    *ratio = 0;
    /* Near as many means as rows, anything fits well by chance. */
    if (s->number_count && 2 * ((double)s->cross.count + s->number_count - 1) > s->weight)
        return CHORDAL_OK;
    return s->axes.x != NO_AXIS ? ratio_of_categories(s, ratio) : ratio_of_number(s, ratio);
}
