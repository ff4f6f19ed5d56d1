#include "fitting.h"

static void add_axis(shape *of, int levels) {
    if (levels > 1) of->size[of->axes++] = levels;
    of->cells *= (size_t)levels;
}

static chordal_status fit_table(const network *model, int v, regression_problem *problem,
                                double smoothing, double *table) {
    problem->categories = (shape){.cells = 1};
    FOR_CATEGORY_PARENTS (at, model, v)
        add_axis(&problem->categories, model->levels[model->families[at]]);
    if (is_number(model, v)) return chordal_fit_regression(problem, table);
    REQUIRE(!problem->slopes, "a table cannot have a number for a parent");
    return chordal_smooth_counts(problem->moments, problem->categories, (size_t)model->levels[v],
                                 smoothing, table);
}

chordal_status chordal_fit_tables(const network *model, const double *moments,
                                  const double *rounding, double smoothing, bool decorrelating,
                                  const chordal_monitor *monitor, double *tables) {
    REQUIRE(model->is_plain, "only a plain model is fitted from moments");
    double *by_place = chordal_malloc((size_t)model->nodes * sizeof *by_place);
    chordal_status status = by_place ? CHORDAL_OK : CHORDAL_NO_MEMORY;
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    for (int v = 0; v < model->nodes && !status; v++) {
        for (int i = 0; i < family_numbers(model, v); i++)
            by_place[i] = rounding[model->families[model->first_number[v] + i]];
        regression_problem problem = {.moments = moments + model->moment_start[v],
                                      .moment_size = moment_size(model, v),
                                      .slopes = slope_count(model, v),
                                      .rounding = by_place,
                                      .shrink = smoothing > 0 && !decorrelating,
                                      .uncorrelated_rows = decorrelating ? smoothing : 0};
        status = fit_table(model, v, &problem, smoothing, tables + model->table_start[v]);
        double size = (double)(model->moment_start[v + 1] - model->moment_start[v]);
        if (!status) status = watch_work(&clock, 100 * size);
    }
    chordal_free(by_place);
    return status;
}
