/* What the files of the robust learner share, and is declared once for each copy of them. */
#ifndef CHORDAL_ROBUST_STEPS_H
#define CHORDAL_ROBUST_STEPS_H

#include "names.h"
#include "state.h"

static inline void note_pair(const robust *b, pair_set *noted, int u, int v) {
    set_add(ROW(noted->rows, u, WORDS(b)), v, WORDS(b));
    set_add(noted->used, u, WORDS(b));
}

/* Ascending. A large graph is quicker to walk by its lists. */
static inline int list_common_neighbours(const robust *b, int u, int v, int *list) {
    if (WORDS(b) > 1) return chordal_common_neighbours(&b->graph, u, v, list);
    word common = b->graph.adjacent[u] & b->graph.adjacent[v];
    return set_to_list(&common, list, 1);
}

/* questions.c; `given` is ascending */
/* Queues a question unless it is known, and returns it; or 0 if it may not be asked. */
SHARED answer_id chordal_queue(robust *b, int u, int v, const int *given, int size);
/* Asks all that is queued. False once the run has ended. */
SHARED bool chordal_ask_queued(robust *b);
SHARED answer_id chordal_recall(const robust *b, int u, int v, const int *given, int size);
/* The latest independent answer whose given nodes include all of `common`, and number at most
 * `largest`. */
SHARED answer_id chordal_find_small_witness(const robust *b, int u, int v, const int *common,
                                            int size, int largest);

static inline answer_id find_witness(const robust *b, int u, int v, const int *common, int size) {
    return chordal_find_small_witness(b, u, v, common, size, b->graph.nodes);
}

/* Most pairs have no common neighbour, and need no walk through their answers. */
static inline bool has_witness(const robust *b, int u, int v, const int *common, int size,
                               int largest) {
    int least = pair_of(b, u, v)->least_witness - 1;
    if (least < 0 || least > largest) return false;
    return !size || chordal_find_small_witness(b, u, v, common, size, largest);
}

/* changes.c */
/* Adds or removes an edge, by a legal move. False if memory ran out, which undoing cannot. */
SHARED bool chordal_change_edge(robust *b, int u, int v);
SHARED void chordal_note_pairs(robust *b, pair_set *noted, int u, const word *others);
/* Notes the additions for which a removable edge could be exchanged. */
SHARED void chordal_note_exchanges(robust *b, int u, int v);
SHARED void chordal_note_everything(robust *b);
/* False if there is none left. */
SHARED bool chordal_take_pair(robust *b, pair_set *noted, int *u, int *v);

/* candidates.c */
SHARED void chordal_start_waiting(robust *b, const ranked_move *c);
SHARED void chordal_stop_waiting(robust *b, int u, int v);
SHARED void chordal_add_candidate(robust *b, int u, int v, answer_id id);
/* Keeps those whose answer is as wanted. */
SHARED void chordal_keep_candidates(robust *b, bool dependent);
/* The strongest dependence first, within each `group`. */
SHARED void chordal_rank_by_strength(const robust *b, ranked_move *c, double group);
SHARED void chordal_sort_candidates(robust *b);
/* Makes the move, if it is still legal and still rests on the same answer. */
SHARED bool chordal_try_move(robust *b, int u, int v, answer_id id);

/* removals.c */
SHARED bool chordal_is_more_independent(const robust *b, answer_id first, answer_id second);

/* The stages, in removals.c, near.c and distant.c. Each returns whether it changed the graph. */
SHARED bool chordal_remove_edges(robust *b, int most_removals);
SHARED bool chordal_replace_chords(robust *b);
SHARED bool chordal_add_near_edges(robust *b);
SHARED bool chordal_add_distant_edges(robust *b);

/* stages.c, and robust_one_word.c for a graph of one word */
SHARED void chordal_run_stages(robust *b);
INTERNAL void chordal_run_stages_one_word(robust *b);

/* markov_graph.c */
/* Once the chordal graph is finished, fills in `direct` and the verdicts. */
INTERNAL void chordal_find_direct_edges(robust *b);
/* As find_witness, for the common neighbours in `direct`. */
INTERNAL answer_id chordal_find_direct_witness(robust *b, int u, int v);

/* restart.c */
/* Searches once in a run. False if that needed too high an order, or the run has ended. */
INTERNAL bool chordal_find_blankets(robust *b);
INTERNAL bool chordal_restart_if_lost(robust *b);

#endif
