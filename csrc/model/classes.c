#include "classes.h"

#include "../base/random.h"
#include "../base/watch.h"

/* The job as one class takes it. */
typedef struct class_view {
    query_job job;
    const int *places;
    double log_share, *rows, *ends;
    const double **log_likelihoods;
    uint8_t *asked;
    watch clock;
    arena memory;
} class_view;

/* The view must be freed whatever this returns. It leaves the verdicts with no evidence summed. */
static chordal_status open_view(const mixture_job *job, class_view *view) {
    const query_job *whole = &job->whole;
    size_t n = (size_t)whole->model->nodes;
    *view = (class_view){.job = *whole,
                         .clock = chordal_watch_start(whole->monitor, INFINITY, WORK_STEP)};
    view->job.rows = view->rows = TAKE(&view->memory, double, whole->row_count *n);
    view->job.verdicts = TAKE(&view->memory, verdict, whole->row_count);
    view->ends = TAKE(&view->memory, double, 2 * n);
    view->log_likelihoods = TAKE(&view->memory, const double *, n);
    view->asked = TAKE(&view->memory, uint8_t, n);
    TRY(arena_status(&view->memory));
    question *asking = &view->job.asking;
    asking->weighs_class = true;
    if (asking->asked) asking->asked = view->asked;
    if (asking->low) asking->low = view->ends, asking->high = view->ends + n;
    if (asking->log_likelihoods) asking->log_likelihoods = view->log_likelihoods;
    for (size_t r = 0; r < whole->row_count; r++) whole->verdicts[r] = (verdict){-INFINITY, 0};
    return CHORDAL_OK;
}

static void put_in_places(const int *places, size_t nodes, const double *row, double *out) {
    for (size_t v = 0; v < nodes; v++) out[places[v]] = row[v];
}

static void turn_question(const mixture_job *job, int k, class_view *view) {
    const question *asking = &job->whole.asking;
    const int *places = view->places = job->classes[k].places;
    size_t n = (size_t)job->whole.model->nodes;
    view->job.model = &job->classes[k].model, view->log_share = job->classes[k].log_share;
    for (size_t v = 0; v < n; v++) {
        if (asking->asked) view->asked[places[v]] = asking->asked[v];
        if (asking->log_likelihoods) view->log_likelihoods[places[v]] = asking->log_likelihoods[v];
    }
    if (!asking->low) return;
    put_in_places(places, n, asking->low, view->ends);
    put_in_places(places, n, asking->high, view->ends + n);
}

/* Each class may be done before its own watch would poll, so this one counts their work. */
static chordal_status turn_to_class(const mixture_job *job, int k, class_view *view) {
    size_t n = (size_t)job->whole.model->nodes;
    turn_question(job, k, view);
    for (size_t r = 0; r < job->whole.row_count; r++)
        put_in_places(view->places, n, job->whole.rows + r * n, view->rows + r * n);
    return watch_work(&view->clock, 1e6);
}

/* Adds a class's verdict on a row to that of the classes before it. Returns its share in their sum,
 * by which the answer so far is to move towards its own. */
static double weigh_class(const class_view *view, size_t row, verdict *sum) {
    verdict own = view->job.verdicts[row];
    double log_joint = view->log_share + own.log_evidence;
    if (!(log_joint > -INFINITY)) return 0;
    double top = MAX(log_joint, sum->log_evidence);
    double before = exp(sum->log_evidence - top), added = exp(log_joint - top);
    double share = added / (before + added), error = sum->error + share * (own.error - sum->error);
    *sum = (verdict){top + log(before + added), sum->error || own.error ? MAX(error, 1e-16) : 0};
    return share;
}

static void blend_answers(double *answer, const double *own, size_t count, double share) {
    for (size_t i = 0; i < count && share; i++) answer[i] += share * (own[i] - answer[i]);
}

chordal_status chordal_mixture_score(const mixture_job *job, double *chances) {
    const query_job *whole = &job->whole;
    if (!job->count) return chordal_score_rows(whole);
    size_t count = (size_t)job->count;
    class_view view;
    chordal_status status = open_view(job, &view);
    for (size_t k = 0; k < count && !status; k++) {
        status = turn_to_class(job, (int)k, &view);
        if (!status) status = chordal_score_rows(&view.job);
        for (size_t r = 0; r < whole->row_count && !status; r++) {
            weigh_class(&view, r, whole->verdicts + r);
            if (chances)
                chances[r * count + k] = view.log_share + view.job.verdicts[r].log_evidence;
        }
    }
    for (size_t at = 0; at < whole->row_count * count && chances && !status; at++)
        chances[at] = exp(chances[at] - whole->verdicts[at / count].log_evidence);
    chordal_arena_free(&view.memory);
    return status;
}

chordal_status chordal_mixture_predict(const mixture_job *job, const scale *scales,
                                       const int64_t *starts, double *out) {
    const query_job *whole = &job->whole;
    if (!job->count) return chordal_predict_rows(whole, scales, starts, out);
    size_t n = (size_t)whole->model->nodes, width = (size_t)starts[n];
    class_view view;
    open_view(job, &view);
    scale *own_scales = TAKE(&view.memory, scale, n);
    int64_t *own_starts = TAKE(&view.memory, int64_t, n + 1);
    double *own = TAKE(&view.memory, double, whole->row_count *width);
    chordal_status status = arena_status(&view.memory);
    for (int k = 0; k < job->count && !status && !(status = turn_to_class(job, k, &view)); k++) {
        for (size_t v = 0; v < n; v++)
            own_scales[view.places[v]] = scales[v], own_starts[view.places[v]] = starts[v];
        own_starts[n] = starts[n];
        memset(own, 0, whole->row_count * width * sizeof *own);
        status = chordal_predict_rows(&view.job, own_scales, own_starts, own);
        for (size_t r = 0; r < whole->row_count && !status; r++)
            blend_answers(out + r * width, own + r * width, width,
                          weigh_class(&view, r, whole->verdicts + r));
    }
    chordal_arena_free(&view.memory);
    return status;
}

static chordal_status draw_whole_rows(const query_job *job, size_t copies, const double *noise,
                                      double *out) {
    TRY(chordal_draw_rows(job, copies, out));
    return chordal_draw_forward(job->model, noise, job->row_count * copies, job->monitor, out);
}

/* An impossible row gets none. */
static int draw_class(const double *chances, int count, random_stream *stream) {
    int chosen = -1;
    double left = random_unit(stream);
    for (int k = 0; k < count && left >= 0; left -= chances[k++])
        if (chances[k] > 0) chosen = k;
    return chosen;
}

/* `room` is for the noise and the draws of all the output's rows. */
static chordal_status draw_from_class(const mixture_job *job, int k, class_view *view,
                                      const int *chosen, size_t copies, const double *noise,
                                      double *room, double *out) {
    const query_job *whole = &job->whole;
    size_t n = (size_t)whole->model->nodes, total = whole->row_count * copies, count = 0;
    turn_question(job, k, view);
    for (size_t i = 0; i < total; i++) {
        if (chosen[i] != k) continue;
        if (copies == 1 || !count)
            put_in_places(view->places, n, whole->rows + i / copies * n, view->rows + count * n);
        put_in_places(view->places, n, noise + i * n, room + count++ * n);
    }
    if (!count) return CHORDAL_OK;
    double *drawn = room + total * n;
    view->job.row_count = copies == 1 ? count : 1;
    TRY(draw_whole_rows(&view->job, copies == 1 ? 1 : count, room, drawn));
    for (size_t i = 0; i < total; i++) {
        if (chosen[i] != k) continue;
        for (size_t v = 0; v < n; v++) out[i * n + v] = drawn[view->places[v]];
        drawn += n;
    }
    return watch_work(&view->clock, 1e6);
}

chordal_status chordal_mixture_draw(const mixture_job *job, size_t copies, const double *noise,
                                    double *out) {
    const query_job *whole = &job->whole;
    if (!job->count) return draw_whole_rows(whole, copies, noise, out);
    REQUIRE(copies == 1 || whole->row_count == 1, "a mixture copies only one row");
    size_t total = whole->row_count * copies, count = (size_t)job->count;
    class_view view;
    open_view(job, &view);
    double *chances = TAKE(&view.memory, double, whole->row_count *count);
    double *room = TAKE(&view.memory, double, 2 * total * (size_t)whole->model->nodes);
    int *chosen = TAKE(&view.memory, int, total);
    chordal_status status = arena_status(&view.memory);
    if (!status) status = chordal_mixture_score(job, chances);
    random_stream stream = random_stream_at(whole->asking.seed, 0);
    for (size_t i = 0; i < total && !status; i++)
        chosen[i] = draw_class(chances + i / copies * count, job->count, &stream);
    for (int k = 0; k < job->count && !status; k++)
        status = draw_from_class(job, k, &view, chosen, copies, noise, room, out);
    chordal_arena_free(&view.memory);
    return status;
}

chordal_status chordal_mixture_joint_levels(const mixture_job *job, const int *nodes, int count,
                                            double *out) {
    if (!job->count) return chordal_joint_levels(&job->whole, nodes, count, out);
    size_t cells = 1;
    for (int i = 0; i < count; i++)
        if ((cells *= (size_t)job->whole.model->levels[nodes[i]]) > MOST_TABLE_CELLS)
            return CHORDAL_TOO_LARGE;
    memset(out, 0, cells * sizeof *out);
    class_view view;
    open_view(job, &view);
    int *own_nodes = TAKE(&view.memory, int, count);
    double *own = TAKE(&view.memory, double, cells);
    chordal_status status = arena_status(&view.memory);
    for (int k = 0; k < job->count && !status && !(status = turn_to_class(job, k, &view)); k++) {
        for (int i = 0; i < count; i++) own_nodes[i] = view.places[nodes[i]];
        status = chordal_joint_levels(&view.job, own_nodes, count, own);
        if (!status) blend_answers(out, own, cells, weigh_class(&view, 0, job->whole.verdicts));
    }
    chordal_arena_free(&view.memory);
    return status;
}

/* A category keeps one term for each level, and a number gains the class's terms. */
static chordal_status blend_terms(mixture *sum, const mixture *own, bool is_category,
                                  double share) {
    size_t first = is_category ? 0 : sum->count;
    TRY(RESERVE(sum->terms, sum->capacity, first + own->count));
    for (size_t i = 0; i < sum->count; i++) sum->terms[i].weight *= 1 - share;
    for (size_t i = 0, at = first; i < own->count; i++, at++) {
        double before = at < sum->count ? sum->terms[at].weight : 0;
        sum->terms[at] = own->terms[i];
        sum->terms[at].weight = before + share * own->terms[i].weight;
    }
    sum->count = MAX(sum->count, first + own->count);
    return CHORDAL_OK;
}

chordal_status chordal_mixture_marginals(const mixture_job *job, mixture *of_node) {
    if (!job->count) return chordal_marginals(&job->whole, of_node);
    const network *model = job->whole.model;
    class_view view;
    open_view(job, &view);
    mixture *own = TAKE(&view.memory, mixture, model->nodes);
    chordal_status status = arena_status(&view.memory);
    for (int k = 0; k < job->count && !status && !(status = turn_to_class(job, k, &view)); k++) {
        for (int v = 0; v < model->nodes; v++) own[v].count = 0;
        status = chordal_marginals(&view.job, own);
        double share = status ? 0 : weigh_class(&view, 0, job->whole.verdicts);
        for (int v = 0; v < model->nodes && share && !status; v++)
            status = blend_terms(of_node + v, own + view.places[v], !is_number(model, v), share);
    }
    for (int v = 0; v < model->nodes && own; v++) chordal_free(own[v].terms);
    chordal_arena_free(&view.memory);
    return status;
}
