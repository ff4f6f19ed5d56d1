#include "keys.h"

#include <math.h>

#include "mixed.h"

/* Of a category it is less the entropy, and of a number a positive measure of its shape. In single
 * precision, so that columns which differ only by rounding tie. */
static float summary_of(const mixed_oracle *oracle, int v) {
    column_shape shape = oracle->columns[v].shape;
    if (oracle->columns[v].values) return (float)(shape.kurtosis + 3 + fabs(shape.skewness));
    const coded_column *coded = &oracle->table.columns[v];
    double sum = 0;
    for (uint32_t l = 0; l < coded->levels; l++) {
        double share = coded->totals[l] / oracle->base.weight;
        if (share > 0) sum += share * log(share);
    }
    return (float)sum;
}

chordal_status chordal_key_mixed_columns(data_oracle *data, const chordal_monitor *monitor) {
    const mixed_oracle *oracle = (const mixed_oracle *)data;
    const double **scores = chordal_malloc(((size_t)data->base.nodes + 1) * sizeof *scores);
    if (!scores) return CHORDAL_NO_MEMORY;
    for (int v = 0; v < data->base.nodes; v++) {
        scores[v] = oracle->columns[v].values;
        data->keys[v] = (column_key){summary_of(oracle, v), 0, v};
    }
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)oracle->table.rows);
    chordal_status status = chordal_break_key_ties(data, &oracle->table, scores, &clock);
    chordal_free(scores);
    return status;
}
