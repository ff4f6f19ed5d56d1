/* Models through chordal.h. Python's tests compare their answers on models of every kind. */
#include <locale.h>
#include <math.h>

#include "check.h"

enum { RAIN, SIZE, X, Y, NODES };

/* Two classes, in which it rains with chance 1/8 and 3/8. Then x is 14, and otherwise 10, give or
 * take 2. y has a tree and a mass, and is said to be 2x + 1. Each ' stands for a ". */
static const char MODEL[] =
    "{'format': 'chordal model', 'version': 5, 'kind': 'mixed', 'unseen': 0.01, 'columns': "
    "[{'name': 'rain', 'kind': 'discrete', 'levels': ['no', 's\\u00ed'], 'cuts': []}, {'name': "
    "'id', 'kind': 'ignored', 'levels': [], 'cuts': []}, {'name': 'size', 'kind': 'binned', "
    "'levels': ['low', 'high'], 'cuts': [2]}, {'name': 'x', 'kind': 'continuous', 'levels': [], "
    "'cuts': []}, {'name': 'y', 'kind': 'continuous', 'levels': [], 'cuts': []}], 'schema': "
    "{'fields': [{'unit': '', 'grid': [0, 0]}, {'unit': '', 'grid': [0, 0]}, {'unit': 'kg', "
    "'grid': [0.5, 0]}, {'unit': '', 'grid': [1, 0]}]}, 'bin_means': [[1, 5]], 'scales': "
    "[{'scores': [0, 1], 'values': [10, 12], 'bounds': [{'$float': '-inf'}, {'$float': 'inf'}], "
    "'atoms': []}, {'scores': [-4, -3, 0, 1], 'values': [-0.5, 0.5, 21, 25], 'bounds': [0, "
    "{'$float': 'inf'}], 'atoms': [[0, 0.5]], 'masses': [0], 'wild_pieces': [2], 'heaps': [[19], "
    "[21], [20]]}], 'families': [[0], [0, 1], [0, 2], [2, 3]], 'forms': [[[], [], [], 0], [[0], "
    "[], [], 0], [[0], [], [], 0], [[], [], [2], 0, [2], [[1, 1]]]], 'tables': [[0.5, 0.5], "
    "[0.75, 0.25, 0.5, 0.5], [1, 0, 1, 2], [0.25, 0, 1, 0, 1, 9, 0, 0.5]], 'relations': [{'kind':"
    " 'sum', 'node': 3, 'causes': [2], 'terms': [1, 2]}], 'mixture': {'shares': [0.5, 0.5], "
    "'classes': [{'families': [[0], [0, 1], [0, 2], [2, 3]], 'forms': [[[], [], [], 0], [[0], [],"
    " [], 0], [[0], [], [], 0], [[], [], [2], 0, [2], [[1, 1]]]], 'tables': [[0.875, 0.125], "
    "[0.75, 0.25, 0.5, 0.5], [1, 0, 1, 2], [0.25, 0, 1, 0, 1, 9, 0, 0.5]], 'noises': [null, "
    "null]}, {'families': [[0], [0, 1], [0, 2], [2, 3]], 'forms': [[[], [], [], 0], [[0], [], [],"
    " 0], [[0], [], [], 0], [[], [], [2], 0, [2], [[1, 1]]]], 'tables': [[0.625, 0.375], [0.75, "
    "0.25, 0.5, 0.5], [1, 0, 1, 2], [0.25, 0, 1, 0, 1, 9, 0, 0.5]], 'noises': [null, [[-1, 0, 1],"
    " [-2, 0, 1]]]}]}, 'predictor': [7, {'kind': 'discrete', 'unseen': 0, 'columns': [{'name': 7,"
    " 'kind': 'discrete', 'levels': [false, true], 'cuts': []}], 'schema': {'fields': [{'unit': "
    "'', 'grid': [0, 0]}]}, 'bin_means': [], 'scales': [], 'families': [[0]], 'tables': [[0.25, "
    "0.75]]}], 'crc32': 1558746288}";

/* With the first `old` in it replaced, and no NUL to stop a reader that overruns. */
static chordal_status load_changed(const char *old, const char *new, size_t cut,
                                   chordal_model **out) {
    const char *at = strstr(MODEL, old);
    size_t before = (size_t)(at - MODEL), length = strlen(MODEL) - strlen(old) + strlen(new);
    char whole[sizeof MODEL + 64], *text = malloc(length - cut + 1);
    memcpy(whole, MODEL, before);
    strcat(strcpy(whole + before, new), at + strlen(old));
    for (size_t i = 0; i < length - cut; i++) text[i + 1] = whole[i] == '\'' ? '"' : whole[i];
    chordal_status status = chordal_model_from_json(text + 1, length - cut, NULL, out);
    free(text);
    return status;
}

static chordal_status load(chordal_model **out) { return load_changed("", "", 0, out); }

static int near(double a, double b, double slack) { return fabs(a - b) <= slack; }

static int says(chordal_status status, const char *words) {
    return strstr(chordal_error_message(status), words) != NULL;
}

/* Where it is to be had, in a locale that writes a comma for the decimal point. */
chordal_status loading_a_model(int in_another_locale) {
    chordal_status status;
    chordal_model *model;
    if (in_another_locale && !setlocale(LC_NUMERIC, "de_DE.UTF-8")) setlocale(LC_NUMERIC, "German");
    OK(load(&model));
    CHECK(chordal_model_nodes(model) == NODES && !chordal_model_describe(model, NODES));
    CHECK(chordal_model_find_node(model, "x") == X && chordal_model_find_node(model, "id") == -1);
    CHECK(chordal_model_find_level(model, RAIN, "s\xc3\xad") == 1);
    CHECK(chordal_model_find_level(model, RAIN, "s") == CHORDAL_UNSEEN_LEVEL);
    CHECK(chordal_model_find_level(model, X, "no") == CHORDAL_UNSEEN_LEVEL);
    CHECK(chordal_model_find_level(model, -1, "no") == CHORDAL_UNSEEN_LEVEL);
    CHECK(chordal_model_find_node(model, NULL) == -1);
    const chordal_model_node *size = chordal_model_describe(model, SIZE);
    CHECK(size->levels == 2 && *size->cuts == 2 && !strcmp(size->level_names[1], "high"));
    CHECK(!strcmp(chordal_model_describe(model, X)->unit, "kg") && !*size->unit);
    int y;
    double chances[2];
    const chordal_model *second = chordal_model_predictor(model, &y);
    CHECK(!strcmp(chordal_model_describe(second, y)->name, "7"));
    CHECK(!chordal_model_predictor(second, NULL));
    OK(chordal_model_query_levels(second, NULL, 0, &y, 1, NULL, chances, NULL));
    CHECK(near(chances[chordal_model_find_level(second, y, "true")], 0.75, 1e-15));
done:
    setlocale(LC_NUMERIC, "C");
    chordal_model_free(model);
    return status;
}

chordal_status refusing_a_model(int unused) {
    static const struct {
        const char *old, *new, *words;
        chordal_status status;
    } faults[] = {
        {"0.125", "0.126", "checksum does not match", CHORDAL_DAMAGED},
        {"'version': 5", "'version': 6", "version 6, and this release reads up to 5",
         CHORDAL_NEWER_FORMAT},
        {"'version': 5", "'version': 0.5", "\"version\" has 0.5", CHORDAL_DAMAGED},
        {"chordal model", "chordal checkpoint", "not a chordal model", CHORDAL_DAMAGED},
        {"'unseen'", "'kind'", "the key \"kind\" twice", CHORDAL_DAMAGED},
        {"{", "\x1f\x8b", "gzip", CHORDAL_MALFORMED},
        {"0.01", "NaN", "is 0x4e, where a value should be", CHORDAL_MALFORMED},
        {"rain", "r\xe4in", "where UTF-8 should be", CHORDAL_MALFORMED},
    };
    chordal_model *model;
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        chordal_status status = load_changed(faults[i].old, faults[i].new, 0, &model);
        CHECK(status == faults[i].status && says(status, faults[i].words) && !model);
    }
    for (size_t cut = 1; cut < sizeof MODEL; cut++)
        CHECK(load_changed("", "", cut, &model) == CHORDAL_TRUNCATED && !model);
    return (void)unused, CHORDAL_OK;
}

chordal_status answering_rows(int target) {
    enum { ROWS = 3 };
    const double table[NODES * ROWS] = {
        1, CHORDAL_UNSEEN_LEVEL, NAN, NAN, 2, NAN, NAN, NAN, 12, NAN, NAN, NAN};
    double found[ROWS], chances[2 * ROWS], errors[ROWS];
    chordal_status status;
    chordal_model *model;
    OK(load(&model));
    OK(chordal_model_score(model, ROWS, table, NULL, found, errors));
    CHECK(near(found[0], log(0.25 * 0.99), 1e-12) && near(found[1], log(0.01 * 11 / 16), 1e-12));
    CHECK(near(exp(found[2]), 0.2419707245191434 / 2, 1e-12) && !errors[2]);
    OK(chordal_model_predict(model, ROWS, table, target, NULL, found,
                             target == SIZE ? chances : NULL, errors));
    if (target == SIZE) CHECK(near(found[0], 3, 1e-12) && near(chances[ROWS + 1], 5. / 16, 1e-12));
    if (target == Y) CHECK(found[2] == 25 && errors[0] > 0 && found[0] > found[1]);
done:
    chordal_model_free(model);
    return status;
}

chordal_status answering_a_case(int is_exact) {
    chordal_status status;
    chordal_model *model;
    chordal_query_summary summary;
    double found[4];
    OK(load(&model));
    if (is_exact) {
        chordal_model_evidence wet[] = {{RAIN, CHORDAL_LIKELIHOODS, 0, (double[]){0, 2}},
                                        {SIZE, CHORDAL_EQUALS, 2.5, NULL}};
        OK(chordal_model_query_levels(model, wet + 1, 1, (int[]){RAIN, SIZE}, 2, NULL, found,
                                      &summary));
        CHECK(!found[0] && !found[2] && near(found[3], 0.4, 1e-12) && isnan(summary.mean));
        OK(chordal_model_query_number(model, wet, 2, X, (double[]){0.5}, 1, NULL, found, &summary));
        CHECK(near(*found, 14, 1e-9) && near(summary.deviation, 2, 1e-12) && summary.exact);
        CHECK(near(summary.log_evidence, log(0.25), 1e-12) && !summary.error);
    } else {
        chordal_model_evidence high = {Y, CHORDAL_ABOVE, 30, NULL};
        OK(chordal_model_query_levels(model, &high, 1, (int[]){RAIN}, 1, NULL, found, &summary));
        CHECK(!summary.exact && summary.error > 0 && summary.error < 0.005);
        CHECK(
            near(found[1], 0.7719, 4 * summary.error + 1e-4)); /* by a sum over a fine grid of x */
    }
done:
    chordal_model_free(model);
    return status;
}

chordal_status drawing_rows(int seed) {
    enum { ROWS = 400 };
    static double table[NODES * ROWS], again[NODES * ROWS];
    chordal_model_evidence range[] = {{X, CHORDAL_ABOVE, 9, NULL}, {X, CHORDAL_AT_MOST, 11, NULL}};
    chordal_status status;
    chordal_model *model;
    OK(load(&model));
    OK(chordal_model_sample(model, range, 2, ROWS, (uint64_t)seed, NULL, table));
    double wet = 0;
    for (int r = 0; r < ROWS; r++) {
        double x = table[X * ROWS + r], size = table[SIZE * ROWS + r];
        CHECK(x > 9 && x <= 11 && fmod(x, 0.5) == 0 && table[Y * ROWS + r] == 2 * x + 1);
        CHECK(size == 1 || size == 5);
        wet += table[RAIN * ROWS + r] / ROWS;
    }
    CHECK(wet > 0.01 && wet < 0.1);
    OK(chordal_model_sample(model, range, 2, ROWS, (uint64_t)seed, NULL, again));
    CHECK(!memcmp(table, again, sizeof table));
done:
    chordal_model_free(model);
    return status;
}

static int stop_at_once(void *context, uint64_t done, int order) {
    return (void)context, (void)done, (void)order, CHORDAL_STOP;
}

/* Without the monitor, this would take many seconds. */
chordal_status stopping_a_model(int rows) {
    chordal_monitor monitor = {stop_at_once, NULL};
    chordal_model *model;
    double *table = malloc((NODES + 1) * (size_t)rows * sizeof *table);
    for (int i = 0; i < NODES * rows; i++) table[i] = i < Y * rows ? NAN : 22;
    MUST(load(&model));
    CHECK(chordal_model_score(model, (size_t)rows, table, &monitor, table + NODES * rows, NULL) ==
          CHORDAL_STOPPED);
    chordal_model_evidence high = {Y, CHORDAL_ABOVE, 30, NULL};
    CHECK(chordal_model_sample(model, &high, 1, (size_t)rows, 0, &monitor, table) ==
          CHORDAL_STOPPED);
    chordal_model_free(model);
    free(table);
    return CHORDAL_OK;
}

#define GIVES(expected, call, words) CHECK((call) == (expected) && says(expected, words))
#define REFUSED(call, words) GIVES(CHORDAL_INVALID, call, words)
#define ROW(...) 1, ((double[NODES]){__VA_ARGS__})
#define GIVEN(count, ...)                                                                          \
    chordal_model_sample(model, (chordal_model_evidence[]){__VA_ARGS__}, count, 1, 0, NULL, out)
#define LEVELS(count, ...)                                                                         \
    chordal_model_query_levels(model, NULL, 0, (int[]){__VA_ARGS__}, count, NULL, out, NULL)
#define NUMBER(node, chances, count, quantiles)                                                    \
    chordal_model_query_number(model, NULL, 0, node, chances, count, NULL, quantiles, NULL)

static void misuse_tables(const chordal_model *model) {
    double out[NODES];
    REFUSED(chordal_model_score(NULL, ROW(0), NULL, out, NULL), "model is NULL");
    REFUSED(chordal_model_score(model, 1, NULL, NULL, out, NULL), "table is NULL");
    REFUSED(chordal_model_score(model, ROW(0), NULL, NULL, NULL), "log_likelihoods is NULL");
    GIVES(CHORDAL_TOO_LARGE, chordal_model_score(model, 2000000000, out, NULL, out, NULL),
          "rows is 2000000000");
    REFUSED(chordal_model_score(model, ROW(2), NULL, out, NULL),
            "table[0] is 2, in row 0 of node 0, which has no such level");
    REFUSED(chordal_model_score(model, ROW(0.5), NULL, out, NULL), "table[0] is 0.5,");
    REFUSED(chordal_model_score(model, ROW(0, 0, INFINITY), NULL, out, NULL),
            "table[2] is infinity, in row 0 of node 2, which takes finite numbers");
    MUST(chordal_model_score(model, 0, NULL, NULL, NULL, NULL));
    REFUSED(chordal_model_predict(NULL, ROW(0), X, NULL, out, NULL, NULL), "model is NULL");
    REFUSED(chordal_model_predict(model, 1, NULL, X, NULL, out, NULL, NULL), "table is NULL");
    REFUSED(chordal_model_predict(model, ROW(0), 4, NULL, out, NULL, NULL), "node is 4,");
    REFUSED(chordal_model_predict(model, ROW(0), X, NULL, NULL, NULL, NULL), "both NULL");
    REFUSED(chordal_model_predict(model, ROW(0), X, NULL, out, out, NULL),
            "node is 2, which is a number");
    MUST(chordal_model_predict(model, ROW(99), RAIN, NULL, NULL, out, NULL));
}

static void misuse_evidence(const chordal_model *model) {
    double out[NODES];
    REFUSED(chordal_model_sample(NULL, NULL, 0, 1, 0, NULL, out), "model is NULL");
    REFUSED(chordal_model_sample(model, NULL, 0, 1, 0, NULL, NULL), "table is NULL");
    REFUSED(chordal_model_sample(model, NULL, 1, 1, 0, NULL, out), "evidence is NULL");
    REFUSED(GIVEN(-1, {0}), "evidence_count is -1,");
    REFUSED(GIVEN(2, {0}, {.node = 9}), "evidence[1].node is 9, and is not one of the 4 nodes");
    REFUSED(GIVEN(2, {0}, {0}), "evidence[1].node is 0, which is listed twice");
    REFUSED(GIVEN(2, {.node = X}, {X, .kind = CHORDAL_BELOW}), "which is listed twice");
    REFUSED(GIVEN(1, {.kind = (chordal_evidence_kind)6}), "evidence[0].kind is 6,");
    REFUSED(GIVEN(1, {.value = 2}), "evidence[0].value is 2, for node 0, which has no such level");
    REFUSED(GIVEN(1, {SIZE, .kind = CHORDAL_BELOW}), "is 1, which has levels");
    REFUSED(GIVEN(1, {X, CHORDAL_BELOW, NAN, NULL}), "evidence[0].value is NaN,");
    REFUSED(GIVEN(1, {X, CHORDAL_LIKELIHOODS, 0, out}), "is 2, which is a number");
    REFUSED(GIVEN(1, {.kind = CHORDAL_LIKELIHOODS}), "evidence[0].likelihoods is NULL");
    REFUSED(GIVEN(1, {RAIN, CHORDAL_LIKELIHOODS, 0, (double[]){1, -1}}), "likelihoods[1] is -1,");
    GIVES(CHORDAL_IMPOSSIBLE, GIVEN(2, {X, CHORDAL_BELOW, 3, NULL}, {X, CHORDAL_AT_LEAST, 3, NULL}),
          "node 2 no number between 3 and 3");
}

chordal_status misusing_models(int unused) {
    chordal_model *model;
    double out[NODES];
    REFUSED(chordal_model_from_json("{}", 2, NULL, NULL), "out is NULL");
    REFUSED(chordal_model_from_json(NULL, 2, NULL, &model), "text is NULL");
    MUST(load(&model));
    misuse_tables(model);
    misuse_evidence(model);
    REFUSED(chordal_model_query_levels(NULL, NULL, 0, NULL, 0, NULL, out, NULL), "model is NULL");
    REFUSED(chordal_model_query_levels(model, NULL, 0, NULL, 1, NULL, out, NULL), "nodes is NULL");
    REFUSED(chordal_model_query_levels(model, NULL, 0, NULL, 0, NULL, NULL, NULL),
            "probabilities is NULL");
    REFUSED(LEVELS(-1, 0), "count is -1,");
    REFUSED(LEVELS(2, 0, 4), "nodes[1] is 4, and is not");
    REFUSED(LEVELS(2, 1, 1), "nodes[1] is 1, which is listed twice");
    REFUSED(LEVELS(2, 0, X), "nodes[1] is 2, which is a number");
    REFUSED(NUMBER(-1, NULL, 0, NULL), "node is -1,");
    REFUSED(NUMBER(SIZE, NULL, 0, NULL), "node is 1, which has levels");
    REFUSED(NUMBER(X, out, -2, out), "count is -2,");
    REFUSED(NUMBER(X, NULL, 1, out), "chances is NULL");
    REFUSED(NUMBER(X, (double[]){0.5}, 1, NULL), "quantiles is NULL");
    REFUSED(NUMBER(X, (double[]){1}, 1, out), "chances[0] is 1,");
    chordal_model_free(model);
    return (void)unused, CHORDAL_OK;
}
