/* Approximate minimum degree (Amestoy, Davis and Duff 1996), and its variants that estimate the
 * fill (Rothberg and Eisenstat 1998).
 *
 * The fill is never made. An eliminated node becomes an element, which lists the variables that it
 * made a clique, and a variable lists its elements and then the variables that no element covers.
 * Variables with equal lists merge into one of greater weight. */
#include "minimum_degree.h"

#include <math.h>

typedef struct vertex {
    int64_t at; /* where its list starts */
    int64_t
        mark; /* of an element: 0 once absorbed; else `now` plus its weight outside the pivot's */
    int length, elements;
    int weight; /* 0 unless it is a variable, and negated while it is in the pivot's element */
    int degree; /* of an element, its variables' weight */
    int key;    /* its bucket; while in the pivot's element, the hash of its list */
    int next, previous;
    int ring; /* the next of the nodes that have merged with it */
} vertex;

typedef struct quotient {
    const sparse *graph;
    pivot_rule rule;
    const int *precedence;
    vertex *v;
    int *lists, *bucket, *alike;
    int64_t used, capacity, now;
    int least, left, heaviest, hash_mask;
    int *ordered;
    double work;
} quotient;

KERNEL void enqueue(quotient *q, int i, int key) {
    if (i >= q->graph->inner) return;
    vertex *x = &q->v[i];
    x->key = key;
    x->previous = -1;
    x->next = q->bucket[key];
    q->v[x->next].previous = i; /* there is a spare vertex at -1 */
    q->bucket[key] = i;
    q->least = MIN(q->least, key);
}

KERNEL void dequeue(quotient *q, int i) {
    if (i >= q->graph->inner) return;
    const vertex *x = &q->v[i];
    q->v[x->next].previous = x->previous;
    *(x->previous < 0 ? &q->bucket[x->key] : &q->v[x->previous].next) = x->next;
}

/* `clique` of the neighbours are known to be adjacent. The root keeps the keys within the buckets.
 */
KERNEL int key_for(const quotient *q, int degree, int clique, int weight) {
    if (q->rule == BY_DEGREE) return degree;
    double fill = (double)degree * (degree - 1) - (double)clique * (clique - 1);
    return (int)(2 * sqrt(MAX(fill, 0) / (q->rule == BY_FILL ? 1 : weight)));
}

KERNEL void merge_twins(quotient *q, int into, int i) {
    vertex *x = &q->v[i];
    int ring = x->ring;
    x->ring = q->v[into].ring;
    q->v[into].ring = ring;
    x->weight = x->length = 0;
}

/* The live lists never take more room than the graph's did. */
static chordal_status compact(quotient *q) {
    int *fresh = chordal_malloc((size_t)q->capacity * sizeof *fresh);
    if (!fresh) return CHORDAL_NO_MEMORY;
    chordal_prefer_huge_pages(fresh, (size_t)q->capacity * sizeof *fresh);
    q->used = 0;
    for (vertex *x = q->v; x < q->v + q->graph->nodes; x++) {
        if (!x->mark || !x->length) continue;
        copy_ints(fresh + q->used, q->lists + x->at, x->length);
        x->at = q->used;
        q->used += x->length;
    }
    chordal_free(q->lists);
    q->lists = fresh;
    return CHORDAL_OK;
}

KERNEL int *gather_element(quotient *q, vertex *pivot, const int *from, int count, int *end) {
    for (int k = 0; k < count; k++) {
        int i = from[k], weight = q->v[i].weight;
        if (weight <= 0) continue;
        pivot->degree += weight;
        q->v[i].weight = -weight;
        dequeue(q, *end++ = i);
    }
    return end;
}

/* Makes the pivot an element, which absorbs its own. */
KERNEL void form_element(quotient *q, vertex *pivot) {
    int *own = q->lists + pivot->at, *start = pivot->elements ? q->lists + q->used : own;
    int *end = start;
    pivot->degree = pivot->weight = 0;
    for (int k = 0; k < pivot->elements; k++) {
        vertex *element = &q->v[own[k]];
        end = gather_element(q, pivot, q->lists + element->at, element->length, end);
        element->mark = 0;
    }
    end = gather_element(q, pivot, own + pivot->elements, pivot->length - pivot->elements, end);
    pivot->at = start - q->lists;
    pivot->length = (int)(end - start);
}

KERNEL void weigh_outside(quotient *q, const int *members, int count) {
    for (int m = 0; m < count; m++) {
        const vertex *x = &q->v[members[m]];
        const int *list = q->lists + x->at;
        for (int k = 0, weight = x->weight; k < x->elements; k++) {
            vertex *element = &q->v[list[k]];
            int64_t fresh = element->mark ? element->degree + q->now + weight : 0;
            element->mark = element->mark >= q->now ? element->mark + weight : fresh;
        }
    }
}

/* Prunes the list of one of the pivot's variables, and bounds its degree outside the pivot's. */
KERNEL void update(quotient *q, int pivot, int i) {
    vertex *x = &q->v[i];
    int *list = q->lists + x->at, kept = 0, k = 0;
    int64_t outside = 0;
    unsigned hash = 0;
    q->work += x->length;
    for (; k < x->elements; k++) {
        int e = list[k];
        int64_t beyond = q->v[e].mark - q->now;
        if (beyond > 0) outside += beyond, hash += (unsigned)e, list[kept++] = e;
        else q->v[e].mark = 0;
    }
    int elements = kept;
    for (; k < x->length; k++) {
        int j = list[k], weight = q->v[j].weight;
        list[kept] = j;
        if (weight > 0) outside += weight, hash += (unsigned)j, kept++;
    }
    bool inner = i < q->graph->inner;
    if (!kept && inner) { /* it adds no fill, and so goes with the pivot */
        q->v[pivot].degree += x->weight;
        merge_twins(q, pivot, i);
        return;
    }
    /* The pivot was in the list, or absorbed an element that was, so there is room for it. */
    list[kept] = list[elements];
    list[elements] = list[0];
    list[0] = pivot;
    x->elements = elements + 1;
    x->length = kept + 1;
    x->degree = (int)MIN(x->degree, outside);
    if (!inner) return;
    x->key = (int)(hash & (unsigned)q->hash_mask);
    x->next = q->alike[x->key];
    q->alike[x->key] = i;
}

KERNEL bool has_marked_list(const quotient *q, const vertex *y, const vertex *x) {
    if (y->length != x->length || y->elements != x->elements) return false;
    for (int k = 1; k < y->length; k++)
        if (q->v[q->lists[y->at + k]].mark != q->now) return false;
    return true;
}

KERNEL void merge_alike(quotient *q, int hash) {
    int i = q->alike[hash];
    q->alike[hash] = -1;
    for (; i >= 0 && q->v[i].next >= 0; i = q->v[i].next, q->now++) {
        vertex *x = &q->v[i];
        for (int k = 1; k < x->length; k++) q->v[q->lists[x->at + k]].mark = q->now;
        for (int *link = &x->next; *link >= 0;) {
            int j = *link;
            vertex *y = &q->v[j];
            if (has_marked_list(q, y, x)) {
                *link = y->next;
                x->weight += y->weight;
                merge_twins(q, i, j);
            } else link = &y->next;
        }
    }
}

/* The next in the bucket are likely the next pivots, and anywhere in memory. Each comes a step
 * nearer at a time: its list, its neighbours, their lists, and their neighbours. */
KERNEL void ask_ahead(const quotient *q, const vertex *pivot) {
    enum { STEPS = 4, FEW = 8 };
    for (int ahead = 1; ahead <= STEPS && pivot->next >= 0; ahead++) {
        pivot = &q->v[pivot->next];
        if (ahead == 4) PREFETCH(q->lists + pivot->at), PREFETCH(&q->v[pivot->next]);
        for (int k = 0; ahead < 4 && k < MIN(pivot->length, FEW); k++) {
            const vertex *x = &q->v[q->lists[pivot->at + k]];
            if (ahead == 3) PREFETCH(x), PREFETCH(&x->previous);
            if (ahead == 2) PREFETCH(q->lists + x->at);
            for (int j = 0; ahead == 1 && j < MIN(x->length, FEW); j++)
                PREFETCH(&q->v[q->lists[x->at + j]]);
        }
    }
}

/* The pivot goes last, as those that go with it may have fewer neighbours. They are put in the
 * caller's order by Shell's sort, which gives the very widths that solvers know from AMD. */
KERNEL void put_in_order(quotient *q, int p) {
    int *group = q->ordered, count = 0;
    for (int i = q->v[p].ring; i != p; i = q->v[i].ring) group[count++] = i;
    for (int gap = count; q->precedence && gap > 1;) {
        gap = (gap + 2) / 3;
        for (int k = gap; k < count; k++) {
            int i = group[k], at = k;
            for (; at >= gap && q->precedence[group[at - gap]] > q->precedence[i]; at -= gap)
                group[at] = group[at - gap];
            group[at] = i;
        }
    }
    group[count++] = p;
    q->ordered += count;
    q->left -= count;
}

KERNEL void eliminate_pivot(quotient *q, int p) {
    vertex *pivot = &q->v[p];
    if (q->graph->nodes >= NODES_IN_CACHE) ask_ahead(q, pivot);
    dequeue(q, p);
    form_element(q, pivot);
    int *members = q->lists + pivot->at, count = pivot->length, kept = 0;
    q->heaviest = MAX(q->heaviest, pivot->degree);
    weigh_outside(q, members, count);
    for (int m = 0; m < count; m++) update(q, p, members[m]);
    q->now += q->heaviest + 1;
    for (int m = 0; m < count; m++)
        if (q->v[members[m]].weight && members[m] < q->graph->inner)
            merge_alike(q, q->v[members[m]].key);
    put_in_order(q, p);
    for (int m = 0; m < count; m++) {
        vertex *x = &q->v[members[m]];
        if (!x->weight) continue;
        x->weight = -x->weight;
        x->degree = MIN(x->degree + pivot->degree, q->left) - x->weight;
        enqueue(q, members[m], key_for(q, x->degree, pivot->degree - x->weight, x->weight));
        members[kept++] = members[m];
    }
    pivot->length = kept;
    if (pivot->elements) q->used += kept;
    q->work += 10 + 6 * count;
}

/* Scanning a hub's list at each of its neighbours would take quadratic time, so hubs are left out
 * and go last. Returns where they start in the order. */
static int *load_quotient(quotient *q, const int *arrivals, int *order) {
    const sparse *g = q->graph;
    int hub = (int)MAX(16, 10 * sqrt(g->nodes)), *end = order + g->inner;
    memcpy(q->lists, g->to, (size_t)q->used * sizeof *q->lists);
    for (int i = 0; i < g->nodes; i++) {
        int degree = degree_in(g, i);
        q->v[i] = (vertex){g->start[i], 1, degree, 0, degree <= hub, degree, .ring = i};
    }
    for (int i = g->nodes - 1; i >= 0; i--) {
        if (q->v[i].weight) continue;
        FOR_ADJACENT (u, g, i) q->v[u].degree--;
        if (i < g->inner) *--end = i;
        q->left--;
    }
    for (int k = 0; k < g->nodes; k++) {
        const vertex *x = &q->v[arrivals[k]];
        if (k + 16 < g->nodes) PREFETCH(&q->v[arrivals[k + 16]]);
        if (x->weight) enqueue(q, arrivals[k], key_for(q, x->degree, 0, 1));
    }
    return end;
}

static chordal_status eliminate_pivots(quotient *q, job *task, int *order) {
    int n = q->graph->nodes, *arrivals = q->alike;
    for (int i = 0; i < n; i++) {
        int place = q->precedence ? q->precedence[i] : random_index(task, i + 1);
        if (!q->precedence) arrivals[i] = arrivals[place];
        arrivals[place] = i;
    }
    fill_ints(q->bucket, 2 * n + 1, -1);
    const int *end = load_quotient(q, arrivals, order);
    fill_ints(q->alike, q->hash_mask + 1, -1);
    while (q->ordered < end) {
        while (q->bucket[q->least] < 0) q->least++;
        if (q->used + q->left > q->capacity) TRY(compact(q));
        eliminate_pivot(q, q->bucket[q->least]);
        if (q->work < 1000 && q->ordered < end) continue;
        TRY(spend(task, 4 * q->work));
        q->work = 0;
    }
    return CHORDAL_OK;
}

chordal_status chordal_minimum_degree(const sparse *g, pivot_rule rule, const int *precedence,
                                      job *task, int *order) {
    int n = g->nodes, hashes = 1;
    /* Only the variables of one element are hashed at a time, so a small table does. */
    while (hashes < n && hashes < 1 << 14) hashes *= 2;
    arena memory = {0};
    vertex *vertices = TAKE_LARGE(&memory, vertex, n + 1);
    quotient q = {.graph = g,
                  .rule = rule,
                  .precedence = precedence,
                  .bucket = TAKE_LARGE(&memory, int, 2 * n + 1),
                  .alike = TAKE_LARGE(&memory, int, MAX(n, hashes)),
                  .used = g->start[n],
                  .capacity = 2 * (g->start[n] + n) + 1,
                  .now = 2,
                  .left = n,
                  .hash_mask = hashes - 1,
                  .ordered = order};
    q.lists = memory.failed ? NULL : chordal_malloc((size_t)q.capacity * sizeof *q.lists);
    chordal_status status = CHORDAL_NO_MEMORY;
    if (q.lists) {
        q.v = vertices + 1;
        chordal_prefer_huge_pages(q.lists, (size_t)q.capacity * sizeof *q.lists);
        status = eliminate_pivots(&q, task, order);
    }
    chordal_free(q.lists);
    chordal_arena_free(&memory);
    return status;
}
