/* Every name that is defined once in each copy: see word_count.h. */
#ifndef CHORDAL_FRUGAL_NAMES_H
#define CHORDAL_FRUGAL_NAMES_H

/* steps.h */
#define scratch_set IN_COPY(scratch_set)
#define piece_of IN_COPY(piece_of)

/* choosing.c */
#define MOST_EXTRA_NODES IN_COPY(MOST_EXTRA_NODES)
#define ROOM_TO_RAISE IN_COPY(ROOM_TO_RAISE)
#define next_open_set IN_COPY(next_open_set)
#define splits_from_core IN_COPY(splits_from_core)
#define raise_width_bound IN_COPY(raise_width_bound)
#define open_sets_with IN_COPY(open_sets_with)
#define enlarge IN_COPY(enlarge)
#define try_open_sets IN_COPY(try_open_sets)
#define take_next_piece IN_COPY(take_next_piece)
#define chordal_split_pieces IN_COPY(chordal_split_pieces)

/* division.c */
#define move_up IN_COPY(move_up)
#define join_part IN_COPY(join_part)
#define chordal_partition IN_COPY(chordal_partition)
#define count_separator IN_COPY(count_separator)
#define describe_new_pieces IN_COPY(describe_new_pieces)
#define chordal_divide IN_COPY(chordal_divide)
#define independent_without IN_COPY(independent_without)
#define shrink_separator IN_COPY(shrink_separator)
#define widen_side IN_COPY(widen_side)
#define cut_off IN_COPY(cut_off)
#define chordal_cut_off_parts IN_COPY(chordal_cut_off_parts)

/* knowledge.c */
#define chordal_condition_on IN_COPY(chordal_condition_on)
#define in_lineage IN_COPY(in_lineage)
#define knows_settled IN_COPY(knows_settled)
#define chordal_recall_or_ask IN_COPY(chordal_recall_or_ask)
#define chordal_is_settled IN_COPY(chordal_is_settled)
#define settle_set IN_COPY(settle_set)
#define chordal_settle_subsets IN_COPY(chordal_settle_subsets)

#endif
