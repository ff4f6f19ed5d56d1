/* Stepwise search over chordal graphs.
 *
 * Adding the edge u-v raises the score by its gain: the likelihood-ratio statistic of u against v
 * given their common neighbours, less a penalty. Removing it lowers the score by as much.
 *
 * With gaps each gain is from the rows that have its nodes, and under the family-wise criterion a
 * review may follow in which calibrated tests decide. Gains then do not add up to a score, so the
 * search takes care to end.
 *
 * The search numbers its nodes by the contents of their columns, and is deterministic from there.
 */
#ifndef CHORDAL_SEARCH_H
#define CHORDAL_SEARCH_H

#include "../search/moves.h"
#include "../search/penalty.h"
#include "../search/scores.h"

enum { PARTNERS_KEPT = 12 };

typedef struct search {
    inquiry inquiry; /* its status ends the search, as for the other learners */
    move_graph graph;
    set_scores scores;
    penalty penalty;
    review reviewing; /* REVIEW_NOTHING until the search by score is over */
    double level;     /* of each test in a review */

    word *promising; /* pairs whose edge gains given nothing */
    move *partners; /* PARTNERS_KEPT a node: its best such pairs, as u and partner v; then gain 0 */

    move_list heap;     /* moves that gain, some of them stale */
    move_list pending;  /* pairs to be looked at */
    move_list journal;  /* moves made since it was last cleared */
    move frozen;        /* a pair that is not to change, or u = v */
    bool only_removals; /* whether the pairs that a move affects are only its neighbouring edges */

    struct weighed_pair *weighed; /* by pending pair, when workers share them */
    size_t weighed_capacity;
    struct weigher *weighers; /* by worker, made when first needed */
    arena *memory;

    int *common, *touched, *listed; /* scratch, each with room for all nodes */
} search;

static inline bool failed(search *s, chordal_status status) {
    return has_ended(&s->inquiry, status);
}

/* Whether the gains along any two ways to the same graph add up to the same. */
static inline bool has_score(const search *s) { return !s->scores.data->has_gaps && !s->reviewing; }

static inline bool is_frozen(const search *s, int u, int v) {
    return MIN(u, v) == s->frozen.u && MAX(u, v) == s->frozen.v;
}

static inline move *partners_of(const search *s, int v) {
    return s->partners + (size_t)v * PARTNERS_KEPT;
}

/* The files below call only those before them. */

/* search_state.c: a search must be closed even if `memory` has failed */
INTERNAL void chordal_open_search(search *s, int nodes, arena *memory);
INTERNAL void chordal_close_search(search *s);

/* gains.c */

/* Of the edge u-v, were `given` the common neighbours. It counts as a test. */
INTERNAL double chordal_edge_gain(search *s, int u, int v, const int *given, int size);
/* Of adding the edge if it is absent, and of removing it if it is there. */
INTERNAL double chordal_move_gain(search *s, int u, int v);
/* Adds to s->promising and s->partners, from the pairs that are not in `skipped`. */
INTERNAL void chordal_find_partners(search *s, const word *skipped);
/* The same, from the pairs in different components that are not yet promising. These are the only
 * ones that a greedy sweep does not come across. */
INTERNAL void chordal_find_hidden_partners(search *s);

/* pending.c */

/* Keeps those of the pending pairs whose move gains, in their order and with their gains. For a
 * pair with no edge it takes for granted that the common neighbours separate it. */
INTERNAL void chordal_weigh_pending(search *s);

/* greedy.c */
INTERNAL bool chordal_may_move(search *s, int u, int v);
/* Flips the pair and puts it in the journal. False after an error. */
INTERNAL bool chordal_record_move(search *s, int u, int v, double gain);
/* Makes pending the pairs that the journal's moves have affected. */
INTERNAL void chordal_consider_journal(search *s);
INTERNAL void chordal_undo_moves(search *s);
INTERNAL void chordal_settle(search *s);
INTERNAL void chordal_climb(search *s);
/* Less that of the graph with no edges. It takes the graph apart and puts it back. */
INTERNAL double chordal_score_of_graph(search *s);

/* perturbation.c */

/* How far the perturbations of a node go. Most of them fail, and the deeper their loss the more
 * surely and the more slowly, so each kind is given up at some loss. */
typedef struct reach {
    int joins;    /* distant nodes that it is joined to */
    int removals; /* edges that may go to free one; with 0 none is freed */
    /* As multiples of the gain that a join is after: what it may lose on the way, and what may be
     * left of that loss once the edges that it has made needless have gone. */
    double join_loss, lasting_loss;
    double removal_loss; /* as a multiple of the freed edge's penalty */
    bool any_partner;    /* in a small graph, and not only the best given nothing */
    bool thorough;       /* the node is also cut off and joined again */
} reach;

/* A hub's edges are dealt out to several parts, which workers can take apart. */
typedef struct node_part {
    int node, part, parts;
} node_part;

/* Appends each set of moves that gained to `kept`, and then a move with u = v. It stops at `limit`
 * of the graph's work. */
INTERNAL void chordal_perturb_node(search *s, node_part of, reach how, double limit,
                                   move_list *kept);

/* Whether the moves in the journal gain more than could be chance or rounding. */
INTERNAL bool chordal_journal_gains(const search *s);

/* escape.c, on top of crew.h. `settled` is NULL, or a graph that perturbations no longer improved:
 * a node is then left alone while it has the edges that it had there. */
INTERNAL void chordal_leave_local_optima(search *s, double effort, const word *settled,
                                         arena *memory);

/* review.c */
INTERNAL void chordal_review(search *s, double alpha);

/* exact.c; CHORDAL_UNSATISFIED leaves the graph as it was */
INTERNAL void chordal_search_exactly(search *s);

#endif
