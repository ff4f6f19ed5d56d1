/* What a frugal run knows without asking. */
#include "steps.h"

condition chordal_condition_on(const frugal *f, const word *set) {
    if (f->records) return (condition){set, count_bits(*set), {*set, 0}};
    condition given = {set, 0, {0, 0}};
    FOR_EACH (v, set, WORDS(f)) {
        given.print = fingerprint_sum(given.print, f->prints[v]);
        given.size++;
    }
    return given;
}

/* Lineages and pairs take their fingerprints from numbers that no node has. */
static fingerprint in_lineage(const frugal *f, int index, fingerprint print) {
    return fingerprint_sum(print, fingerprint_of((uint64_t)2 << 32 | f->states[index].lineage));
}

static bool knows_settled(const frugal *f, fingerprint print, bool maybe_shared) {
    return memo_get(&f->settled, print) != MEMO_UNKNOWN ||
           (maybe_shared && memo_get(&f->settled, in_lineage(f, f->index, print)) != MEMO_UNKNOWN);
}

bool chordal_recall_or_ask(frugal *f, int x, int y, condition given) {
    if (given.size < f->order) return false;
    if (f->records) {
        set_record *record = &f->records[given.print.low];
        word pair = bit_of((int)pair_index(x, y));
        if (!(record->asked & pair))
            record->independent |= pair * ask(&f->r->inquiry, x, y, given.set, given.size);
        record->asked |= pair;
        return record->independent & pair;
    }
    fingerprint key =
        fingerprint_sum(given.print, fingerprint_of((uint64_t)1 << 32 | (uint64_t)MIN(x, y) << 16 |
                                                    (uint64_t)MAX(x, y)));
    int known = memo_get(&f->answers, key);
    if (known != MEMO_UNKNOWN) return known;
    bool independent = ask(&f->r->inquiry, x, y, given.set, given.size);
    memo_put(&f->answers, key, independent);
    return independent;
}

bool chordal_is_settled(const frugal *f, const int *nodes, int size) {
    if (f->records) {
        word set = 0;
        for (int i = 0; i < size; i++) set |= bit_of(nodes[i]);
        return f->records[set].settled >> f->states[f->index].lineage & 1;
    }
    fingerprint print = {0, 0};
    bool all_in_separators = true;
    for (int i = 0; i < size; i++) {
        print = fingerprint_sum(print, f->prints[nodes[i]]);
        all_in_separators &= f->separator_count[nodes[i]] > 0;
    }
    return knows_settled(f, print, all_in_separators);
}

/* A set within an earlier separator lies in other pieces too, and may yet separate those. Any other
 * set is settled for good. */
static void settle_set(frugal *f, int index, const int *nodes, int size) {
    fingerprint print = {0, 0};
    bool shared = true;
    for (int i = 0; i < size; i++) {
        print = fingerprint_sum(print, f->prints[nodes[i]]);
        shared &= f->separator_count[nodes[i]] > 0;
        if (f->records)
            shared &= !(print.low & ~bit_of(nodes[i]) & ~f->r->graph->permanent[nodes[i]]);
        for (int j = 0; !f->records && shared && j < i; j++)
            shared = linked(f->r->graph->permanent, nodes[i], nodes[j], WORDS(f));
    }
    if (f->records)
        f->records[print.low].settled |= shared ? bit_of((int)f->states[index].lineage) : ~(word)0;
    else memo_put(&f->settled, shared ? in_lineage(f, index, print) : print, true);
}

void chordal_settle_subsets(frugal *f, int index, const word *set, int size) {
    int *members = f->r->walk.chosen, count = set_to_list(set, members, WORDS(f));
    if (size == count) {
        settle_set(f, index, members, size);
        return;
    }
    for (bool more = first_choice(f->subset_places, size, count); more && is_running(f);
         more = next_choice(f->subset_places, size, count)) {
        for (int i = 0; i < size; i++) f->subset[i] = members[f->subset_places[i]];
        settle_set(f, index, f->subset, size);
    }
}
