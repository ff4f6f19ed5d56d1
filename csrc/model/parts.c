/* A session's memory, and the independent parts of a row. */
#include "inference.h"

enum { LEAST_GROUP_CELLS = 1 << 12 };

/* Beyond these sizes of a table, guided draws are faster: for each effective draw that a row needs,
 * and for a single case. Solving a group costs as much as several cells. */
enum { CELLS_A_DRAW = 8, CELLS_A_CASE = 1 << 16, CELLS_A_SOLUTION = 8 };

static void list_children(inference *s) {
    const network *model = s->model;
    for (int v = 0; v < model->nodes; v++)
        FOR_MEMBERS (at, model, v) s->child_start[model->families[at] + 2]++;
    for (int v = 0; v < model->nodes; v++) s->child_start[v + 2] += s->child_start[v + 1];
    for (int v = 0; v < model->nodes; v++)
        FOR_MEMBERS (at, model, v) s->children[s->child_start[model->families[at] + 1]++] = v;
}

static void take_partition(partition *made, size_t n, arena *memory) {
    made->start = TAKE(memory, int, n + 2);
    made->families = TAKE(memory, int, n);
}

static void take_room_for_trees(inference *s) {
    observed_effects *summed = &s->summed;
    size_t count = 2 * (size_t)s->model->nodes, splits = 0;
    const forest *forests = s->model->forests;
    for (size_t at = 0; at < count; at++) splits += (size_t)(forests[at].trees * forests[at].depth);
    if (!splits) return;
    summed->tree_sums = TAKE(&s->memory, double, count *MOST_REGRESSED_LEVELS);
    summed->open = TAKE(&s->memory, open_split *, count);
    summed->open_end = TAKE(&s->memory, open_split *, count);
    open_split *next = TAKE(&s->memory, open_split, splits);
    for (size_t at = 0; at < count && !arena_status(&s->memory); at++)
        summed->open[at] = next, next += forests[at].trees * forests[at].depth;
}

static chordal_status open_guided(inference *s) {
    const network *model = s->model;
    arena *memory = &s->memory;
    size_t n = (size_t)model->nodes, most_levels = 0;
    s->tables.most_cells =
        s->asking->enough ? CELLS_A_DRAW * (size_t)s->asking->enough : CELLS_A_CASE;
    s->most_group_cells = s->tables.most_cells / CELLS_A_SOLUTION;
    for (int v = 0; v < model->nodes; v++) {
        size_t cells = parent_cells(model, v), levels = (size_t)model->levels[v];
        const departure *of = &model->departures[v];
        most_levels = MAX(most_levels, levels + (size_t)(of->coordinate.knots + of->noise.knots));
        s->tables.most_cells = MAX(s->tables.most_cells, cells * MAX(levels, 1));
        if (!levels) s->most_group_cells = MAX(s->most_group_cells, cells);
    }
    s->summed.sums = TAKE(memory, double, n *MOST_REGRESSED_LEVELS);
    s->summed.hidden = TAKE(memory, int, model->family_start[n]);
    s->summed.hidden_end = TAKE(memory, int, n);
    take_room_for_trees(s);
    s->narrowed = *model, s->narrowed.observed = &s->summed;
    s->ahead.first = TAKE(memory, int, n);
    s->ahead.count = TAKE(memory, int, n);
    s->ahead.completed_by = TAKE(memory, int, n);
    s->ahead.listed = TAKE(memory, int, 2 * MOST_FEATURES);
    s->chances = TAKE(memory, double, 2 * most_levels + 1);
    s->strata = TAKE(memory, int, n *MOST_STRATA);
    return arena_status(memory);
}

static chordal_status open_numbers(inference *s) {
    const network *model = s->model;
    arena *memory = &s->memory;
    size_t n = (size_t)model->nodes, members = (size_t)model->family_start[n], ranges = 0;
    for (size_t v = 0; v < n && s->asking->low; v++)
        ranges += s->asking->low[v] > -INFINITY || s->asking->high[v] < INFINITY;
    s->groups = TAKE(memory, group, n);
    s->pivots = TAKE(memory, double, n);
    s->precisions = TAKE(memory, double, members);
    s->slot_of = TAKE(memory, int, n);
    s->loosened = TAKE(memory, double, members + n);
    s->columns = TAKE(memory, double, (ranges + 1) * n);
    s->child_start = TAKE(memory, int, n + 2);
    s->children = TAKE(memory, int, members);
    s->drawn.nodes = TAKE(memory, int, n);
    s->variances = TAKE(memory, double, n);
    s->covariances = TAKE(memory, double, members);
    TRY(arena_status(memory));
    list_children(s);
    if (!model->is_plain) return open_guided(s);
    /* In a strongly decomposable graph, some regression has all the categories of a group. */
    s->most_group_cells = LEAST_GROUP_CELLS;
    for (int v = 0; v < model->nodes; v++)
        if (is_number(model, v))
            s->most_group_cells = MAX(s->most_group_cells, parent_cells(model, v));
    return CHORDAL_OK;
}

chordal_status chordal_inference_open(inference *s, const network *model, const question *asking,
                                      const chordal_monitor *monitor) {
    *s = (inference){.model = model,
                     .whole = model,
                     .asking = asking,
                     .clock = chordal_watch_start(monitor, INFINITY, WORK_STEP)};
    arena *memory = &s->memory;
    size_t n = (size_t)model->nodes;
    s->row = TAKE(memory, double, 2 * n);
    s->hidden = TAKE(memory, bool, 2 * n);
    s->observed = TAKE(memory, int, 5 * n);
    s->roles = TAKE(memory, role, n);
    take_partition(&s->parts, n, memory);
    take_partition(&s->grouped, n, memory);
    chordal_buckets_open(&s->tables, model, &s->clock, memory);
    TRY(arena_status(memory));
    s->informed = s->hidden + n;
    s->root = s->observed + n, s->label = s->root + n;
    s->listed = s->label + n, s->factor_of = s->listed + n;
    for (int v = 0; v < model->nodes; v++)
        if (is_number(model, v) || !model->is_plain) return open_numbers(s);
    return CHORDAL_OK;
}

void chordal_inference_close(inference *s) {
    chordal_buckets_close(&s->tables);
    chordal_free(s->drawn.values);
    chordal_free(s->ahead.room);
    chordal_arena_free(&s->memory);
}

static int find_root(int *root, int v) {
    while (root[v] != v) v = root[v] = root[root[v]];
    return v;
}

static void join_roots(int *root, int u, int v) { root[find_root(root, u)] = find_root(root, v); }

/* A hidden member of a family, or NONE. With `joining`, all of them get one root. */
static int hidden_member(inference *s, int v, bool numbers_only, bool joining) {
    const network *model = s->model;
    int found = NONE, first = numbers_only ? model->first_number[v] : model->family_start[v];
    for (int at = first; at < model->family_start[v + 1]; at++) {
        int u = model->families[at];
        if (!s->hidden[u]) continue;
        if (!joining) return u;
        if (found != NONE) join_roots(s->root, u, found);
        found = u;
    }
    return found;
}

/* Sorts the listed families by the root of their hidden members. */
static void sort_by_root(inference *s, int count, bool numbers_only, partition *out) {
    out->count = out->start[0] = out->start[1] = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < count; i++) {
            int v = s->listed[i];
            int *label = &s->label[find_root(s->root, hidden_member(s, v, numbers_only, false))];
            if (*label == NONE) out->start[(*label = out->count++) + 2] = 0;
            if (pass) out->families[out->start[*label + 1]++] = v;
            else out->start[*label + 2]++;
        }
        for (int i = 1; i < out->count && !pass; i++) out->start[i + 2] += out->start[i + 1];
    }
}

static chordal_status read_row(inference *s, const double *row) {
    for (int v = 0; v < s->model->nodes; v++) {
        int levels = s->model->levels[v];
        s->hidden[v] = isnan(row[v]) && levels != 1;
        s->row[v] = isnan(row[v]) ? 0 : row[v];
        REQUIRE(levels ? s->row[v] >= 0 && s->row[v] < levels : !isinf(s->row[v]),
                "a cell is %g, which its node cannot be", s->row[v]);
        if (has_coordinate(s->model, v)) chordal_set_value(s->model, v, s->row[v], s->row);
        s->informed[v] = !s->hidden[v] || has_range(s, v) || has_likelihoods(s, v);
        s->root[v] = s->informed[v] || is_asked(s, v) ? v : NONE;
        s->label[v] = NONE;
    }
    return CHORDAL_OK;
}

chordal_status chordal_take_row(inference *s, const double *row, bool together) {
    const network *model = s->model = s->whole;
    int n = model->nodes, count = 0;
    TRY(read_row(s, row));
    for (int v = n - 1; v >= 0; v--) {
        if (s->root[v] == NONE) continue;
        FOR_MEMBERS (at, model, v) {
            s->root[model->families[at]] = model->families[at];
            s->informed[model->families[at]] |= s->informed[v];
        }
    }
    s->observed_count = 0;
    for (int v = 0, asked = NONE; v < n; v++) {
        if (s->root[v] == NONE) continue;
        if (hidden_member(s, v, false, true) == NONE) s->observed[s->observed_count++] = v;
        else s->listed[count++] = v;
        if (!(together && s->hidden[v] && is_asked(s, v))) continue;
        if (asked != NONE) join_roots(s->root, v, asked);
        asked = v;
    }
    sort_by_root(s, count, false, &s->parts);

    /* The draws for a row depend neither on the other rows nor on its last digits. */
    s->stream.state = s->asking->seed;
    for (int v = 0; v < n && count && s->groups; v++) {
        uint64_t bits = (uint64_t)(int64_t)(MIN(MAX(s->row[v], -1e6), 1e6) * 4099.1);
        s->stream.state = scramble(s->stream.state + bits + s->hidden[v]);
    }
    return watch_work(&s->clock, 10.0 * model->family_start[n]);
}

static void narrow_trees(inference *s, int v) {
    const network *model = s->whole;
    for (int at = 2 * v, first = model->first_split[v]; at < 2 * v + 2; at++) {
        double *sums = s->summed.tree_sums + at * MOST_REGRESSED_LEVELS;
        memset(sums, 0, (size_t)model->forests[at].width * sizeof *sums);
        s->summed.open_end[at] = chordal_narrow_forest(
            model->forests + at, model->tables, model->families + first, model->inputs + first,
            s->hidden, s->row, sums, s->summed.open[at]);
    }
}

void chordal_take_part(inference *s, int part) {
    const network *model = s->whole;
    s->families = s->parts.families + s->parts.start[part];
    s->family_count = s->parts.start[part + 1] - s->parts.start[part];
    if (model->is_plain) return;
    s->model = &s->narrowed;
    for (const int *v = s->families; v < s->families + s->family_count; v++) {
        double *sums = s->summed.sums + *v * MOST_REGRESSED_LEVELS;
        int width = model->widths[*v], end = model->first_effect[*v];
        memset(sums, 0, (size_t)width * sizeof *sums);
        FOR_EFFECTS(at, model, *v)
        if (s->hidden[model->families[at]]) s->summed.hidden[end++] = at;
        else add_effect(model, at, width, s->row, sums);
        s->summed.hidden_end[*v] = end;
        if (has_trees(model, *v)) narrow_trees(s, *v);
    }
}

void chordal_find_groups(inference *s) {
    int count = 0;
    for (int i = 0; i < s->family_count; i++) {
        int v = s->families[i];
        if (s->roles[v] != IN_GROUP) continue;
        s->root[v] = v, s->label[v] = NONE;
        hidden_member(s, v, true, true);
        s->listed[count++] = v;
    }
    sort_by_root(s, count, true, &s->grouped);
}

bool chordal_part_is_asked(const inference *s, int part) {
    for (int i = s->parts.start[part]; i < s->parts.start[part + 1]; i++)
        if (s->hidden[s->parts.families[i]] && is_asked(s, s->parts.families[i])) return true;
    return false;
}
