/* Learning from answers that may be wrong.
 *
 * The graph starts empty and changes only by moves that keep it chordal, each of which rests on the
 * question of its pair given their common neighbours. No answer is final: when those neighbours
 * change, the pair is asked about again. That is why a wrong answer stays local.
 *
 * It ends. It restarts at most once, and otherwise a pair's edge is removed at most
 * MOST_PAIR_REMOVALS times, so additions run out too. A last stage only removes.
 *
 * It is right on exact answers. Additions go on until each absent pair has a witness: a set that
 * holds all its common neighbours, and given which it is independent. Neighbours in an undirected
 * graph or a DAG have no such set. Nor have two parents of a child, which is by then a common
 * neighbour. So the graph is an I-map. Removals keep it one, and leave no edge that could go. */
#ifndef CHORDAL_ROBUST_STATE_H
#define CHORDAL_ROBUST_STATE_H

#include "../base/pool.h"
#include "../run/run.h"
#include "../run/word_count.h"
#include "../search/moves.h"

/* Wrong answers could take an edge in and out for ever. */
enum { MOST_PAIR_REMOVALS = 4 };

/* In loops that ask nothing, a look at the clock costs more than a step. */
enum { STEPS_BETWEEN_LOOKS = 256 };

/* Scratch sets, and the rows of the graph, where `b` and `W` are at hand. */
enum { COMMON, OPEN, SIDE, OTHER_SIDE, WAVE, BORDER, SCRATCH_SETS };
#define SET(row) ROW(b->sets, row, W)
#define NEIGHBOURS(v) ROW(b->graph.adjacent, v, W)

/* 1 + an answer's number in the table, or 0 for none. */
typedef uint32_t answer_id;

typedef struct pair_state {
    answer_id newest;   /* starts a chain through `older` */
    answer_id admitted; /* the answer that last brought the edge in; 0 if it came as fill */
    answer_id verdict;  /* the one that says whether the pair depends directly, or 0 */
    uint32_t waiting;   /* 1 + its place among the waiting additions, or 0 */
    int least_witness;  /* 1 + the fewest nodes given which it was independent, or 0 */
    uint8_t removals;
    bool excluded;     /* a distant pair that is not to be joined again */
    bool contradicted; /* other answers showed its dependence to be an error */
} pair_state;

/* A move, and what speaks for it. */
typedef struct ranked_move {
    int u, v;
    answer_id answer;
    double rank[4]; /* the lower goes first, entry by entry */
} ranked_move;

/* A pair is in it if either end's row has the other. */
typedef struct pair_set {
    word *rows;
    word *used; /* the nodes whose rows may have any */
} pair_set;

struct asker {
    session *session;
    word *set;
};

typedef struct robust {
    run *r;
    inquiry *inquiry;
    move_graph graph;
    int words, max_width;
    int testable_order; /* the highest that a table's rows allow */
    unsigned steps;
    double level;                /* dependent means a p-value of at most this */
    bool has_p_values, withheld; /* the second: max_order kept a question back */

    answer_table answers;
    size_t answered; /* those from here on have yet to be asked */
    answer_id *older;
    size_t older_capacity;
    pair_state *pairs;

    pool *threads; /* NULL for one worker */
    struct asker *askers;
    int workers;

    ranked_move *candidates;
    size_t candidate_count, candidate_capacity;
    pair_set additions, removals; /* the pairs to look at again */
    pair_set unwitnessed;         /* holds every absent pair that lacks a witness */
    ranked_move *waiting; /* dependent pairs that could be joined when they were last looked at */
    size_t waiting_count, waiting_capacity;

    word *sets;                  /* SCRATCH_SETS rows */
    int *common, *other, *wider; /* scratch, each with room for all nodes */
    bool *touched;
    int *separations; /* by node: how many edges have been removed given it */
    double *favour;   /* by node: log2(1 + that) */
    word *dependent;  /* the pairs that are, given nothing */

    size_t blind_answers; /* dependent given some nodes, with nothing to say how strongly */
    bool sought_blankets, has_blankets;
    word *blankets; /* the graph that they make */
    word *direct;   /* the Markov graph */
    int *degree;    /* by node, in that */
} robust;

static inline pair_state *pair_of(const robust *b, int u, int v) {
    return &b->pairs[pair_index(u, v)];
}

static inline const answer *answer_of(const robust *b, answer_id id) {
    return &b->answers.items[id - 1];
}

/* Both are false of a question that has not been answered. */
static inline bool is_dependent(const robust *b, answer_id id) {
    return id && answer_of(b, id)->test.p_value <= b->level;
}

static inline bool is_independent(const robust *b, answer_id id) {
    return id && answer_of(b, id)->test.p_value > b->level;
}

/* For loops that ask nothing, but may be long. False once the run has ended. */
static inline bool still_running(robust *b) {
    inquiry *q = b->inquiry;
    if (!q->status && ++b->steps % STEPS_BETWEEN_LOOKS == 0)
        q->status = chordal_watch_look(&q->clock);
    return !q->status;
}

/* Writes an ascending list with one more node to `out`, which may be the list. Returns its size. */
static inline int list_with(const int *list, int size, int v, int *out) {
    int at = size;
    for (; at && list[at - 1] > v; at--) out[at] = list[at - 1];
    out[at] = v;
    while (at--) out[at] = list[at];
    return size + 1;
}

#endif
