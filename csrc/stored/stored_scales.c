/* The scales of a stored model's numbers. What formats 4 and 5 added may be absent. */
#include "reading.h"

static chordal_status read_line(model_reader *reader, const json_value *scores,
                                const json_value *values, const char *const names[2], scale *out) {
    out->knots = ANY_LENGTH;
    TRY(chordal_kept_knots(reader, scores, names[0], &out->knots, &out->scores));
    SOUND(out->knots >= 2, "\"%s\" has fewer than two knots", names[0]);
    return chordal_kept_knots(reader, values, names[1], &out->knots, &out->values);
}

chordal_status chordal_read_noise(model_reader *reader, const json_value *value, scale *out) {
    *out = (scale){0};
    if (is_json_nothing(value)) return CHORDAL_OK;
    TRY(chordal_stored_list(value, "noise", 2, &value));
    return read_line(reader, value + 1, json_after(value + 1), (const char *[]){"noise", "noise"},
                     out);
}

static chordal_status read_pieces(model_reader *reader, const json_value *stored, const char *name,
                                  int knots, int *count, const int **out) {
    const json_value *list = chordal_json_member(stored, name);
    if (list) TRY(chordal_stored_list(list, name, ANY_LENGTH, &list));
    if (!list || !list->size) return CHORDAL_OK;
    int *pieces = TAKE(reader->memory, int, list->size);
    TRY(arena_status(reader->memory));
    *count = (int)list->size, *out = pieces;
    FOR_JSON_ITEMS (item, list) TRY(chordal_stored_integer(item, name, 0, knots - 2, pieces++));
    return CHORDAL_OK;
}

static chordal_status read_masses(model_reader *reader, const json_value *stored,
                                  number_scale *out) {
    int count = 0;
    const int *pieces = NULL;
    TRY(read_pieces(reader, stored, "masses", out->line.knots, &count, &pieces));
    if (!count) return CHORDAL_OK;
    double *flags = TAKE(reader->memory, double, out->line.knots);
    TRY(arena_status(reader->memory));
    while (count--) flags[pieces[count]] = 1;
    out->masses = flags;
    return CHORDAL_OK;
}

static chordal_status read_atoms(model_reader *reader, const json_value *atoms, number_scale *out) {
    TRY(chordal_stored_list(atoms, "atoms", ANY_LENGTH, &atoms));
    if (!atoms->size) return CHORDAL_OK;
    double *pairs = TAKE(reader->memory, double, 2 * atoms->size);
    TRY(arena_status(reader->memory));
    out->atoms = pairs;
    FOR_JSON_ITEMS (atom, atoms)
        TRY(chordal_stored_numbers(reader, atom, "atoms", 2, pairs + 2 * out->atom_count++));
    return CHORDAL_OK;
}

static chordal_status read_heaps(model_reader *reader, const json_value *rows, number_scale *out) {
    if (is_json_nothing(rows)) return CHORDAL_OK;
    TRY(chordal_stored_list(rows, "heaps", 3, &rows));
    const double **next = out->heaps;
    out->heap_count = ANY_LENGTH;
    FOR_JSON_ITEMS (row, rows)
        TRY(chordal_kept_numbers(reader, row, "heaps", &out->heap_count, next++));
    const double *low = out->heaps[0], *high = out->heaps[1];
    for (int i = 0; i < out->heap_count; i++)
        SOUND(low[i] <= high[i] && (!i || high[i - 1] <= low[i]),
              "the heap from %g to %g is out of order", low[i], high[i]);
    return CHORDAL_OK;
}

static chordal_status read_bounds_and_grid(model_reader *reader, const json_value *stored,
                                           number_scale *out) {
    const json_value *bounds, *grid = chordal_json_member(stored, "grid");
    TRY(chordal_stored_list(chordal_json_member(stored, "bounds"), "bounds", 2, &bounds));
    TRY(chordal_stored_number(bounds + 1, "bounds", out->bounds));
    TRY(chordal_stored_number(json_after(bounds + 1), "bounds", out->bounds + 1));
    SOUND(out->bounds[0] <= out->bounds[1], "a scale has the bounds %g and %g", out->bounds[0],
          out->bounds[1]);
    double pair[2] = {0};
    if (grid) TRY(chordal_stored_numbers(reader, grid, "grid", 2, pair));
    SOUND(pair[0] >= 0, "a scale has a step of %g", pair[0]);
    out->step = pair[0], out->offset = pair[1];
    out->is_whole = is_json_true(chordal_json_member(stored, "whole"));
    return CHORDAL_OK;
}

static chordal_status read_scale(model_reader *reader, const json_value *stored, int v) {
    number_scale *out = &reader->nodes[v].scale;
    TRY(read_line(reader, chordal_json_member(stored, "scores"),
                  chordal_json_member(stored, "values"), (const char *[]){"scores", "values"},
                  &out->line));
    const json_value *coordinates = chordal_json_member(stored, "coordinates");
    if (!is_json_nothing(coordinates))
        TRY(chordal_kept_knots(reader, coordinates, "coordinates", &out->line.knots,
                               &out->coordinates));
    TRY(read_bounds_and_grid(reader, stored, out));
    TRY(read_atoms(reader, chordal_json_member(stored, "atoms"), out));
    TRY(read_heaps(reader, chordal_json_member(stored, "heaps"), out));
    TRY(read_masses(reader, stored, out));
    TRY(read_pieces(reader, stored, "wild_pieces", out->line.knots, &out->wild_count,
                    &out->wild_pieces));
    return chordal_read_noise(reader, chordal_json_member(stored, "noise"), reader->noises + v);
}

/* In format 1 a score is a deviation from the mean. The second knot is far enough from the first
 * for their difference to keep its digits. */
static chordal_status scale_about_mean(model_reader *reader, const json_value *stored, int v) {
    double mean, *knots = TAKE(reader->memory, double, 4);
    TRY(arena_status(reader->memory));
    TRY(chordal_stored_number(stored, "mean", &mean));
    knots[1] = MAX(1, fabs(mean)), knots[2] = mean, knots[3] = mean + knots[1];
    SOUND(isfinite(knots[3]), "a mean is %g", mean);
    reader->nodes[v].scale = (number_scale){{2, knots, knots + 2}, .bounds = {-INFINITY, INFINITY}};
    return CHORDAL_OK;
}

chordal_status chordal_read_scales(model_reader *reader) {
    int numbers = 0;
    for (int v = 0; v < reader->count; v++) numbers += !reader->nodes[v].levels;
    if (reader->version == 1 && !numbers) return CHORDAL_OK;
    SOUND(reader->version > 1 || numbers == reader->count, "format 1 has no mixed models");
    const char *name = reader->version == 1 ? "mean" : "scales";
    const json_value *list;
    TRY(chordal_stored_list(stored_member(reader, name), name, numbers, &list));
    int v = 0;
    FOR_JSON_ITEMS (item, list) {
        while (reader->nodes[v].levels) v++;
        TRY((reader->version == 1 ? scale_about_mean : read_scale)(reader, item, v++));
    }
    return CHORDAL_OK;
}
