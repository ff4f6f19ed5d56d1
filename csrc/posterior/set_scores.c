/* The scores of sets, cached by a 64-bit key. Two sets that meet in a slot share a key about once
 * in 2^45 look-ups, which is far below the error of any sampler. */
#include "walk.h"

enum { LEAST_CACHE_SLOTS = 1 << 10, MOST_CACHE_SLOTS = 1 << 20 };

chordal_status chordal_chain_state_open(chain_state *t, const posterior_request *request,
                                        uint64_t number, arena *memory) {
    size_t n = (size_t)request->nodes, slots = LEAST_CACHE_SLOTS;
    while (slots < MOST_CACHE_SLOTS && slots < 4 * n * n * n) slots *= 2;
    *t = (chain_state){request, .stream = random_stream_at(request->seed, number),
                       .cache_mask = slots - 1};
    chordal_moves_open(&t->likely, request->nodes, memory);
    t->keys = TAKE(memory, uint64_t, n);
    t->cache = TAKE(memory, cached_score, slots);
    t->common = TAKE(memory, int, 4 * n);
    TRY(arena_status(memory));
    t->members = t->common + n, t->nearby = t->members + n, t->counts = t->nearby + n;
    for (size_t v = 0; v < n; v++) t->keys[v] = fingerprint_of(v).low;
    session *borrowed = NULL;
    if (request->oracle) TRY(chordal_session_borrow(request->oracle, &borrowed));
    t->data = (data_session *)borrowed;
    return CHORDAL_OK;
}

void chordal_chain_state_close(chain_state *t) {
    if (t->data) chordal_session_return(t->request->oracle, &t->data->base.base);
    chordal_moves_close(&t->likely);
}

/* Of some nodes, and of u and v unless they are negative. */
static double compute_score(chain_state *t, const int *nodes, int size, int u, int v) {
    int *columns = t->data->base.nodes, count = 0;
    for (int i = 0; i < size + 2; i++) {
        int node = i < size ? nodes[i] : i == size ? u : v, at = count;
        if (node < 0) continue;
        for (count++; at && columns[at - 1] > node; at--) columns[at] = columns[at - 1];
        columns[at] = node;
    }
    for (int i = 0; i < count; i++) columns[i] = t->request->column[columns[i]];
    const data_oracle *oracle = t->data->oracle;
    double found = 0;
    if (!t->status)
        t->status = oracle->family->marginal_likelihood(t->data, columns, count,
                                                        t->request->pseudo_count, &found);
    t->work += oracle->column_cost * count;
    return on_grid(found);
}

/* Slots go in pairs, the newer first. The empty set has the key and the score of an empty slot. */
KERNEL double recall(chain_state *t, uint64_t key, const int *nodes, int size, int u, int v) {
    cached_score *slots = t->cache + (key & t->cache_mask & ~(size_t)1);
    if (slots[0].key == key) return slots[0].score;
    cached_score found = slots[1];
    if (found.key != key)
        found = (cached_score){key, key ? compute_score(t, nodes, size, u, v) : 0};
    slots[1] = slots[0];
    return (slots[0] = found).score;
}

static uint64_t key_of_set(const chain_state *t, const int *nodes, int size) {
    uint64_t key = 0;
    for (int i = 0; i < size; i++) key += t->keys[nodes[i]];
    return key;
}

double chordal_score_of_set(chain_state *t, const int *nodes, int size) {
    return t->data ? recall(t, key_of_set(t, nodes, size), nodes, size, -1, -1) : 0;
}

double chordal_score_of_edge(chain_state *t, int u, int v, const int *common, int size) {
    double score = on_grid(t->request->log_odds);
    uint64_t key = key_of_set(t, common, size), of_u = t->keys[u], of_v = t->keys[v];
    if (!t->data) return score;
    PREFETCH(t->cache + ((key + of_u + of_v) & t->cache_mask));
    score += recall(t, key, common, size, -1, -1) - recall(t, key + of_u, common, size, u, -1);
    score -= recall(t, key + of_v, common, size, -1, v);
    return score + recall(t, key + of_u + of_v, common, size, u, v);
}
