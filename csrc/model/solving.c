/* Solving one part of a row, and reading the solution. */
#include "inference.h"

static const scope NO_SCOPE = {.cells = 1};

/* A group is not solved again for a cell that is less likely than this. */
static const double NEGLIGIBLE = 1e-14;

static chordal_status add_hidden_categories(const inference *s, int v, size_t most, scope *over) {
    const network *model = s->model;
    FOR_MEMBERS (at, model, v) {
        int u = model->families[at];
        if (s->hidden[u] && !is_number(model, u))
            TRY(chordal_widen_scope(over, model->levels, u, most));
    }
    return CHORDAL_OK;
}

static role role_of(const inference *s, int v) {
    if (is_hidden_number(s, v)) return IN_GROUP;
    FOR_NUMBER_PARENTS (at, s->model, v)
        if (s->hidden[s->model->families[at]]) return is_number(s->model, v) ? IN_GROUP : UNTILTED;
    return AS_TABLE;
}

static void plan_group(inference *s, int index, size_t most_cells) {
    group *g = &s->groups[index];
    const int *start = s->grouped.start + index;
    *g = (group){s->grouped.families + *start, start[1] - *start, NONE, NO_SCOPE, 0, NONE};
    for (int i = 0; i < g->count; i++) {
        int v = g->families[i];
        scope wider = g->over;
        if (add_hidden_categories(s, v, most_cells, &wider)) {
            s->roles[v] = LOOSENED, s->exact = false;
            if (s->model->is_plain) chordal_loosen(s, v);
        } else {
            g->over = wider;
        }
        if (has_range(s, v) && !g->ranges++) g->first_range = v;
    }
    s->exact &= g->ranges <= 1;
}

static void plan(inference *s, bool informed_only, size_t most_group_cells) {
    s->exact = true;
    for (int i = 0; i < s->family_count; i++) {
        int v = s->families[i];
        s->roles[v] = informed_only && !s->informed[v] ? LEFT_OUT : role_of(s, v);
        s->exact &= s->roles[v] != UNTILTED;
    }
    chordal_find_groups(s);
    for (int i = 0; i < s->grouped.count; i++) plan_group(s, i, most_group_cells);
}

/* A category's probabilities, as they lie in the model. */
static chordal_status add_probabilities(inference *s, int v) {
    const network *model = s->model;
    factor slice;
    slice.values = model->log_tables + model->table_start[v];
    slice.over.axes = 0, slice.over.cells = 1;
    int stride = (int)entry_size(model, v);
    for (int at = model->family_start[v + 1] - 1; at >= model->family_start[v]; at--) {
        int u = model->families[at];
        if (is_number(model, u)) continue;
        if (s->hidden[u]) {
            slice.over.node[slice.over.axes] = u;
            slice.over.cells *= (size_t)model->levels[u];
            slice.stride[slice.over.axes++] = stride;
        } else {
            slice.values += (int)s->row[u] * stride;
        }
        stride *= model->levels[u];
    }
    return chordal_add_slice(&s->tables, &slice);
}

static chordal_status add_family(inference *s, int v) {
    const network *model = s->model;
    s->factor_of[v] = (int)s->tables.factor_count;
    bool is_table = entry_size(model, v) == 1 && !model->widths[v];
    if (s->roles[v] == UNTILTED || is_table) return add_probabilities(s, v);
    scope over = NO_SCOPE;
    double *cells;
    TRY(add_hidden_categories(s, v, s->tables.most_cells, &over));
    TRY(chordal_add_table(&s->tables, &over, &cells));
    first_cell(&over, s->row);
    for (size_t c = 0; c < over.cells; c++, next_cell(&over, model->levels, s->row))
        cells[c] = chordal_log_conditional(model, v, s->row);
    return watch_work(&s->clock, 20.0 * (double)(over.cells * row_size(model, v)));
}

static chordal_status add_likelihoods(inference *s, int v) {
    scope over = {1, {v}, (size_t)s->model->levels[v]};
    double *cells;
    TRY(chordal_add_table(&s->tables, &over, &cells));
    memcpy(cells, s->asking->log_likelihoods[v], over.cells * sizeof *cells);
    return CHORDAL_OK;
}

static chordal_status add_group(inference *s, group *g) {
    double *cells;
    g->factor = (int)s->tables.factor_count;
    TRY(chordal_add_table(&s->tables, &g->over, &cells));
    first_cell(&g->over, s->row);
    for (size_t c = 0; c < g->over.cells; c++, next_cell(&g->over, s->model->levels, s->row)) {
        cells[c] = chordal_solve_group(s, g);
        TRY(watch_work(&s->clock, 500.0 * g->count));
    }
    return CHORDAL_OK;
}

static bool has_axis(const scope *over, int v) {
    for (int axis = 0; axis < over->axes; axis++)
        if (over->node[axis] == v) return true;
    return false;
}

static chordal_status solve_plan(inference *s, elimination how, const scope *kept,
                                 const double **joint) {
    buckets *b = &s->tables;
    bool beyond_cliques = false;
    clear_buckets(b);
    for (int i = s->family_count - 1; i >= 0; i--) {
        int v = s->families[i];
        if (s->roles[v] != AS_TABLE && s->roles[v] != UNTILTED) continue;
        TRY(add_family(s, v));
        if (!s->hidden[v]) continue;
        if (has_likelihoods(s, v)) TRY(add_likelihoods(s, v));
        if (!has_axis(kept, v)) b->order[b->count++] = v;
    }
    for (int i = 0; i < s->grouped.count; i++) {
        TRY(add_group(s, &s->groups[i]));
        beyond_cliques |= s->groups[i].over.axes > 1;
    }
    if (beyond_cliques) chordal_reorder_buckets(b);
    TRY(chordal_eliminate_all(b, how, kept, joint));
    s->log_evidence = **joint;
    return CHORDAL_OK;
}

/* With every regression loosened, all factors lie in cliques of the model. */
static chordal_status solve_stand_in(inference *s, bool informed_only, elimination how) {
    const double *total;
    plan(s, informed_only, s->most_group_cells);
    chordal_status status = solve_plan(s, how, &NO_SCOPE, &total);
    if (status != CHORDAL_TOO_LARGE) return status;
    plan(s, informed_only, 1);
    return solve_plan(s, how, &NO_SCOPE, &total);
}

/* Whether a family's hidden numbers are jointly normal with it, and its table is small enough. */
static bool is_solvable(const inference *s, int v) {
    const network *model = s->model;
    double ends[2], cells = s->hidden[v] ? MAX(model->levels[v], 1) : 1;
    bool is_normal = is_number(model, v) && !has_shaped_noise(model, v) &&
                     (s->hidden[v] || !chordal_is_on_mass(model, v, s->row[v], ends));
    FOR_PARENTS(at, model, v) {
        int u = model->families[at];
        if (!s->hidden[u]) continue;
        if (is_number(model, u) && (!is_normal || has_coordinate(model, u))) return false;
        bool is_split = at >= model->first_split[v] && at < model->first_number[v];
        if (is_split && is_number(model, u)) return false;
        if (at >= model->first_effect[v] && !(is_split && is_listed_before(model, v, at)))
            cells *= MAX(model->levels[u], 1);
    }
    return cells <= (double)s->tables.most_cells && (is_normal || !is_hidden_number(s, v));
}

static chordal_status solve_or_guide(inference *s, elimination how, const scope *kept,
                                     const double **joint) {
    s->exact = true;
    for (int i = 0; i < s->family_count && s->exact; i++) s->exact = is_solvable(s, s->families[i]);
    if (s->exact) plan(s, false, s->most_group_cells);
    chordal_status status = s->exact ? solve_plan(s, how, kept, joint) : CHORDAL_TOO_LARGE;
    if (status != CHORDAL_TOO_LARGE) return status;
    s->exact = false;
    return chordal_draw_guided(s, how);
}

chordal_status chordal_solve_part(inference *s, int part, elimination how, const scope *kept,
                                  const double **joint) {
    const double *total;
    chordal_take_part(s, part);
    s->error = 0;
    if (!s->model->is_plain)
        return solve_or_guide(s, how, kept ? kept : &NO_SCOPE, kept ? joint : &total);
    plan(s, false, s->most_group_cells);
    chordal_status status = CHORDAL_TOO_LARGE;
    if (s->exact) {
        status = solve_plan(s, how, kept ? kept : &NO_SCOPE, kept ? joint : &total);
        if (status != CHORDAL_TOO_LARGE || !s->grouped.count) return status;
    }
    bool grid = chordal_suits_grid(s);
    status = solve_stand_in(s, how != MAXIMISE && !grid, how == MAXIMISE ? how : SUM_AND_KEEP);
    if (!status && how != MAXIMISE && s->log_evidence > -INFINITY)
        status = grid ? chordal_lay_grid(s) : chordal_draw_particles(s);
    s->exact = false;
    return status;
}

double chordal_draw_solved(inference *s) {
    double log_weight = 0;
    chordal_draw_levels(&s->tables, &s->stream, s->row);
    for (int i = 0; i < s->grouped.count; i++) {
        chordal_solve_group(s, &s->groups[i]);
        log_weight += chordal_draw_group(s, &s->groups[i]);
    }
    return log_weight;
}

static chordal_status visit_particles(inference *s, bool all, family_visitor *visit,
                                      void *context) {
    for (int i = 0; i < s->family_count; i++) {
        s->variances[s->families[i]] = 0;
        FOR_MEMBERS (at, s->model, s->families[i]) s->covariances[at] = 0;
    }
    for (int p = 0; p < s->drawn.count; p++) {
        if (!(s->drawn.weights[p] > 0)) continue;
        chordal_load_particle(s, p);
        for (int i = 0; i < s->family_count; i++) {
            int v = s->families[i];
            if (all || (s->hidden[v] && is_asked(s, v)))
                TRY(visit(context, s, v, s->drawn.weights[p]));
        }
    }
    return CHORDAL_OK;
}

/* Of a family's factor, or of a group's. */
static chordal_status visit_factor(inference *s, int v, const group *g, bool all,
                                   family_visitor *visit, void *context) {
    int number = g ? g->factor : s->factor_of[v];
    const scope *over = &s->tables.factors[number].over;
    const double *chances;
    TRY(chordal_factor_marginal(&s->tables, number, &chances));
    first_cell(over, s->row);
    for (size_t c = 0; c < over->cells; c++, next_cell(over, s->model->levels, s->row))
        if (chances[c] > (g ? NEGLIGIBLE : 0))
            TRY(g ? chordal_visit_group(s, g, chances[c], all, visit, context)
                  : visit(context, s, v, chances[c]));
    return watch_work(&s->clock, 20.0 * (double)over->cells);
}

chordal_status chordal_visit_part(inference *s, bool all, family_visitor *visit, void *context) {
    if (!(s->log_evidence > -INFINITY)) return CHORDAL_OK;
    if (!s->exact && !s->model->is_plain) return chordal_visit_guided(s, visit, context);
    if (!s->exact) return visit_particles(s, all, visit, context);
    TRY(chordal_calibrate(&s->tables));
    for (int i = 0; i < s->family_count; i++) {
        int v = s->families[i];
        if (s->roles[v] == AS_TABLE && (all || (s->hidden[v] && is_asked(s, v))))
            TRY(visit_factor(s, v, NULL, all, visit, context));
    }
    for (const group *g = s->groups; g && g < s->groups + s->grouped.count; g++) {
        bool wanted = all;
        for (int i = 0; i < g->count; i++)
            wanted |= s->hidden[g->families[i]] && is_asked(s, g->families[i]);
        if (wanted) TRY(visit_factor(s, NONE, g, all, visit, context));
    }
    return CHORDAL_OK;
}
