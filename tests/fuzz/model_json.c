/* The loader of models. Whatever it accepts must be safe to ask. */
#include <math.h>

#include "fuzz.h"
#include "stored/reading.h"

/* A larger model is only loaded. Cases take many draws, so few inputs get them. */
enum { MOST_NODES = 12, MOST_LEVELS = 16, ROWS = 3, INPUTS_FOR_A_CASE = 16 };

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);

/* Most changes to bytes only break the JSON, so every third input gets another number instead. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    static const char *const numbers[] = {"0",     "1",      "2",      "3",      "4",     "-1",
                                          "0.5",   "64",     "65536",  "1e-320", "1e-30", "1e30",
                                          "1e308", "-1e308", "1e9999", "[]",     "null",  "1,0"};
    const char *number = numbers[seed / 3 % (sizeof numbers / sizeof *numbers)];
    size_t start = length ? scramble(seed) % length : 0, size = strlen(number);
    while (start + 1 < length &&
           !(strchr("[,:", bytes[start]) && strchr("-0123456789", bytes[start + 1])))
        start++;
    size_t end = ++start;
    while (end < length && strchr("+-.e0123456789", bytes[end])) end++;
    if (seed % 3 || end == start || length - (end - start) + size > room)
        return LLVMFuzzerMutate(bytes, length, room);
    memmove(bytes + start + size, bytes + end, length - end);
    memcpy(bytes + start, number, size);
    return length - (end - start) + size;
}

static int stop_at_once(void *context, uint64_t done, int order) {
    return (void)context, (void)done, (void)order, CHORDAL_STOP;
}

static const chordal_monitor IMPATIENT = {stop_at_once, NULL};

static void ask_a_case(const chordal_model *model, int asked, int given, double cell) {
    double out[MOST_NODES * MOST_LEVELS], likelihoods[MOST_LEVELS] = {1, 0.5};
    int has_levels = chordal_model_describe(model, given)->levels;
    chordal_model_evidence known = {given, has_levels ? CHORDAL_LIKELIHOODS : CHORDAL_ABOVE, cell,
                                    likelihoods};
    if (chordal_model_describe(model, asked)->levels)
        accepted(chordal_model_query_levels(model, &known, 1, &asked, 1, &IMPATIENT, out, NULL));
    else
        accepted(chordal_model_query_number(model, &known, 1, asked, (double[]){0.3}, 1, &IMPATIENT,
                                            out, NULL));
    accepted(chordal_model_sample(model, &known, 1, 2, 0, &IMPATIENT, out));
}

static void ask(const chordal_model *model, uint64_t choice) {
    int nodes = chordal_model_nodes(model), asked = (int)(choice % (uint64_t)nodes);
    for (int v = 0; v < nodes; v++) {
        const chordal_model_node *node = chordal_model_describe(model, v);
        CHECK(chordal_model_find_node(model, node->name) <= v);
        for (int level = 0; level < node->levels; level++)
            CHECK(chordal_model_find_level(model, v, node->level_names[level]) <= level);
        if (nodes > MOST_NODES || node->levels > MOST_LEVELS) return;
    }
    double table[MOST_NODES * ROWS], out[ROWS], chances[MOST_LEVELS * ROWS];
    if (!accepted(chordal_model_sample(model, NULL, 0, ROWS, choice, &IMPATIENT, table))) return;
    for (int v = 0; v < nodes; v++)
        for (int r = 1; r < ROWS; r++)
            if (scramble(choice + (uint64_t)(v * ROWS + r)) % 3 < (uint64_t)r)
                table[v * ROWS + r] = NAN;
    accepted(chordal_model_score(model, ROWS, table, &IMPATIENT, out, NULL));
    accepted(chordal_model_predict(model, ROWS, table, asked, &IMPATIENT, out,
                                   chordal_model_describe(model, asked)->levels ? chances : NULL,
                                   NULL));
    int given = (int)((choice >> 32) % (uint64_t)nodes);
    if ((choice >> 16) % INPUTS_FOR_A_CASE == 0)
        ask_a_case(model, asked, given, table[given * ROWS]);
}

/* Next to no input has the right checksum, so the rest of the loader is reached past that. */
static void try_input(const uint8_t *bytes, size_t length) {
    const char *text = (const char *)bytes;
    chordal_model *model;
    chordal_status status = chordal_model_from_json(text, length, NULL, &model);
    CHECK(accepted(status) == (model != NULL));
    if (status == CHORDAL_DAMAGED) {
        watch clock = chordal_watch_start(NULL, INFINITY, 1000);
        json_value *document;
        CHECK(!chordal_parse_json(text, length, &clock, &document));
        accepted(chordal_model_from_document(document, &clock, &model));
        chordal_free(document);
    }
    uint64_t choice = 0;
    for (size_t i = 0; i < length && model; i++) choice = 31 * choice + bytes[i];
    for (const chordal_model *own = model; own; own = chordal_model_predictor(own, NULL))
        ask(own, scramble(choice));
    chordal_model_free(model);
}
