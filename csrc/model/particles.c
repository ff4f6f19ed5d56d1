/* Weighted values for a part of a plain network that cannot be solved exactly.
 *
 * With one hidden number they are a grid. Otherwise they are drawn from the stand-in and weighted
 * by the model's ratio to it. Where few would carry all the weight, the ratio is brought in by
 * steps, with resampling and Metropolis moves between them (Del Moral, Doucet and Jasra 2006). */
#include "inference.h"

enum { MOST_GRID_CELLS = 32, LEAST_GRID_POINTS = 24, MOST_STAGES = 40, SWEEPS = 2 };

/* In standard deviations. */
static const double PARTICLE_GRID_REACH = 7;

/* Effective shares of the particles: enough to end with, and to keep at each step. */
static const double ENOUGH_SHARE = 0.15, STEP_SHARE = 0.5;

/* Leaves room for a second copy of the values, and for two more numbers for each particle. */
chordal_status chordal_reserve_particles(inference *s, int count) {
    particles *p = &s->drawn;
    p->count = count, p->size = 0;
    for (int i = 0; i < s->family_count; i++)
        if (s->hidden[s->families[i]]) p->nodes[p->size++] = s->families[i];
    size_t cells = (size_t)count * (size_t)p->size;
    TRY(RESERVE(p->values, p->capacity, 2 * cells + 3 * (size_t)count));
    p->weights = p->values + 2 * cells;
    return CHORDAL_OK;
}

void chordal_load_particle(inference *s, int index) {
    const particles *p = &s->drawn;
    const double *values = p->values + (size_t)index * (size_t)p->size;
    for (int i = 0; i < p->size; i++) chordal_set_value(s->model, p->nodes[i], values[i], s->row);
}

void chordal_store_particle(inference *s, int index) {
    const particles *p = &s->drawn;
    double *values = p->values + (size_t)index * (size_t)p->size;
    for (int i = 0; i < p->size; i++) values[i] = s->row[p->nodes[i]];
}

typedef struct weighing {
    double log_total, effective;
} weighing;

/* Writes the normalised exponentials of log_weights + step * ratios. */
static weighing weigh_particles(int count, const double *log_weights, double step,
                                const double *ratios, double *out) {
    double top = -INFINITY, sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        out[i] = log_weights[i] + (step ? step * ratios[i] : 0);
        top = out[i] > top ? out[i] : top;
    }
    if (top == -INFINITY) return (weighing){top, 0};
    for (int i = 0; i < count; i++) sum += out[i] = out[i] > -INFINITY ? exp(out[i] - top) : 0;
    for (int i = 0; i < count; i++) out[i] /= sum, squares += out[i] * out[i];
    return (weighing){top + log(sum), 1 / squares};
}

static int grid_points(const inference *s) { return MAX(s->asking->draws / 8, LEAST_GRID_POINTS); }

/* Returns the one hidden number, or NONE. */
static int grid_axes(const inference *s, scope *over) {
    size_t most = (size_t)MIN(MOST_GRID_CELLS, 4 * s->asking->draws / grid_points(s));
    int number = NONE;
    *over = (scope){.cells = 1};
    for (int i = 0; i < s->family_count; i++) {
        int v = s->families[i];
        if (!s->hidden[v]) continue;
        if (is_number(s->model, v) ? number != NONE
                                   : chordal_widen_scope(over, s->model->levels, v, most) != 0)
            return NONE;
        if (is_number(s->model, v)) number = v;
    }
    return number;
}

bool chordal_suits_grid(const inference *s) {
    scope over;
    return grid_axes(s, &over) != NONE;
}

static double log_density(const inference *s) {
    double sum = 0;
    for (int i = 0; i < s->family_count; i++) {
        int v = s->families[i];
        if (s->hidden[v]) sum += log_likelihood_of_value(s, v);
        sum += chordal_log_conditional(s->model, v, s->row);
    }
    return sum;
}

/* A random offset makes the sums unbiased, and every other point against the rest gives an error.
 */
chordal_status chordal_lay_grid(inference *s) {
    scope over;
    int v = grid_axes(s, &over), points = grid_points(s), index = 0;
    TRY(chordal_reserve_particles(s, (int)over.cells * points));
    double *weights = s->drawn.weights, offset = random_unit(&s->stream), imbalance = 0;
    first_cell(&over, s->row);
    for (size_t c = 0; c < over.cells; c++, next_cell(&over, s->model->levels, s->row)) {
        chordal_solve_group(s, s->groups);
        double reach = PARTICLE_GRID_REACH / sqrt(s->pivots[v]), centre = s->row[v];
        double low = has_range(s, v) ? s->asking->low[v] : -INFINITY,
               high = has_range(s, v) ? s->asking->high[v] : INFINITY;
        centre = MIN(MAX(centre, low), high);
        low = MAX(low, centre - reach), high = MIN(high, centre + reach);
        double step = (high - low) / points, log_step = log(step);
        for (int i = 0; i < points; i++, index++) {
            s->row[v] = low + (i + offset) * step;
            weights[index] = log_density(s) + log_step;
            chordal_store_particle(s, index);
        }
        TRY(watch_work(&s->clock, 200.0 * points * s->family_count));
    }
    s->log_evidence = weigh_particles(index, weights, 0, NULL, weights).log_total;
    for (int i = 0; i < index; i++) imbalance += i % 2 ? weights[i] : -weights[i];
    s->error = s->log_evidence > -INFINITY ? fabs(imbalance) : 0;
    return CHORDAL_OK;
}

static bool stands_in(const inference *s, int v) {
    return s->roles[v] == UNTILTED || s->roles[v] == LOOSENED;
}

static double log_ratio(const inference *s) {
    double sum = 0;
    for (int i = 0; i < s->family_count; i++)
        if (stands_in(s, s->families[i]))
            sum += chordal_log_conditional(s->model, s->families[i], s->row) -
                   chordal_log_stand_in(s, s->families[i]);
    return sum;
}

/* Of the families that a node is in, with this share of the way gone to the model. */
static double log_density_around(const inference *s, int v, double share) {
    double sum = 0;
    for (int at = s->child_start[v]; at < s->child_start[v + 1]; at++) {
        int child = s->children[at];
        if (!s->informed[child]) continue;
        double real = chordal_log_conditional(s->model, child, s->row);
        sum += stands_in(s, child) ? share * real + (1 - share) * chordal_log_stand_in(s, child)
                                   : real;
    }
    return sum;
}

static void move_node(inference *s, int v, double share) {
    int levels = s->model->levels[v];
    double value = s->row[v],
           before = log_density_around(s, v, share) + log_likelihood_of_value(s, v);
    s->row[v] = levels ? ((int)value + 1 + random_below(&s->stream, levels - 1)) % levels
                       : value + 1.5 * random_normal(&s->stream) / sqrt(s->pivots[v]);
    double evidence = log_likelihood_of_value(s, v);
    if (evidence == -INFINITY ||
        !(random_unit(&s->stream) < exp(log_density_around(s, v, share) + evidence - before)))
        s->row[v] = value;
}

/* Systematic resampling. */
static void resample(inference *s) {
    particles *p = &s->drawn;
    size_t size = (size_t)p->size, cells = (size_t)p->count * size;
    double *old = memcpy(p->values + cells, p->values, cells * sizeof *old);
    double offset = random_unit(&s->stream), below = p->weights[0];
    for (int i = 0, from = 0; i < p->count; i++) {
        while (from + 1 < p->count && below <= (i + offset) / p->count) below += p->weights[++from];
        memcpy(p->values + (size_t)i * size, old + (size_t)from * size, size * sizeof *old);
    }
}

static chordal_status move_particles(inference *s, double share, double *ratios) {
    const particles *p = &s->drawn;
    for (int i = 0; i < p->count; i++) {
        chordal_load_particle(s, i);
        for (int turn = 0; turn < SWEEPS * p->size; turn++)
            if (s->informed[p->nodes[turn % p->size]])
                move_node(s, p->nodes[turn % p->size], share);
        ratios[i] = log_ratio(s);
        chordal_store_particle(s, i);
        TRY(watch_work(&s->clock, 2000.0 * s->family_count));
    }
    return CHORDAL_OK;
}

/* Nodes that no evidence informs follow from their parents. */
static chordal_status draw_the_rest(inference *s) {
    const particles *p = &s->drawn;
    for (int i = 0; i < p->count; i++) {
        chordal_load_particle(s, i);
        for (const int *v = p->nodes; v < p->nodes + p->size; v++) {
            if (s->informed[*v]) continue;
            double noise =
                is_number(s->model, *v) ? random_normal(&s->stream) : random_unit(&s->stream);
            s->row[*v] = chordal_value_from_noise(s->model, *v, s->row, noise);
        }
        chordal_store_particle(s, i);
        TRY(watch_work(&s->clock, 100.0 * p->size));
    }
    return CHORDAL_OK;
}

chordal_status chordal_draw_particles(inference *s) {
    int count = s->asking->draws;
    TRY(chordal_reserve_particles(s, count));
    double *weights = s->drawn.weights, *log_weights = weights + count,
           *ratios = log_weights + count, share = 0;
    for (int i = 0; i < count; i++) {
        log_weights[i] = chordal_draw_solved(s);
        ratios[i] = log_ratio(s);
        chordal_store_particle(s, i);
        TRY(watch_work(&s->clock, 500.0 * s->family_count));
    }
    for (int stage = 1;; stage++) {
        double step = 1 - share,
               before = weigh_particles(count, log_weights, 0, ratios, weights).effective;
        weighing found = weigh_particles(count, log_weights, step, ratios, weights);
        bool last = found.effective >= ENOUGH_SHARE * before || stage == MOST_STAGES;
        for (int i = 0; !last && found.effective < STEP_SHARE * before && i < 60; i++)
            found = weigh_particles(count, log_weights, step *= 0.6, ratios, weights);
        s->log_evidence += found.log_total - log(count);
        if (!found.effective) return CHORDAL_OK;
        s->error = sqrt(s->error * s->error + 1 / found.effective);
        if (last) return draw_the_rest(s);
        resample(s);
        memset(log_weights, 0, (size_t)count * sizeof *log_weights);
        TRY(move_particles(s, share += step, ratios));
    }
}
