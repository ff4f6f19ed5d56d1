/* The nodes of a stored model: their names, levels, bins, units and steps. */
#include "reading.h"

/* For each unit of its cut: the width of a bin of format 1 that has no neighbour to go by. */
static const double LONE_BIN_WIDTH = 1e-6;

static int by_name_and_number(const void *left, const void *right) {
    const numbered_name *a = left, *b = right;
    int order = strcmp(a->name, b->name);
    return order ? order : a->number - b->number;
}

static chordal_status keep_name(model_reader *reader, const json_value *label, const char **out) {
    size_t length = 0;
    TRY(chordal_spell_label(label, reader->clock, NULL, &length));
    char *text = TAKE(reader->memory, char, length);
    TRY(arena_status(reader->memory));
    *out = text;
    return chordal_spell_label(label, reader->clock, text, &length);
}

static chordal_status keep_levels(model_reader *reader, const json_value *levels,
                                  loaded_column *out) {
    size_t length = 0, at = 0;
    FOR_JSON_ITEMS (level, levels) TRY(chordal_spell_label(level, reader->clock, NULL, &length));
    char *text = TAKE(reader->memory, char, length);
    const char **names = TAKE(reader->memory, const char *, levels->size);
    numbered_name *sorted = TAKE(reader->memory, numbered_name, levels->size);
    TRY(arena_status(reader->memory));
    int count = 0;
    FOR_JSON_ITEMS (level, levels) {
        sorted[count] = (numbered_name){names[count] = text + at, count};
        TRY(chordal_spell_label(level, reader->clock, text + at, &at));
        count++;
    }
    chordal_sort(sorted, levels->size, sizeof *sorted, by_name_and_number);
    out->shown.levels = count, out->shown.level_names = names, out->levels_by_name = sorted;
    return CHORDAL_OK;
}

static bool has_kind(const json_value *column, const char *kind) {
    return chordal_json_says(chordal_json_member(column, "kind"), kind);
}

static bool is_stored_node(const json_value *column) {
    return has_kind(column, "discrete") || has_kind(column, "ordinal") ||
           has_kind(column, "continuous") || has_kind(column, "binned");
}

static chordal_status read_column(model_reader *reader, const json_value *column, double unseen,
                                  int v) {
    loaded_column *own = reader->columns + v;
    const json_value *name = chordal_json_member(column, "name");
    SOUND(name, "node %d has no name", v);
    TRY(keep_name(reader, name, &own->shown.name));
    own->shown.unit = "";
    if (has_kind(column, "continuous")) return CHORDAL_OK;
    TRY(chordal_stored_list(chordal_json_member(column, "levels"), "levels", ANY_LENGTH,
                            reader->levels + v));
    SOUND(reader->levels[v]->size, "node %d has no levels", v);
    TRY(keep_levels(reader, reader->levels[v], own));
    reader->nodes[v].levels = own->shown.levels;
    reader->nodes[v].takes_unseen = unseen > 0 && has_kind(column, "discrete");
    if (!has_kind(column, "binned")) return CHORDAL_OK;
    int cuts = own->shown.levels - 1;
    return chordal_kept_knots(reader, chordal_json_member(column, "cuts"), "cuts", &cuts,
                              &own->shown.cuts);
}

/* Format 1 has no means. An outer bin is taken as wide as its neighbour. */
static chordal_status keep_bin_middles(model_reader *reader, const double *cuts, int count,
                                       const double **out) {
    double *middles = TAKE(reader->memory, double, count + 1);
    TRY(arena_status(reader->memory));
    *out = middles;
    if (!count) return CHORDAL_OK;
    double lone = MAX(fabs(*cuts), 1) * LONE_BIN_WIDTH, last = cuts[count - 1];
    for (int bin = 1; bin < count; bin++) middles[bin] = middle_of(cuts, bin - 1);
    middles[0] = (*cuts - (count > 1 ? cuts[1] - *cuts : lone) + *cuts) / 2;
    middles[count] = (last + (last + (count > 1 ? last - cuts[count - 2] : lone))) / 2;
    return CHORDAL_OK;
}

static chordal_status read_bin_means(model_reader *reader) {
    int binned = 0;
    for (int v = 0; v < reader->count; v++) binned += reader->columns[v].shown.cuts != NULL;
    const json_value *item = NULL;
    if (reader->version > 1) {
        TRY(chordal_stored_list(stored_member(reader, "bin_means"), "bin_means", binned, &item));
        item++;
    }
    for (int v = 0; v < reader->count; v++) {
        fitted_node *node = reader->nodes + v;
        const double *cuts = reader->columns[v].shown.cuts;
        if (!cuts) continue;
        TRY(item ? chordal_kept_numbers(reader, item, "bin_means", &node->levels, &node->bin_means)
                 : keep_bin_middles(reader, cuts, node->levels - 1, &node->bin_means));
        if (item) item = json_after(item);
    }
    return CHORDAL_OK;
}

static chordal_status read_schema(model_reader *reader) {
    const json_value *fields = chordal_json_member(stored_member(reader, "schema"), "fields");
    TRY(chordal_stored_list(fields, "fields", reader->count, &fields));
    loaded_column *own = reader->columns;
    FOR_JSON_ITEMS (field, fields) {
        const json_value *unit = chordal_json_member(field, "unit");
        const json_value *zone = chordal_json_member(field, "zone");
        double grid[2];
        TRY(chordal_stored_numbers(reader, chordal_json_member(field, "grid"), "grid", 2, grid));
        SOUND(grid[0] >= 0, "a column has a step of %g", grid[0]);
        SOUND(is_json_string(unit), "a column's unit is not text");
        if (!chordal_json_says(unit, "")) TRY(keep_name(reader, unit, &own->shown.unit));
        /* Steps are those of the clock in a column's zone, whose rules are not known here. */
        if (is_json_nothing(zone) || chordal_json_says(zone, "UTC"))
            own->step = grid[0], own->offset = grid[1];
        own++;
    }
    return CHORDAL_OK;
}

chordal_status chordal_read_columns(model_reader *reader, chordal_model *model) {
    const json_value *columns;
    double *unseen = &model->fitted.unseen;
    if (reader->version > 1)
        TRY(chordal_stored_number(stored_member(reader, "unseen"), "unseen", unseen));
    SOUND(*unseen >= 0 && *unseen < 1, "the probability of unseen levels is %g", *unseen);
    TRY(chordal_stored_list(stored_member(reader, "columns"), "columns", ANY_LENGTH, &columns));
    FOR_JSON_ITEMS (column, columns) reader->count += is_stored_node(column);
    SOUND(reader->count, "it has no nodes");
    FAIL_UNLESS(reader->count <= CHORDAL_MAX_NODES, CHORDAL_TOO_LARGE,
                "the model has %d nodes, and the limit is %d", reader->count, CHORDAL_MAX_NODES);
    model->fitted.nodes = reader->nodes = TAKE(reader->memory, fitted_node, reader->count);
    model->columns = reader->columns = TAKE(reader->memory, loaded_column, reader->count);
    numbered_name *sorted = TAKE(reader->memory, numbered_name, reader->count);
    TRY(arena_status(reader->memory));
    reader->levels = TAKE(reader->scratch, const json_value *, reader->count);
    reader->noises = TAKE(reader->scratch, scale, reader->count);
    TRY(arena_status(reader->scratch));
    int v = 0;
    FOR_JSON_ITEMS (column, columns) {
        if (!is_stored_node(column)) continue;
        TRY(read_column(reader, column, *unseen, v));
        sorted[v] = (numbered_name){reader->columns[v].shown.name, v};
        v++;
    }
    chordal_sort(sorted, (size_t)reader->count, sizeof *sorted, by_name_and_number);
    model->nodes_by_name = sorted;
    TRY(read_bin_means(reader));
    return reader->version >= 3 ? read_schema(reader) : CHORDAL_OK;
}
