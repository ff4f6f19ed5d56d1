#include "fitted.h"

static chordal_status job_on_table(const table_job *job, arena *memory, mixture_job *out) {
    size_t n = (size_t)job->model->whole.nodes;
    double *rows = TAKE(memory, double, job->rows *n);
    TRY(arena_status(memory));
    for (size_t v = 0; v < n; v++) {
        const fitted_node *node = job->model->nodes + v;
        const double *cells = job->cells + v * job->rows;
        for (size_t r = 0; r < job->rows; r++)
            rows[r * n + (size_t)node->rank] = node->levels
                                                   ? level_for_cell(node->levels, cells[r])
                                                   : chordal_to_score(&node->scale, cells[r]);
    }
    *out =
        job_on_model(job->model, (query_job){.asking = {.draws = job->draws, .enough = job->enough},
                                             .rows = rows,
                                             .row_count = job->rows,
                                             .monitor = job->monitor,
                                             .verdicts = job->verdicts});
    return CHORDAL_OK;
}

/* What a node's cells add to the log-likelihoods that the network gives. */
static void add_log_offsets(const table_job *job, int v) {
    const fitted_node *node = job->model->nodes + v;
    const double *cells = job->cells + (size_t)v * job->rows;
    for (size_t r = 0; r < job->rows && !node->levels; r++)
        job->verdicts[r].log_evidence += chordal_log_slope(&node->scale, cells[r]);
    if (!node->takes_unseen) return;
    double of_known = log1p(-job->model->unseen), of_unseen = log(job->model->unseen);
    for (size_t r = 0; r < job->rows; r++)
        if (cells[r] < node->levels) job->verdicts[r].log_evidence += of_known;
        else if (cells[r] >= node->levels + UNSEEN_CODE) job->verdicts[r].log_evidence += of_unseen;
}

chordal_status chordal_score_table(const table_job *job, bool in_own_units) {
    arena memory = {0};
    mixture_job scores;
    chordal_status status = job_on_table(job, &memory, &scores);
    if (!status) status = chordal_mixture_score(&scores, NULL);
    for (int v = 0; v < job->model->whole.nodes && in_own_units && !status; v++)
        add_log_offsets(job, v);
    chordal_arena_free(&memory);
    return status;
}

chordal_status chordal_ask_nodes(const fitted_model *model, const int *nodes, int count,
                                 arena *memory, asked_nodes *out) {
    out->flags = TAKE(memory, uint8_t, model->whole.nodes);
    out->lines = TAKE(memory, scale, model->whole.nodes);
    TRY(arena_status(memory));
    for (int i = 0; i < count; i++) {
        const fitted_node *node = model->nodes + nodes[i];
        out->flags[node->rank] = true;
        if (!node->levels) TRY(chordal_mean_line(&node->scale, memory, out->lines + node->rank));
    }
    return CHORDAL_OK;
}

static chordal_status predict_in_arena(const table_job *job, const int *nodes, int count,
                                       arena *memory, double *out) {
    const fitted_model *model = job->model;
    int64_t *starts = TAKE(memory, int64_t, model->whole.nodes + 1);
    mixture_job scores;
    asked_nodes asked;
    TRY(job_on_table(job, memory, &scores));
    TRY(chordal_ask_nodes(model, nodes, count, memory, &asked));
    size_t width = 0;
    for (int i = 0; i < count; i++) {
        starts[model->nodes[nodes[i]].rank] = (int64_t)width;
        width += (size_t)MAX(model->nodes[nodes[i]].levels, 1);
    }
    starts[model->whole.nodes] = (int64_t)width, scores.whole.asking.asked = asked.flags;
    memset(out, 0, job->rows * width * sizeof *out);
    TRY(chordal_mixture_predict(&scores, asked.lines, starts, out));
    /* A category of one level is never hidden, so the network says nothing of it. */
    for (int i = 0; i < count; i++) {
        const fitted_node *node = model->nodes + nodes[i];
        for (size_t r = 0; r < job->rows && node->levels == 1; r++)
            out[r * width + (size_t)starts[node->rank]] = 1;
    }
    return CHORDAL_OK;
}

chordal_status chordal_predict_table(const table_job *job, const int *nodes, int count,
                                     double *out) {
    arena memory = {0};
    chordal_status status = predict_in_arena(job, nodes, count, &memory, out);
    chordal_arena_free(&memory);
    return status;
}

double chordal_best_answer(const fitted_node *node, const double *answer) {
    if (!node->levels) return clipped_to(*answer, node->scale.bounds[0], node->scale.bounds[1]);
    double mean = 0;
    int best = 0;
    for (int level = 0; level < node->levels; level++)
        if (node->bin_means) mean += answer[level] * node->bin_means[level];
        else if (answer[level] > answer[best]) best = level;
    return node->bin_means ? mean : best;
}
