#include <math.h>

#include "check.h"
#include "model/classes.h"
#include "model/fitting.h"

static bool near(double a, double b, double slack) { return fabs(a - b) <= slack; }

enum { MOST = 40 };

/* Gives a network no effects and no departures. */
static void make_plain(network *model, int64_t *effect_at) {
    static const int widths[MOST];
    static const forest forests[2 * MOST];
    static const departure departures[MOST];
    for (int v = 0; v < model->nodes; v++)
        effect_at[model->family_start[v + 1] - 1] = model->table_start[v + 1];
    model->first_effect = model->first_split = model->first_number;
    model->forests = forests, model->inputs = model->families;
    model->widths = widths, model->effect_at = effect_at;
    model->departures = departures, model->is_plain = true;
}

/* A chain in which each node copies the one before it three times in four. */
chordal_status propagating(int nodes) {
    chordal_status status;
    int levels[MOST], start[MOST + 1] = {0}, first_number[MOST], families[2 * MOST];
    int64_t table_start[MOST + 1] = {0}, effect_at[2 * MOST];
    double tables[4 * MOST] = {0.5, 0.5}, logs[4 * MOST], row[MOST], out[MOST];
    uint8_t asked[MOST] = {1};
    for (int v = 0; v < nodes; v++) {
        levels[v] = 2, row[v] = NAN, table_start[v + 1] = 4 * v + 2;
        start[v + 1] = 2 * v + 1, families[first_number[v] = 2 * v] = v;
        if (v) families[2 * v - 1] = v - 1;
        for (int i = 0; i < 4 && v; i++) tables[4 * v - 2 + i] = i % 3 ? 0.25 : 0.75;
    }
    for (int i = 0; i < 4 * nodes - 2; i++) logs[i] = log(tables[i]);
    row[nodes - 1] = asked[nodes - 2] = 1;
    network chain = {.nodes = nodes,
                     .levels = levels,
                     .family_start = start,
                     .first_number = first_number,
                     .families = families,
                     .table_start = table_start,
                     .tables = tables,
                     .log_tables = logs};
    make_plain(&chain, effect_at);
    verdict found;
    query_job job = {&chain, {.asked = asked, .draws = 1}, row, 1, NULL, &found};
    OK(chordal_joint_levels(&job, (int[]){nodes - 2, 0}, 2, out));
    CHECK(near(out[2] + out[3], 0.75, 1e-12) && near(found.log_evidence, log(0.5), 1e-12));
    CHECK(near(out[3], 0.75 * (0.5 + pow(0.5, nodes - 1)), 1e-12));
    memset(asked, 1, sizeof asked);
    OK(chordal_most_probable(&job, out));
    for (int v = 0; v < nodes; v++) CHECK(out[v] == 1);
done:
    return status;
}

/* Category 0 shifts number 1, which number 2 follows, and which tilts category 3. The other tables
 * are fitted to draws from these, with every `period`th cell missing. */
chordal_status fitting_mixed(int period) {
    enum { NODES = 4, ROWS = 600, ENTRIES = 15, MOMENTS = 20 };
    static const double truth[ENTRIES] = {0.5, 0.5, 1, -1, 1, 1, 0.25, 0, 1, 0.5, 0, 0, 0.5, 0, 2};
    static double noise[ROWS * NODES], rows[ROWS * NODES], drawn[4 * NODES];
    double logs[ENTRIES], fitted[ENTRIES], moments[MOMENTS] = {0};
    verdict found[ROWS];
    mixture of_node[NODES] = {{0}};
    chordal_status status;
    for (int i = 0; i < ENTRIES; i++) logs[i] = log(truth[i]);
    int64_t effect_at[7];
    network model = {.nodes = NODES,
                     .levels = (int[]){2, 0, 0, 2},
                     .family_start = (int[]){0, 1, 3, 5, 7},
                     .first_number = (int[]){0, 2, 3, 5},
                     .families = (int[]){0, 0, 1, 1, 2, 1, 3},
                     .table_start = (int64_t[]){0, 2, 6, 9, 15},
                     .moment_start = (int64_t[]){0, 2, 8, 14, 20},
                     .tables = truth,
                     .log_tables = logs};
    make_plain(&model, effect_at);
    random_stream stream = {1};
    for (int i = 0; i < ROWS * NODES; i++)
        rows[i] = NAN,
        noise[i] = model.levels[i % NODES] ? random_unit(&stream) : random_normal(&stream);
    OK(chordal_draw_forward(&model, noise, ROWS, NULL, rows));
    for (int i = 0; i < ROWS * NODES; i += period) rows[i] = NAN;
    query_job job = {&model, {.draws = 32}, rows, ROWS, NULL, found};
    OK(chordal_add_moments(&job, NULL, true, moments));
    network untilted = model;
    untilted.nodes--;
    OK(chordal_fit_tables(&untilted, moments, (double[NODES]){0}, 1, false, NULL, fitted));
    for (int i = 0; i < 9; i++) CHECK(near(fitted[i], truth[i], 0.2));

    job = (query_job){&model,
                      {(uint8_t[]){1, 1, 1, 0}, (double[]){0, -INFINITY, 0, 0},
                       (double[]){0, INFINITY, 1, 0}, NULL, 256, 0, 0, NULL, false},
                      (double[]){NAN, NAN, NAN, 1},
                      1,
                      NULL,
                      found};
    OK(chordal_marginals(&job, of_node));
    double median = chordal_mixture_quantile(of_node[2].terms, of_node[2].count, 0.5);
    CHECK(found->error > 0 && near(median, 0.55, 0.15) && of_node[0].terms[1].weight > 0.6);
    job.asking.asked = NULL;
    OK(chordal_draw_rows(&job, 4, drawn));
    for (int i = 0; i < 4; i++) CHECK(near(drawn[i * NODES + 2], 0.5, 0.5));
done:
    for (int v = 0; v < NODES; v++) chordal_free(of_node[v].terms);
    return status;
}

/* Category 0 has an effect on number 1, whose scores below 0 are one value. Number 2 follows that
 * with long tails, and has an effect on the rating 3. Sums on a grid give the right answer. */
chordal_status guiding(int enough) {
    enum { NODES = 4, ENTRIES = 17, POINTS = 200 };
    static const double tables[ENTRIES] = {0.5, 0.5,  1,   0,    0, -1, 1, 0.25, 0,
                                           1,   0.25, 0.5, 0.25, 0, 0,  0, 1};
    double logs[ENTRIES], row[2 * NODES] = {0}, drawn[2 * NODES], total = 0, second = 0, chances[2];
    for (int i = 0; i < ENTRIES; i++) logs[i] = log(tables[i]);
    departure departures[NODES] = {
        [1] = {.coordinate = {3, (double[]){-1, 0, 1}, (double[]){-0.1, 0.1, 1}},
               .masses = (double[]){1, 0, 0}},
        [2] = {.noise = {4, (double[]){-2, -1, 1, 2}, (double[]){-3, -1, 1, 3}}}};
    network model = {.nodes = NODES,
                     .levels = (int[]){2, 0, 0, 3},
                     .family_start = (int[]){0, 1, 3, 5, 7},
                     .first_effect = (int[]){0, 1, 3, 5},
                     .first_split = (int[]){0, 2, 3, 6},
                     .forests = (forest[2 * NODES]){{0}},
                     .first_number = (int[]){0, 2, 3, 6},
                     .families = (int[]){0, 0, 1, 1, 2, 2, 3},
                     .inputs = (int[]){0, 0, 1, NODES + 1, 2, 2, 3},
                     .widths = (int[]){0, 1, 0, 1},
                     .effect_at = (int64_t[]){2, 5, 4, 0, 10, 16, 13},
                     .table_start = (int64_t[]){0, 2, 7, 10, 17},
                     .departures = departures,
                     .tables = tables,
                     .log_tables = logs};
    /* The first point of number 1 is its mass. */
    row[3] = 2;
    for (int cell = 0; cell < 2 * POINTS * POINTS; cell++) {
        int i = cell / 2 % POINTS, j = cell / 2 / POINTS;
        row[0] = cell % 2, row[2] = (j + 0.5) * 0.08 - 6;
        chordal_set_value(&model, 1, (i - 0.5) * 0.03, row);
        double chance = 0.08 * (i ? 0.03 : 1);
        for (int v = 0; v < NODES; v++) chance *= exp(chordal_log_conditional(&model, v, row));
        total += chance, second += chance * row[0];
    }
    chordal_status status;
    verdict found[2];
    query_job job = {&model,
                     {.asked = (uint8_t[]){1, 0, 0, 0}, .draws = 2048, .enough = enough},
                     (double[]){NAN, NAN, NAN, 2, NAN, NAN, 1.5, NAN},
                     1,
                     NULL,
                     found};
    OK(chordal_joint_levels(&job, (int[]){0}, 1, chances));
    CHECK(found->error > 0 && near(chances[1], second / total, 0.05));
    CHECK(near(found->log_evidence, log(total), 0.05));
    job.asking.asked = NULL, job.row_count = 2;
    OK(chordal_draw_rows(&job, 1, drawn));
    CHECK(drawn[3] == 2 && drawn[NODES + 2] == 1.5 && drawn[NODES + 1] >= -0.5);
done:
    return status;
}

/* The gradients are 1 in a corner of two of the parents, and -1 elsewhere. */
chordal_status growing_a_tree(int depth) {
    enum { ROWS = 512 };
    static uint8_t bins[3][ROWS], leaves[ROWS];
    static double terms[2 * ROWS];
    for (int i = 0; i < ROWS; i++) {
        bins[0][i] = i % 8, bins[1][i] = i / 8 % 8, bins[2][i] = (uint8_t)(i / 64);
        terms[2 * i] = bins[0][i] >= 3 && bins[2][i] == 5 ? 1 : -1, terms[2 * i + 1] = 1;
    }
    binned_parents parents = {3, ROWS, (const uint8_t *[]){bins[0], bins[1], bins[2]},
                              (int[]){8, 8, 8}, (uint8_t[]){1, 1, 0}};
    int splits[2 * MOST_TREE_DEPTH];
    chordal_status status;
    OK(chordal_grow_tree(&parents, terms, depth, 1e-3, splits, leaves));
    CHECK(!memcmp(splits, (int[]){2, 5, 0, 3}, 4 * sizeof(int)));
    for (int i = 0; i < ROWS; i++) CHECK((leaves[i] >> (depth - 2) == 3) == (terms[2 * i] > 0));
done:
    return status;
}

/* A tree raises number 1 by 3 where number 0 is from -1 to 1. In a second class, the two are
 * independent and in the other order. All variances are 1. */
chordal_status mixing_trees(int draws) {
    enum { COPIES = 400 };
    static const double tables[] = {1, 0, 1, 0, 0, 0, -1, 1, 0, 3}, apart[] = {1, 5, 1, -2};
    static const departure departures[2];
    static double noise[2 * COPIES], drawn[2 * COPIES];
    double logs[10] = {0}, chances[4], means[2] = {0}, total = 0;
    network bent = {.nodes = 2,
                    .levels = (int[]){0, 0},
                    .family_start = (int[]){0, 1, 4},
                    .first_effect = (int[]){0, 1},
                    .first_split = (int[]){0, 1},
                    .first_number = (int[]){0, 2},
                    .families = (int[]){0, 0, 0, 1},
                    .inputs = (int[]){0, 0, 0, 1},
                    .widths = (int[]){0, 0},
                    .effect_at = (int64_t[]){2, 0, 0, 5},
                    .table_start = (int64_t[]){0, 2, 10},
                    .departures = departures,
                    .forests = (forest[4]){[2] = {1, 1, 1, 5}},
                    .tables = tables,
                    .log_tables = logs};
    network plain = {.nodes = 2,
                     .levels = bent.levels,
                     .family_start = (int[]){0, 1, 2},
                     .first_number = (int[]){0, 1},
                     .families = (int[]){0, 1},
                     .table_start = (int64_t[]){0, 2, 4},
                     .tables = apart,
                     .log_tables = logs};
    int64_t effect_at[2];
    make_plain(&plain, effect_at);
    hidden_class classes[] = {{bent, (int[]){0, 1}, log(0.75)}, {plain, (int[]){1, 0}, log(0.25)}};
    verdict found[2];
    mixture of_node[2] = {{0}};
    mixture_job job = {
        {&bent, {.draws = draws}, (double[]){NAN, 3, 0.5, 3}, 2, NULL, found}, classes, 2};
    chordal_status status;
    OK(chordal_mixture_score(&job, chances));
    double within = erf(sqrt(0.5)), first = 0.75 * (within + (1 - within) * exp(-4.5));
    double second = 0.25 * exp(-2), share = second / (first + second);
    CHECK(found[0].error > 0 && near(chances[1], share, 0.005));
    CHECK(near(found[0].log_evidence, log((first + second) / sqrt(TWO_PI)), 0.05));
    CHECK(!found[1].error && near(chances[3] / chances[2], exp(-5) / 3, 1e-12));

    job.whole.row_count = 1, job.whole.asking.asked = (uint8_t[]){1, 0};
    OK(chordal_mixture_marginals(&job, of_node));
    for (size_t i = 0; i < of_node[0].count; i++)
        total += of_node[0].terms[i].weight * of_node[0].terms[i].mean;
    CHECK(near(total, -2 * share, 0.03));
    scale same = {2, (double[]){0, 1}, (double[]){0, 1}};
    OK(chordal_mixture_predict(&job, (scale[]){same, same}, (int64_t[]){0, 1, 1}, means));
    CHECK(near(means[0], -2 * share, 0.03));

    random_stream stream = {1};
    for (int i = 0; i < 2 * COPIES; i++) noise[i] = random_normal(&stream);
    job.whole.asking.asked = NULL;
    OK(chordal_mixture_draw(&job, COPIES, noise, drawn));
    int inside = 0;
    for (int i = 0; i < COPIES; i++) inside += drawn[2 * i + 1] == 3 && fabs(drawn[2 * i]) < 1;
    CHECK(near((double)inside / COPIES, (0.75 * within + 0.157 * second) / (first + second), 0.05));
done:
    for (int v = 0; v < 2; v++) chordal_free(of_node[v].terms);
    return status;
}
