#include "network_layout.h"

static bool may_take_parent(const network *model, int v, int way, int u) {
    if (u < 0 || u >= v) return false;
    switch (way) {
    case WITH_CELLS: return !is_number(model, u);
    case WITH_EFFECTS: return model->widths[v] && !(is_number(model, u) && is_number(model, v));
    case WITH_SPLITS: return model->widths[v] || is_number(model, v);
    default: return is_number(model, u) && (model->is_plain || is_number(model, v));
    }
}

static bool has_sound_width(const node_form *form) {
    bool fits = form->width == 1 || form->width == form->levels;
    return !form->width || (fits && form->levels <= MOST_REGRESSED_LEVELS);
}

static bool has_sound_forests(const node_form *form) {
    for (int i = 0; i < 2; i++)
        if (form->trees[i] < 0 || form->trees[i] > MOST_FOREST_TREES ||
            form->depths[i] < (form->trees[i] > 0) || form->depths[i] > MOST_TREE_DEPTH)
            return false;
    return (form->counts[WITH_SPLITS] > 0) == (form->trees[0] || form->trees[1]);
}

static chordal_status list_families(network *model, const node_form *forms, const int *parents,
                                    arena *memory) {
    size_t n = (size_t)model->nodes;
    uint64_t members = n;
    for (size_t v = 0; v < n; v++)
        for (int way = 0; way < PARENT_WAYS; way++) members += (uint64_t)forms[v].counts[way];
    if (members > MOST_FAMILY_MEMBERS)
        return chordal_fail(CHORDAL_TOO_LARGE, "the nodes have too many parents");
    int *starts = TAKE(memory, int, PARENT_WAYS *(n + 1)), at = 0;
    int *families = TAKE(memory, int, 2 * members);
    TRY(arena_status(memory));
    int *inputs = families + members;
    for (int v = 0; v < model->nodes; v++) {
        for (int way = 0; way < PARENT_WAYS; way++) {
            starts[(size_t)way * (n + 1) + (size_t)v] = at;
            for (int i = 0; i < forms[v].counts[way]; i++) {
                REQUIRE(may_take_parent(model, v, way, *parents), "the form of node %d is wrong",
                        v);
                families[at++] = *parents++;
            }
        }
        families[at++] = v;
    }
    starts[n] = at;
    while (at--) inputs[at] = families[at] + model->nodes * has_coordinate(model, families[at]);
    model->family_start = starts, model->first_effect = starts + WITH_EFFECTS * (n + 1);
    model->first_split = starts + WITH_SPLITS * (n + 1);
    model->first_number = starts + WITH_SLOPES * (n + 1);
    model->families = families, model->inputs = inputs;
    return CHORDAL_OK;
}

static chordal_status place_tables(network *model, const node_form *forms, arena *memory) {
    size_t n = (size_t)model->nodes;
    int64_t *tables = TAKE(memory, int64_t, 2 * (n + 1) + (size_t)model->family_start[n]), end = 0;
    forest *forests = TAKE(memory, forest, 2 * n);
    TRY(arena_status(memory));
    int64_t *moments = tables + n + 1, *effects = moments + n + 1;
    model->table_start = tables, model->moment_start = moments, model->effect_at = effects;
    model->forests = forests;
    for (int v = 0; v < model->nodes; v++) {
        const node_form *form = forms + v;
        double cells = MAX(form->levels, 1);
        FOR_CATEGORY_PARENTS (at, model, v) cells *= model->levels[model->families[at]];
        if (cells * (double)entry_size(model, v) > MOST_TABLE_CELLS)
            return chordal_fail(CHORDAL_TOO_LARGE, "a table would have over %d cells",
                                MOST_TABLE_CELLS);
        end += (int64_t)cells * (int64_t)entry_size(model, v);
        effects[model->family_start[v + 1] - 1] = end;
        if (form->width) end += MAX(form->levels, 1);
        FOR_EFFECTS(at, model, v) {
            effects[at] = end;
            end += (int64_t)MAX(model->levels[model->families[at]], 1) * form->width;
        }
        for (int i = 0; i < 2; i++, forests++) {
            if (!form->depths[i]) continue;
            *forests = (forest){form->trees[i], form->depths[i], i ? 1 : MAX(form->width, 1), end};
            end += forests->trees * tree_size(forests);
        }
        tables[v + 1] = end;
        moments[v + 1] = moments[v] + (int64_t)cells * (int64_t)moment_size(model, v);
    }
    return CHORDAL_OK;
}

chordal_status chordal_lay_network_out(int nodes, const node_form *forms, const int *parents,
                                       const departure *departures, arena *memory, network *out) {
    int *levels = TAKE(memory, int, 2 * (size_t)nodes);
    TRY(arena_status(memory));
    int *widths = levels + nodes;
    *out = (network){nodes, .levels = levels, .widths = widths, .departures = departures,
                     .is_plain = true};
    for (int v = 0; v < nodes; v++) {
        bool departs = has_coordinate(out, v) || has_shaped_noise(out, v);
        REQUIRE(forms[v].levels >= 0 && has_sound_width(forms + v), "the form of node %d is wrong",
                v);
        REQUIRE(has_sound_forests(forms + v), "the trees of node %d are wrong", v);
        REQUIRE(!(departs && forms[v].levels), "only a number has a coordinate, or noise");
        levels[v] = forms[v].levels, widths[v] = forms[v].width;
        out->is_plain &= !(departs || widths[v] || forms[v].counts[WITH_SPLITS]);
    }
    TRY(list_families(out, forms, parents, memory));
    return place_tables(out, forms, memory);
}
