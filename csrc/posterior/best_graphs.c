#include "posterior.h"

void chordal_best_graphs_open(best_graphs *best, int nodes, int most, arena *memory) {
    *best = (best_graphs){0, most, (size_t)nodes * (size_t)words_for(nodes),
                          TAKE(memory, scored_graph, most)};
    word *room = TAKE(memory, word, (size_t)most * best->words);
    for (int i = 0; i < most && !memory->failed; i++)
        best->list[i].adjacent = room + (size_t)i * best->words;
}

void chordal_offer_graph(best_graphs *best, double score, const word *adjacent, double weight) {
    if (!is_among_best(best, score)) return;
    uint64_t hash = 0;
    for (size_t i = 0; i < best->words; i++) hash = scramble(hash + adjacent[i] + 1);
    int low = 0, high = best->count;
    while (low < high) {
        const scored_graph *middle = &best->list[(low + high) / 2];
        if (middle->score != score ? middle->score > score : middle->hash < hash)
            low = (low + high) / 2 + 1;
        else high = (low + high) / 2;
    }
    if (low == best->most) return;
    scored_graph *place = &best->list[low];
    if (low == best->count || place->score != score || place->hash != hash) {
        best->count = MIN(best->count + 1, best->most);
        word *room = best->list[best->count - 1].adjacent;
        memmove(place + 1, place, (size_t)(best->count - 1 - low) * sizeof *place);
        *place = (scored_graph){score, 0, hash, memcpy(room, adjacent, best->words * sizeof *room)};
    }
    place->weight += weight;
}
