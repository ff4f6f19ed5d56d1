#include <math.h>

#include "check.h"
#include "model/fitting.h"
#include "model/queries.h"

static bool near(double a, double b, double slack) { return fabs(a - b) <= slack; }

/* A chain in which each node copies the one before it three times in four. */
chordal_status propagating(int nodes) {
    enum { MOST = 40 };
    chordal_status status;
    int levels[MOST], start[MOST + 1] = {0}, first_number[MOST], families[2 * MOST];
    int64_t table_start[MOST + 1] = {0};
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
    network chain = {nodes, levels, start, first_number, families, table_start, NULL, tables, logs};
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

/* Category 0 shifts number 1, which number 2 follows, and which tilts category 3. The tables are
 * fitted to draws from these, with every `period`th cell missing. */
chordal_status fitting_mixed(int period) {
    enum { NODES = 4, ROWS = 600, ENTRIES = 15, MOMENTS = 20 };
    static const double truth[ENTRIES] = {0.5, 0.5, 1, -1, 1, 1, 0.25, 0, 1, 0.5, 0, 0, 0.5, 0, 2};
    static double noise[ROWS * NODES], rows[ROWS * NODES], drawn[4 * NODES];
    double logs[ENTRIES], fitted[ENTRIES], moments[MOMENTS] = {0};
    verdict found[ROWS];
    mixture of_node[NODES] = {{0}};
    chordal_status status;
    for (int i = 0; i < ENTRIES; i++) logs[i] = log(truth[i]);
    network model = {NODES,
                     (int[]){2, 0, 0, 2},
                     (int[]){0, 1, 3, 5, 7},
                     (int[]){0, 2, 3, 5},
                     (int[]){0, 0, 1, 1, 2, 1, 3},
                     (int64_t[]){0, 2, 6, 9, 15},
                     (int64_t[]){0, 2, 8, 14, 20},
                     truth,
                     logs};
    random_stream stream = {1};
    for (int i = 0; i < ROWS * NODES; i++)
        rows[i] = NAN,
        noise[i] = model.levels[i % NODES] ? random_unit(&stream) : random_normal(&stream);
    OK(chordal_draw_forward(&model, noise, ROWS, NULL, rows));
    for (int i = 0; i < ROWS * NODES; i += period) rows[i] = NAN;
    query_job job = {&model, {.draws = 32}, rows, ROWS, NULL, found};
    OK(chordal_add_moments(&job, NULL, true, moments));
    OK(chordal_fit_tables(&model, moments, (double[NODES]){0}, 1, NULL, fitted));
    for (int i = 0; i < 15; i++) CHECK(near(fitted[i], truth[i], i < 9 ? 0.2 : 0.5));

    job = (query_job){&model,
                      {(uint8_t[]){1, 1, 1, 0}, (double[]){0, -INFINITY, 0, 0},
                       (double[]){0, INFINITY, 1, 0}, NULL, 256, 0},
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
    for (int v = 0; v < NODES; v++) free(of_node[v].terms);
    return status;
}
