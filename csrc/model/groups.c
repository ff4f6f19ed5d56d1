/* A group of hidden numbers, given the levels of its categories.
 *
 * Its precision matrix is factorised from the last node back, which makes no fill. That leaves each
 * number's precision given its hidden parents in `pivots`, and its slopes on them in `precisions`.
 */
#include "inference.h"

/* A range is cut into this many slices of equal chance, each taken as normal. */
enum { RANGE_SLICES = 256 };

#define FOR_HIDDEN_PARENTS(at, s, v)                                                               \
    FOR_NUMBER_PARENTS (at, (s)->model, v)                                                         \
        if ((s)->hidden[(s)->model->families[at]])

#define FOR_HIDDEN_NUMBERS(v, s, g)                                                                \
    for (int place = 0, v; place < (g)->count; place++)                                            \
        if ((s)->hidden[v = (g)->families[place]])

static double *loosened_entry(const inference *s, int v) {
    return s->loosened + s->model->family_start[v] + v;
}

/* The mean of the regressions, with their differences added to the variance. */
void chordal_loosen(inference *s, int v) {
    const network *model = s->model;
    scope over = {.cells = 1};
    FOR_CATEGORY_PARENTS (at, model, v)
        if (s->hidden[model->families[at]])
            chordal_widen_scope(&over, model->levels, model->families[at], MOST_TABLE_CELLS);
    size_t size = entry_size(model, v);
    double *mean = memset(loosened_entry(s, v), 0, size * sizeof *mean);
    first_cell(&over, s->row);
    for (size_t c = 0; c < 2 * over.cells; c++, next_cell(&over, model->levels, s->row)) {
        const double *entry = model->tables + row_start(model, v, s->row);
        for (size_t j = 0; j < size; j++)
            if (c < over.cells) mean[j] += entry[j] / (double)over.cells;
            else if (j) *mean += (entry[j] - mean[j]) * (entry[j] - mean[j]) / (double)over.cells;
    }
}

static const double *regression_of(const inference *s, int v) {
    return s->roles[v] == LOOSENED ? loosened_entry(s, v)
                                   : s->model->tables + row_start(s->model, v, s->row);
}

double chordal_log_stand_in(const inference *s, int v) {
    const network *model = s->model;
    if (s->roles[v] == UNTILTED)
        return model
            ->log_tables[row_start(model, v, s->row) + (size_t)s->row[v] * entry_size(model, v)];
    /* A hidden number's masses are integrated over with the rest of it. */
    if (s->roles[v] != LOOSENED && !(s->hidden[v] && has_coordinate(model, v)))
        return chordal_log_conditional(model, v, s->row);
    const double *entry = regression_of(s, v);
    double variance = variance_at(model, v, entry, s->row);
    return log_normal(s->row[v] - line_at(model, v, entry, s->row), variance, log(variance));
}

static void find_slots(const inference *s, int v) {
    FOR_NUMBER_PARENTS (at, s->model, v) s->slot_of[s->model->families[at]] = at;
}

/* Adds `multiple` times the outer product of a vector over a node's hidden parents. */
static void add_outer_product(inference *s, int v, const double *vector, double multiple) {
    const int *members = s->model->families;
    int first = s->model->first_number[v];
    FOR_HIDDEN_PARENTS (later, s, v) {
        double weight = multiple * vector[later - first];
        s->pivots[members[later]] += weight * vector[later - first];
        find_slots(s, members[later]);
        FOR_HIDDEN_PARENTS (at, s, v)
            if (members[at] < members[later])
                s->precisions[s->slot_of[members[at]]] += weight * vector[at - first];
    }
}

/* Solves for a right-hand side in place. */
static void solve(const inference *s, const group *g, double *vector) {
    const int *members = s->model->families;
    for (int i = g->count - 1; i >= 0; i--) {
        int v = g->families[i];
        if (!s->hidden[v] || !vector[v]) continue;
        FOR_HIDDEN_PARENTS (at, s, v) vector[members[at]] += s->precisions[at] * vector[v];
    }
    FOR_HIDDEN_NUMBERS (v, s, g) {
        vector[v] /= s->pivots[v];
        FOR_HIDDEN_PARENTS (at, s, v) vector[v] += s->precisions[at] * vector[members[at]];
    }
}

/* A hidden number's own regression is left out of the sums until its pivot is known, since a small
 * variance would swamp them and then cancel. */
static void factorise(inference *s, int v) {
    const network *model = s->model;
    const double *entry = regression_of(s, v), *slopes = entry + ROW_SLOPES;
    int first = model->first_number[v];
    double own = 1 / variance_at(model, v, entry, s->row);
    if (!s->hidden[v]) {
        add_outer_product(s, v, slopes, own);
        return;
    }
    double below = MAX(s->pivots[v], 0), pivot = own + below;
    double *off = s->precisions, *mixed = s->covariances;
    /* What is passed on is (own below bb' + own (bk' + kb') - kk') / pivot, for slopes b and
     * off-diagonal entries k. That is two outer products. */
    bool any = false;
    FOR_HIDDEN_PARENTS (at, s, v) any |= off[at] != 0;
    if (any && below > 0) {
        FOR_HIDDEN_PARENTS (at, s, v) mixed[at] = slopes[at - first] + off[at] / below;
        add_outer_product(s, v, mixed + first, own * below / pivot);
        add_outer_product(s, v, off + first, -1 / below);
    } else if (below > 0) {
        add_outer_product(s, v, slopes, own * below / pivot);
    }
    FOR_HIDDEN_PARENTS (at, s, v) off[at] = (own * slopes[at - first] - off[at]) / pivot;
    s->pivots[v] = pivot;
}

void chordal_covariance_column(const inference *s, const group *g, int v, double *column) {
    FOR_HIDDEN_NUMBERS (u, s, g) column[u] = u == v;
    solve(s, g, column);
}

/* The ends of a number's range, in standard deviations from its mean. */
static void standardise_range(const inference *s, int v, double mean, double deviation,
                              double ends[2]) {
    ends[0] = (s->asking->low[v] - mean) / deviation;
    ends[1] = (s->asking->high[v] - mean) / deviation;
}

double chordal_solve_group(inference *s, const group *g) {
    const network *model = s->model;
    double *pull = s->columns, log_integral = 0;
    /* The means are found as a step from those that the regressions alone would give. */
    FOR_HIDDEN_NUMBERS (v, s, g) {
        s->row[v] = line_at(model, v, regression_of(s, v), s->row);
        s->pivots[v] = pull[v] = 0;
        FOR_NUMBER_PARENTS (at, model, v) s->precisions[at] = 0;
    }
    for (int i = g->count - 1; i >= 0; i--) {
        int v = g->families[i], first = model->first_number[v];
        factorise(s, v);
        if (s->hidden[v]) continue;
        const double *entry = regression_of(s, v);
        double residual =
            (s->row[v] - line_at(model, v, entry, s->row)) / variance_at(model, v, entry, s->row);
        FOR_HIDDEN_PARENTS (at, s, v)
            pull[model->families[at]] += entry[ROW_SLOPES + at - first] * residual;
    }
    solve(s, g, pull);
    for (int i = 0; i < g->count; i++) {
        int v = g->families[i];
        if (s->hidden[v]) s->row[v] += pull[v], log_integral += log(TWO_PI / s->pivots[v]) / 2;
        log_integral += chordal_log_stand_in(s, v);
    }
    if (!g->ranges) return log_integral;
    double ends[2];
    int v = g->first_range;
    chordal_covariance_column(s, g, v, s->columns);
    standardise_range(s, v, s->row[v], sqrt(s->columns[v]), ends);
    return log_integral + log(normal_between(ends[0], ends[1]));
}

/* The recurrence of Takahashi, Fagan and Chen (1973). */
static void spread_group(inference *s, const group *g) {
    const int *members = s->model->families;
    FOR_HIDDEN_NUMBERS (v, s, g) {
        FOR_HIDDEN_PARENTS (at, s, v)
            s->covariances[at] = s->precisions[at] * s->variances[members[at]];
        FOR_HIDDEN_PARENTS (later, s, v) {
            find_slots(s, members[later]);
            FOR_HIDDEN_PARENTS (at, s, v) {
                if (members[at] >= members[later]) continue;
                double between = s->covariances[s->slot_of[members[at]]];
                s->covariances[at] += s->precisions[later] * between;
                s->covariances[later] += s->precisions[at] * between;
            }
        }
        s->variances[v] = 1 / s->pivots[v];
        FOR_HIDDEN_PARENTS (at, s, v) s->variances[v] += s->precisions[at] * s->covariances[at];
    }
}

/* Ranges are met one after another, each by moving the draw along its column of covariances given
 * the earlier ones (Geweke, Hajivassiliou and Keane). */
double chordal_draw_group(inference *s, const group *g) {
    const int *members = s->model->families;
    size_t n = (size_t)s->model->nodes, met = 0;
    double *noise = s->columns, log_weight = 0;
    FOR_HIDDEN_NUMBERS (v, s, g) {
        noise[v] = random_normal(&s->stream) / sqrt(s->pivots[v]);
        FOR_HIDDEN_PARENTS (at, s, v) noise[v] += s->precisions[at] * noise[members[at]];
    }
    for (int i = 0; i < g->count && g->ranges; i++) {
        int ranged = g->families[i];
        if (!has_range(s, ranged)) continue;
        double *column = s->columns + ++met * n, ends[2];
        chordal_covariance_column(s, g, ranged, column);
        for (const double *earlier = s->columns + n; earlier < column; earlier += n)
            FOR_HIDDEN_NUMBERS (v, s, g) column[v] -= earlier[v] * earlier[ranged];
        double deviation = sqrt(MAX(column[ranged], 1e-300));
        standardise_range(s, ranged, s->row[ranged], deviation, ends);
        if (met > 1) log_weight += log(normal_between(ends[0], ends[1]));
        double step = normal_within(ends[0], ends[1], random_unit(&s->stream)),
               drawn = noise[ranged] / deviation;
        FOR_HIDDEN_NUMBERS (v, s, g) {
            column[v] /= deviation;
            s->row[v] += column[v] * step;
            noise[v] -= column[v] * drawn;
        }
    }
    FOR_HIDDEN_NUMBERS (v, s, g) s->row[v] += noise[v];
    return log_weight;
}

static chordal_status visit_members(inference *s, const group *g, double weight, bool all,
                                    family_visitor *visit, void *context) {
    for (int i = 0; i < g->count; i++) {
        int v = g->families[i];
        if (all || (s->hidden[v] && is_asked(s, v))) TRY(visit(context, s, v, weight));
    }
    return watch_work(&s->clock, 500.0 * g->count);
}

chordal_status chordal_visit_group(inference *s, const group *g, double weight, bool all,
                                   family_visitor *visit, void *context) {
    chordal_solve_group(s, g);
    spread_group(s, g);
    if (!g->ranges) return visit_members(s, g, weight, all, visit, context);
    const double *column = s->columns;
    double variance = column[g->first_range], ends[2], mean = 0, spread = 1;
    standardise_range(s, g->first_range, s->row[g->first_range], sqrt(variance), ends);
    double mass = normal_between(ends[0], ends[1]), low = ends[0];
    for (int i = 1; i <= RANGE_SLICES; i++) {
        double high =
            i < RANGE_SLICES ? normal_within(ends[0], ends[1], (double)i / RANGE_SLICES) : ends[1];
        normal_slice slice = normal_slice_of(low, high);
        if (!(slice.mass > 0)) continue;
        /* In a narrow slice the moments are mostly rounding. */
        double new_mean = MIN(MAX(slice.first / slice.mass, low), high);
        double new_spread = MAX(slice.second / slice.mass - new_mean * new_mean, 0);
        new_spread = MIN(new_spread, (high - low) * (high - low) / 12);
        FOR_HIDDEN_NUMBERS (v, s, g) {
            s->row[v] += column[v] / sqrt(variance) * (new_mean - mean);
            s->variances[v] += column[v] * column[v] / variance * (new_spread - spread);
        }
        TRY(visit_members(s, g, weight * slice.mass / mass, all, visit, context));
        low = high, mean = new_mean, spread = new_spread;
    }
    return CHORDAL_OK;
}
