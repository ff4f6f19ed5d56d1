/* Which piece and which set a frugal run tries next. */
#include "steps.h"

/* Beyond single nodes, a set grows by at most this, as its subsets soon become too many to track.
 */
enum { MOST_EXTRA_NODES = 2 };

/* Raising the bound pays only in a piece with this many nodes beyond twice the order. */
enum { ROOM_TO_RAISE = 4 };

/* Moves f->chosen and GIVEN on to the next set, of the piece's order, that is not settled. */
static bool next_open_set(frugal *f, bool first) {
    int k = f->order;
    for (; (first ? first_choice : next_choice)(f->places, k, f->size) && is_running(f);
         first = false) {
        LOCAL_SET(given, scratch_set(f, GIVEN), WORDS(f));
        for (int i = 0; i < k; i++) f->chosen[i] = f->ranked[f->places[i]];
        if (chordal_is_settled(f, f->chosen, k)) continue;
        set_clear(given, WORDS(f));
        for (int i = 0; i < k; i++) set_add(given, f->chosen[i], WORDS(f));
        set_copy(scratch_set(f, GIVEN), given, WORDS(f));
        return true;
    }
    return false;
}

#define FOR_OPEN_SETS(f)                                                                           \
    for (bool more = next_open_set(f, true); more; more = next_open_set(f, false))

/* Whether some set separates v from the core, in which case the piece has been divided. */
static bool splits_from_core(frugal *f, int v, const word *core) {
    run *r = f->r;
    int W = WORDS(f);
    word *given = scratch_set(f, GIVEN), *tied = scratch_set(f, REST);
    FOR_OPEN_SETS (f) {
        set_minus(tied, core, given, W);
        if (set_has(given, v, W) || set_is_empty(tied, W)) continue;
        start_parts(r, piece_of(f), given, W);
        const word *unit = take_unit(r, v, W);
        if (set_meets(unit, tied, W)) continue;
        if (!chordal_recall_or_ask(f, set_first(tied, W), set_first(unit, W),
                                   chordal_condition_on(f, given)))
            continue;
        chordal_partition(f, given, tied);
        if (r->inquiry.status || r->part_count < 2) continue;
        chordal_divide(f, given);
        chordal_settle_subsets(f, f->index, given, f->order);
        return true;
    }
    return false;
}

/* Grows a core that no set of the order separates, from a permanent clique. With order + 2 nodes it
 * must end up in one clique, which raises the bound. True if the piece was divided instead. */
static bool raise_width_bound(frugal *f) {
    int W = WORDS(f), size = 0;
    const word *permanent = f->r->graph->permanent;
    word *core = scratch_set(f, CORE), *ties = scratch_set(f, REST);
    set_clear(core, W);
    for (; size < f->order + 2 && !f->r->inquiry.status; size++) {
        int best = -1, most_ties = -1;
        for (int at = 0; at < f->size; at++) {
            set_and(ties, core, ROW(permanent, f->ranked[at], W), W);
            if (set_has(core, f->ranked[at], W) || set_size(ties, W) <= most_ties) continue;
            best = f->ranked[at];
            most_ties = set_size(ties, W);
        }
        if (most_ties < size && splits_from_core(f, best, core)) return true;
        set_add(core, best, W);
    }
    f->least_width = f->order + 1;
    return false;
}

/* How many open sets v would make with the `size` nodes of f->chosen; *ways is how many in all. */
static int open_sets_with(frugal *f, int size, int v, int *ways) {
    int others = f->order - 1, open = 0;
    *ways = 0;
    for (bool more = first_choice(f->subset_places, others, size); more;
         more = next_choice(f->subset_places, others, size), ++*ways) {
        for (int i = 0; i < others; i++) f->subset[i] = f->chosen[f->subset_places[i]];
        f->subset[others] = v;
        open += !chordal_is_settled(f, f->subset, f->order);
    }
    return open;
}

/* Adds to the chosen set the node that brings most open sets with it, if any does. */
static bool enlarge(frugal *f, int size) {
    word *given = scratch_set(f, GIVEN);
    int most = 0, ways = 1;
    for (int at = 0; at < f->size && most < ways && is_running(f); at++) {
        int v = f->ranked[at],
            open = set_has(given, v, WORDS(f)) ? 0 : open_sets_with(f, size, v, &ways);
        if (open > most) most = open, f->chosen[size] = v;
    }
    if (most) set_add(given, f->chosen[size], WORDS(f));
    return most > 0;
}

/* Goes through the sets of the piece's order. True if the piece was divided before the end. */
static bool try_open_sets(frugal *f) {
    run *r = f->r;
    int k = f->order, largest = MIN(f->least_width, r->inquiry.max_order);
    largest = MIN(largest, k + MIN((f->size - k - 1) / 2, k == 1 ? largest : MOST_EXTRA_NODES));
    const word *given = scratch_set(f, GIVEN);
    FOR_OPEN_SETS (f) {
        int size = k;
        while (k && size < largest && enlarge(f, size)) size++;
        chordal_partition(f, given, NULL);
        if (r->inquiry.status) return false;
        if (size > k) {
            if (chordal_cut_off_parts(f, given)) return true;
            continue;
        }
        if (r->part_count > 1) chordal_divide(f, given);
        chordal_settle_subsets(f, f->index, given, k);
        if (r->part_count > 1) return true;
    }
    return false;
}

/* The smallest piece; but those that may need too high an order go last, as they end the run. */
static void take_next_piece(frugal *f) {
    int64_t least = INT64_MAX;
    for (int index = f->r->piece_count - 1; index >= 0; index--) {
        piece_state state = f->states[index];
        int64_t key = (int64_t)(state.order > f->r->inquiry.max_order) << 32 | state.size;
        if (key < least) least = key, f->index = index;
    }
    f->order = f->states[f->index].order;
    f->size = set_size(piece_of(f), WORDS(f));
    /* A piece that is about to be retired needs no ranking. */
    const word *piece = piece_of(f);
    for (int at = 0, found = 0, size = f->size > f->order + 1 ? f->size : 0; found < size; at++) {
        int v = f->ranked[found] = f->by_separator_count[at];
        found += set_has(piece, v, WORDS(f));
    }
    f->least_width = MAX(f->least_width, MIN(f->order, f->size - 1));
}

chordal_status chordal_split_pieces(frugal *f) {
    run *r = f->r;
    f->least_width = 0;
    f->states[0] = (piece_state){0, r->graph->nodes, f->lineages = 0};
    for (int v = 0; v < r->graph->nodes; v++) f->separator_count[f->by_separator_count[v] = v] = 0;
    if (f->records) memset(f->records, 0, bit_of(r->graph->nodes) * sizeof *f->records);
    else memo_forget(&f->answers), memo_forget(&f->settled);
    start_pieces(r, WORDS(f));
    while (r->piece_count && !r->inquiry.status) {
        take_next_piece(f);
        if (f->size <= f->order + 1) {
            retire_piece(r, f->index, WORDS(f));
            f->states[f->index] = f->states[r->piece_count];
            continue;
        }
        bool raises = f->order && f->least_width == f->order && f->order < r->inquiry.max_order &&
                      f->size >= 2 * f->order + ROOM_TO_RAISE;
        if (!(raises && raise_width_bound(f)) && !try_open_sets(f)) f->states[f->index].order++;
    }
    return r->inquiry.status;
}
