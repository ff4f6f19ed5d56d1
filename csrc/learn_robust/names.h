/* Every name that is defined once in each copy: see word_count.h. */
#ifndef CHORDAL_ROBUST_NAMES_H
#define CHORDAL_ROBUST_NAMES_H

/* steps.h */
#define note_pair IN_COPY(note_pair)
#define list_common_neighbours IN_COPY(list_common_neighbours)
#define find_witness IN_COPY(find_witness)
#define has_witness IN_COPY(has_witness)

/* candidates.c */
#define chordal_add_candidate IN_COPY(chordal_add_candidate)
#define chordal_start_waiting IN_COPY(chordal_start_waiting)
#define chordal_stop_waiting IN_COPY(chordal_stop_waiting)
#define chordal_keep_candidates IN_COPY(chordal_keep_candidates)
#define chordal_rank_by_strength IN_COPY(chordal_rank_by_strength)
#define by_rank IN_COPY(by_rank)
#define chordal_sort_candidates IN_COPY(chordal_sort_candidates)
#define chordal_try_move IN_COPY(chordal_try_move)

/* changes.c */
#define chordal_note_pairs IN_COPY(chordal_note_pairs)
#define chordal_take_pair IN_COPY(chordal_take_pair)
#define note_additions IN_COPY(note_additions)
#define find_adjacent_to_common IN_COPY(find_adjacent_to_common)
#define note_sides IN_COPY(note_sides)
#define chordal_change_edge IN_COPY(chordal_change_edge)
#define chordal_note_exchanges IN_COPY(chordal_note_exchanges)
#define chordal_note_everything IN_COPY(chordal_note_everything)

/* distant.c */
#define list_separator_in_one_word IN_COPY(list_separator_in_one_word)
#define find_separators IN_COPY(find_separators)
#define queue_separator IN_COPY(queue_separator)
#define find_violations IN_COPY(find_violations)
#define join_distant IN_COPY(join_distant)
#define is_contradicted IN_COPY(is_contradicted)
#define is_contradicted_at_both_ends IN_COPY(is_contradicted_at_both_ends)
#define drop_contradicted IN_COPY(drop_contradicted)
#define chordal_add_distant_edges IN_COPY(chordal_add_distant_edges)

/* near.c */
#define RANKS_A_ROUND IN_COPY(RANKS_A_ROUND)
#define may_join IN_COPY(may_join)
#define queue_additions IN_COPY(queue_additions)
#define find_exchange IN_COPY(find_exchange)
#define make_exchanges IN_COPY(make_exchanges)
#define favoured_rank IN_COPY(favoured_rank)
#define take_foremost IN_COPY(take_foremost)
#define is_confirmed IN_COPY(is_confirmed)
#define make_additions IN_COPY(make_additions)
#define chordal_add_near_edges IN_COPY(chordal_add_near_edges)

/* questions.c */
#define LARGEST_BATCH IN_COPY(LARGEST_BATCH)
#define chordal_recall IN_COPY(chordal_recall)
#define chordal_queue IN_COPY(chordal_queue)
#define chordal_find_small_witness IN_COPY(chordal_find_small_witness)
#define ask_one IN_COPY(ask_one)
#define ask_on_worker IN_COPY(ask_on_worker)
#define poll_ahead IN_COPY(poll_ahead)
#define take_stock IN_COPY(take_stock)
#define ask_batch IN_COPY(ask_batch)
#define chordal_ask_queued IN_COPY(chordal_ask_queued)

/* removals.c */
#define independent_share IN_COPY(independent_share)
#define chordal_is_more_independent IN_COPY(chordal_is_more_independent)
#define is_removable IN_COPY(is_removable)
#define chordal_remove_edges IN_COPY(chordal_remove_edges)
#define find_rival IN_COPY(find_rival)
#define chordal_replace_chords IN_COPY(chordal_replace_chords)

/* stages.c */
#define chordal_run_stages IN_COPY(chordal_run_stages)

#endif
