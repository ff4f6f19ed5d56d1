#include "network.h"

static double tilted_logit(const network *model, int v, size_t start, int level,
                           const double *row) {
    size_t at = start + (size_t)level * entry_size(model, v);
    return model->log_tables[at] + line_at(model, v, model->tables + at, row);
}

static double tilted_log_total(const network *model, int v, size_t start, const double *row) {
    double top = -INFINITY, sum = 0;
    for (int level = 0; level < model->levels[v]; level++) {
        double logit = tilted_logit(model, v, start, level, row);
        if (logit > top) {
            sum = (sum ? sum * exp(top - logit) : 0) + 1;
            top = logit;
        } else if (logit > -INFINITY) {
            sum += exp(logit - top);
        }
    }
    return top + log(sum);
}

bool chordal_piece_ends(const departure *of, int piece, double ends[2]) {
    const scale *line = &of->coordinate;
    ends[0] = piece ? line->scores[piece] : -INFINITY;
    ends[1] = piece < line->knots - 2 ? line->scores[piece + 1] : INFINITY;
    return of->masses && of->masses[piece];
}

bool chordal_is_on_mass(const network *model, int v, double score, double ends[2]) {
    const departure *of = &model->departures[v];
    return of->masses && chordal_piece_ends(of, chordal_piece_of(&of->coordinate, score), ends);
}

void chordal_set_value(const network *model, int v, double value, double *row) {
    row[v] = value;
    if (!has_coordinate(model, v)) return;
    const departure *of = &model->departures[v];
    int piece = chordal_piece_of(&of->coordinate, value);
    if (of->masses && of->masses[piece]) row[v] = middle_of(of->coordinate.scores, piece);
    row[model->nodes + v] = value_on(&of->coordinate, piece, row[v]);
}

void chordal_add_trees(const network *model, int v, int which, const double *row, double *sums) {
    const observed_effects *known = model->observed;
    int at = 2 * v + which;
    const forest *of = model->forests + at;
    if (!known) {
        chordal_add_forest(of, model->tables, model->inputs + model->first_split[v], row, sums);
        return;
    }
    for (int j = 0; j < of->width; j++) sums[j] += known->tree_sums[at * MOST_REGRESSED_LEVELS + j];
    chordal_add_open_trees(known->open[at], known->open_end[at], of->width, row, sums);
}

/* Writes the log-odds of a category that has effects, less the highest of them. */
static void regressed_logits(const network *model, int v, const double *row, double *logits) {
    const double *own = model->log_tables + row_start(model, v, row);
    const double *intercepts = model->tables + intercepts_at(model, v);
    int levels = model->levels[v];
    double top = -INFINITY, slope;
    if (model->widths[v] == 1) {
        sum_effects(model, v, 1, row, &slope);
        if (has_trees(model, v)) chordal_add_trees(model, v, MEAN_FOREST, row, &slope);
        for (int level = 0; level < levels; level++) logits[level] = level * slope;
    } else {
        sum_effects(model, v, levels, row, logits);
        if (has_trees(model, v)) chordal_add_trees(model, v, MEAN_FOREST, row, logits);
    }
    for (int level = 0; level < levels; level++) {
        logits[level] += own[level] + intercepts[level];
        top = MAX(top, logits[level]);
    }
    for (int level = 0; level < levels; level++) logits[level] -= top;
}

void chordal_level_chances(const network *model, int v, const double *row, double *out) {
    int levels = model->levels[v];
    if (!model->widths[v]) {
        memcpy(out, model->tables + row_start(model, v, row), (size_t)levels * sizeof *out);
        return;
    }
    double sum = 0;
    regressed_logits(model, v, row, out);
    for (int level = 0; level < levels; level++)
        sum += out[level] = out[level] ? exp(out[level]) : 1;
    for (int level = 0; level < levels; level++) out[level] /= sum;
}

static double log_regressed(const network *model, int v, const double *row) {
    double logits[MOST_REGRESSED_LEVELS], sum = 0;
    regressed_logits(model, v, row, logits);
    for (int level = 0; level < model->levels[v]; level++)
        sum += logits[level] ? exp(logits[level]) : 1;
    return logits[(int)row[v]] - log(sum);
}

static double log_of_number(const network *model, int v, const double *row) {
    size_t start = row_start(model, v, row);
    const double *entry = model->tables + start;
    double mean = line_at(model, v, entry, row), spread = log_spread_at(model, v, row), ends[2];
    double variance = spread ? *entry * exp(spread) : *entry;
    double log_variance = model->log_tables[start] + spread;
    if (chordal_is_on_mass(model, v, row[v], ends)) {
        for (int i = 0; i < 2; i++)
            ends[i] = noise_for(model, v, (ends[i] - mean) / sqrt(variance));
        return log_normal_between(ends[0], ends[1]);
    }
    if (!has_shaped_noise(model, v)) return log_normal(row[v] - mean, variance, log_variance);
    scale back = inverse_of(&model->departures[v].noise);
    double residual = (row[v] - mean) / sqrt(variance);
    int piece = chordal_piece_of(&back, residual);
    return log_normal(value_on(&back, piece, residual), 1, log_variance) +
           log(slope_of(&back, piece));
}

double chordal_log_conditional(const network *model, int v, const double *row) {
    if (is_number(model, v)) return log_of_number(model, v, row);
    if (model->widths[v]) return log_regressed(model, v, row);
    size_t start = row_start(model, v, row);
    if (!slope_count(model, v)) return model->log_tables[start + (size_t)row[v]];
    return tilted_logit(model, v, start, (int)row[v], row) - tilted_log_total(model, v, start, row);
}

double chordal_value_from_noise(const network *model, int v, const double *row, double noise) {
    size_t start = row_start(model, v, row);
    const double *entry = model->tables + start;
    if (is_number(model, v)) {
        if (has_shaped_noise(model, v))
            noise = chordal_value_of(&model->departures[v].noise, noise);
        return line_at(model, v, entry, row) + sqrt(variance_at(model, v, entry, row)) * noise;
    }
    double regressed[MOST_REGRESSED_LEVELS];
    if (model->widths[v]) chordal_level_chances(model, v, row, regressed), entry = regressed;
    bool tilted = slope_count(model, v);
    double log_total = tilted ? tilted_log_total(model, v, start, row) : 0, below = 0;
    int last_possible = 0;
    for (int level = 0; level < model->levels[v] && noise >= below; level++) {
        double chance =
            tilted ? exp(tilted_logit(model, v, start, level, row) - log_total) : entry[level];
        below += chance;
        if (chance > 0) last_possible = level;
    }
    return last_possible;
}
