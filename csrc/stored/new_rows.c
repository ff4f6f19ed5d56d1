/* Drawing rows that agree with a caller's evidence, a block at a time. */
#include "given.h"

typedef struct row_maker {
    const chordal_model *model;
    given_case given;
    random_stream stream;
    double *noise, *cells, **columns;
    const uint8_t **is_free;
} row_maker;

static chordal_status round_to_own_grid(void *context, int node, double *values, size_t count) {
    const loaded_column *own = ((const row_maker *)context)->model->columns + node;
    chordal_round_to_grid(own->step, own->offset, values, count);
    return CHORDAL_OK;
}

static chordal_status make_block(row_maker *maker, size_t rows) {
    const chordal_model *model = maker->model;
    const network *whole = &model->fitted.whole;
    uint64_t seed = random_bits(&maker->stream);
    double *noise = maker->noise;
    for (size_t r = 0; r < rows; r++)
        for (int rank = 0; rank < whole->nodes; rank++)
            *noise++ = is_number(whole, rank) ? random_normal(&maker->stream)
                                              : random_unit(&maker->stream);
    TRY(chordal_case_draws(&maker->given.open, rows, seed, maker->noise, maker->cells));
    rounder rounding = {round_to_own_grid, maker};
    for (int v = 0; v < whole->nodes; v++) {
        const node_evidence *known = maker->given.known + v;
        double *column = maker->columns[v] = maker->cells + (size_t)v * rows;
        if (model->fitted.nodes[v].levels || known->has_value) continue;
        TRY(known->has_range ? chordal_round_within(&rounding, v, model->columns[v].step,
                                                    &known->range, column, rows)
                             : round_to_own_grid(maker, v, column, rows));
    }
    return chordal_obey_relations(model->relations, model->relation_count, whole->nodes, rows,
                                  maker->columns, maker->is_free, &rounding);
}

/* A binned number gets the mean of its bin, which rounding must not have moved out of it. */
static double written_cell(const chordal_model *model, int v, double cell) {
    const fitted_node *node = model->fitted.nodes + v;
    const double *cuts = model->columns[v].shown.cuts;
    if (!cuts) return cell;
    int bin = (int)cell;
    return clipped_to(node->bin_means[bin], bin ? nextafter(cuts[bin - 1], INFINITY) : -INFINITY,
                      bin < node->levels - 1 ? cuts[bin] : INFINITY);
}

static chordal_status make_rows(row_maker *maker, size_t rows, const chordal_monitor *monitor,
                                double *table) {
    arena *memory = &maker->given.memory;
    size_t n = (size_t)chordal_model_nodes(maker->model), most = rows_in_block(rows, n), first = 0;
    maker->noise = TAKE(memory, double, most *n), maker->cells = TAKE(memory, double, most *n);
    maker->columns = TAKE(memory, double *, n), maker->is_free = TAKE(memory, const uint8_t *, n);
    uint8_t *everywhere = TAKE(memory, uint8_t, most);
    TRY(arena_status(memory));
    memset(everywhere, 1, most);
    for (size_t v = 0; v < n; v++) {
        const node_evidence *known = maker->given.known + v;
        if (!(known->has_value || known->has_range || known->likelihoods))
            maker->is_free[v] = everywhere;
    }
    /* Each block may be done before its own watch would poll. */
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    for (;;) {
        size_t count = MIN(most, rows - first);
        TRY(make_block(maker, count));
        for (size_t v = 0; v < n; v++)
            for (size_t r = 0; r < count; r++)
                table[v * rows + first + r] =
                    written_cell(maker->model, (int)v, maker->columns[v][r]);
        if ((first += count) == rows) return CHORDAL_OK;
        TRY(chordal_watch_look(&clock));
    }
}

chordal_status chordal_model_sample(const chordal_model *model,
                                    const chordal_model_evidence *evidence, int evidence_count,
                                    size_t rows, uint64_t seed, const chordal_monitor *monitor,
                                    double *table) {
    REQUIRE_POINTER(model);
    REQUIRE_SIZE_LIMIT(rows, CHORDAL_MAX_ROWS);
    REQUIRE_ARRAY(table, rows);
    row_maker maker = {model, .stream = random_stream_at(seed, 0)};
    chordal_status status =
        chordal_open_given(model, evidence, evidence_count, monitor, &maker.given);
    if (!status) status = make_rows(&maker, rows, monitor, table);
    chordal_close_given(&maker.given);
    return status;
}
