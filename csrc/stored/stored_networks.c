/* The families, forms and tables of a stored model, or of one class of a mixture. */
#include "../model/network_layout.h"
#include "reading.h"

typedef struct stored_families {
    int *ranks, *order;
    int *start, *parents; /* by rank; the parents go by position */
    int *marks, mark;     /* a node is marked while its entry is `mark` */
} stored_families;

#define FOR_STORED_PARENTS(u, families, rank)                                                      \
    for (const int *u = (families)->parents + (families)->start[rank];                             \
         u < (families)->parents + (families)->start[(rank) + 1]; u++)

static void mark_parents(stored_families *families, int rank) {
    families->mark++;
    FOR_STORED_PARENTS (u, families, rank) families->marks[*u] = families->mark;
}

/* The parents are complete if the latest of them has all the others for its own. */
static chordal_status check_complete(model_reader *reader, stored_families *families, int rank) {
    int latest = -1;
    FOR_STORED_PARENTS (u, families, rank) latest = MAX(latest, families->ranks[*u]);
    if (latest < 0) return CHORDAL_OK;
    mark_parents(families, latest);
    FOR_STORED_PARENTS (u, families, rank)
        SOUND(families->marks[*u] == families->mark || families->ranks[*u] == latest,
              "it is not decomposable, as the parents of node %d are not all adjacent",
              families->order[rank]);
    return watch_work(reader->clock, families->start[latest + 1] - families->start[latest]);
}

static chordal_status read_family(model_reader *reader, const json_value *family, int rank,
                                  stored_families *out) {
    TRY(chordal_stored_list(family, "families", ANY_LENGTH, &family));
    SOUND(family->size, "a family is empty");
    int end = out->start[rank];
    FOR_JSON_ITEMS (item, family)
        TRY(chordal_stored_integer(item, "families", 0, reader->count - 1, out->parents + end++));
    int v = out->order[rank] = out->parents[out->start[rank + 1] = end - 1];
    SOUND(out->ranks[v] < 0, "node %d has two families", v);
    out->mark++;
    FOR_STORED_PARENTS (u, out, rank) {
        SOUND(out->ranks[*u] >= 0, "node %d comes before its parent %d", v, *u);
        SOUND(out->marks[*u] != out->mark, "node %d has the parent %d twice", v, *u);
        out->marks[*u] = out->mark;
    }
    out->ranks[v] = rank;
    return check_complete(reader, out, rank);
}

static chordal_status read_families(model_reader *reader, const json_value *list,
                                    stored_families *out) {
    size_t n = (size_t)reader->count;
    TRY(chordal_stored_list(list, "families", reader->count, &list));
    FAIL_UNLESS(list->span <= MOST_FAMILY_MEMBERS / PARENT_WAYS, CHORDAL_TOO_LARGE,
                "the nodes have too many parents");
    out->order = TAKE(reader->scratch, int, 3 * n + 1 + list->span);
    TRY(arena_status(reader->scratch));
    out->marks = out->order + n, out->start = out->marks + n, out->parents = out->start + n + 1;
    for (size_t v = 0; v < n; v++) out->ranks[v] = -1;
    int rank = 0;
    FOR_JSON_ITEMS (family, list) TRY(read_family(reader, family, rank++, out));
    return CHORDAL_OK;
}

/* Lists, by rank, the parents that are numbers or those that are not. Returns how many. */
static int list_plain_parents(const model_reader *reader, const stored_families *families, int rank,
                              bool numbers, int *out) {
    int count = 0;
    FOR_STORED_PARENTS (u, families, rank)
        if (!reader->nodes[*u].levels == numbers) out[count++] = families->ranks[*u];
    return count;
}

/* Some of a node's parents, each once. */
static chordal_status read_way(model_reader *reader, const json_value *list,
                               stored_families *families, int rank, int *count, int *out) {
    TRY(chordal_stored_list(list, "forms", ANY_LENGTH, &list));
    mark_parents(families, rank);
    FOR_JSON_ITEMS (item, list) {
        int u;
        TRY(chordal_stored_integer(item, "forms", 0, reader->count - 1, &u));
        SOUND(families->marks[u] == families->mark, "the form of node %d does not fit its family",
              families->order[rank]);
        families->marks[u] = 0, out[(*count)++] = families->ranks[u];
    }
    return CHORDAL_OK;
}

static chordal_status read_forests(const json_value *list, node_form *out) {
    TRY(chordal_stored_list(list, "forms", ANY_LENGTH, &list));
    SOUND(list->size <= 2, "a node has %zu forests", list->size);
    int i = 0;
    FOR_JSON_ITEMS (item, list) {
        const json_value *pair;
        TRY(chordal_stored_list(item, "forms", 2, &pair));
        TRY(chordal_stored_integer(pair + 1, "forms", 0, MOST_FOREST_TREES, out->trees + i));
        TRY(chordal_stored_integer(json_after(pair + 1), "forms", 1, MOST_TREE_DEPTH,
                                   out->depths + i++));
    }
    return CHORDAL_OK;
}

/* `parents` has room for each parent in every way, and once more. */
static chordal_status read_form(model_reader *reader, const json_value *form,
                                stored_families *families, int rank, node_form *out, int *parents) {
    enum { CELLS, EFFECTS, SLOPES, WIDTH, SPLITS, FORESTS, PARTS };
    static const int part_of_way[PARENT_WAYS] = {CELLS, EFFECTS, SPLITS, SLOPES};
    const json_value *parts[PARTS] = {0};
    TRY(chordal_stored_list(form, "forms", ANY_LENGTH, &form));
    SOUND(form->size > WIDTH && form->size <= PARTS, "a form has %zu parts", form->size);
    int count = 0;
    FOR_JSON_ITEMS (part, form) parts[count++] = part;
    TRY(chordal_stored_integer(parts[WIDTH], "forms", 0, MOST_REGRESSED_LEVELS, &out->width));
    if (parts[FORESTS]) TRY(read_forests(parts[FORESTS], out));
    for (int way = 0; way < PARENT_WAYS; parents += out->counts[way++])
        if (parts[part_of_way[way]])
            TRY(read_way(reader, parts[part_of_way[way]], families, rank, out->counts + way,
                         parents));
    /* Numbers are integrated out along their slopes, so none of those may be left out. */
    int slopes = out->counts[WITH_SLOPES];
    SOUND(out->levels || (list_plain_parents(reader, families, rank, true, parents) == slopes &&
                          !memcmp(parents, parents - slopes, (size_t)slopes * sizeof *parents)),
          "node %d lacks a slope on a parent", families->order[rank]);
    return CHORDAL_OK;
}

/* Before format 4 there is no list, and all parents have cells or slopes. */
static chordal_status read_forms(model_reader *reader, const json_value *list,
                                 stored_families *families, node_form *forms, int *parents) {
    if (list) TRY(chordal_stored_list(list, "forms", reader->count, &list));
    const json_value *form = list ? list + 1 : NULL;
    for (int rank = 0; rank < reader->count; rank++) {
        int *counts = forms[rank].counts;
        forms[rank].levels = reader->nodes[families->order[rank]].levels;
        if (form) {
            TRY(read_form(reader, form, families, rank, forms + rank, parents));
            form = json_after(form);
        } else {
            int cells = counts[WITH_CELLS] = list_plain_parents(reader, families, rank, 0, parents);
            counts[WITH_SLOPES] = list_plain_parents(reader, families, rank, 1, parents + cells);
        }
        for (int way = 0; way < PARENT_WAYS; way++) parents += counts[way];
    }
    return CHORDAL_OK;
}

static departure departure_of(const number_scale *own, scale noise) {
    departure made = {.masses = own->masses, .noise = noise};
    if (own->coordinates || own->masses)
        made.coordinate = (scale){own->line.knots, own->line.scores,
                                  own->coordinates ? own->coordinates : own->line.scores};
    return made;
}

static chordal_status lay_stored_network_out(model_reader *reader, const json_value *stored,
                                             stored_families *families, network *out) {
    size_t members = (size_t)families->start[reader->count];
    node_form *forms = TAKE(reader->scratch, node_form, reader->count);
    int *parents = TAKE(reader->scratch, int, (PARENT_WAYS + 1) * members);
    TRY(arena_status(reader->scratch));
    departure *departures = TAKE(reader->memory, departure, reader->count);
    TRY(arena_status(reader->memory));
    for (int v = 0; v < reader->count; v++)
        departures[families->ranks[v]] = departure_of(&reader->nodes[v].scale, reader->noises[v]);
    TRY(read_forms(reader, chordal_json_member(stored, "forms"), families, forms, parents));
    chordal_status status =
        chordal_lay_network_out(reader->count, forms, parents, departures, reader->memory, out);
    SOUND(status != CHORDAL_INVALID, "a form does not suit the kinds of its nodes");
    return status;
}

/* Before format 2 a regression had its slopes and then its variance, and no intercept. */
static bool is_early_regression(const model_reader *reader, const network *model, int rank) {
    return reader->version == 1 && is_number(model, rank);
}

static chordal_status read_stored_table(model_reader *reader, const json_value *table,
                                        const network *model, int rank, double *out) {
    int size = (int)(model->table_start[rank + 1] - model->table_start[rank]);
    if (!is_early_regression(reader, model, rank))
        return chordal_stored_numbers(reader, table, "tables", size, out);
    TRY(chordal_stored_numbers(reader, table, "tables", size - 1, out));
    double variance = out[size - 2];
    memmove(out + ROW_SLOPES, out, (size_t)(size - ROW_SLOPES) * sizeof *out);
    out[ROW_WEIGHT] = variance, out[ROW_INTERCEPT] = 0;
    return CHORDAL_OK;
}

static chordal_status check_rows(const network *model, int rank, int v) {
    const double *entry = model->tables + model->table_start[rank];
    for (size_t cell = 0; cell < parent_cells(model, rank); cell++) {
        SOUND(!is_number(model, rank) || *entry > 0, "node %d has a variance of %g", v, *entry);
        double sum = 0;
        for (int i = 0; i < MAX(model->levels[rank], 1); i++, entry += entry_size(model, rank)) {
            SOUND(*entry >= 0, "node %d has a probability of %g", v, *entry);
            sum += *entry;
        }
        SOUND(is_number(model, rank) || fabs(sum - 1) <= SUM_SLACK,
              "the probabilities of node %d sum to %g", v, sum);
    }
    return CHORDAL_OK;
}

static chordal_status check_splits(const network *model, int rank, const forest *of, int v) {
    int parents = model->first_number[rank] - model->first_split[rank];
    for (int tree = 0; tree < of->trees; tree++) {
        const double *split = model->tables + of->start + tree * tree_size(of);
        for (int level = 0; level < of->depth; level++, split += SPLIT_SIZE) {
            double place = split[SPLIT_PARENT];
            SOUND(place >= 0 && place < parents && place == floor(place),
                  "a tree of node %d splits on no parent", v);
        }
    }
    return CHORDAL_OK;
}

static chordal_status read_tables(model_reader *reader, const json_value *list, const int *order,
                                  network *model) {
    TRY(chordal_stored_list(list, "tables", reader->count, &list));
    int rank = 0;
    /* The sizes come first, so that no more is allocated than the file fills. */
    FOR_JSON_ITEMS (item, list) {
        const json_value *table;
        TRY(chordal_stored_list(item, "tables", ANY_LENGTH, &table));
        int64_t size = model->table_start[rank + 1] - model->table_start[rank] -
                       is_early_regression(reader, model, rank);
        SOUND((int64_t)table->size == size, "the table of node %d has %zu numbers, and needs %lld",
              order[rank], table->size, (long long)size);
        rank++;
    }
    size_t size = (size_t)model->table_start[rank];
    double *tables = TAKE(reader->memory, double, 2 * size);
    TRY(arena_status(reader->memory));
    model->tables = tables, model->log_tables = tables + size, rank = 0;
    FOR_JSON_ITEMS (table, list) {
        TRY(read_stored_table(reader, table, model, rank, tables + model->table_start[rank]));
        TRY(check_rows(model, rank, order[rank]));
        for (int i = 0; i < 2; i++)
            TRY(check_splits(model, rank, model->forests + 2 * rank + i, order[rank]));
        rank++;
    }
    /* Those of slopes and effects are not read. */
    for (size_t at = 0; at < size; at++)
        tables[size + at] = tables[at] > 0 ? log(tables[at]) : -INFINITY;
    return CHORDAL_OK;
}

chordal_status chordal_read_network(model_reader *reader, const json_value *stored, int *ranks,
                                    network *out) {
    stored_families families = {.ranks = ranks};
    TRY(read_families(reader, chordal_json_member(stored, "families"), &families));
    TRY(lay_stored_network_out(reader, stored, &families, out));
    return read_tables(reader, chordal_json_member(stored, "tables"), families.order, out);
}
