#include "pooling.h"

#include "buckets.h"

typedef struct repetition {
    mixture_job job;
    int tried, kept;
    bool is_exact, is_over;
    double log_total;
    watch clock; /* each repeat may be done before its own watch would poll */
} repetition;

static repetition first_repeat(const mixture_job *job) {
    repetition made = {*job, .log_total = -INFINITY,
                       .clock = chordal_watch_start(job->whole.monitor, INFINITY, WORK_STEP)};
    made.job.whole.asking.seed = 0;
    return made;
}

/* Reads the verdict on the answer just found. Returns its number among those to keep, or NONE. An
 * exact one takes the place of all before it. */
static int judge_repeat(repetition *r) {
    verdict found = *r->job.whole.verdicts;
    r->job.whole.asking.seed = (uint64_t)++r->tried;
    r->is_over = !found.error || r->tried == CASE_REPEATS;
    if (!(found.log_evidence > -INFINITY)) return NONE;
    if ((r->is_exact = !found.error)) r->kept = 0, r->log_total = -INFINITY;
    double top = MAX(r->log_total, found.log_evidence);
    r->log_total = top + log1p(exp(MIN(r->log_total, found.log_evidence) - top));
    return r->kept++;
}

/* One lucky repeat would have no error to show. Returns whether there is an answer. */
static bool end_repeats(const repetition *r) {
    bool is_answered = r->is_exact || r->kept > 1;
    double log_mean = r->is_exact ? r->log_total : r->log_total - log(r->tried);
    r->job.whole.verdicts->log_evidence = is_answered ? log_mean : -INFINITY;
    return is_answered;
}

/* The mean of some repeats and their squared deviations, by Welford's method. */
typedef struct running_spread {
    double sum, squares;
} running_spread;

static void add_repeat(running_spread *of, int before, double value) {
    double miss = before ? value - of->sum / before : 0;
    of->squares += miss * miss * before / (before + 1), of->sum += value;
}

static double error_of_mean(const running_spread *of, int repeats) {
    return repeats > 1 ? sqrt(of->squares / (repeats - 1) / repeats) : 0;
}

static bool has_only_plain_networks(const mixture_job *job) {
    for (int k = 0; k < job->count; k++)
        if (!job->classes[k].model.is_plain) return false;
    return job->count || job->whole.model->is_plain;
}

/* `scratch` has an empty mixture for each node. */
static chordal_status chances_from_terms(const mixture_job *job, int v, mixture *scratch,
                                         double *out) {
    scratch[v].count = 0;
    TRY(chordal_mixture_marginals(job, scratch));
    for (size_t level = 0; level < scratch[v].count; level++)
        out[level] = scratch[v].terms[level].weight;
    return CHORDAL_OK;
}

static chordal_status repeat_levels(repetition *r, const int *nodes, int count, size_t cells,
                                    mixture *scratch, arena *memory, double *out,
                                    pooled_error *spread) {
    running_spread *sums = NULL;
    for (;;) {
        TRY(scratch ? chances_from_terms(&r->job, *nodes, scratch, out)
                    : chordal_mixture_joint_levels(&r->job, nodes, count, out));
        int kept = judge_repeat(r);
        if (r->is_exact) break;
        if (!sums) sums = TAKE(memory, running_spread, cells);
        TRY(arena_status(memory));
        for (size_t c = 0; c < cells && kept != NONE; c++) add_repeat(sums + c, kept, out[c]);
        if (r->is_over) break;
        TRY(chordal_watch_look(&r->clock));
    }
    *spread = (pooled_error){r->kept, 0};
    if (!end_repeats(r) || r->is_exact) return CHORDAL_OK;
    for (size_t c = 0; c < cells; c++) {
        out[c] = sums[c].sum / r->kept;
        spread->error = MAX(spread->error, error_of_mean(sums + c, r->kept));
    }
    return CHORDAL_OK;
}

chordal_status chordal_pool_levels(const mixture_job *job, const int *nodes, int count,
                                   size_t cells, double *out, pooled_error *spread) {
    arena memory = {0};
    repetition r = first_repeat(job);
    /* Guided draws give one node's chances far more closely than their counts would. */
    bool is_guided = count == 1 && !has_only_plain_networks(job);
    mixture *scratch = is_guided ? TAKE(&memory, mixture, job->whole.model->nodes) : NULL;
    chordal_status status = arena_status(&memory);
    if (!status) status = repeat_levels(&r, nodes, count, cells, scratch, &memory, out, spread);
    if (scratch) chordal_free(scratch[*nodes].terms);
    chordal_arena_free(&memory);
    return status;
}

static chordal_status gather_terms(pooled_node *node, int repeat, const mixture *found) {
    size_t start = repeat ? node->ends[repeat - 1] : 0;
    TRY(RESERVE(node->all.terms, node->all.capacity, start + found->count + 1));
    for (size_t i = 0; i < found->count; i++) node->all.terms[start + i] = found->terms[i];
    node->ends[repeat] = node->all.count = start + found->count;
    node->spread.repeats = repeat + 1;
    return CHORDAL_OK;
}

/* A part that is solved exactly comes out the same in every repeat. */
static void drop_equal_repeats(pooled_node *node) {
    int last = node->spread.repeats - 1;
    size_t count = node->ends[0], start = last ? node->ends[last - 1] : 0;
    const component *terms = node->all.terms;
    if (node->all.count - start == count && !memcmp(terms, terms + start, count * sizeof *terms))
        node->spread.repeats = 1, node->all.count = count;
}

static void pool_category(pooled_node *node, size_t levels) {
    int repeats = node->spread.repeats;
    for (size_t level = 0; level < levels; level++) {
        running_spread sums = {0};
        for (int i = 0; i < repeats; i++)
            add_repeat(&sums, i, node->all.terms[(size_t)i * levels + level].weight);
        node->all.terms[level].weight = sums.sum / repeats;
        node->spread.error = MAX(node->spread.error, error_of_mean(&sums, repeats));
    }
    node->all.count = levels;
}

/* `own` is room for the terms in own units. */
static chordal_status pool_number(pooled_node *node, const scale *line, mixture *own) {
    int repeats = node->spread.repeats;
    running_spread means = {0};
    TRY(RESERVE(own->terms, own->capacity, node->all.count));
    size_t at = 0;
    for (int i = 0; i < repeats; i++) {
        double mean = 0;
        for (; at < node->ends[i]; at++) {
            own->terms[at] = chordal_in_own_units(line, node->all.terms[at]);
            mean += own->terms[at].weight * own->terms[at].mean;
            node->all.terms[at].weight /= repeats;
        }
        add_repeat(&means, i, mean);
    }
    double mean = node->mean = means.sum / repeats, variance = 0;
    for (size_t i = 0; i < at; i++) {
        component term = own->terms[i];
        variance += term.weight * (term.variance + (term.mean - mean) * (term.mean - mean));
    }
    node->deviation = sqrt(variance / repeats), node->spread.error = error_of_mean(&means, repeats);
    return CHORDAL_OK;
}

static chordal_status repeat_marginals(repetition *r, const scale *lines, mixture *scratch,
                                       pooled_node *of_node) {
    const network *model = r->job.whole.model;
    const uint8_t *asked = r->job.whole.asking.asked;
    while (!r->is_over) {
        if (r->tried) TRY(chordal_watch_look(&r->clock));
        for (int v = 0; v < model->nodes; v++) scratch[v].count = 0;
        TRY(chordal_mixture_marginals(&r->job, scratch));
        /* Only sums that overflowed can leave a node without terms. */
        for (int v = 0; v < model->nodes; v++)
            if (asked[v] && !scratch[v].count) r->job.whole.verdicts->log_evidence = -INFINITY;
        int kept = judge_repeat(r);
        for (int v = 0; v < model->nodes && kept != NONE; v++)
            if (asked[v]) TRY(gather_terms(of_node + v, kept, scratch + v));
    }
    if (!end_repeats(r)) return CHORDAL_OK;
    for (int v = 0; v < model->nodes; v++) {
        if (!asked[v]) continue;
        drop_equal_repeats(of_node + v);
        if (is_number(model, v)) TRY(pool_number(of_node + v, lines + v, scratch + v));
        else pool_category(of_node + v, (size_t)model->levels[v]);
        TRY(watch_work(&r->clock, 1000.0 * (double)of_node[v].all.count));
    }
    return CHORDAL_OK;
}

chordal_status chordal_pool_marginals(const mixture_job *job, const scale *lines,
                                      pooled_node *of_node) {
    int nodes = job->whole.model->nodes;
    repetition r = first_repeat(job);
    mixture *scratch = chordal_calloc((size_t)nodes, sizeof *scratch);
    if (!scratch) return CHORDAL_NO_MEMORY;
    chordal_status status = repeat_marginals(&r, lines, scratch, of_node);
    for (int v = 0; v < nodes; v++) chordal_free(scratch[v].terms);
    chordal_free(scratch);
    return status;
}
