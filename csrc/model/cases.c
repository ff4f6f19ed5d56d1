#include "cases.h"

/* Draws for each repeat. With few hidden nodes, more can be afforded. */
enum { MOST_CASE_DRAWS = 4096, LEAST_CASE_DRAWS = 512, DRAWN_CASE_CELLS = 1 << 15 };

/* The classes of a mixture share the draws, down to this. */
enum { LEAST_CLASS_DRAWS = 128 };

static int draws_for_case(int hidden, int classes) {
    int draws = MIN(MAX(DRAWN_CASE_CELLS / MAX(hidden, 1), LEAST_CASE_DRAWS), MOST_CASE_DRAWS);
    return MAX(draws / MAX(classes, 1), LEAST_CLASS_DRAWS);
}

static chordal_status impossible_evidence(void) {
    return chordal_fail(CHORDAL_IMPOSSIBLE, "the evidence has probability 0 under the model");
}

static double take_value(model_case *of, const fitted_node *node, double value) {
    if (node->takes_unseen) of->log_offset += log1p(-of->model->unseen);
    if (node->levels) return value;
    of->log_offset += chordal_log_slope(&node->scale, value);
    return chordal_to_score(&node->scale, value);
}

static chordal_status take_likelihoods(model_case *of, int levels, const double *likelihoods,
                                       const double **out) {
    double *logs = TAKE(&of->memory, double, levels), most = 0;
    TRY(arena_status(&of->memory));
    for (int level = 0; level < levels; level++)
        logs[level] = log(likelihoods[level]), most = MAX(most, likelihoods[level]);
    /* A category of one level is never hidden, so the network does not weigh it. */
    if (levels == 1) of->log_offset += *logs;
    *out = logs;
    return most > 0 ? CHORDAL_OK : impossible_evidence();
}

chordal_status chordal_open_case(const fitted_model *model, const node_evidence *known, int unseen,
                                 const chordal_monitor *monitor, model_case *out) {
    int n = model->whole.nodes, hidden = n;
    *out =
        (model_case){model, known, .log_offset = model->unseen ? unseen * log(model->unseen) : 0};
    double *row = TAKE(&out->memory, double, 3 * (size_t)n);
    const double **logs = TAKE(&out->memory, const double *, n);
    TRY(arena_status(&out->memory));
    double *low = row + n, *high = low + n;
    out->job = job_on_model(
        model,
        (query_job){.rows = row, .row_count = 1, .monitor = monitor, .verdicts = &out->found});
    question *asking = &out->job.whole.asking;
    for (int v = 0; v < n; v++) {
        const fitted_node *node = model->nodes + v;
        double ends[2] = {-INFINITY, INFINITY};
        row[node->rank] = known[v].has_value ? take_value(out, node, known[v].value) : NAN;
        hidden -= known[v].has_value;
        if (known[v].has_range) {
            chordal_range_scores(&node->scale, known[v].range, ends);
            asking->low = low, asking->high = high;
        }
        low[node->rank] = ends[0], high[node->rank] = ends[1];
        if (!known[v].likelihoods) continue;
        TRY(take_likelihoods(out, node->levels, known[v].likelihoods, logs + node->rank));
        asking->log_likelihoods = logs;
    }
    asking->draws = draws_for_case(hidden, model->class_count);
    return CHORDAL_OK;
}

void chordal_close_case(model_case *of) { chordal_arena_free(&of->memory); }

/* A question about the hidden ones among some nodes. */
typedef struct case_question {
    mixture_job job;
    asked_nodes asked;
    int count, *ranks;
    arena memory;
} case_question;

static bool is_hidden_in_case(const model_case *of, int v) {
    return !of->known[v].has_value && of->model->nodes[v].levels != 1;
}

/* Of a category that is not hidden. */
static size_t known_level(const model_case *of, int v) {
    return of->known[v].has_value ? (size_t)of->known[v].value : 0;
}

/* It must be ended whatever this returns. */
static chordal_status begin_question(const model_case *of, const int *nodes, int count,
                                     case_question *out) {
    *out = (case_question){.job = of->job};
    int *hidden = out->ranks = TAKE(&out->memory, int, count);
    TRY(arena_status(&out->memory));
    for (int i = 0; i < count; i++)
        if (is_hidden_in_case(of, nodes[i])) hidden[out->count++] = nodes[i];
    TRY(chordal_ask_nodes(of->model, hidden, out->count, &out->memory, &out->asked));
    for (int i = 0; i < out->count; i++) out->ranks[i] = of->model->nodes[hidden[i]].rank;
    out->job.whole.asking.asked = out->asked.flags;
    return CHORDAL_OK;
}

static chordal_status judge_case(model_case *of) {
    of->log_evidence = of->found.log_evidence + of->log_offset;
    return of->found.log_evidence > -INFINITY ? CHORDAL_OK : impossible_evidence();
}

static chordal_status end_question(case_question *asking, chordal_status status) {
    chordal_arena_free(&asking->memory);
    return with_limit_named(status);
}

/* The table over the hidden nodes starts `out`. Its cells move back, the last first. */
static void spread_over_known(const model_case *of, const int *nodes, int count, size_t cells,
                              double *out) {
    size_t whole = 1;
    for (int i = 0; i < count; i++) whole *= (size_t)of->model->nodes[nodes[i]].levels;
    if (whole == cells) return;
    memset(out + cells, 0, (whole - cells) * sizeof *out);
    while (cells--) {
        size_t place = 0, stride = 1, rest = cells;
        for (int i = count - 1; i >= 0; i--) {
            size_t levels = (size_t)of->model->nodes[nodes[i]].levels;
            if (is_hidden_in_case(of, nodes[i])) place += rest % levels * stride, rest /= levels;
            else place += known_level(of, nodes[i]) * stride;
            stride *= levels;
        }
        double chance = out[cells];
        out[cells] = 0, out[place] = chance;
    }
}

static chordal_status answer_levels(model_case *of, const int *nodes, int count,
                                    case_question *asking, double *out, pooled_error *spread) {
    TRY(begin_question(of, nodes, count, asking));
    size_t cells = 1;
    for (int i = 0; i < asking->count; i++) {
        size_t levels = (size_t)of->model->whole.levels[asking->ranks[i]];
        if (cells > MOST_TABLE_CELLS / levels) return CHORDAL_TOO_LARGE;
        cells *= levels;
    }
    TRY(chordal_pool_levels(&asking->job, asking->ranks, asking->count, cells, out, spread));
    TRY(judge_case(of));
    spread_over_known(of, nodes, count, cells, out);
    return CHORDAL_OK;
}

chordal_status chordal_case_levels(model_case *of, const int *nodes, int count, double *out,
                                   pooled_error *spread) {
    case_question asking;
    return end_question(&asking, answer_levels(of, nodes, count, &asking, out, spread));
}

static chordal_status pool_known_node(const model_case *of, int v, pooled_node *out) {
    const fitted_node *node = of->model->nodes + v;
    size_t count = (size_t)MAX(node->levels, 1);
    TRY(RESERVE(out->all.terms, out->all.capacity, count));
    out->all.count = count, out->spread.repeats = 1;
    for (size_t level = 0; level < (size_t)node->levels; level++)
        out->all.terms[level] = (component){level == known_level(of, v), (double)level, 0};
    if (!node->levels) *out->all.terms = (component){1, of->job.whole.rows[node->rank], 0};
    return CHORDAL_OK;
}

static void bound_number(const model_case *of, int v, pooled_node *number) {
    const node_evidence *known = of->known + v;
    for (int i = 0; i < 2; i++) {
        double bound = of->model->nodes[v].scale.bounds[i];
        if (known->has_range) bound = clipped_to(bound, known->range.low, known->range.high);
        number->bounds[i] = known->has_value ? known->value : bound;
    }
    number->mean = clipped_to(number->mean, number->bounds[0], number->bounds[1]);
}

static chordal_status answer_marginals(model_case *of, const int *nodes, int count,
                                       case_question *asking, pooled_node *out) {
    TRY(begin_question(of, nodes, count, asking));
    pooled_node *by_rank = TAKE(&asking->memory, pooled_node, of->model->whole.nodes);
    TRY(arena_status(&asking->memory));
    chordal_status status = chordal_pool_marginals(&asking->job, asking->asked.lines, by_rank);
    for (int i = 0; i < count; i++) out[i] = by_rank[of->model->nodes[nodes[i]].rank];
    TRY(status);
    TRY(judge_case(of));
    for (int i = 0; i < count; i++) {
        if (!is_hidden_in_case(of, nodes[i])) TRY(pool_known_node(of, nodes[i], out + i));
        if (!of->model->nodes[nodes[i]].levels) bound_number(of, nodes[i], out + i);
    }
    return CHORDAL_OK;
}

chordal_status chordal_case_marginals(model_case *of, const int *nodes, int count,
                                      pooled_node *out) {
    case_question asking;
    return end_question(&asking, answer_marginals(of, nodes, count, &asking, out));
}

static chordal_status answer_normal(model_case *of, const int *nodes, size_t count,
                                    case_question *asking, double *mean, double *covariance) {
    TRY(begin_question(of, nodes, (int)count, asking));
    size_t hidden = (size_t)asking->count;
    double *scores = TAKE(&asking->memory, double, hidden *(hidden + 1));
    TRY(arena_status(&asking->memory));
    double *entry = scores + hidden;
    TRY(chordal_joint_normal(&asking->job.whole, asking->ranks, asking->count, scores, entry));
    for (size_t i = 0; i < count; i++) {
        const node_evidence *known = of->known + nodes[i];
        const number_scale *own = &of->model->nodes[nodes[i]].scale;
        mean[i] = known->has_value ? known->value : chordal_to_value(own, *scores++);
        for (size_t j = 0; j < count; j++) {
            const scale *other = &of->model->nodes[nodes[j]].scale.line;
            bool varies = !known->has_value && !of->known[nodes[j]].has_value;
            *covariance++ = varies ? *entry++ * slope_of(other, 0) * slope_of(&own->line, 0) : 0;
        }
    }
    /* Nothing is impossible here, though its density may underflow. */
    of->log_evidence = of->found.log_evidence + of->log_offset;
    return CHORDAL_OK;
}

chordal_status chordal_case_normal(model_case *of, const int *nodes, int count, double *mean,
                                   double *covariance) {
    case_question asking;
    return end_question(&asking,
                        answer_normal(of, nodes, (size_t)count, &asking, mean, covariance));
}

static double drawn_cell(const fitted_node *node, const node_evidence *known, double score) {
    if (node->levels) return score;
    if (known->has_value) return known->value;
    if (known->has_range) return chordal_to_drawn_value_within(&node->scale, score, &known->range);
    return chordal_to_drawn_value(&node->scale, score);
}

static chordal_status answer_draws(model_case *of, size_t rows, const double *noise,
                                   case_question *asking, double *out) {
    size_t n = (size_t)of->model->whole.nodes;
    double *scores = TAKE(&asking->memory, double, rows *n);
    TRY(arena_status(&asking->memory));
    TRY(chordal_mixture_draw(&asking->job, rows, noise, scores));
    TRY(judge_case(of));
    for (size_t v = 0; v < n; v++) {
        const fitted_node *node = of->model->nodes + v;
        for (size_t r = 0; r < rows; r++)
            *out++ = drawn_cell(node, of->known + v, scores[r * n + (size_t)node->rank]);
    }
    return CHORDAL_OK;
}

chordal_status chordal_case_draws(model_case *of, size_t rows, uint64_t seed, const double *noise,
                                  double *out) {
    case_question asking = {.job = of->job};
    asking.job.whole.asking.seed = seed;
    return end_question(&asking, answer_draws(of, rows, noise, &asking, out));
}
