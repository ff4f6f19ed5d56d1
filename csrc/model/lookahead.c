/* What the evidence further on says of each hidden node of a part, approximately.
 *
 * Each conditional is taken as a normal regression of its node's features on those of its hidden
 * parents, with slopes found by trying other values of each parent. The features are then
 * integrated out from the last one back, as a Kalman smoother would (Lindsten, Helske and Vihola
 * 2018). It only guides draws that are weighted afterwards, so it may be rough, but it must not be
 * too sure: wherever there is doubt, it takes the larger variance. */
#include "inference.h"

/* A category with more levels than this, and no order, gets no features. */
enum { MOST_INDICATORS = 16 };

/* The step by which a coordinate is tried, which is standardised. */
static const double PROBE = 0.7;

/* A feature that is certain at the values in hand need not be so near them. */
static const double LEAST_DOUBT = 0.02;

/* The variance of what is not normal is multiplied by this, as its tails may be long. */
static const double CAUTION = 2;

/* A regression of a node's features, or of what was observed of it, on its parents' features. */
typedef struct linear_form {
    int outputs, inputs, *input;
    double mean[MOST_INDICATORS], variance[MOST_INDICATORS];
    double *slopes; /* MOST_INDICATORS for each input */
} linear_form;

/* The sums of the elimination, laid out as the lookahead is, and scratch space. */
typedef struct quadratic {
    double *precisions, *pulls;
    int *used;
    linear_form form;
} quadratic;

static bool has_order(const network *model, int v) {
    return model->levels[v] <= 2 || model->widths[v] == 1;
}

static int feature_count(const inference *s, int v) {
    if (!s->hidden[v] || !s->informed[v]) return 0;
    if (has_order(s->model, v)) return 1;
    return s->model->levels[v] <= MOST_INDICATORS ? s->model->levels[v] : 0;
}

chordal_status chordal_open_lookahead(inference *s) {
    lookahead *ahead = &s->ahead;
    ahead->size = 0;
    for (const int *v = s->families; v < s->families + s->family_count; v++) {
        int count = feature_count(s, *v);
        ahead->first[*v] = ahead->size;
        ahead->size += ahead->count[*v] = ahead->size + count <= MOST_FEATURES ? count : 0;
        ahead->completed_by[*v] = NONE;
        FOR_MEMBERS (at, s->model, *v)
            if (s->hidden[s->model->families[at]])
                ahead->completed_by[*v] = MAX(ahead->completed_by[*v], s->model->families[at]);
    }
    size_t size = (size_t)ahead->size, square = triangle_start(ahead->size);
    TRY(RESERVE(ahead->room, ahead->capacity, 2 * square + (3 + MOST_INDICATORS) * size + 1));
    ahead->precisions = memset(ahead->room, 0, (square + size) * sizeof(double));
    ahead->pulls = ahead->precisions + square, ahead->features = ahead->pulls + size;
    return CHORDAL_OK;
}

static double coordinate_of(const inference *s, int v) {
    return s->row[has_coordinate(s->model, v) ? s->model->nodes + v : v];
}

void chordal_note_features(inference *s, int v) {
    double *features = s->ahead.features + s->ahead.first[v];
    int count = s->ahead.count[v];
    for (int j = 0; j < count; j++) features[j] = count > 1 ? s->row[v] == j : coordinate_of(s, v);
}

static void respond_as_number(const inference *s, int v, bool as_evidence, double *mean,
                              double *variance) {
    const network *model = s->model;
    const double *entry = model->tables + row_start(model, v, s->row);
    *mean = line_at(model, v, entry, s->row);
    *variance = variance_at(model, v, entry, s->row) * (has_shaped_noise(model, v) ? CAUTION : 1);
    if (as_evidence || !has_coordinate(model, v)) return;
    const scale *line = &model->departures[v].coordinate;
    double low = chordal_value_of(line, *mean - sqrt(*variance));
    double high = chordal_value_of(line, *mean + sqrt(*variance));
    *mean = (low + high) / 2, *variance = CAUTION * (high - low) * (high - low) / 4 + LEAST_DOUBT;
}

/* The means and variances of a node's features given the row; or `as_evidence`, of the one feature
 * that was observed: a score, a level in an order, or that the level is what it is. */
static void respond(const inference *s, int v, bool as_evidence, double *mean, double *variance) {
    if (is_number(s->model, v)) {
        respond_as_number(s, v, as_evidence, mean, variance);
        return;
    }
    const double *chances = s->chances;
    int levels = s->model->levels[v];
    chordal_level_chances(s->model, v, s->row, s->chances);
    if (has_order(s->model, v)) {
        *mean = *variance = 0;
        for (int j = 1; j < levels; j++) *mean += j * chances[j], *variance += j * j * chances[j];
        *variance += LEAST_DOUBT - *mean * *mean;
        return;
    }
    if (as_evidence) chances += (int)s->row[v], levels = 1;
    for (int j = 0; j < levels; j++)
        mean[j] = chances[j], variance[j] = chances[j] * (1 - chances[j]) + LEAST_DOUBT;
}

/* Writes how far the means move when one place in the row has another value. */
static void probe(inference *s, int v, bool as_evidence, int input, double value, linear_form *form,
                  double *moves) {
    double kept = s->row[input], variance[MOST_INDICATORS];
    s->row[input] = value;
    respond(s, v, as_evidence, moves, variance);
    s->row[input] = kept;
    for (int j = 0; j < form->outputs; j++) {
        moves[j] -= form->mean[j];
        /* Chances level off, and a line through them would not. */
        double levelling = is_number(s->model, v) ? 0 : moves[j] * moves[j] / 4;
        form->variance[j] = MAX(form->variance[j], MAX(variance[j], levelling));
    }
}

static double *new_input(linear_form *form, int feature) {
    form->input[form->inputs] = feature;
    return form->slopes + form->inputs++ * MOST_INDICATORS;
}

/* What a line through the levels does not explain, or all if there is no feature, goes to `rest`.
 */
static void probe_levels(inference *s, int v, bool as_evidence, int u, linear_form *form,
                         double *rest) {
    int levels = s->model->levels[u], features = s->ahead.count[u];
    int tried = MIN(levels, MOST_INDICATORS);
    double moves[MOST_INDICATORS], cross[MOST_INDICATORS] = {0}, squares[MOST_INDICATORS] = {0};
    double spread = 0;
    for (int i = 0; i < tried; i++) {
        int level = i * (levels - 1) / (tried - 1);
        double step = level - s->row[u];
        if (!step) continue;
        double *out = features > 1 ? new_input(form, s->ahead.first[u] + level) : moves;
        probe(s, v, as_evidence, u, level, form, out);
        spread += step * step;
        for (int j = 0; j < form->outputs; j++)
            cross[j] += step * out[j], squares[j] += out[j] * out[j];
    }
    double *slopes = features == 1 ? new_input(form, s->ahead.first[u]) : NULL;
    for (int j = 0; j < form->outputs && features <= 1; j++) {
        if (slopes) slopes[j] = cross[j] / spread, squares[j] -= slopes[j] * cross[j];
        rest[j] += MAX(squares[j], 0) / tried;
    }
}

/* Afterwards the means are the intercepts. */
static void linearise(inference *s, int v, bool as_evidence, linear_form *form) {
    const network *model = s->model;
    double rest[MOST_INDICATORS] = {0}, below[MOST_INDICATORS], above[MOST_INDICATORS];
    form->outputs = as_evidence ? 1 : s->ahead.count[v], form->inputs = 0;
    respond(s, v, as_evidence, form->mean, form->variance);
    FOR_PARENTS(at, model, v) {
        int u = model->families[at], input = model->inputs[at];
        if (!s->hidden[u] || is_listed_before(model, v, at)) continue;
        if (!is_number(model, u)) {
            probe_levels(s, v, as_evidence, u, form, rest);
            continue;
        }
        probe(s, v, as_evidence, input, s->row[input] - PROBE, form, below);
        probe(s, v, as_evidence, input, s->row[input] + PROBE, form, above);
        double *slopes = s->ahead.count[u] ? new_input(form, s->ahead.first[u]) : NULL;
        for (int j = 0; j < form->outputs; j++) {
            double slope = (above[j] - below[j]) / (2 * PROBE);
            if (slopes) slopes[j] = slope;
            else rest[j] += slope * slope;
            /* A line says nothing of how trees bend further out. */
            if (has_trees(model, v)) rest[j] += pow(above[j] + below[j], 2);
        }
    }
    for (int j = 0; j < form->outputs; j++) form->variance[j] += rest[j];
}

static double intercept_of(const inference *s, const linear_form *form, int output) {
    double sum = form->mean[output];
    for (int i = 0; i < form->inputs; i++)
        sum -= form->slopes[i * MOST_INDICATORS + output] * s->ahead.features[form->input[i]];
    return sum;
}

static double *entry_in(double *triangle, int i, int j) {
    return triangle + triangle_start(MAX(i, j)) + MIN(i, j);
}

/* Adds a normal likelihood of one output, with this precision and pull. */
static void add_likelihood(quadratic *sums, int output, double precision, double pull) {
    const linear_form *form = &sums->form;
    const double *slopes = form->slopes + output;
    for (int i = 0; i < form->inputs; i++) {
        double slope = slopes[i * MOST_INDICATORS];
        sums->pulls[form->input[i]] += pull * slope;
        for (int j = 0; j <= i && slope; j++)
            *entry_in(sums->precisions, form->input[i], form->input[j]) +=
                precision * slope * slopes[j * MOST_INDICATORS];
    }
}

/* Of an observed node, or of the range that a hidden number lies in. */
static void add_evidence(inference *s, int v, quadratic *sums) {
    linear_form *form = &sums->form;
    linearise(s, v, true, form);
    double mean = *form->mean, variance = *form->variance, ends[2], shift, left = 0;
    if (s->hidden[v]) ends[0] = s->asking->low[v], ends[1] = s->asking->high[v];
    if (s->hidden[v] || chordal_is_on_mass(s->model, v, s->row[v], ends)) {
        double deviation = sqrt(variance);
        normal_moments_within((ends[0] - mean) / deviation, (ends[1] - mean) / deviation, &shift,
                              &left);
        shift *= deviation;
    } else {
        shift = (has_order(s->model, v) ? s->row[v] : 1) - mean;
    }
    double precision = (1 - left) / variance;
    add_likelihood(sums, 0, precision,
                   shift / variance + precision * (mean - intercept_of(s, form, 0)));
}

/* Integrates a feature out, given the regression for it that is in the form. */
static void eliminate_feature(inference *s, int feature, int output, quadratic *sums) {
    const linear_form *form = &sums->form;
    const double *row = sums->precisions + triangle_start(feature);
    double variance = form->variance[output], intercept = intercept_of(s, form, output);
    double kept = 1 / (1 + variance * MAX(row[feature], 0)), pull = sums->pulls[feature];
    int used = 0;
    for (int j = 0; j < feature; j++)
        if (row[j]) sums->used[used++] = j;
    for (int a = 0; a < used; a++) {
        int i = sums->used[a];
        double link = kept * row[i], *own = sums->precisions + triangle_start(i);
        sums->pulls[i] -= link * (variance * pull + intercept);
        for (int b = 0; b <= a; b++) own[sums->used[b]] -= variance * link * row[sums->used[b]];
        for (int k = 0; k < form->inputs; k++)
            *entry_in(sums->precisions, i, form->input[k]) +=
                (i == form->input[k] ? 2 : 1) * link * form->slopes[k * MOST_INDICATORS + output];
    }
    double precision = kept * MAX(row[feature], 0);
    add_likelihood(sums, output, precision, kept * pull - precision * intercept);
}

static void add_completed(inference *s, int v, quadratic *sums) {
    for (int at = s->child_start[v]; at < s->child_start[v + 1]; at++)
        if (completes(s, v, at)) add_evidence(s, s->children[at], sums);
}

chordal_status chordal_look_ahead(inference *s) {
    lookahead *ahead = &s->ahead;
    size_t size = (size_t)ahead->size, square = triangle_start(ahead->size);
    quadratic sums = {.precisions = ahead->features + size};
    memset(sums.precisions, 0, (square + size) * sizeof(double));
    sums.pulls = sums.precisions + square, sums.form.slopes = sums.pulls + size;
    sums.used = s->ahead.listed, sums.form.input = sums.used + MOST_FEATURES;
    for (int i = s->family_count - 1; i >= 0 && size; i--) {
        int v = s->families[i], first = ahead->first[v], end = first + ahead->count[v];
        if (!s->hidden[v] || !s->informed[v]) continue;
        /* A category tries its levels on the families that it completes, so it needs no guess. */
        bool is_guessed = is_number(s->model, v);
        if (is_guessed) add_completed(s, v, &sums);
        memcpy(ahead->precisions + triangle_start(first), sums.precisions + triangle_start(first),
               (triangle_start(end) - triangle_start(first)) * sizeof(double));
        memcpy(ahead->pulls + first, sums.pulls + first, (size_t)(end - first) * sizeof(double));
        if (!first) break; /* no earlier node has features */
        if (!is_guessed) add_completed(s, v, &sums);
        if (has_range(s, v)) add_evidence(s, v, &sums);
        if (first < end) linearise(s, v, false, &sums.form);
        for (int j = end - 1; j >= first; j--) eliminate_feature(s, j, j - first, &sums);
        TRY(watch_work(&s->clock, 1000.0 * s->family_count + (double)square));
    }
    return CHORDAL_OK;
}
