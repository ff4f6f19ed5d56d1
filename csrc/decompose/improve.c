/* Local search: a part of the tree around a large clique is ordered anew, by one method or another.
 * Which of them pay depends on the graph, so each gets work in proportion to its successes. */
#include <math.h>

#include "../sparse/minimum_degree.h"
#include "../triangulate/elimination.h"
#include "../triangulate/triangulate.h"
#include "methods.h"
#include "torso.h"

typedef enum improver { DISSECT, SWEEP, ANNEAL, LEAST_FILL, MINIMUM_DEGREE, IMPROVERS } improver;

/* Of the work, until some have succeeded. */
static const double IMPROVER_SHARES[IMPROVERS] = {4, 2, 4, 1, 0.5};

/* For each node, in one annealing. Meshes gain from short runs, and random graphs from long ones.
 */
static const double FEWEST_MOVES = 3, MOST_MOVES = 300;

/* A small part is searched for so many times the work of taking it out. */
static const double REUSES = 3;

typedef struct track_record {
    double work[IMPROVERS], gains[IMPROVERS];
} track_record;

static bool suits(improver how, const incumbent *part, const job *task) {
    if (how == SWEEP) return task->aim == CHORDAL_LEAST_WIDTH;
    if (how == ANNEAL) return part->graph->nodes <= MOST_ANNEALED;
    return how != LEAST_FILL || part->graph->nodes <= MOST_IN_BITSETS;
}

static improver choose_improver(const track_record *past, const incumbent *part, const job *task) {
    improver next = DISSECT;
    double least = INFINITY;
    for (improver how = 0; how < IMPROVERS; how++) {
        double used = past->work[how] / (IMPROVER_SHARES[how] * (1 + past->gains[how]));
        if (suits(how, part, task) && used < least) least = used, next = how;
    }
    return next;
}

static chordal_status anneal(incumbent *part, job *task) {
    const sparse *g = part->graph;
    double limit = task->limit, move = (20.0 + g->nodes / 64) * (part->cost.width + 4);
    double length =
        g->inner * move * FEWEST_MOVES * pow(MOST_MOVES / FEWEST_MOVES, random_unit(&task->random));
    task->limit = task->work + MIN(length, (limit - task->work) / 2);
    copy_ints(part->trial, part->order, g->inner);
    chordal_status status = chordal_anneal(g, task, part->trial);
    task->limit = limit;
    if (status == CHORDAL_STOPPED) TRY(chordal_offer(part, CHORDAL_OK, task));
    return status;
}

static chordal_status reorder(improver how, incumbent *part, job *task) {
    const sparse *g = part->graph;
    width_range wanted = widths_of_use(part, 0, task);
    switch (how) {
    case DISSECT: return chordal_dissect(g, wanted, random_index(task, 2), task, part->trial);
    case ANNEAL: return anneal(part, task);
    case LEAST_FILL: return chordal_least_fill(g, wanted.most, true, task, part->trial);
    case SWEEP:
        TRY(chordal_band(g, (band_shape){.mirrored = random_index(task, 2)}, task, part->trial));
        return chordal_narrow_band(g, wanted, task, part->trial);
    default:
        return chordal_minimum_degree(g, (pivot_rule)random_index(task, PIVOT_RULES), NULL, task,
                                      part->trial);
    }
}

static chordal_status improve(incumbent *best, int enough, track_record *past, job *task);

static chordal_status improve_a_part(incumbent *best, int enough, track_record *past, job *task,
                                     arena *memory) {
    torso t;
    incumbent part;
    double start = task->work, limit = task->limit;
    TRY(chordal_draw_torso(best, task, memory, &t));
    TRY(chordal_incumbent_open(&t.graph, memory, &part));
    for (int i = 0; i < t.graph.inner; i++) part.trial[i] = i;
    TRY(chordal_offer(&part, CHORDAL_OK, task));

    double overhead = task->work - start;
    cost before = part.cost;
    improver how = choose_improver(past, &part, task);
    chordal_status status = chordal_offer(&part, reorder(how, &part, task), task);
    past->work[how] += task->work - start;
    past->gains[how] += task->aim == CHORDAL_LEAST_WIDTH ? part.cost.width < before.width
                                                         : is_cheaper(task->aim, part.cost, before);

    /* Taking a part out of a far larger graph costs more than ordering it, so it is used again. */
    if (!status && 4 * extent_of(&t.graph) < extent_of(best->graph)) {
        task->limit = MIN(limit, task->work + REUSES * overhead);
        status = improve(&part, enough, past, task);
        task->limit = limit;
    }
    /* What was gained before a stop is kept. */
    int unmoved = 0;
    while (unmoved < t.graph.inner && part.order[unmoved] == unmoved) unmoved++;
    if (unmoved == t.graph.inner) return status;
    chordal_splice_torso(&t, part.order, best);
    TRY(chordal_offer(best, CHORDAL_OK, task));
    return status;
}

static chordal_status improve(incumbent *best, int enough, track_record *past, job *task) {
    while (task->work < task->limit && best->cost.width > enough) {
        arena memory = {0};
        chordal_status status = improve_a_part(best, enough, past, task, &memory);
        chordal_arena_free(&memory);
        TRY(unless_unsatisfied(status));
    }
    return CHORDAL_OK;
}

chordal_status chordal_improve(incumbent *best, int enough, job *task) {
    return improve(best, enough, &(track_record){0}, task);
}
