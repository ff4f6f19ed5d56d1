#include "order_fit.h"

#include <math.h>

#include "normal_scores.h"

enum { MOST_ORDERED_LEVELS = 40 };

/* A rest of up to this share of the trend is taken for a slight bend in it. */
static const double EXCUSED = 0.25;

typedef struct ordered_side {
    int levels, seen;
    double totals[MOST_ORDERED_LEVELS],
        scores[MOST_ORDERED_LEVELS]; /* the scores have mean 0 and variance 1 */
} ordered_side;

static chordal_status score_levels(const coded_table *table, counter *c, int v, ordered_side *out) {
    double places[MOST_ORDERED_LEVELS];
    latent_link link;
    out->levels = (int)table->columns[v].levels - 1;
    if (out->levels > MOST_ORDERED_LEVELS || !chordal_count_dense(c, &v, 1))
        return out->levels = 0, CHORDAL_OK;
    for (int i = 0; i < out->levels; i++) places[i] = i;
    return chordal_normal_scores(places, (size_t)out->levels, c->cells, out->scores, &link);
}

/* On the rows of one pair, whose totals are in place. */
static void standardise_side(ordered_side *s, double weight) {
    double mean = 0, variance = 0;
    s->seen = 0;
    for (int i = 0; i < s->levels; i++) {
        if (s->totals[i] > 0) s->seen++;
        else s->scores[i] = 0;
        mean += s->totals[i] * s->scores[i] / weight;
    }
    for (int i = 0; i < s->levels; i++)
        variance += s->totals[i] * (s->scores[i] - mean) * (s->scores[i] - mean) / weight;
    for (int i = 0; i < s->levels; i++)
        s->scores[i] = variance > 0 ? (s->scores[i] - mean) / sqrt(variance) : 0;
}

typedef struct split {
    double whole, along_x, along_y, along_both;
} split;

static split split_statistic(const double *cells, const ordered_side *x, const ordered_side *y,
                             double weight) {
    split parts = {.whole = -weight};
    double by_y[MOST_ORDERED_LEVELS] = {0}, product = 0;
    for (int i = 0; i < x->levels; i++, cells += y->levels + 1) {
        double by_x = 0;
        for (int j = 0; j < y->levels; j++) {
            if (!(cells[j] > 0)) continue;
            parts.whole += cells[j] * cells[j] * weight / (x->totals[i] * y->totals[j]);
            by_x += cells[j] * y->scores[j];
            by_y[j] += cells[j] * x->scores[i];
        }
        if (x->totals[i] > 0) parts.along_y += by_x * by_x / x->totals[i];
        product += by_x * x->scores[i];
    }
    for (int j = 0; j < y->levels; j++)
        if (y->totals[j] > 0) parts.along_x += by_y[j] * by_y[j] / y->totals[j];
    parts.along_both = product * product / weight;
    return parts;
}

static void add_partner(const double *cells, ordered_side x, ordered_side y, bool ordered,
                        order_fit *fit) {
    double weight = 0;
    for (int i = 0; i < x.levels; i++) {
        for (int j = 0; j < y.levels; j++) {
            double count = cells[i * (y.levels + 1) + j];
            x.totals[i] += count, y.totals[j] += count, weight += count;
        }
    }
    if (!(weight > 0)) return;
    standardise_side(&x, weight);
    standardise_side(&y, weight);
    if (x.seen < 3 || y.seen < 2) return;
    split parts = split_statistic(cells, &x, &y, weight);
    double bends = x.seen - 2, df = bends * (y.seen - 1), variance = 2 * df;
    double along = parts.along_x - (y.seen - 1), rest = parts.whole - parts.along_x - df;
    if (ordered && y.seen > 2) {
        double higher =
            parts.whole - parts.along_x - parts.along_y + parts.along_both - bends * (y.seen - 2);
        double terms = MIN(bends, y.seen - 2), square = parts.along_both / weight;
        for (int k = 2; k < terms + 2; k++) higher -= weight * pow(square, k);
        along = parts.along_both - 1;
        rest = parts.along_y - parts.along_both - bends + MAX(higher, 0) / terms;
        variance = 2 * bends * (1 + (y.seen - 2) / (terms * terms));
    }
    if (along + rest > fit->along + fit->rest) fit->along = along, fit->rest = rest;
    /* A chi-squared passes its mean by this much about once in a thousand times, or less. */
    fit->worst = MAX(fit->worst, rest - EXCUSED * MAX(along, 0) - 4 * sqrt(variance) - 8);
}

chordal_status chordal_fit_orders(const code_table *table, const uint8_t *ordered,
                                  const int *chosen, int count, const chordal_monitor *monitor,
                                  order_fit *out) {
    arena memory = {0};
    coded_table view = chordal_view_codes(table, &memory);
    ordered_side *sides = TAKE(&memory, ordered_side, table->columns);
    counter c;
    chordal_counter_open(&c, &view, &memory);
    chordal_status status = arena_status(&memory);
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)table->rows);
    for (int v = 0; v < table->columns && !status; v++)
        status = score_levels(&view, &c, v, &sides[v]);
    for (int i = 0; i < count && !status; i++) {
        out[i] = (order_fit){0};
        for (int u = chosen[i], v = 0; v < table->columns && !(status = watch_step(&clock)); v++)
            if (u != v && sides[u].levels && sides[v].levels &&
                chordal_count_dense(&c, (int[]){u, v}, 2))
                add_partner(c.cells, sides[u], sides[v], ordered[v], &out[i]);
    }
    chordal_arena_free(&memory);
    return status;
}
