/* One graph of each isomorphism class. Each is kept as its parent's number and its last row. */
#include <math.h>

#include "../base/cpu.h"
#include "../base/pool.h"
#include "../base/random.h"
#include "augmentation.h"
#include "checker.h"
#include "graph_family.h"

enum { MOST_UNLABELLED = CHORDAL_MAX_UNLABELLED_NODES, PARENTS_A_TASK = 32 };

/* The labels depend on the graph and not on its number, which a part of a family does not know. */
static void fill_child(const chordal_family *family, uint64_t index, word *matrix, int *label) {
    int newest = family->nodes - 1;
    if (newest < 0) return;
    uint64_t child = family->table[index / copies_of_each(family)], seed = family->seed;
    const uint16_t *parent = family->parents + (child >> 16) * (uint64_t)newest;
    word rows[MOST_UNLABELLED];
    for (int v = 0; v < newest; v++) rows[v] = parent[v] | (child >> v & 1) << newest;
    rows[newest] = child & UINT16_MAX;
    if (!family->relabellings) {
        memcpy(matrix, rows, (size_t)family->nodes * sizeof *matrix);
        return;
    }
    for (int v = 0; v <= newest; v++) seed = scramble(seed + rows[v] + 1);
    random_stream random = random_stream_at(seed, index % copies_of_each(family));
    random_permutation(&random, label, family->nodes);
    for (int u = 0; u <= newest; u++)
        FOR_EACH (v, rows + u, 1) matrix[label[u]] |= bit_of(label[v]);
}

/* Where a task has left its children. */
typedef struct brood {
    int worker;
    size_t start, count;
} brood;

typedef struct augmenting_worker {
    augmenter augmenter;
    _Alignas(64) char apart; /* so that no two workers share a cache line */
} augmenting_worker;

typedef struct extension {
    const chordal_family *smaller;
    uint16_t *parents;
    augmenting_worker *workers;
    brood *broods;
    pool *threads;
} extension;

static chordal_status augment_one(const extension *e, augmenter *a, uint64_t index) {
    word rows[MOST_UNLABELLED], sets[CHECKER_SCRATCH_SETS];
    int scratch[FILL_SCRATCH_INTS * MOST_UNLABELLED];
    chordal_family_fill(e->smaller, index, rows, scratch);
    checker judge = {a->nodes, 1, variant_for(1), sets};
    if (a->only_chordal && !chordal_check_chordal(&judge, rows)) return CHORDAL_NOT_CHORDAL;
    for (int v = 0; v < a->nodes; v++)
        e->parents[index * (uint64_t)a->nodes + (uint64_t)v] = (uint16_t)rows[v];
    return chordal_augment(a, rows, index);
}

static void augment_some(void *context, int worker, size_t task) {
    const extension *e = context;
    augmenter *a = &e->workers[worker].augmenter;
    size_t start = a->count;
    uint64_t first = (uint64_t)task * PARENTS_A_TASK,
             end = MIN(first + PARENTS_A_TASK, e->smaller->size);
    chordal_status status = CHORDAL_OK;
    for (uint64_t index = first; index < end && !status; index++) status = augment_one(e, a, index);
    e->broods[task] = (brood){worker, start, a->count - start};
    chordal_pool_cancel(e->threads, status);
}

static chordal_status gather_extensions(const extension *e, size_t tasks, chordal_family *family) {
    size_t count = 0;
    for (size_t task = 0; task < tasks; task++) count += e->broods[task].count;
    uint64_t *next = TAKE(&family->memory, uint64_t, count);
    TRY(arena_status(&family->memory));
    FAIL_UNLESS(count <= INT64_MAX / copies_of_each(family), CHORDAL_TOO_LARGE,
                "relabellings is %d, which makes more graphs than can be numbered",
                family->relabellings);
    family->table = next;
    family->size = count * copies_of_each(family);
    for (const brood *b = e->broods; b < e->broods + tasks; next += b++->count)
        if (b->count)
            memcpy(next, e->workers[b->worker].augmenter.children + b->start,
                   b->count * sizeof *next);
    return CHORDAL_OK;
}

static chordal_status extend(const chordal_family *smaller, int workers, watch *clock,
                             chordal_family *family) {
    FAIL_UNLESS(smaller->size <= SIZE_MAX >> 16, CHORDAL_TOO_LARGE,
                "smaller has %llu graphs, which are too many to extend at once",
                (unsigned long long)smaller->size);
    size_t tasks = ((size_t)smaller->size + PARENTS_A_TASK - 1) / PARENTS_A_TASK;
    workers = (int)MIN((size_t)workers, MAX(tasks, 1));
    arena memory = {0};
    extension e = {.smaller = smaller, .workers = TAKE(&memory, augmenting_worker, workers)};
    TRY(arena_status(&memory));
    e.broods = TAKE(&memory, brood, tasks);
    for (int w = 0; w < workers; w++)
        e.workers[w].augmenter =
            (augmenter){.nodes = smaller->nodes,
                        .only_chordal = family->only_chordal,
                        .matcher = chordal_matcher_open(family->nodes, NULL, &memory)};
    family->parents = e.parents =
        TAKE(&family->memory, uint16_t, smaller->size * (uint64_t)smaller->nodes);
    chordal_status status =
        memory.failed || !e.parents ? CHORDAL_NO_MEMORY : chordal_pool_new(workers, &e.threads);
    if (!status) status = chordal_pool_run(e.threads, augment_some, &e, tasks, clock);
    if (!status) status = gather_extensions(&e, tasks, family);
    chordal_pool_free(e.threads);
    for (int w = 0; w < workers; w++) {
        chordal_free(e.workers[w].augmenter.children);
        chordal_free(e.workers[w].augmenter.automorphisms);
    }
    chordal_arena_free(&memory);
    return status;
}

static chordal_status begin_unlabelled(int nodes, int only_chordal, int relabellings, uint64_t seed,
                                       int workers, chordal_family **out) {
    REQUIRE_RANGE(workers, 1, CHORDAL_MAX_WORKERS);
    chordal_family wanted = {.fill = fill_child,
                             .nodes = nodes,
                             .only_chordal = only_chordal,
                             .relabellings = relabellings,
                             .seed = seed};
    return chordal_family_new(wanted, MOST_UNLABELLED, out);
}

/* Only lines of text can differ in kind or size, so of other families one graph will do. */
static chordal_status require_graphs_alike(const chordal_family *smaller) {
    const chordal_family *source = smaller;
    while (source->whole) source = source->whole;
    for (uint64_t i = 0; i < (source->lines ? smaller->size : MIN(smaller->size, 1)); i++) {
        member_shape shape = chordal_family_shape(smaller, i);
        REQUIRE(!shape.directed, "graph %llu of smaller is a DAG", (unsigned long long)i);
        REQUIRE(shape.nodes == smaller->nodes,
                "graph %llu of smaller has %d nodes, and another has %d", (unsigned long long)i,
                shape.nodes, smaller->nodes);
    }
    return CHORDAL_OK;
}

chordal_status chordal_family_extended(const chordal_family *smaller, int only_chordal,
                                       int relabellings, uint64_t seed, int workers,
                                       const chordal_monitor *monitor, chordal_family **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(smaller);
    FAIL_UNLESS(smaller->nodes < MOST_UNLABELLED, CHORDAL_TOO_LARGE,
                "smaller has %d nodes, and the limit is %d", smaller->nodes, MOST_UNLABELLED - 1);
    TRY(require_graphs_alike(smaller));
    TRY(begin_unlabelled(smaller->nodes + 1, only_chordal, relabellings, seed, workers, out));
    watch clock = chordal_watch_start(monitor, INFINITY, INFINITY);
    return chordal_family_finish(out, extend(smaller, workers, &clock, *out));
}

chordal_status chordal_family_unlabelled(int nodes, int only_chordal, int relabellings,
                                         uint64_t seed, int workers, const chordal_monitor *monitor,
                                         chordal_family **out) {
    CLEAR_OUT(out);
    TRY(begin_unlabelled(nodes, only_chordal, relabellings, seed, workers, out));
    if (!nodes) {
        (*out)->size = copies_of_each(*out);
        return CHORDAL_OK;
    }
    chordal_family *smaller;
    chordal_status status =
        chordal_family_unlabelled(nodes - 1, only_chordal, 0, 0, workers, monitor, &smaller);
    watch clock = chordal_watch_start(monitor, INFINITY, INFINITY);
    if (!status) status = extend(smaller, workers, &clock, *out);
    chordal_family_free(smaller);
    return chordal_family_finish(out, status);
}
