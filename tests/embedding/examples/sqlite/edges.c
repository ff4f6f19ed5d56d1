/* A SQLite extension that learns the graph of a query's columns.
 *
 *     cc -std=c11 -O2 -ffp-contract=off -DCHORDAL_API= -shared -fPIC edges.c chordal.c \
 *         -lm -pthread -o edges.so
 *     sqlite> .load ./edges
 *     sqlite> SELECT * FROM chordal_edges('SELECT * FROM patients');
 *
 * There is a row for each pair that is direct, or that the chordal model has. A column of numbers
 * goes by its ranks, and any other is of categories. NULL and empty text are missing cells.
 */
#include <math.h>
#include <sqlite3ext.h>
#include <stdlib.h>
#include <string.h>

#include "chordal.h"

SQLITE_EXTENSION_INIT1

/* ---- Reading a query ---- */

typedef struct column {
    sqlite3_str *cells; /* their text, each with its NUL */
    double *values;
    uint16_t *codes;
    int has_words;
} column;

typedef struct edge_cursor {
    sqlite3_vtab_cursor base;
    sqlite3_stmt *query;
    chordal_oracle *oracle;
    chordal_direct *direct;
    chordal_result *model;
    int columns, u, v;
} edge_cursor;

typedef struct edge_table {
    sqlite3_vtab base;
    sqlite3 *db;
} edge_table;

static int refuse(edge_table *table, int code, const char *format, const char *detail) {
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = sqlite3_mprintf(format, detail);
    return code;
}

static int from_status(edge_table *table, chordal_status status) {
    if (status == CHORDAL_OK) return SQLITE_OK;
    if (status == CHORDAL_NO_MEMORY) return SQLITE_NOMEM;
    if (status == CHORDAL_CALLBACK_FAILED) return sqlite3_errcode(table->db);
    return refuse(table, SQLITE_ERROR, "%s", chordal_error_message(status));
}

static int add_cell(edge_table *table, sqlite3_stmt *query, int v, size_t row, column *to) {
    if (!(row & (row - 1))) { /* the room doubles at each power of two */
        double *larger = sqlite3_realloc64(to->values, (2 * row + 1) * sizeof(double));
        if (!larger) return SQLITE_NOMEM;
        to->values = larger;
    }
    sqlite3_value *cell = sqlite3_value_dup(sqlite3_column_value(query, v));
    if (!cell) return SQLITE_NOMEM;
    /* The shell imports a CSV file as text, so text that is a number counts as one. */
    int type = sqlite3_value_numeric_type(cell);
    int is_number = type == SQLITE_INTEGER || type == SQLITE_FLOAT;
    to->values[row] = is_number ? sqlite3_value_double(cell) : NAN;
    sqlite3_value_free(cell);

    const char *text = type == SQLITE_NULL ? "" : (const char *)sqlite3_column_text(query, v);
    int length = sqlite3_column_bytes(query, v);
    if (!text) return SQLITE_NOMEM;
    if (type == SQLITE_BLOB || strlen(text) != (size_t)length || isinf(to->values[row]))
        return refuse(table, SQLITE_ERROR, "column %Q has a blob, a NUL or an infinity",
                      sqlite3_column_name(query, v));
    to->has_words |= length && !is_number;
    sqlite3_str_append(to->cells, text, length + 1);
    return sqlite3_str_errcode(to->cells);
}

typedef struct word {
    const char *text;
    size_t row;
} word;

static int by_text(const void *a, const void *b) {
    return strcmp(((const word *)a)->text, ((const word *)b)->text);
}

static int make_codes(edge_table *table, const char *name, size_t rows, column *of) {
    word *words = sqlite3_malloc64(rows * sizeof *words);
    of->codes = sqlite3_malloc64(rows * sizeof *of->codes);
    if (!words || !of->codes) return sqlite3_free(words), SQLITE_NOMEM;
    const char *text = sqlite3_str_value(of->cells);
    for (size_t row = 0; row < rows; text += strlen(text) + 1, row++)
        words[row] = (word){text, row};
    qsort(words, rows, sizeof *words, by_text);
    size_t levels = 0;
    for (size_t i = 0; i < rows; i++) {
        levels += *words[i].text && (!i || by_text(&words[i - 1], &words[i]));
        of->codes[words[i].row] = *words[i].text ? (uint16_t)(levels - 1) : CHORDAL_MISSING_CODE;
    }
    sqlite3_free(words);
    if (levels <= CHORDAL_MISSING_CODE) return SQLITE_OK;
    return refuse(table, SQLITE_ERROR, "column %Q has more than 65535 categories", name);
}

static int read_query(edge_table *table, edge_cursor *cursor, const chordal_monitor *monitor) {
    const int count = cursor->columns;
    column *read = sqlite3_malloc64(count * sizeof *read);
    chordal_column *described = sqlite3_malloc64(count * sizeof *described);
    if (!read || !described) return sqlite3_free(read), sqlite3_free(described), SQLITE_NOMEM;
    for (int v = 0; v < count; v++) read[v] = (column){.cells = sqlite3_str_new(table->db)};

    size_t rows = 0;
    int code = SQLITE_OK;
    for (; !code && sqlite3_step(cursor->query) == SQLITE_ROW; rows++)
        for (int v = 0; !code && v < count; v++)
            code = add_cell(table, cursor->query, v, rows, &read[v]);
    if (!code && (code = sqlite3_reset(cursor->query)))
        refuse(table, code, "%s", sqlite3_errmsg(table->db));
    if (!code && !rows) code = refuse(table, SQLITE_ERROR, "%s", "the query gives no rows");

    for (int v = 0; !code && v < count; v++) {
        if (read[v].has_words)
            code = make_codes(table, sqlite3_column_name(cursor->query, v), rows, &read[v]);
        described[v] = (chordal_column){read[v].has_words ? CHORDAL_CATEGORIES : CHORDAL_RANKS,
                                        read[v].codes, read[v].values};
    }
    if (!code)
        code = from_status(table, chordal_oracle_from_columns(count, rows, described, NULL, 0.05,
                                                              monitor, &cursor->oracle));
    for (int v = 0; v < count; v++) {
        sqlite3_free(sqlite3_str_finish(read[v].cells));
        sqlite3_free(read[v].values);
        sqlite3_free(read[v].codes);
    }
    sqlite3_free(read);
    sqlite3_free(described);
    return code;
}

/* ---- Learning ---- */

/* After sqlite3_interrupt, any new statement fails. */
static int check_interrupt(void *db, uint64_t done, int order) {
    (void)done, (void)order;
    return sqlite3_exec(db, "SELECT 'chordal'", NULL, NULL, NULL) ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

static void clear(edge_cursor *cursor) {
    chordal_result_free(cursor->model);
    chordal_direct_free(cursor->direct);
    chordal_oracle_free(cursor->oracle);
    sqlite3_finalize(cursor->query);
    *cursor = (edge_cursor){.base = cursor->base};
}

static int learn(edge_table *table, edge_cursor *cursor, const char *sql) {
    if (sqlite3_prepare_v2(table->db, sql ? sql : "", -1, &cursor->query, NULL))
        return refuse(table, sqlite3_errcode(table->db), "%s", sqlite3_errmsg(table->db));
    cursor->columns = sqlite3_column_count(cursor->query);
    if (!cursor->columns || !sqlite3_stmt_readonly(cursor->query))
        return refuse(table, SQLITE_ERROR, "chordal_edges needs a SELECT, not %Q", sql);

    chordal_monitor monitor = {check_interrupt, table->db};
    int code = read_query(table, cursor, &monitor);
    if (code) return code;
    chordal_learner *learner;
    chordal_status status = chordal_learner_new(CHORDAL_STEPWISE, &learner);
    if (!status) status = chordal_run(learner, cursor->oracle, &monitor, &cursor->model);
    if (!status) status = chordal_direct_find(cursor->oracle, NULL, &monitor, &cursor->direct);
    code = from_status(table, status);
    chordal_learner_free(learner);
    return code;
}

/* ---- The table-valued function ---- */

enum { FIRST, SECOND, DIRECT, IN_MODEL, STRENGTH, P_VALUE, QUERY };

static int on_connect(sqlite3 *db, void *context, int count, const char *const *arguments,
                      sqlite3_vtab **out, char **error) {
    (void)context, (void)count, (void)arguments, (void)error;
    int code = sqlite3_declare_vtab(
        db, "CREATE TABLE x(a, b, direct, in_model, strength, p_value, query HIDDEN)");
    if (code) return code;
    /* It runs SQL, so a view or a trigger in a file from elsewhere may not call it. */
    sqlite3_vtab_config(db, SQLITE_VTAB_DIRECTONLY);
    edge_table *table = sqlite3_malloc(sizeof *table);
    if (!table) return SQLITE_NOMEM;
    *table = (edge_table){.db = db};
    *out = &table->base;
    return SQLITE_OK;
}

static int on_disconnect(sqlite3_vtab *table) { return sqlite3_free(table), SQLITE_OK; }

static int on_plan(sqlite3_vtab *table, sqlite3_index_info *plan) {
    for (int i = 0; i < plan->nConstraint; i++) {
        const struct sqlite3_index_constraint *term = &plan->aConstraint[i];
        if (term->iColumn != QUERY || term->op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
        if (!term->usable) return SQLITE_CONSTRAINT;
        plan->aConstraintUsage[i].argvIndex = plan->aConstraintUsage[i].omit = 1;
        return SQLITE_OK;
    }
    return refuse((edge_table *)table, SQLITE_ERROR, "%s", "chordal_edges needs a query");
}

static int on_open(sqlite3_vtab *table, sqlite3_vtab_cursor **out) {
    edge_cursor *cursor = sqlite3_malloc(sizeof *cursor);
    if (!cursor) return SQLITE_NOMEM;
    *cursor = (edge_cursor){.base.pVtab = table};
    *out = &cursor->base;
    return SQLITE_OK;
}

static int on_close(sqlite3_vtab_cursor *cursor) {
    clear((edge_cursor *)cursor);
    return sqlite3_free(cursor), SQLITE_OK;
}

static int is_direct(const edge_cursor *at) {
    return chordal_graph_has_edge(chordal_direct_graph(at->direct), at->u, at->v);
}

static int is_in_model(const edge_cursor *at) {
    return chordal_graph_has_edge(chordal_result_graph(at->model), at->u, at->v);
}

static int is_at_end(sqlite3_vtab_cursor *cursor) {
    return ((edge_cursor *)cursor)->u >= ((edge_cursor *)cursor)->columns;
}

static int on_next(sqlite3_vtab_cursor *cursor) {
    edge_cursor *at = (edge_cursor *)cursor;
    do {
        if (++at->v >= at->columns) at->v = ++at->u + 1;
    } while (!is_at_end(cursor) && !is_direct(at) && !is_in_model(at));
    return SQLITE_OK;
}

static int on_start(sqlite3_vtab_cursor *cursor, int plan, const char *plan_text, int count,
                    sqlite3_value **arguments) {
    (void)plan, (void)plan_text, (void)count;
    clear((edge_cursor *)cursor);
    int code = learn((edge_table *)cursor->pVtab, (edge_cursor *)cursor,
                     (const char *)sqlite3_value_text(arguments[0]));
    return code ? code : on_next(cursor);
}

static int on_column(sqlite3_vtab_cursor *cursor, sqlite3_context *out, int which) {
    const edge_cursor *at = (edge_cursor *)cursor;
    if (which == FIRST || which == SECOND) {
        const char *name = sqlite3_column_name(at->query, which == FIRST ? at->u : at->v);
        sqlite3_result_text(out, name, -1, SQLITE_TRANSIENT);
    } else if (which == DIRECT || which == IN_MODEL) {
        sqlite3_result_int(out, which == DIRECT ? is_direct(at) : is_in_model(at));
    } else if (which == QUERY) {
        sqlite3_result_text(out, sqlite3_sql(at->query), -1, SQLITE_TRANSIENT);
    } else {
        chordal_direct_test test;
        chordal_status status = chordal_direct_pair(at->direct, at->u, at->v, &test);
        if (status) return from_status((edge_table *)cursor->pVtab, status);
        sqlite3_result_double(out, which == STRENGTH ? test.strength : test.p_value);
    }
    return SQLITE_OK;
}

static int on_row_id(sqlite3_vtab_cursor *cursor, sqlite3_int64 *id) {
    const edge_cursor *at = (edge_cursor *)cursor;
    *id = (sqlite3_int64)at->u * at->columns + at->v;
    return SQLITE_OK;
}

/* ---- Loading ---- */

static void *allocate(void *context, size_t bytes) {
    return (void)context, sqlite3_malloc64(bytes);
}
static void release(void *context, void *block) { (void)context, sqlite3_free(block); }

int sqlite3_edges_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
    static const sqlite3_module module = {
        .xConnect = on_connect,
        .xDisconnect = on_disconnect,
        .xBestIndex = on_plan,
        .xOpen = on_open,
        .xClose = on_close,
        .xFilter = on_start,
        .xNext = on_next,
        .xEof = is_at_end,
        .xColumn = on_column,
        .xRowid = on_row_id,
    };
    static int has_allocator;
    (void)error;
    SQLITE_EXTENSION_INIT2(api);
    /* Only for the first connection, as another may be learning when a later one loads this. */
    sqlite3_mutex *once = sqlite3_mutex_alloc(SQLITE_MUTEX_STATIC_APP1);
    sqlite3_mutex_enter(once);
    if (!has_allocator)
        has_allocator = !chordal_set_allocator(&(chordal_allocator){allocate, .release = release});
    sqlite3_mutex_leave(once);
    return sqlite3_create_module(db, "chordal_edges", &module, NULL);
}
