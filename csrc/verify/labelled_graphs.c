/* All graphs, and all DAGs, on some nodes. Each is made straight from its number. */
#include "graph_family.h"

/* With more, they cannot be counted in 63 bits. */
enum { MOST_GRAPH_NODES = 11, MOST_DAG_NODES = 10 };

static void fill_labelled_graph(const chordal_family *family, uint64_t index, word *matrix,
                                int *scratch) {
    (void)scratch;
    for (int v = 0; v < family->nodes; index >>= v++) {
        matrix[v] = index & (bit_of(v) - 1);
        FOR_EACH (u, matrix + v, 1) matrix[u] |= bit_of(v);
    }
}

chordal_status chordal_family_labelled(int nodes, chordal_family **out) {
    TRY(chordal_family_new((chordal_family){.fill = fill_labelled_graph, .nodes = nodes},
                           MOST_GRAPH_NODES, out));
    (*out)->size = (uint64_t)1 << pair_count(nodes);
    return CHORDAL_OK;
}

/* A DAG falls into layers: its sources, the sources of what is left, and so on (Robinson 1973).
 * A node has at least one parent in the layer before its own, and any in the layers before that.
 * The table has, for some nodes that are left and the size of the layer just before them, the
 * number of ways to go on. */
#define WAYS(table, left, before) (table)[(left) * (MOST_DAG_NODES + 1) + (before)]

static uint64_t binomial(int n, int k) {
    uint64_t ways = 1;
    for (int i = 0; i < k; i++) ways = ways * (uint64_t)(n - i) / (uint64_t)(i + 1);
    return ways;
}

/* The first layer has none before it, and its nodes need no parent. */
static uint64_t parent_choices(int before) { return before ? bit_of(before) - 1 : 1; }

/* The ways to go on in which the next layer has `size` nodes. */
static uint64_t ways_with_layer(const uint64_t *table, int left, int before, int size) {
    uint64_t ways = binomial(left, size) * WAYS(table, left - size, size);
    for (int i = 0; i < size; i++) ways *= parent_choices(before);
    return ways << before * (left - size);
}

/* Takes the last digit off a number in mixed radix. */
static uint64_t take_digit(uint64_t *number, uint64_t radix) {
    uint64_t digit = *number % radix;
    *number /= radix;
    return digit;
}

/* Subset number `rank` among those of that size. */
static word nth_subset(word members, int size, uint64_t rank) {
    word chosen = 0;
    for (int left = count_bits(members); size;) {
        int v = set_pop(&members, 1);
        uint64_t with_v = binomial(--left, size - 1);
        if (rank >= with_v) {
            rank -= with_v;
        } else {
            chosen |= bit_of(v);
            size--;
        }
    }
    return chosen;
}

static void fill_labelled_dag(const chordal_family *family, uint64_t index, word *arcs,
                              int *scratch) {
    (void)scratch;
    word left = bit_of(family->nodes) - 1, previous = 0;
    for (int count = family->nodes, before = 0; count;) {
        int size = count;
        for (uint64_t ways; index >= (ways = ways_with_layer(family->table, count, before, size));
             size--)
            index -= ways;
        word layer = nth_subset(left, size, take_digit(&index, binomial(count, size)));
        FOR_EACH (v, &left, 1) {
            uint64_t parents = set_has(&layer, v, 1)
                                   ? 1 + take_digit(&index, parent_choices(before))
                                   : take_digit(&index, bit_of(before));
            FOR_EACH (u, &previous, 1) {
                arcs[u] |= (parents & 1) << v;
                parents >>= 1;
            }
        }
        left ^= previous = layer;
        count -= before = size;
    }
}

chordal_status chordal_family_dags(int nodes, chordal_family **out) {
    TRY(chordal_family_new(
        (chordal_family){.fill = fill_labelled_dag, .nodes = nodes, .directed = true},
        MOST_DAG_NODES, out));
    uint64_t *table = TAKE(&(*out)->memory, uint64_t, (nodes + 1) * (MOST_DAG_NODES + 1));
    TRY(chordal_family_finish(out, CHORDAL_OK));
    for (int left = 0; left <= nodes; left++) {
        for (int before = 0; left + before <= nodes; before++) {
            WAYS(table, left, before) = !left;
            for (int size = 1; size <= left; size++)
                WAYS(table, left, before) += ways_with_layer(table, left, before, size);
        }
    }
    (*out)->table = table;
    (*out)->size = WAYS(table, nodes, 0);
    return CHORDAL_OK;
}
