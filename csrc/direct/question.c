#include "question.h"

#include <float.h>

#include "../family/tails.h"

/* The shares of the level that go to the two looks at the residuals. */
static const double SPREAD_SHARE = 0.04, JOINT_SHARE = 0.1;

/* A larger p-value is reported as it is. */
static const double WORTH_CHECKING = 0.01;

/* The second pass is spared where the evidence would be this much even if the residuals were widest
 * in the same rows, and that made their products vary this many times as much. */
static const double DECISIVE_EVIDENCE = 60, MOST_OVERLAP = 4;

/* From here on the plan has the weight of all rows. */
static chordal_status request_products(workspace *work, pair_fit *fit) {
    layout *plan = &fit->plan;
    size_t width = (size_t)fit->width;
    sums_wanted wanted = {.count = width * width + plan->rows.strata * (width + 1)};
    double *both;
    CLAIM(both, work->moments, wanted.count);
    TRY(chordal_request_sums(work, plan, &wanted, both));
    memcpy(fit->scatter, both, width * width * sizeof *both);
    memcpy(fit->sums, both + width * width, (wanted.count - width * width) * sizeof *both);
    plan->weight = 0;
    for (size_t s = 0; s < plan->rows.strata; s++) {
        /* A stratum is empty if its rows in the sample were set aside in their blocks. */
        double *weight = &fit->sums[s * (width + 1) + width];
        plan->weight += *weight = MAX(*weight, DBL_MIN);
    }
    return CHORDAL_OK;
}

static chordal_status sum_within_strata(workspace *work, pair_fit *fit, double *least) {
    const layout *plan = &fit->plan;
    size_t width = (size_t)fit->width;
    if (work->table->correlations)
        chordal_copy_correlations(work->table, plan->factors, plan->count, plan->count, width,
                                  fit->scatter);
    else if (work->all_rows) TRY(request_products(work, fit));
    else
        TRY(chordal_sum_products(work, plan->factors, plan->count, fit->width, plan->rows,
                                 fit->scatter, fit->sums));
    for (size_t t = 0; t < width; t++) {
        double sum = 0, square = fit->scatter[t * (width + 1)];
        for (size_t s = 0; s < plan->rows.strata; s++) sum += fit->sums[s * (width + 1) + t];
        /* The second part is for the rounding of the subtraction. */
        least[t] = LEAST_OF_TERM * (square - sum * sum / plan->weight) + 1e-13 * square;
    }
    for (size_t s = 0; s < plan->rows.strata && !work->table->correlations; s++) {
        const double *sums = fit->sums + s * (width + 1);
        for (size_t t = 0; t < width; t++)
            if (sums[t])
                chordal_add_scaled(fit->scatter + t * (width + 1), sums + t, -sums[t] / sums[width],
                                   width - t);
        TRY(chordal_pace(work, (double)(width * width)));
    }
    return CHORDAL_OK;
}

/* Moves the second end's block aside to be swept, with the correlations beside it. */
static chordal_status sweep_second_end(workspace *work, pair_fit *fit, const double *least) {
    size_t width = (size_t)fit->width, a = (size_t)(fit->starts[1] - fit->starts[0]);
    size_t b = width - (size_t)fit->starts[1];
    double *block, *corner = fit->factor + fit->starts[1] * (width + 1);
    CLAIM(block, work->cross, b * (a + b));
    for (size_t j = 0; j < b; j++) {
        memcpy(block + j * (a + b), corner + j * width, b * sizeof *block);
        for (size_t i = 0; i < a; i++) {
            double *entry = fit->factor + (fit->starts[0] + i) * width + fit->starts[1] + j;
            block[j * (a + b) + b + i] = *entry;
            *entry = 0;
        }
    }
    chordal_sweep(block, (int)b, a + b, 0, (int)b, least + fit->starts[1]);
    for (size_t j = 0; j < b; j++)
        memcpy(corner + j * width, block + j * (a + b), b * sizeof *block);
    fit->pair.values = block + b;
    fit->pair.stride = a + b;
    return CHORDAL_OK;
}

static chordal_status regress(workspace *work, pair_fit *fit, double left[2]) {
    const direct_table *table = work->table;
    const design_factor *ends = fit->plan.factors + fit->plan.count - 2;
    measure_terms(fit);
    size_t width = (size_t)fit->width;
    CLAIM(fit->scatter, work->original, width * (width + 1));
    CLAIM(fit->factor, work->matrix, width * width);
    CLAIM(fit->sums, work->sums, fit->plan.rows.strata * (width + 1));
    double *least = fit->scatter + width * width;
    TRY(sum_within_strata(work, fit, least));
    memcpy(fit->factor, fit->scatter, width * width * sizeof *fit->factor);
    int rank = chordal_sweep(fit->factor, fit->width, width, 0, fit->starts[0], least);
    fit->df = fit->plan.weight - (double)fit->plan.rows.strata - rank;
    for (int e = 0; e < 2; e++) {
        const double *roots = fit->factor + fit->starts[e] * (width + 1);
        design_factor used = ends[e];
        /* A spare level that no row has would change how the looks are scaled. */
        if (table->has_spare_level && !table->columns[used.column].is_number && used.terms)
            used.terms -= !(least[fit->starts[e] + used.terms - 1] > 0);
        fit->pair.ends[e] = end_of(table, used, roots, width + 1);
        left[e] = 1;
        for (int t = 0; t < fit->pair.ends[e].terms[STRAIGHT]; t++)
            if (least[fit->starts[e] + t] > 0)
                left[e] = MIN(left[e],
                              roots[t * (width + 1)] * LEAST_OF_TERM / least[fit->starts[e] + t]);
        /* What is left of the hinges of a determined number is no news of it. */
        if (table->columns[ends[e].column].is_number && !table->correlations &&
            left[e] < LEAST_OF_NUMBER)
            for (int t = 0; t < ends[e].terms; t++) least[fit->starts[e] + t] = INFINITY;
    }
    chordal_sweep(fit->factor, fit->starts[1], width, fit->starts[0], fit->starts[1], least);
    return sweep_second_end(work, fit, least);
}

/* The F test is exact for the straight term of a normal number. Between coarse columns it is too
 * bold, as they can agree perfectly by chance, and Pearson's statistic is used. */
static double p_value_of(trace t, double df, bool smooth) {
    if (!(t.df > 0)) return 1;
    if (!smooth) return chordal_chi_squared_tail(t.sum * df, t.df);
    double share = t.sum / t.least;
    return chordal_regression_tail(share, 1 - share, t.df, t.least * df - t.df);
}

static bool is_decisive(const direct_table *table, const pair_fit *fit) {
    const contrast_end *ends = fit->pair.ends;
    for (const look *how = ALL_LOOKS; how < ALL_LOOKS + LOOK_KINDS; how++) {
        double statistic = 0, df = trace_of(&fit->pair, *how).df;
        for (int j = 0; j < ends[1].terms[how->reach[1]]; j++)
            for (int i = 0; i < ends[0].terms[how->reach[0]]; i++)
                statistic += chordal_cautious_square(table, fit, i, j);
        /* The overlap would also raise what chance gives, but seldom by half. */
        if (evidence_of(df + (statistic - 1.5 * df) / MOST_OVERLAP, df) > DECISIVE_EVIDENCE)
            return true;
    }
    return false;
}

/* The looks so far: the one with the most evidence gives the figures. */
typedef struct question_tally {
    double shares, least; /* the second is of the p-values, each over its share */
    double rank, evidence, doubted;
    trace best;
} question_tally;

static void count_look(question_tally *all, const pair_fit *fit, trace found, double p_value,
                       double share) {
    double df = fit->df;
    bool may_leak = all->shares > 0 && fit->starts[0] > 0;
    all->shares += share;
    double strength = strength_of(ratio_of(found, df), found.df, df);
    if (may_leak && strength < LEAK_OF_CURVES) {
        all->doubted = MAX(all->doubted, strength);
        return;
    }
    all->least = MIN(all->least, p_value / share);
    double evidence = evidence_of(ratio_of(found, df), found.df);
    /* Where p-values underflow, the evidence goes on from there. */
    double rank = 2 * log(share) + (p_value > 1e-100 ? -2 * log(p_value) : MAX(evidence, 460));
    if (found.df > 0 && (!(all->best.df > 0) || rank > all->rank))
        all->rank = rank, all->evidence = evidence, all->best = found;
}

/* The ways to pick so many columns beside the pair. */
static double choices(int columns, int picked) {
    double ways = 1;
    for (int i = 0; i < picked; i++) ways *= (columns - 2.0 - i) / (i + 1);
    return ways;
}

static chordal_status look_at_pair(workspace *work, const direct_question *q, pair_fit *fit,
                                   question_tally *all) {
    const direct_column *ends[2] = {&work->table->columns[q->ends[0]],
                                    &work->table->columns[q->ends[1]]};
    bool has_rows = !work->table->correlations, smooth[2];
    bool open = has_rows && !is_decisive(work->table, fit), exact[LOOK_KINDS];
    for (int e = 0; e < 2; e++) smooth[e] = is_smooth(ends[e]);
    bool spreads = smooth[0] && smooth[1] && adds_terms(&fit->pair, BOTH_BENT);
    residual_checks checks = {.joint = fit->plan.groups > 1 && (open || !fit->starts[0]),
                              .spread_p_value = 1};
    checks.spread = spreads && open &&
                    p_value_of(trace_of(&fit->pair, BOTH_BENT), fit->df, false) < WORTH_CHECKING;
    trace found[LOOK_KINDS];
    double p_values[LOOK_KINDS];
    for (int i = 0; i < LOOK_KINDS; i++) {
        const extent *reach = ALL_LOOKS[i].reach;
        found[i] = trace_of(&fit->pair, ALL_LOOKS[i]);
        p_values[i] = p_value_of(found[i], fit->df, smooth[0] || smooth[1]);
        exact[i] = !q->size && ((!reach[0] && ends[0]->normal) || (!reach[1] && ends[1]->normal));
        checks.guard |= open && !exact[i] && p_values[i] < WORTH_CHECKING;
    }
    if (checks.guard || checks.spread || checks.joint)
        TRY(chordal_check_residuals(work, fit, &checks));
    for (int i = 0; i < LOOK_KINDS; i++) {
        if (!adds_terms(&fit->pair, ALL_LOOKS[i])) continue;
        if (checks.guard && !exact[i])
            p_values[i] =
                p_value_of(trace_of(&fit->pair, ALL_LOOKS[i]), fit->df, smooth[0] || smooth[1]);
        count_look(all, fit, found[i], p_values[i], ALL_LOOKS[i].share);
    }
    if (spreads) count_look(all, fit, checks.of_spread, checks.spread_p_value, SPREAD_SHARE);
    if (checks.joint)
        count_look(all, fit, checks.of_joint,
                   checks.joint_p_value * choices(work->table->count, q->partners), JOINT_SHARE);
    return CHORDAL_OK;
}

static chordal_status test_with(workspace *work, const direct_question *q, bool thrifty,
                                direct_answer *out) {
    *out = (direct_answer){.test = {NAN, NAN, NAN, NAN, .rows = 0}, .left = {1, 1}};
    pair_fit fit;
    TRY(chordal_lay_out(work, q, thrifty, &fit.plan, &out->test));
    if (!((out->test.rows = fit.plan.weight) > 0)) return CHORDAL_OK;
    TRY(regress(work, &fit, out->left));
    out->test.rows = fit.plan.weight;
    trace straight = trace_of(&fit.pair, ALL_LOOKS[0]);
    if (!(straight.df > 0 && fit.df > 1)) return CHORDAL_OK;
    TRY(chordal_discount_coarseness(work, &fit));
    double lean = *correlation_at(&fit.pair, 0, 0);
    question_tally all = {.least = INFINITY};
    TRY(look_at_pair(work, q, &fit, &all));
    chordal_direct_test *test = &out->test;
    test->statistic = ratio_of(all.best, fit.df);
    test->df = all.best.df;
    test->p_value = MIN(all.least * all.shares, 1);
    test->strength = strength_of(test->statistic, test->df, fit.df);
    /* A sign is given where a straight line has at least half of the dependence. */
    if (lean && 2 * lean * lean >= all.best.sum - (all.best.df - 1) / fit.df)
        test->sign = (lean > 0 ? 1 : -1) * work->table->columns[q->ends[0]].direction *
                     work->table->columns[q->ends[1]].direction;
    out->evidence = (float)all.evidence;
    out->doubted = all.doubted;
    return CHORDAL_OK;
}

/* Where sums over all rows are not in hand the sample answers. The questions that are likely to
 * follow are then asked too, and one pass can serve them all. */
static chordal_status answer_with(workspace *work, const direct_question *q, bool thrifty,
                                  direct_answer *out) {
    const sums_source *all_rows = work->all_rows;
    chordal_status status = test_with(work, q, thrifty, out);
    if (status != CHORDAL_UNSATISFIED || !all_rows) return status;
    work->all_rows = NULL;
    status = test_with(work, q, thrifty, out);
    work->all_rows = all_rows;
    return status;
}

/* A thrifty test stands unless what it finds could be a leak through a shared number's curve. */
chordal_status chordal_answer_question(workspace *work, const direct_question *q,
                                       direct_answer *out) {
    bool thrifty = work->table->is_long, may_leak = false;
    for (int i = 0; i < q->shared; i++) may_leak |= work->table->columns[q->given[i]].is_number;
    TRY(answer_with(work, q, thrifty, out));
    bool doubtful = out->test.strength > LEAK_OF_CURVES / 2 && out->test.strength < LEAK_OF_CURVES;
    return thrifty && may_leak && doubtful ? answer_with(work, q, false, out) : CHORDAL_OK;
}
