/* A whole model from its file. */
#include "reading.h"

/* What the levels count for in a sum: any two are 0 and 1. */
static chordal_status read_level_values(model_reader *reader, relation_member *member) {
    static const double two[] = {0, 1};
    member->level_values = two;
    if (!member->levels || member->levels == 2) return CHORDAL_OK;
    double *values = TAKE(reader->memory, double, member->levels);
    TRY(arena_status(reader->memory));
    member->level_values = values;
    FOR_JSON_ITEMS (level, reader->levels[member->node]) {
        if (is_json_true(level) || is_json_false(level)) *values++ = is_json_true(level);
        else TRY(chordal_stored_number(level, "levels", values++));
    }
    return watch_work(reader->clock, 1000.0 * member->levels);
}

/* `known` has each node as a member, once some relation has had it. */
static chordal_status read_member(model_reader *reader, const json_value *node, bool is_linear,
                                  relation_member *known, relation_member *out) {
    int v;
    TRY(chordal_stored_integer(node, "relations", 0, reader->count - 1, &v));
    known[v].node = v, known[v].levels = reader->nodes[v].levels;
    if (is_linear && !known[v].level_values) TRY(read_level_values(reader, known + v));
    *out = known[v];
    return CHORDAL_OK;
}

static chordal_status read_relation(model_reader *reader, const json_value *stored,
                                    relation_member *known, exact_relation *out) {
    static const char *const kinds[] = {"sum", "product", "table", "band"};
    int kind = BY_SUM, size = ANY_LENGTH;
    while (!chordal_json_says(chordal_json_member(stored, "kind"), kinds[kind]))
        SOUND(kind++ < BY_BAND, "a relation is of no known kind");
    const json_value *causes;
    TRY(chordal_stored_list(chordal_json_member(stored, "causes"), "causes", ANY_LENGTH, &causes));
    SOUND(causes->size < (size_t)reader->count, "a relation has %zu causes", causes->size);
    relation_member *members = TAKE(reader->memory, relation_member, causes->size + 1);
    TRY(arena_status(reader->memory));
    *out = (exact_relation){(relation_kind)kind, (int)causes->size + 1, .members = members};
    bool is_linear = is_linear_relation(out);
    TRY(read_member(reader, chordal_json_member(stored, "node"), is_linear, known, members));
    FOR_JSON_ITEMS (cause, causes) TRY(read_member(reader, cause, is_linear, known, ++members));
    TRY(chordal_kept_numbers(reader, chordal_json_member(stored, "terms"), "terms", &size,
                             &out->terms));
    out->size = (size_t)size;
    SOUND(chordal_is_sound_relation(out), "the terms of the relation for node %d are wrong",
          out->members->node);
    return CHORDAL_OK;
}

static chordal_status read_relations(model_reader *reader, chordal_model *model) {
    const json_value *list = stored_member(reader, "relations");
    if (!list) return CHORDAL_OK;
    TRY(chordal_stored_list(list, "relations", ANY_LENGTH, &list));
    relation_member *known = TAKE(reader->scratch, relation_member, reader->count);
    TRY(arena_status(reader->scratch));
    exact_relation *relations = TAKE(reader->memory, exact_relation, list->size);
    TRY(arena_status(reader->memory));
    model->relations = relations, model->relation_count = (int)list->size;
    FOR_JSON_ITEMS (item, list) TRY(read_relation(reader, item, known, relations++));
    return CHORDAL_OK;
}

/* `ranks` is room for each node's. */
static chordal_status read_class(model_reader *reader, const json_value *stored, int *ranks,
                                 hidden_class *out) {
    int numbers = 0, v = 0;
    for (int u = 0; u < reader->count; u++) numbers += !reader->nodes[u].levels;
    const json_value *noises;
    TRY(chordal_stored_list(chordal_json_member(stored, "noises"), "noises", numbers, &noises));
    FOR_JSON_ITEMS (noise, noises) {
        while (reader->nodes[v].levels) v++;
        TRY(chordal_read_noise(reader, noise, reader->noises + v++));
    }
    TRY(chordal_read_network(reader, stored, ranks, &out->model));
    int *places = TAKE(reader->memory, int, reader->count);
    TRY(arena_status(reader->memory));
    for (int u = 0; u < reader->count; u++) places[reader->nodes[u].rank] = ranks[u];
    out->places = places;
    return CHORDAL_OK;
}

static chordal_status read_mixture(model_reader *reader, const json_value *stored, int *ranks,
                                   fitted_model *out) {
    const json_value *list;
    const double *shares;
    TRY(chordal_stored_list(chordal_json_member(stored, "classes"), "classes", ANY_LENGTH, &list));
    out->class_count = (int)list->size;
    TRY(chordal_kept_numbers(reader, chordal_json_member(stored, "shares"), "shares",
                             &out->class_count, &shares));
    hidden_class *classes = TAKE(reader->memory, hidden_class, list->size);
    TRY(arena_status(reader->memory));
    out->classes = classes;
    double sum = 0;
    FOR_JSON_ITEMS (item, list) {
        SOUND(*shares > 0, "a class has a share of %g", *shares);
        sum += *shares, classes->log_share = log(*shares++);
        TRY(read_class(reader, item, ranks, classes++));
    }
    SOUND(fabs(sum - 1) <= SUM_SLACK, "the shares of the classes sum to %g", sum);
    return CHORDAL_OK;
}

static chordal_status read_kind(const model_reader *reader, chordal_model *model) {
    const network *whole = &model->fitted.whole;
    int numbers = 0, straight = 0, departing = 0;
    for (const fitted_node *own = reader->nodes; own < reader->nodes + reader->count; own++) {
        numbers += !own->levels, departing += has_coordinate(whole, own->rank);
        straight += own->scale.line.knots == 2 && !has_shaped_noise(whole, own->rank) &&
                    !has_trees(whole, own->rank);
    }
    bool is_gaussian = straight == reader->count && !model->fitted.class_count;
    const char *kind = is_gaussian ? "gaussian" : numbers ? "mixed" : "discrete";
    SOUND(chordal_json_says(stored_member(reader, "kind"), kind),
          "it is %s, which is not the kind that it says", kind);
    model->is_gaussian = is_gaussian && !departing;
    return CHORDAL_OK;
}

static chordal_status read_model(model_reader reader, chordal_model *model) {
    TRY(chordal_read_columns(&reader, model));
    TRY(chordal_read_scales(&reader));
    int *ranks = TAKE(reader.scratch, int, reader.count);
    TRY(arena_status(reader.scratch));
    TRY(chordal_read_network(&reader, reader.stored, ranks, &model->fitted.whole));
    for (int v = 0; v < reader.count; v++) reader.nodes[v].rank = ranks[v];
    const json_value *stored = stored_member(&reader, "mixture");
    if (!is_json_nothing(stored)) TRY(read_mixture(&reader, stored, ranks, &model->fitted));
    TRY(read_relations(&reader, model));
    return read_kind(&reader, model);
}

static chordal_status read_predictor(model_reader reader, const json_value *pair,
                                     chordal_model *model) {
    size_t length = 0;
    TRY(chordal_stored_list(pair, "predictor", 2, &pair));
    TRY(chordal_spell_label(pair + 1, reader.clock, NULL, &length));
    char *name = TAKE(reader.memory, char, length);
    chordal_model *second = TAKE(reader.memory, chordal_model, 1);
    TRY(arena_status(reader.memory));
    TRY(chordal_spell_label(pair + 1, reader.clock, name, &length));
    reader.stored = json_after(pair + 1);
    TRY(read_model(reader, second));
    model->predictor = second, model->predicted_node = chordal_model_find_node(second, name);
    SOUND(model->predicted_node >= 0, "its predictor lacks the node that it is for");
    return CHORDAL_OK;
}

static chordal_status read_version(const json_value *document, int *out) {
    FAIL_UNLESS(chordal_json_says(chordal_json_member(document, "format"), "chordal model"),
                CHORDAL_DAMAGED, "this is JSON, but not a chordal model");
    TRY(chordal_stored_integer(chordal_json_member(document, "version"), "version", 1, INT32_MAX,
                               out));
    FAIL_UNLESS(*out <= NEWEST_MODEL_FORMAT, CHORDAL_NEWER_FORMAT,
                "the model has format version %d, and this release reads up to %d: upgrade chordal",
                *out, NEWEST_MODEL_FORMAT);
    return CHORDAL_OK;
}

chordal_status chordal_model_from_document(const json_value *document, watch *clock,
                                           chordal_model **out) {
    arena memory = {0}, scratch = {0};
    model_reader reader = {document, .memory = &memory, .scratch = &scratch, .clock = clock};
    TRY(read_version(document, &reader.version));
    chordal_model *model = TAKE(&memory, chordal_model, 1);
    chordal_status status = model ? read_model(reader, model) : CHORDAL_NO_MEMORY;
    const json_value *predictor = stored_member(&reader, "predictor");
    if (!status && !is_json_nothing(predictor)) status = read_predictor(reader, predictor, model);
    chordal_arena_free(&scratch);
    if (status) chordal_arena_free(&memory);
    else model->memory = memory, *out = model;
    return status;
}

/* A later format may have another kind of checksum, so the version comes first. */
static chordal_status check_document(const json_value *document, watch *clock) {
    int version;
    uint32_t checksum;
    double stored;
    TRY(read_version(document, &version));
    TRY(chordal_stored_number(chordal_json_member(document, "crc32"), "crc32", &stored));
    TRY(chordal_document_checksum(document, clock, &checksum));
    SOUND(stored == checksum, "its checksum does not match. If another program has only respelled "
                              "its numbers, load and save it again in Python");
    return CHORDAL_OK;
}

chordal_status chordal_model_from_json(const char *text, size_t length,
                                       const chordal_monitor *monitor, chordal_model **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(text);
    FAIL_UNLESS(length < 2 || memcmp(text, "\x1f\x8b", 2), CHORDAL_MALFORMED,
                "this is not JSON: it is compressed by gzip, which the caller must undo");
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    json_value *document;
    TRY(chordal_parse_json(text, length, &clock, &document));
    chordal_status status = check_document(document, &clock);
    if (!status) status = chordal_model_from_document(document, &clock, out);
    chordal_free(document);
    return status;
}
