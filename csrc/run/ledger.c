#include "ledger.h"

#include "../base/random.h"
#include "../graph/graph.h"

static const int *listed_set(const ledger *book, uint32_t number) {
    return book->sets + book->starts[number - (uint32_t)book->nodes - 1];
}

static bool holds(const ledger *book, uint32_t number, const word *set, int size) {
    const int *listed = listed_set(book, number);
    if (listed[0] != size) return false;
    for (int i = 1; i <= size; i++)
        if (!set_has(set, listed[i], words_for(book->nodes))) return false;
    return true;
}

chordal_status chordal_ledger_append(ledger *book, const word *set) {
    int W = words_for(book->nodes), size = set_size(set, W);
    TRY(RESERVE(book->sets, book->set_capacity, book->set_count + (size_t)size + 1));
    TRY(RESERVE(book->starts, book->start_capacity, book->start_count + 1));
    book->starts[book->start_count++] = book->set_count;
    book->sets[book->set_count++] = size;
    book->set_count += (size_t)set_to_list(set, book->sets + book->set_count, W);
    return CHORDAL_OK;
}

chordal_status chordal_ledger_number(ledger *book, const word *set, uint32_t *number) {
    int W = words_for(book->nodes), size = set_size(set, W);
    if (size < 2) {
        *number = (uint32_t)(1 + set_first(set, W));
        return CHORDAL_OK;
    }
    size_t slots = 16 * (size_t)book->nodes;
    if (!book->recent && !(book->recent = chordal_calloc(slots, sizeof *book->recent)))
        return CHORDAL_NO_MEMORY;
    uint64_t hash = 0;
    FOR_EACH (v, set, W) hash = scramble(hash + (uint64_t)v + 1);
    uint32_t *slot = book->recent + hash % slots;
    if (!*slot || !holds(book, *slot, set, size)) {
        TRY(chordal_ledger_append(book, set));
        *slot = (uint32_t)book->nodes + (uint32_t)book->start_count;
    }
    *number = *slot;
    return CHORDAL_OK;
}

chordal_status chordal_ledger_need_plane(ledger *book, int plane) {
    if (!book->planes[plane])
        book->planes[plane] =
            chordal_calloc((size_t)book->nodes * words_for(book->nodes) + 1, sizeof(word));
    return book->planes[plane] ? CHORDAL_OK : CHORDAL_NO_MEMORY;
}

chordal_status chordal_ledger_write(ledger *book, int u, int v, uint32_t number) {
    int W = words_for(book->nodes), low = MIN(u, v), high = MAX(u, v);
    for (int plane = 0; number; plane++, number >>= 2) {
        if (!(number & 3)) continue;
        TRY(chordal_ledger_need_plane(book, plane));
        if (number & 1) set_add(ROW(book->planes[plane], low, W), high, W);
        if (number & 2) set_add(ROW(book->planes[plane], high, W), low, W);
    }
    return CHORDAL_OK;
}

static uint32_t number_of(const ledger *book, int u, int v) {
    int W = words_for(book->nodes), low = MIN(u, v), high = MAX(u, v);
    uint32_t number = 0;
    for (int plane = 0; plane < LEDGER_PLANES; plane++) {
        const word *bits = book->planes[plane];
        if (!bits) continue;
        number |= (uint32_t)(linked(bits, low, high, W) | linked(bits, high, low, W) << 1)
                  << 2 * plane;
    }
    return number;
}

bool chordal_ledger_has(const ledger *book, int u, int v) { return number_of(book, u, v) != 0; }

int chordal_ledger_read(const ledger *book, int u, int v, int *set) {
    uint32_t number = number_of(book, u, v);
    if (number == 0 || number > (size_t)book->nodes + book->start_count) return 0;
    if (number <= (uint32_t)book->nodes) {
        set[0] = (int)number - 1;
        return 1;
    }
    const int *listed = listed_set(book, number);
    memcpy(set, listed + 1, (size_t)listed[0] * sizeof *set);
    return listed[0];
}

void chordal_ledger_free(ledger *book) {
    chordal_free(book->sets);
    chordal_free(book->starts);
    chordal_free(book->recent);
    for (int plane = 0; plane < LEDGER_PLANES; plane++) chordal_free(book->planes[plane]);
}
