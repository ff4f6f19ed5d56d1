/* What a model says of its nodes. */
#include "loaded.h"

void chordal_model_free(chordal_model *model) {
    if (model) chordal_arena_free(&model->memory);
}

int chordal_model_nodes(const chordal_model *model) { return model->fitted.whole.nodes; }

const chordal_model_node *chordal_model_describe(const chordal_model *model, int node) {
    return node >= 0 && node < chordal_model_nodes(model) ? &model->columns[node].shown : NULL;
}

static int number_of_name(const numbered_name *sorted, int count, const char *name) {
    int low = 0, high = name ? count : 0;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (strcmp(sorted[middle].name, name) < 0) low = middle + 1;
        else high = middle;
    }
    return name && low < count && !strcmp(sorted[low].name, name) ? sorted[low].number : -1;
}

int chordal_model_find_node(const chordal_model *model, const char *name) {
    return number_of_name(model->nodes_by_name, chordal_model_nodes(model), name);
}

int chordal_model_find_level(const chordal_model *model, int node, const char *name) {
    const chordal_model_node *shown = chordal_model_describe(model, node);
    return shown ? number_of_name(model->columns[node].levels_by_name, shown->levels, name) : -1;
}

const chordal_model *chordal_model_predictor(const chordal_model *model, int *node) {
    if (node) *node = model->predictor ? model->predicted_node : -1;
    return model->predictor;
}

const char *chordal_read_cell(const chordal_model *model, int node, double cell, double *out) {
    const fitted_node *own = model->fitted.nodes + node;
    const double *cuts = model->columns[node].shown.cuts;
    *out = cell;
    if (isnan(cell)) return NULL;
    if (cuts) *out = (double)chordal_cuts_below(cuts, (size_t)own->levels - 1, cell);
    if (cuts || !own->levels) return isinf(cell) ? "which takes finite numbers" : NULL;
    if (cell >= 0 && cell < own->levels && cell == floor(cell)) return NULL;
    if (cell != CHORDAL_UNSEEN_LEVEL) return "which has no such level";
    *out = own->levels + UNSEEN_CODE;
    return own->takes_unseen ? NULL : "which was fitted to refuse unseen levels";
}
