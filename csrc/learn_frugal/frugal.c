/* Setting a frugal run up. */
#include "frugal.h"

#include "steps.h"

/* 2 MB a table, which keeps it near the cache, and the memory free of the number of questions. */
enum { MOST_MEMO_BITS = 18 };

chordal_status chordal_prepare_frugal(run *r, arena *memory) {
    int n = r->graph->nodes, bits = MIN(n + 4, MOST_MEMO_BITS);
    frugal *f = r->own = TAKE(memory, frugal, 1);
    if (!f) return CHORDAL_NO_MEMORY;
    f->words = r->graph->words;
    f->states = TAKE(memory, piece_state, n + 1);
    f->prints = TAKE(memory, fingerprint, n);
    if (n <= MOST_RECORDED_NODES) {
        f->records = TAKE(memory, set_record, bit_of(n));
    } else {
        f->answers = memo_open(bits, memory);
        f->settled = memo_open(bits, memory);
    }
    int **lists[] = {&f->separator_count, &f->by_separator_count, &f->ranked,
                     &f->part_anchor,     &f->part_size,          &f->places,
                     &f->chosen,          &f->subset_places,      &f->subset};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) *lists[i] = TAKE(memory, int, n + 1);
    for (int v = 0; v < n && !memory->failed; v++)
        f->prints[v] = f->records ? (fingerprint){bit_of(v), 0} : fingerprint_of((uint64_t)v);
    return chordal_prepare_splitting(r, memory);
}

chordal_status chordal_learn_frugally(run *r) {
    frugal *f = r->own;
    f->r = r;
    return f->words == 1 ? chordal_split_one_word(f) : chordal_split_pieces(f);
}
