#include "propagation.h"

#include <math.h>

#include "../base/watch.h"

/* Nodes of one level take no axis, so no table within the limit has more than this. */
enum { MOST_AXES = 24, NONE = -1 };

/* A table over some unobserved nodes: a slice of the model's, or a message. */
typedef struct factor {
    const double *values; /* NULL for a message, which is at `offset` in a store that may move */
    size_t offset;
    int axes, node[MOST_AXES], stride[MOST_AXES];
    int next; /* in its bucket */
} factor;

typedef struct scope {
    int axes, node[MOST_AXES];
    size_t cells;
} scope;

typedef struct workspace {
    const network *model;
    bool *needed, *queried;
    int *bucket; /* by node, and one more for the factors that have only queried nodes */
    factor *factors;
    size_t factor_count, factor_capacity;
    double *messages, constant;
    size_t message_cells, message_capacity;
    watch clock;
} workspace;

/* A factor waits for the last of its nodes that is to be summed out. */
static chordal_status file_factor(workspace *w, factor *made) {
    if (!made->axes) {
        w->constant += made->values ? *made->values : w->messages[made->offset];
        return CHORDAL_OK;
    }
    int last = NONE;
    for (int axis = 0; axis < made->axes; axis++)
        if (!w->queried[made->node[axis]]) last = MAX(last, made->node[axis]);
    int *bucket = &w->bucket[last == NONE ? w->model->nodes : last];
    TRY(RESERVE(w->factors, w->factor_capacity, w->factor_count + 1));
    made->next = *bucket;
    *bucket = (int)w->factor_count;
    w->factors[w->factor_count++] = *made;
    return CHORDAL_OK;
}

static chordal_status file_table(workspace *w, int v, const int *evidence) {
    const network *model = w->model;
    factor slice;
    slice.values = model->log_tables + model->table_start[v];
    slice.axes = 0;
    for (int at = model->family_start[v + 1] - 1, stride = 1; at >= model->family_start[v]; at--) {
        int u = model->families[at];
        w->needed[u] = true;
        if (evidence[u] != UNOBSERVED) {
            slice.values += evidence[u] * stride;
        } else if (model->levels[u] > 1) {
            slice.node[slice.axes] = u;
            slice.stride[slice.axes++] = stride;
        }
        stride *= model->levels[u];
    }
    return file_factor(w, &slice);
}

static chordal_status add_axis(scope *whole, const network *model, int v) {
    for (int axis = 0; axis < whole->axes; axis++)
        if (whole->node[axis] == v) return CHORDAL_OK;
    if ((whole->cells *= (size_t)model->levels[v]) > MOST_TABLE_CELLS) return CHORDAL_TOO_LARGE;
    if (model->levels[v] > 1) whole->node[whole->axes++] = v;
    return CHORDAL_OK;
}

/* Adds a factor into a table over a scope that includes its own, the first axis fastest. */
static void add_into(const workspace *w, const factor *part, const scope *whole, double *table) {
    int stride[MOST_AXES] = {0}, place[MOST_AXES] = {0};
    for (int axis = 0; axis < whole->axes; axis++)
        for (int own = 0; own < part->axes; own++)
            if (part->node[own] == whole->node[axis]) stride[axis] = part->stride[own];
    const double *values = part->values ? part->values : w->messages + part->offset;
    const int *levels = w->model->levels;
    for (int at = 0, run = levels[whole->node[0]];;) {
        for (int level = 0; level < run; level++) *table++ += values[at + level * stride[0]];
        int axis = 1;
        for (; axis < whole->axes && ++place[axis] == levels[whole->node[axis]]; axis++) {
            at -= (place[axis] - 1) * stride[axis];
            place[axis] = 0;
        }
        if (axis == whole->axes) return;
        at += stride[axis];
    }
}

static chordal_status add_bucket(workspace *w, int bucket, const scope *whole, double *table) {
    memset(table, 0, whole->cells * sizeof *table);
    for (int f = w->bucket[bucket]; f != NONE; f = w->factors[f].next) {
        add_into(w, &w->factors[f], whole, table);
        TRY(watch_work(&w->clock, 10.0 * (double)whole->cells));
    }
    return CHORDAL_OK;
}

static double log_sum(const double *terms, int count) {
    int top = 0;
    for (int i = 1; i < count; i++) top = terms[i] > terms[top] ? i : top;
    if (terms[top] == -INFINITY) return -INFINITY;
    double sum = 1;
    for (int i = 0; i < count; i++)
        if (i != top) sum += exp(terms[i] - terms[top]);
    return terms[top] + log(sum);
}

static chordal_status sum_out(workspace *w, int v) {
    const network *model = w->model;
    int levels = model->levels[v];
    scope whole = {1, {v}, (size_t)levels};
    for (int f = w->bucket[v]; f != NONE; f = w->factors[f].next)
        for (int axis = 0; axis < w->factors[f].axes; axis++)
            TRY(add_axis(&whole, model, w->factors[f].node[axis]));
    TRY(RESERVE(w->messages, w->message_capacity, w->message_cells + whole.cells));
    double *table = w->messages + w->message_cells;
    TRY(add_bucket(w, v, &whole, table));

    factor message = {.offset = w->message_cells, .axes = whole.axes - 1};
    size_t cells = 1;
    for (int axis = 0; axis < message.axes; axis++) {
        message.node[axis] = whole.node[axis + 1];
        message.stride[axis] = (int)cells;
        cells *= (size_t)model->levels[message.node[axis]];
    }
    for (size_t cell = 0; cell < cells; cell++)
        table[cell] = log_sum(table + cell * (size_t)levels, levels);
    w->message_cells += cells;
    return file_factor(w, &message);
}

static chordal_status propagate_row(workspace *w, const int *evidence, const scope *query,
                                    double *out) {
    int n = w->model->nodes;
    w->factor_count = w->message_cells = 0;
    w->constant = 0;
    w->bucket[n] = NONE;
    for (int v = 0; v < n; v++) {
        if (evidence[v] < UNOBSERVED || evidence[v] >= w->model->levels[v]) return CHORDAL_INVALID;
        w->needed[v] = evidence[v] != UNOBSERVED || w->queried[v];
        w->bucket[v] = NONE;
    }
    for (int v = n - 1; v >= 0; v--) {
        if (w->needed[v]) TRY(file_table(w, v, evidence));
        if (w->bucket[v] != NONE) TRY(sum_out(w, v));
    }
    TRY(add_bucket(w, n, query, out));
    for (size_t cell = 0; cell < query->cells; cell++) out[cell] += w->constant;
    return watch_work(&w->clock, 20.0 * n);
}

chordal_status chordal_propagate(const network *model, const int *evidence, size_t rows,
                                 const int *query, int query_size, const chordal_monitor *monitor,
                                 double *out) {
    scope asked = {.cells = 1};
    for (int i = query_size - 1; i >= 0; i--) TRY(add_axis(&asked, model, query[i]));
    size_t n = (size_t)model->nodes;
    arena memory = {0};
    workspace w = {.model = model, .clock = chordal_watch_start(monitor, INFINITY, 1000)};
    w.needed = TAKE(&memory, bool, n);
    w.queried = TAKE(&memory, bool, n);
    w.bucket = TAKE(&memory, int, n + 1);
    chordal_status status = arena_status(&memory);
    for (int i = 0; i < query_size && !status; i++) w.queried[query[i]] = true;
    for (size_t row = 0; row < rows && !status; row++)
        status = propagate_row(&w, evidence + row * n, &asked, out + row * asked.cells);
    free(w.factors);
    free(w.messages);
    chordal_arena_free(&memory);
    return status;
}
