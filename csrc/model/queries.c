#include "inference.h"

/* How one kind of question goes through a row. */
typedef struct reading reading;

struct reading {
    bool asked_parts_only, together;
    elimination how;
    const scope *kept;
    chordal_status (*read_observed)(reading *self, inference *s);
    chordal_status (*read_part)(reading *self, inference *s);

    size_t row; /* in hand */
    const double *joint;
    const void *given;
    const int64_t *starts;
    const int *nodes;
    size_t count;
    double *out, *more_out;
    mixture *mixtures;
};

static chordal_status answer_row(reading *r, inference *s, verdict *found) {
    *found = (verdict){0};
    for (int i = 0; i < s->observed_count && !r->asked_parts_only; i++)
        found->log_evidence += chordal_log_conditional(s->model, s->observed[i], s->row);
    if (r->read_observed) TRY(r->read_observed(r, s));
    for (int part = 0; part < s->parts.count; part++) {
        bool asked = chordal_part_is_asked(s, part), is_read = asked || !s->asking->asked;
        if (!asked && r->asked_parts_only) continue;
        TRY(chordal_solve_part(s, part, is_read ? r->how : SUM_ONLY, asked ? r->kept : NULL,
                               &r->joint));
        if (is_read && r->read_part) TRY(r->read_part(r, s));
        found->log_evidence += s->log_evidence;
        if ((is_read || s->asking->weighs_class) && !s->exact)
            found->error = r->how == MAXIMISE ? INFINITY : MAX(MAX(found->error, s->error), 1e-16);
    }
    return CHORDAL_OK;
}

static chordal_status answer_rows(const query_job *job, reading *r) {
    inference s;
    chordal_status status = chordal_inference_open(&s, job->model, &job->asking, job->monitor);
    for (; r->row < job->row_count && !status; r->row++) {
        status = chordal_take_row(&s, job->rows + r->row * (size_t)job->model->nodes, r->together);
        if (!status) status = answer_row(r, &s, &job->verdicts[r->row]);
    }
    chordal_inference_close(&s);
    return status;
}

chordal_status chordal_score_rows(const query_job *job) {
    return answer_rows(job, &(reading){.how = SUM_ONLY});
}

static chordal_status add_prediction(void *context, const inference *s, int v, double weight) {
    const reading *r = context;
    double *out = r->out + r->row * (size_t)r->starts[s->model->nodes] + r->starts[v];
    if (is_number(s->model, v)) {
        component term = {weight, s->row[v], s->variances[v]};
        *out += weight * chordal_in_own_units((const scale *)r->given + v, term).mean;
    } else {
        out[(size_t)s->row[v]] += weight;
    }
    return CHORDAL_OK;
}

static chordal_status read_predictions(reading *r, inference *s) {
    return chordal_visit_part(s, false, add_prediction, r);
}

chordal_status chordal_predict_rows(const query_job *job, const scale *scales,
                                    const int64_t *starts, double *out) {
    return answer_rows(job, &(reading){.asked_parts_only = !job->asking.weighs_class,
                                       .how = SUM_AND_KEEP,
                                       .read_part = read_predictions,
                                       .given = scales,
                                       .starts = starts,
                                       .out = out});
}

/* The covariances among a family's hidden numbers. */
static void add_spread(const inference *s, int v, double weight, double *products) {
    const network *model = s->model;
    const int *numbers = model->families + model->first_number[v];
    for (int i = 0, count = family_numbers(model, v); i < count; i++) {
        if (!s->hidden[numbers[i]]) continue;
        products[triangle_start(i + 2) - 1] += weight * s->variances[numbers[i]];
        FOR_NUMBER_PARENTS (at, model, numbers[i]) s->slot_of[model->families[at]] = at;
        for (int j = 0; j < count; j++)
            if (s->hidden[numbers[j]] && numbers[j] < numbers[i])
                products[triangle_start(MAX(i, j) + 1) + (size_t)MIN(i, j) + 1] +=
                    weight * s->covariances[s->slot_of[numbers[j]]];
    }
}

static chordal_status add_family_moments(void *context, const inference *s, int v, double weight) {
    const reading *r = context;
    const network *model = s->model;
    const int *numbers = model->families + model->first_number[v];
    size_t cell = parent_cell(model, v, s->row);
    if (!is_number(model, v)) cell = cell * (size_t)model->levels[v] + (size_t)s->row[v];
    double *products = r->out + model->moment_start[v] + cell * moment_size(model, v),
           *next = products;
    *next++ += weight *= r->given ? ((const double *)r->given)[r->row] : 1;
    bool any_hidden = false;
    for (int i = 0, count = family_numbers(model, v); i < count; i++) {
        double weighted = weight * s->row[numbers[i]];
        *next++ += weighted;
        for (int j = 0; j <= i; j++) *next++ += weighted * s->row[numbers[j]];
        any_hidden |= s->hidden[numbers[i]];
    }
    if (any_hidden) add_spread(s, v, weight, products);
    return CHORDAL_OK;
}

static chordal_status read_observed_moments(reading *r, inference *s) {
    for (int i = 0; i < s->observed_count; i++) add_family_moments(r, s, s->observed[i], 1);
    return CHORDAL_OK;
}

static chordal_status read_expected_moments(reading *r, inference *s) {
    return chordal_visit_part(s, true, add_family_moments, r);
}

chordal_status chordal_add_moments(const query_job *job, const double *weights, bool expecting,
                                   double *moments) {
    REQUIRE(job->model->is_plain, "only a plain model has expected moments");
    return answer_rows(job, &(reading){.asked_parts_only = !expecting,
                                       .how = SUM_AND_KEEP,
                                       .read_observed = read_observed_moments,
                                       .read_part = read_expected_moments,
                                       .given = weights,
                                       .out = moments});
}

static chordal_status copy_observed(reading *r, inference *s) {
    size_t n = (size_t)s->model->nodes;
    double *out = r->out + r->row * r->count * n;
    /* Equal rows must not get equal draws. The first keeps the stream that one row alone has. */
    uint64_t key = s->asking->row_keys ? s->asking->row_keys[r->row] : r->row;
    if (key) s->stream.state = scramble(s->stream.state + key);
    for (size_t copy = 0; copy < r->count; copy++)
        for (size_t v = 0; v < n; v++) *out++ = s->hidden[v] ? NAN : s->row[v];
    return CHORDAL_OK;
}

static void load_random_particle(inference *s) {
    double left = random_unit(&s->stream);
    int chosen = 0;
    for (int i = 0; i < s->drawn.count && left >= 0; left -= s->drawn.weights[i++])
        if (s->drawn.weights[i] > 0) chosen = i;
    chordal_load_particle(s, chosen);
}

static chordal_status read_draws(reading *r, inference *s) {
    size_t n = (size_t)s->model->nodes;
    int part = 0;
    while (s->parts.families + s->parts.start[part] != s->families) part++;
    double log_evidence = s->log_evidence, used = 0;
    for (size_t copy = 0; copy < r->count && log_evidence > -INFINITY; copy++) {
        /* Particles are renewed before many draws could repeat one. */
        if (!s->exact && ++used > s->drawn.count / 16 + 4) {
            TRY(chordal_solve_part(s, part, SUM_AND_KEEP, NULL, NULL));
            log_evidence = s->log_evidence, used = 0;
        }
        if (s->exact) chordal_draw_solved(s);
        else if (log_evidence > -INFINITY) load_random_particle(s);
        double *out = r->out + (r->row * r->count + copy) * n;
        for (int i = 0; i < s->family_count; i++) out[s->families[i]] = s->row[s->families[i]];
        TRY(watch_work(&s->clock, 500.0 * s->family_count));
    }
    return CHORDAL_OK;
}

chordal_status chordal_draw_rows(const query_job *job, size_t copies, double *out) {
    return answer_rows(job, &(reading){.how = SUM_AND_KEEP,
                                       .read_observed = copy_observed,
                                       .read_part = read_draws,
                                       .count = copies,
                                       .out = out});
}

chordal_status chordal_draw_forward(const network *model, const double *noise, size_t rows,
                                    const chordal_monitor *monitor, double *cells) {
    watch clock = chordal_watch_start(monitor, INFINITY, 50.0 * model->family_start[model->nodes]);
    double *row = chordal_malloc(2 * (size_t)model->nodes * sizeof *row);
    chordal_status status = row ? CHORDAL_OK : CHORDAL_NO_MEMORY;
    for (size_t r = 0; r < rows && !status; r++, cells += model->nodes, noise += model->nodes) {
        for (int v = 0; v < model->nodes; v++) {
            if (isnan(cells[v])) cells[v] = chordal_value_from_noise(model, v, row, noise[v]);
            chordal_set_value(model, v, cells[v], row);
        }
        status = watch_step(&clock);
    }
    chordal_free(row);
    return status;
}

static int write_outputs(const network *model, int v, const double *row, double *out) {
    bool has_gap = false;
    FOR_MEMBERS (at, model, v) has_gap |= isnan(row[model->families[at]]);
    if (has_gap) {
        for (int j = 0; j < (is_number(model, v) ? 2 : model->levels[v]); j++) out[j] = NAN;
    } else if (is_number(model, v)) {
        const double *entry = model->tables + row_start(model, v, row);
        out[0] = line_at(model, v, entry, row);
        out[1] = sqrt(variance_at(model, v, entry, row));
    } else {
        chordal_level_chances(model, v, row, out);
    }
    return is_number(model, v) ? 2 : model->levels[v];
}

chordal_status chordal_conditional_outputs(const query_job *job, const int *nodes, int count,
                                           double *out) {
    const network *model = job->model;
    size_t n = (size_t)model->nodes, rows = job->row_count;
    for (int i = 0; i < count; i++)
        REQUIRE(is_number(model, nodes[i]) || model->widths[nodes[i]], "it is no regression");
    watch clock = chordal_watch_start(job->monitor, INFINITY, 50.0 * model->family_start[n]);
    double *row = chordal_malloc(2 * n * sizeof *row), own[MOST_REGRESSED_LEVELS];
    chordal_status status = row ? CHORDAL_OK : CHORDAL_NO_MEMORY;
    for (size_t r = 0; r < rows && !status; r++) {
        double *to = out + r;
        for (int v = 0; v < model->nodes; v++, to += rows) {
            row[v] = row[n + (size_t)v] = job->rows[r * n + (size_t)v];
            if (!isnan(row[v])) chordal_set_value(model, v, row[v], row);
            *to = row[n + (size_t)v];
        }
        for (int i = 0; i < count; i++)
            for (int j = 0, size = write_outputs(model, nodes[i], row, own); j < size; j++)
                *to = own[j], to += rows;
        status = watch_step(&clock);
    }
    chordal_free(row);
    return status;
}

static chordal_status read_joint_levels(reading *r, inference *s) {
    const scope *kept = r->kept;
    if (s->exact) {
        double top = -INFINITY, sum = 0;
        for (size_t c = 0; c < kept->cells; c++) top = MAX(top, r->joint[c]);
        if ((s->log_evidence = top) == -INFINITY) return CHORDAL_OK;
        for (size_t c = 0; c < kept->cells; c++) sum += r->out[c] = exp(r->joint[c] - top);
        for (size_t c = 0; c < kept->cells; c++) r->out[c] /= sum;
        s->log_evidence += log(sum);
        return CHORDAL_OK;
    }
    memset(r->out, 0, kept->cells * sizeof *r->out);
    for (int i = 0; i < s->drawn.count && s->log_evidence > -INFINITY; i++) {
        size_t cell = 0;
        chordal_load_particle(s, i);
        for (int axis = kept->axes - 1; axis >= 0; axis--)
            cell = cell * (size_t)s->model->levels[kept->node[axis]] +
                   (size_t)s->row[kept->node[axis]];
        r->out[cell] += s->drawn.weights[i];
    }
    return CHORDAL_OK;
}

chordal_status chordal_joint_levels(const query_job *job, const int *nodes, int count,
                                    double *out) {
    scope kept = {.cells = 1};
    for (int i = count - 1; i >= 0; i--)
        TRY(chordal_widen_scope(&kept, job->model->levels, nodes[i], MOST_TABLE_CELLS));
    *out = 1;
    return answer_rows(job, &(reading){.together = true,
                                       .how = SUM_ONLY,
                                       .kept = &kept,
                                       .read_part = read_joint_levels,
                                       .out = out});
}

static chordal_status add_term(void *context, const inference *s, int v, double weight) {
    mixture *own = &((reading *)context)->mixtures[v];
    size_t levels = (size_t)s->model->levels[v];
    TRY(RESERVE(own->terms, own->capacity, levels ? levels : own->count + 1));
    if (!levels) own->terms[own->count++] = (component){weight, s->row[v], s->variances[v]};
    for (; own->count < levels; own->count++)
        own->terms[own->count] = (component){.mean = (double)own->count};
    if (levels) own->terms[(size_t)s->row[v]].weight += weight;
    return CHORDAL_OK;
}

static chordal_status read_terms(reading *r, inference *s) {
    return chordal_visit_part(s, false, add_term, r);
}

chordal_status chordal_marginals(const query_job *job, mixture *of_node) {
    return answer_rows(
        job, &(reading){.how = SUM_AND_KEEP, .read_part = read_terms, .mixtures = of_node});
}

/* Each part is one group, which is still solved. */
static chordal_status read_joint_normal(reading *r, inference *s) {
    REQUIRE(s->grouped.count == 1, "the numbers are not jointly normal");
    bool *inside = (bool *)memset(s->listed, 0, (size_t)s->model->nodes * sizeof *inside);
    for (int i = 0; i < s->family_count; i++) inside[s->families[i]] = true;
    for (size_t i = 0; i < r->count; i++) {
        if (!inside[r->nodes[i]]) continue;
        r->out[i] = s->row[r->nodes[i]];
        chordal_covariance_column(s, s->groups, r->nodes[i], s->columns);
        for (size_t j = 0; j <= i; j++)
            if (inside[r->nodes[j]])
                r->more_out[i * r->count + j] = r->more_out[j * r->count + i] =
                    s->columns[r->nodes[j]];
        TRY(watch_work(&s->clock, 10.0 * s->model->family_start[s->model->nodes]));
    }
    return CHORDAL_OK;
}

chordal_status chordal_joint_normal(const query_job *job, const int *nodes, int count, double *mean,
                                    double *covariance) {
    return answer_rows(job, &(reading){.how = SUM_ONLY,
                                       .read_part = read_joint_normal,
                                       .nodes = nodes,
                                       .count = (size_t)count,
                                       .out = mean,
                                       .more_out = covariance});
}

static chordal_status read_best_levels(reading *r, inference *s) {
    if (s->exact || s->model->is_plain) {
        chordal_draw_levels(&s->tables, NULL, r->out);
        return CHORDAL_OK;
    }
    for (const int *v = s->families; v < s->families + s->family_count; v++)
        if (!is_number(s->model, *v)) r->out[*v] = s->row[*v];
    return CHORDAL_OK;
}

chordal_status chordal_most_probable(const query_job *job, double *row) {
    return answer_rows(job, &(reading){.how = MAXIMISE,
                                       .read_observed = copy_observed,
                                       .read_part = read_best_levels,
                                       .count = 1,
                                       .out = row});
}
