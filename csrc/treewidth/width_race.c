/* Lanes hear of each other only between rounds, and a turn is a fixed amount of work. So the
 * outcome does not depend on how the threads are scheduled. */
#include "width_race.h"

#include <math.h>

typedef enum lane_kind {
    LANE_RISING,  /* a walk that tries the lower bound */
    LANE_FALLING, /* a walk that tries one less than the cover's width */
    LANE_DIRECT,  /* the same width, on the whole graph at once */
    LANE_FRESH,   /* the same width, by short walks from new greedy covers */
    LANE_KINDS
} lane_kind;

/* Long enough to hide the cost of a round, and short enough that little is done after a proof. */
static const double TURN_WORK = 4e6;

/* The n-th fresh walk gets n times this share of the work that its greedy cover took. */
enum { FRESH_ELIMINATIONS = 50, FRESH_WALK_SHARE = 3 };

/* A lane's copies of the graph count against its memory. */
enum { LANE_MATRICES = 8 };

struct race_lane {
    lane_kind kind;
    minor_walk walk; /* the direct lane uses only its repair */
    int width;       /* the one that it is trying, or -1 */
    int restarts;
    double restart_at;
    bool capped;
    width_verdict verdict;
    width_effort effort;
};

static chordal_status restart_lane(race_lane *lane, const graph_cover *best) {
    graph_cover greedy = {0};
    width_effort *effort = &lane->effort;
    double before = effort->work;
    chordal_walk_free(&lane->walk);
    chordal_status status =
        chordal_cover_greedily(best->graph, FRESH_ELIMINATIONS, effort, &greedy);
    if (!status) status = chordal_walk_open(&lane->walk, best->graph, &greedy);
    chordal_cover_free(&greedy);
    TRY(status);
    lane->restart_at = effort->work + ++lane->restarts * FRESH_WALK_SHARE * (effort->work - before);
    return chordal_walk_aim(&lane->walk, lane->width, effort);
}

static chordal_status aim_lane(race_lane *lane, int width, const graph_cover *best) {
    lane->width = width;
    lane->capped = false;
    lane->restart_at = 0;
    if (lane->kind == LANE_FRESH) return CHORDAL_OK;
    /* The minor that refuted one width is the best start for the next. */
    if (lane->kind != LANE_RISING) chordal_walk_free(&lane->walk);
    if (!lane->walk.graph) TRY(chordal_walk_open(&lane->walk, best->graph, best));
    if (lane->kind != LANE_DIRECT) return chordal_walk_aim(&lane->walk, width, &lane->effort);
    return chordal_repair_start(&lane->walk.repair, width, true, &lane->effort);
}

static chordal_status run_lane(const width_race *race, race_lane *lane) {
    int width = lane->kind == LANE_RISING ? race->lower_bound : race->cover->width - 1;
    size_t share = race->max_bytes / (size_t)race->lane_count;
    size_t copies = LANE_MATRICES * matrix_bytes(race->cover->graph);
    if (copies > share) return CHORDAL_TOO_LARGE;
    lane->effort.max_bytes = share - copies;
    lane->effort.pause_at = MIN(lane->effort.pause_at, lane->effort.work) + TURN_WORK;
    if (width != lane->width) TRY(aim_lane(lane, width, race->cover));
    if (lane->capped) return CHORDAL_OK;
    if (lane->kind == LANE_DIRECT)
        return chordal_repair_advance(&lane->walk.repair, &lane->effort, &lane->verdict);
    if (lane->kind == LANE_FRESH && lane->effort.work >= lane->restart_at)
        TRY(restart_lane(lane, race->cover));
    return chordal_walk_advance(&lane->walk, &lane->effort, &lane->verdict);
}

/* These two are polled only in a turn that overruns, as on a very large graph. */
static int poll_in_helper(void *context, uint64_t done, int order) {
    (void)done, (void)order;
    return reply_for_status(chordal_pool_status(((width_race *)context)->threads));
}

static int poll_in_caller(void *context, uint64_t done, int order) {
    width_race *race = context;
    if (!chordal_pool_status(race->threads))
        chordal_pool_cancel(race->threads, chordal_watch_look(race->clock));
    return poll_in_helper(context, done, order);
}

static void take_lane_turn(void *context, int worker, size_t index) {
    width_race *race = context;
    race_lane *lane = &race->lanes[index];
    chordal_monitor monitor = {worker ? poll_in_helper : poll_in_caller, race};
    lane->effort.clock = chordal_watch_start(&monitor, INFINITY, WORK_STEP);
    chordal_status status = run_lane(race, lane);
    if (status) lane->verdict = WIDTH_OPEN;
    if (status != CHORDAL_TOO_LARGE) {
        chordal_pool_cancel(race->threads, status);
    } else {
        chordal_walk_free(&lane->walk);
        lane->capped = true;
    }
}

chordal_status chordal_race_round(width_race *race, graph_cover *cover, int *lower_bound) {
    race->cover = cover;
    race->lower_bound = *lower_bound;
    chordal_status status = chordal_pool_run(race->threads, take_lane_turn, race,
                                             (size_t)race->lane_count, race->clock);
    bool hopeful = false;
    for (race_lane *lane = race->lanes; lane < race->lanes + race->lane_count; lane++) {
        graph_cover *found = &lane->walk.repair.cover;
        if (lane->verdict == WIDTH_REFUTED)
            *lower_bound = MAX(*lower_bound, lane->walk.repair.width + 1);
        if (lane->verdict == WIDTH_REACHED && found->width < cover->width) {
            memcpy(cover->filled->adjacent, found->filled->adjacent, matrix_bytes(found->filled));
            TRY(chordal_cover_measure(cover, &lane->effort));
        }
        /* Fresh walks are short, and could go on for ever within the cap. */
        hopeful |= lane->verdict || (lane->kind != LANE_FRESH && !lane->capped);
        lane->verdict = WIDTH_OPEN;
    }
    return status ? status : hopeful ? chordal_watch_look(race->clock) : CHORDAL_TOO_LARGE;
}

void chordal_race_clear(width_race *race) {
    for (int i = 0; i < race->lane_count; i++) {
        race_lane *lane = &race->lanes[i];
        chordal_walk_free(&lane->walk);
        lane->width = -1;
        lane->restarts = 0;
        lane->effort.pause_at = lane->effort.work;
    }
}

chordal_status chordal_race_open(width_race *race, int workers, size_t max_bytes, uint64_t seed,
                                 watch *clock) {
    int count = MAX(workers, LANE_KINDS);
    *race = (width_race){.clock = clock, .max_bytes = max_bytes};
    if (!(race->lanes = chordal_calloc((size_t)count, sizeof *race->lanes)))
        return CHORDAL_NO_MEMORY;
    race->lane_count = count;
    for (int i = 0; i < count; i++) {
        /* Further workers take further walks, which differ by chance. */
        race->lanes[i].kind = (lane_kind)(i < LANE_KINDS ? i : i % 2);
        race->lanes[i].effort.random = random_stream_at(seed, (uint64_t)i + 1);
    }
    chordal_race_clear(race);
    return chordal_pool_new(workers, &race->threads);
}

void chordal_race_close(width_race *race) {
    chordal_race_clear(race);
    chordal_pool_free(race->threads);
    chordal_free(race->lanes);
}
