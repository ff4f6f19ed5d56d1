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

double chordal_log_conditional(const network *model, int v, const double *row) {
    size_t start = row_start(model, v, row);
    if (is_number(model, v)) {
        const double *entry = model->tables + start;
        return log_normal(row[v] - line_at(model, v, entry, row), *entry, model->log_tables[start]);
    }
    if (!slope_count(model, v)) return model->log_tables[start + (size_t)row[v]];
    return tilted_logit(model, v, start, (int)row[v], row) - tilted_log_total(model, v, start, row);
}

double chordal_value_from_noise(const network *model, int v, const double *row, double noise) {
    size_t start = row_start(model, v, row);
    const double *entry = model->tables + start;
    if (is_number(model, v)) return line_at(model, v, entry, row) + sqrt(*entry) * noise;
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
