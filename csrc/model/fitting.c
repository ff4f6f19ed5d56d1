#include "fitting.h"

static void add_axis(shape *of, int levels) {
    if (levels > 1) of->size[of->axes++] = levels;
    of->cells *= (size_t)levels;
}

/* Linear discriminant analysis: the numbers are taken as normal given the level, each regressed on
 * those before it. What their log-density has in common over the levels is left out. */
static chordal_status add_tilts(regression_problem *problem, size_t levels, int slopes,
                                double *rows, double *table) {
    size_t size = ROW_SLOPES + (size_t)slopes;
    for (problem->slopes = 0; problem->slopes < slopes; problem->slopes++) {
        TRY(chordal_fit_regression(problem, rows));
        size_t row_size = ROW_SLOPES + (size_t)problem->slopes;
        for (size_t cell = 0; cell < problem->categories.cells; cell++) {
            const double *row = rows + cell * row_size, *first = row - cell % levels * row_size;
            double *entry = table + cell * size;
            double gain = (row[ROW_INTERCEPT] - first[ROW_INTERCEPT]) / row[ROW_WEIGHT];
            entry[ROW_INTERCEPT] -= gain * (row[ROW_INTERCEPT] + first[ROW_INTERCEPT]) / 2;
            entry[ROW_SLOPES + problem->slopes] += gain;
            for (int j = 0; j < problem->slopes; j++)
                entry[ROW_SLOPES + j] -= gain * row[ROW_SLOPES + j];
        }
    }
    return CHORDAL_OK;
}

static chordal_status fit_tilted(regression_problem *problem, int levels, int slopes,
                                 double smoothing, double *table) {
    shape parents = problem->categories;
    add_axis(&problem->categories, levels);
    size_t cells = problem->categories.cells, size = ROW_SLOPES + (size_t)slopes;
    double *room = malloc(cells * size * sizeof *room);
    if (!room) return CHORDAL_NO_MEMORY;
    for (size_t c = 0; c < cells; c++) room[c] = problem->moments[c * problem->moment_size];
    chordal_status status =
        chordal_smooth_counts(room, parents, (size_t)levels, smoothing, room + cells);
    memset(table, 0, cells * size * sizeof *table);
    for (size_t c = 0; c < cells && !status; c++) table[c * size] = room[cells + c];
    problem->pooled = true;
    if (!status) status = add_tilts(problem, (size_t)levels, slopes, room, table);
    free(room);
    return status;
}

static chordal_status fit_table(const network *model, int v, regression_problem *problem,
                                double smoothing, double *table) {
    problem->categories = (shape){.cells = 1};
    FOR_CATEGORY_PARENTS (at, model, v)
        add_axis(&problem->categories, model->levels[model->families[at]]);
    if (is_number(model, v)) return chordal_fit_regression(problem, table);
    if (problem->slopes)
        return fit_tilted(problem, model->levels[v], problem->slopes, smoothing, table);
    return chordal_smooth_counts(problem->moments, problem->categories, (size_t)model->levels[v],
                                 smoothing, table);
}

chordal_status chordal_fit_tables(const network *model, const double *moments,
                                  const double *rounding, double smoothing,
                                  const chordal_monitor *monitor, double *tables) {
    double *by_place = malloc((size_t)model->nodes * sizeof *by_place);
    chordal_status status = by_place ? CHORDAL_OK : CHORDAL_NO_MEMORY;
    watch clock = chordal_watch_start(monitor, INFINITY, 1000);
    for (int v = 0; v < model->nodes && !status; v++) {
        for (int i = 0; i < family_numbers(model, v); i++)
            by_place[i] = rounding[model->families[model->first_number[v] + i]];
        regression_problem problem = {.moments = moments + model->moment_start[v],
                                      .moment_size = moment_size(model, v),
                                      .slopes = slope_count(model, v),
                                      .rounding = by_place,
                                      .shrink = smoothing > 0};
        status = fit_table(model, v, &problem, smoothing, tables + model->table_start[v]);
        double size = (double)(model->moment_start[v + 1] - model->moment_start[v]);
        if (!status) status = watch_work(&clock, 100 * size);
    }
    free(by_place);
    return status;
}
