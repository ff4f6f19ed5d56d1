/* Scoring and predicting each row of a caller's table, a block of rows at a time. */
#include "loaded.h"

typedef struct table_pass {
    const chordal_model *model;
    size_t rows;
    const double *table;
    int target; /* -1 to score */
    double *answers, *probabilities, *errors;

    table_job job; /* of the block in hand */
    size_t first;
    double *cells, *found, **columns;
    const uint8_t **is_free;
    uint8_t *everywhere;
    arena memory;
} table_pass;

static chordal_status read_block(table_pass *pass) {
    for (int v = 0; v < chordal_model_nodes(pass->model); v++) {
        double *column = pass->columns[v] = pass->cells + (size_t)v * pass->job.rows;
        for (size_t r = 0; r < pass->job.rows; r++) {
            size_t at = (size_t)v * pass->rows + pass->first + r;
            double cell = v == pass->target ? NAN : pass->table[at];
            const char *fault = chordal_read_cell(pass->model, v, cell, column + r);
            REQUIRE(!fault, "table[%zu] is %g, in row %zu of node %d, %s", at, cell,
                    pass->first + r, v, fault);
        }
    }
    return CHORDAL_OK;
}

static chordal_status score_block(table_pass *pass) {
    TRY(chordal_score_table(&pass->job, true));
    for (size_t r = 0; r < pass->job.rows; r++)
        pass->answers[pass->first + r] = pass->job.verdicts[r].log_evidence;
    return CHORDAL_OK;
}

static chordal_status predict_block(table_pass *pass) {
    const chordal_model *model = pass->model;
    const fitted_node *node = model->fitted.nodes + pass->target;
    size_t rows = pass->job.rows, width = (size_t)MAX(node->levels, 1);
    double *best = pass->columns[pass->target];
    TRY(chordal_predict_table(&pass->job, &pass->target, 1, pass->found));
    for (size_t r = 0; r < rows; r++) {
        FAIL_UNLESS(pass->job.verdicts[r].log_evidence > -INFINITY, CHORDAL_IMPOSSIBLE,
                    "row %zu is impossible under the model, so nothing follows from it",
                    pass->first + r);
        best[r] = chordal_best_answer(node, pass->found + r * width);
        for (size_t level = 0; level < width && pass->probabilities; level++)
            pass->probabilities[level * pass->rows + pass->first + r] =
                pass->found[r * width + level];
    }
    if (!pass->answers) return CHORDAL_OK;
    /* A relation would give a bin, and not a mean. */
    pass->is_free[pass->target] = node->bin_means ? NULL : memset(pass->everywhere, 1, rows);
    TRY(chordal_obey_relations(model->relations, model->relation_count, chordal_model_nodes(model),
                               rows, pass->columns, pass->is_free, NULL));
    memcpy(pass->answers + pass->first, best, rows * sizeof *best);
    return CHORDAL_OK;
}

static chordal_status answer_blocks(table_pass *pass, const chordal_monitor *monitor) {
    const fitted_model *fitted = &pass->model->fitted;
    size_t n = (size_t)fitted->whole.nodes;
    size_t width = pass->target < 0 ? 0 : (size_t)MAX(fitted->nodes[pass->target].levels, 1);
    size_t most = rows_in_block(pass->rows, n + width);
    pass->cells = TAKE(&pass->memory, double, most *n);
    pass->found = TAKE(&pass->memory, double, most *width);
    pass->columns = TAKE(&pass->memory, double *, n);
    pass->is_free = TAKE(&pass->memory, const uint8_t *, n);
    pass->everywhere = TAKE(&pass->memory, uint8_t, most);
    verdict *verdicts = TAKE(&pass->memory, verdict, most);
    TRY(arena_status(&pass->memory));
    pass->job =
        (table_job){fitted, pass->cells, 0, MOST_ROW_DRAWS, ENOUGH_ROW_DRAWS, monitor, verdicts};
    /* Each block may be done before its own watch would poll. */
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    for (; pass->first < pass->rows; pass->first += pass->job.rows) {
        if (pass->first) TRY(chordal_watch_look(&clock));
        pass->job.rows = MIN(most, pass->rows - pass->first);
        TRY(read_block(pass));
        TRY(with_limit_named(pass->target < 0 ? score_block(pass) : predict_block(pass)));
        for (size_t r = 0; r < pass->job.rows && pass->errors; r++)
            pass->errors[pass->first + r] = verdicts[r].error;
    }
    return CHORDAL_OK;
}

static chordal_status pass_over_table(table_pass pass, const chordal_monitor *monitor) {
    chordal_status status = answer_blocks(&pass, monitor);
    chordal_arena_free(&pass.memory);
    return status;
}

chordal_status chordal_model_score(const chordal_model *model, size_t rows, const double *table,
                                   const chordal_monitor *monitor, double *log_likelihoods,
                                   double *errors) {
    REQUIRE_POINTER(model);
    REQUIRE_SIZE_LIMIT(rows, CHORDAL_MAX_ROWS);
    REQUIRE_ARRAY(table, rows);
    REQUIRE_ARRAY(log_likelihoods, rows);
    return pass_over_table(
        (table_pass){model, rows, table, -1, .answers = log_likelihoods, .errors = errors},
        monitor);
}

chordal_status chordal_model_predict(const chordal_model *model, size_t rows, const double *table,
                                     int node, const chordal_monitor *monitor, double *predictions,
                                     double *probabilities, double *errors) {
    REQUIRE_POINTER(model);
    REQUIRE_SIZE_LIMIT(rows, CHORDAL_MAX_ROWS);
    REQUIRE_ARRAY(table, rows);
    REQUIRE_NODE(node, chordal_model_nodes(model));
    REQUIRE(predictions || probabilities || !rows, "predictions and probabilities are both NULL");
    REQUIRE(!probabilities || model->fitted.nodes[node].levels,
            "node is %d, which is a number, so probabilities must be NULL", node);
    return pass_over_table(
        (table_pass){model, rows, table, node, predictions, probabilities, .errors = errors},
        monitor);
}
