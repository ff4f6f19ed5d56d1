#include "buckets.h"

#include <limits.h>

enum { UNORDERED = INT_MAX };

chordal_status chordal_widen_scope(scope *whole, const int *levels, int v, size_t most) {
    for (int axis = 0; axis < whole->axes; axis++)
        if (whole->node[axis] == v) return CHORDAL_OK;
    if (whole->cells * (size_t)levels[v] > most) return CHORDAL_TOO_LARGE;
    whole->cells *= (size_t)levels[v];
    if (levels[v] > 1) whole->node[whole->axes++] = v;
    return CHORDAL_OK;
}

void chordal_buckets_open(buckets *b, const network *model, watch *clock, arena *memory) {
    *b = (buckets){.nodes = model->nodes,
                   .levels = model->levels,
                   .clock = clock,
                   .most_cells = MOST_TABLE_CELLS};
    b->of_node = TAKE(memory, bucket, model->nodes + 1);
    b->order = TAKE(memory, int, model->nodes);
}

void chordal_buckets_close(buckets *b) {
    chordal_free(b->factors);
    chordal_free(b->store);
}

chordal_status chordal_add_slice(buckets *b, const factor *slice) {
    TRY(RESERVE(b->factors, b->factor_capacity, b->factor_count + 1));
    b->factors[b->factor_count++] = *slice;
    return CHORDAL_OK;
}

static factor dense_factor(const buckets *b, const scope *over, size_t offset) {
    factor made;
    made.over = *over, made.values = NULL, made.offset = offset;
    for (int axis = 0, stride = 1; axis < over->axes; stride *= b->levels[over->node[axis++]])
        made.stride[axis] = stride;
    return made;
}

chordal_status chordal_add_table(buckets *b, const scope *over, double **cells) {
    TRY(RESERVE(b->store, b->store_capacity, b->stored + over->cells));
    factor made = dense_factor(b, over, b->stored);
    *cells = b->store + b->stored;
    b->stored += over->cells;
    return chordal_add_slice(b, &made);
}

/* Maximum cardinality search on the factors (Tarjan and Yannakakis 1984), read backwards. */
void chordal_reorder_buckets(buckets *b) {
    enum { OUTSIDE, WAITING, PLACED };
    for (size_t f = 0; f < b->factor_count; f++)
        for (int axis = 0; axis < b->factors[f].over.axes; axis++)
            b->of_node[b->factors[f].over.node[axis]].rank = OUTSIDE;
    for (int i = 0; i < b->count; i++) b->of_node[b->order[i]].rank = WAITING;
    for (int left = b->count; left;) {
        const scope *best = NULL;
        int most = -1;
        for (size_t f = 0; f < b->factor_count; f++) {
            const scope *over = &b->factors[f].over;
            int found[3] = {0};
            for (int axis = 0; axis < over->axes; axis++)
                found[b->of_node[over->node[axis]].rank]++;
            if (found[WAITING] && found[PLACED] + found[OUTSIDE] > most)
                best = over, most = found[PLACED] + found[OUTSIDE];
        }
        for (int axis = 0; axis < best->axes; axis++) {
            if (b->of_node[best->node[axis]].rank != WAITING) continue;
            b->of_node[best->node[axis]].rank = PLACED;
            b->order[--left] = best->node[axis];
        }
    }
}

/* A factor waits for the first of its nodes to be eliminated. */
static void file_factor(buckets *b, int number) {
    factor *f = &b->factors[number];
    f->bucket = b->nodes;
    for (int axis = 0; axis < f->over.axes; axis++)
        if (b->of_node[f->over.node[axis]].rank < b->of_node[f->bucket].rank)
            f->bucket = f->over.node[axis];
    f->next = b->of_node[f->bucket].first;
    b->of_node[f->bucket].first = number;
}

/* Walks a table and a factor within its scope together, adding one of them into the other. */
KERNEL void add_across(const buckets *b, const scope *whole, double *table, const factor *part,
                       double *values, bool into_table) {
    int stride[MOST_AXES], place[MOST_AXES];
    stride[0] = 0;
    for (int axis = 0; axis < whole->axes; axis++) {
        stride[axis] = place[axis] = 0;
        for (int own = 0; own < part->over.axes; own++)
            if (part->over.node[own] == whole->node[axis]) stride[axis] = part->stride[own];
    }
    for (int at = 0, run = whole->axes ? b->levels[whole->node[0]] : 1;;) {
        for (int level = 0; level < run; level++, table++)
            if (into_table) *table += values[at + level * stride[0]];
            else values[at + level * stride[0]] += *table;
        int axis = 1;
        for (; axis < whole->axes && ++place[axis] == b->levels[whole->node[axis]]; axis++) {
            at -= (place[axis] - 1) * stride[axis];
            place[axis] = 0;
        }
        if (axis >= whole->axes) return;
        at += stride[axis];
    }
}

/* Leaves the sum of a bucket's factors at the top of the store, with `spare` cells after it. */
static chordal_status add_bucket(buckets *b, int v, const scope *whole, size_t spare) {
    TRY(RESERVE(b->store, b->store_capacity, b->stored + whole->cells + spare));
    double *table = memset(b->store + b->stored, 0, whole->cells * sizeof *table);
    for (int f = b->of_node[v].first; f != NONE; f = b->factors[f].next) {
        const factor *part = &b->factors[f];
        double *values = part->values ? (double *)part->values : b->store + part->offset;
        add_across(b, whole, table, part, values, true);
        TRY(watch_work(b->clock, 10.0 * (double)whole->cells));
    }
    return CHORDAL_OK;
}

static double reduce(double *terms, int count, elimination how) {
    double top = terms[0], sum = 0;
    for (int i = 1; i < count; i++) top = MAX(top, terms[i]);
    if (how == MAXIMISE) return top;
    for (int i = 0; i < count; i++) sum += terms[i] = terms[i] == top ? 1 : exp(terms[i] - top);
    for (int i = 0; i < count && how == SUM_AND_KEEP; i++) terms[i] /= sum;
    return top + log(sum);
}

static chordal_status eliminate(buckets *b, int v, elimination how, size_t most) {
    bucket *own = &b->of_node[v];
    size_t levels = (size_t)b->levels[v];
    scope whole = {1, {v}, levels}, rest;
    for (int f = own->first; f != NONE; f = b->factors[f].next)
        for (int axis = 0; axis < b->factors[f].over.axes; axis++)
            TRY(chordal_widen_scope(&whole, b->levels, b->factors[f].over.node[axis], most));
    rest.axes = whole.axes - 1, rest.cells = whole.cells / levels;
    memcpy(rest.node, whole.node + 1, (size_t)rest.axes * sizeof *rest.node);
    TRY(add_bucket(b, v, &whole, how == SUM_ONLY ? 0 : rest.cells));

    /* A table that is not kept is overwritten by its message. */
    own->offset = b->stored;
    b->stored += how == SUM_ONLY ? 0 : whole.cells;
    double *table = b->store + own->offset, *message;
    own->message = (int)b->factor_count;
    TRY(chordal_add_table(b, &rest, &message));
    for (size_t cell = 0; cell < rest.cells; cell++)
        message[cell] = reduce(table + cell * levels, (int)levels, how);
    file_factor(b, own->message);
    return CHORDAL_OK;
}

chordal_status chordal_eliminate_all(buckets *b, elimination how, const scope *kept,
                                     const double **joint) {
    b->of_node[b->nodes] = (bucket){.first = NONE, .rank = UNORDERED};
    for (int axis = 0; axis < kept->axes; axis++) b->of_node[kept->node[axis]].rank = UNORDERED;
    for (int i = 0; i < b->count; i++) b->of_node[b->order[i]] = (bucket){.first = NONE, .rank = i};
    for (size_t f = 0; f < b->factor_count; f++) file_factor(b, (int)f);
    size_t most = (size_t)MIN((double)b->most_cells * (double)kept->cells, MOST_TABLE_CELLS);
    for (int i = 0; i < b->count; i++) TRY(eliminate(b, b->order[i], how, most));
    TRY(add_bucket(b, b->nodes, kept, 0));
    *joint = b->store + b->stored;
    return CHORDAL_OK;
}

void chordal_draw_levels(const buckets *b, random_stream *stream, double *row) {
    for (int i = b->count - 1; i >= 0; i--) {
        int v = b->order[i], chosen = 0;
        const factor *message = &b->factors[b->of_node[v].message];
        size_t cell = 0;
        for (int axis = 0; axis < message->over.axes; axis++)
            cell += (size_t)row[message->over.node[axis]] * (size_t)message->stride[axis];
        const double *terms = b->store + b->of_node[v].offset + cell * (size_t)b->levels[v];
        double left = stream ? random_unit(stream) : 0;
        for (int level = 0; level < b->levels[v] && left >= 0; level++) {
            if (terms[level] > (stream ? 0 : terms[chosen])) chosen = level;
            if (stream) left -= terms[level];
        }
        row[v] = chosen;
    }
}

/* Sums the calibrated table of a factor's bucket onto the factor's scope. */
static void sum_onto(const buckets *b, const factor *part, double *cells) {
    memset(cells, 0, part->over.cells * sizeof *cells);
    if (part->bucket == b->nodes) {
        *cells = 1;
        return;
    }
    const bucket *source = &b->of_node[part->bucket];
    const scope *rest = &b->factors[source->message].over;
    scope whole = {rest->axes + 1, {part->bucket}, 0};
    memcpy(whole.node + 1, rest->node, (size_t)rest->axes * sizeof *rest->node);
    factor dense = dense_factor(b, &part->over, 0);
    add_across(b, &whole, b->store + source->offset, &dense, cells, false);
}

chordal_status chordal_calibrate(buckets *b) {
    for (int i = b->count - 1; i >= 0; i--) {
        const bucket *own = &b->of_node[b->order[i]];
        const factor *message = &b->factors[own->message];
        double *rest = b->store + message->offset, *table = b->store + own->offset;
        sum_onto(b, message, rest);
        for (size_t cell = 0; cell < message->over.cells; cell++)
            for (int level = 0; level < b->levels[b->order[i]]; level++) *table++ *= rest[cell];
        TRY(watch_work(b->clock, 10.0 * (double)message->over.cells));
    }
    return CHORDAL_OK;
}

chordal_status chordal_factor_marginal(buckets *b, int number, const double **cells) {
    TRY(RESERVE(b->store, b->store_capacity, b->stored + b->factors[number].over.cells));
    sum_onto(b, &b->factors[number], b->store + b->stored);
    *cells = b->store + b->stored;
    return CHORDAL_OK;
}
