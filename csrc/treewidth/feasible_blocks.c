/* Positive-instance-driven dynamic programming (Tamaki 2017).
 *
 * A block is a full component of a minimal separator, its border. It is feasible if, with its
 * border made a clique, it has a decomposition of the width sought. Of a separator's full
 * components the one with the lowest node is taken to hold the root, and is never needed.
 *
 * Bags need only be potential maximal cliques (Bouchitté and Todinca 2001). Each is a node with its
 * neighbours; or the union of the borders of the blocks under it; or that union, with the
 * neighbours on the root's side of one of its members. So feasible blocks are taken one at a time,
 * and their borders joined to the unions so far. Nothing is built on a block that is infeasible. */
#include "feasible_blocks.h"

#include "../base/cpu.h"
#include "block_sieve.h"

struct block_search {
    arena memory;
    int nodes, words, width;
    word *adjacent;
    int *node_at; /* the caller's number for each node */
    size_t allowance;

    /* A block's `other` is its top bag once it is feasible. Its `next` is the first bag that waits
     * for it, and a bag's `next` the one after. */
    set_table blocks, bags; /* the unions are among the bags */
    block_sieve unions;
    row_store matches;
    /* The feasible blocks yet to be taken, by size. They are linked by their top bags' `other`. */
    int *queues, largest;
    int started, root; /* how many nodes have been tried with their neighbours; a bag, or -1 */

    word *parts, *borders; /* the components that the latest bag leaves */
    int part_count;
    size_t steps; /* since work was last counted */
};

/* Moves the component of the lowest node of `open` into `part`, and finds its border in `bag`. */
KERNEL void take_part(block_search *s, const word *bag, word *open, word *part, word *border,
                      int W) {
    word reach[SEARCH_WORDS], layer[SEARCH_WORDS], taken[SEARCH_WORDS];
    int first = set_first(open, W);
    EACH_WORD (i, W) {
        taken[i] = i == first >> 6 ? bit_of(first) : 0;
        reach[i] = ROW(s->adjacent, first, W)[i];
    }
    for (;;) {
        word any = 0;
        EACH_WORD (i, W) {
            any |= layer[i] = reach[i] & open[i] & ~taken[i];
            taken[i] |= layer[i];
        }
        if (!any) break;
        EACH_WORD (j, W)
            for (word bits = layer[j]; bits; bits &= bits - 1)
                set_or(reach, reach, ROW(s->adjacent, 64 * j + lowest_bit(bits), W), W);
    }
    set_copy(part, taken, W);
    set_and(border, reach, bag, W);
    set_minus(open, open, taken, W);
}

/* Finds the components that `bag` leaves. Ends early, and returns true, at one that is full. */
KERNEL bool find_parts(block_search *s, const word *bag, int W) {
    word open[SEARCH_WORDS];
    set_fill(open, s->nodes, W);
    set_minus(open, open, bag, W);
    s->steps += (size_t)s->nodes + 40;
    for (s->part_count = 0; !set_is_empty(open, W);) {
        word *border = ROW(s->borders, s->part_count, W);
        take_part(s, bag, open, ROW(s->parts, s->part_count++, W), border, W);
        if (set_equal(border, bag, W)) return true;
    }
    return false;
}

/* With no full component, this is what makes a bag a potential maximal clique. */
KERNEL bool borders_complete(const block_search *s, const word *bag, int W) {
    FOR_EACH (v, bag, W) {
        word missing[SEARCH_WORDS];
        EACH_WORD (i, W)
            missing[i] = bag[i] & ~ROW(s->adjacent, v, W)[i] & ~(i == v >> 6 ? bit_of(v) : 0);
        for (int p = 0; p < s->part_count; p++) {
            word shared = -(word)set_has(ROW(s->borders, p, W), v, W);
            EACH_WORD (i, W) missing[i] &= ~(ROW(s->borders, p, W)[i] & shared);
        }
        if (!set_is_empty(missing, W)) return false;
    }
    return true;
}

/* The block of which `bag` is the top. Returns false, with all the nodes, if the bag is a root. */
KERNEL bool block_under(const block_search *s, const word *bag, word *block, int W) {
    bool found = false;
    set_fill(block, s->nodes, W);
    for (int p = 0; p < s->part_count; p++) {
        const word *border = ROW(s->borders, p, W);
        word beyond[SEARCH_WORDS];
        set_minus(beyond, bag, border, W);
        for (int q = 0; q < s->part_count; q++)
            if (!set_within(ROW(s->borders, q, W), border, W))
                set_or(beyond, beyond, ROW(s->parts, q, W), W);
        /* The borders that face the root are nested, and the largest leaves the least beyond. */
        if (set_first(beyond, W) < set_first(ROW(s->parts, p, W), W)) continue;
        set_and(block, block, beyond, W);
        found = true;
    }
    return found;
}

KERNEL bool block_is_feasible(const block_search *s, int block, int W) {
    return block >= 0 && table_links(&s->blocks, block, W)->other >= 0;
}

/* Follows find_parts. Makes the block under a bag feasible, or has the bag wait for a part that is
 * not yet. `index` is the bag's number, or -1 if it has none. */
KERNEL chordal_status settle_bag(block_search *s, const word *bag, int index, int W) {
    word block[SEARCH_WORDS];
    bool is_root = !block_under(s, bag, block, W);
    int own = table_find(&s->blocks, block, W);
    s->steps += 60;
    if (block_is_feasible(s, own, W)) return CHORDAL_OK;
    if (index < 0) TRY(table_add(&s->bags, bag, &s->allowance, &index, W));
    for (int p = 0; p < s->part_count; p++) {
        const word *part = ROW(s->parts, p, W);
        if (!set_meets(part, block, W)) continue;
        int needed = table_find(&s->blocks, part, W);
        if (block_is_feasible(s, needed, W)) continue;
        if (needed < 0) TRY(table_add(&s->blocks, part, &s->allowance, &needed, W));
        table_links(&s->bags, index, W)->next = table_links(&s->blocks, needed, W)->next;
        table_links(&s->blocks, needed, W)->next = index;
        return CHORDAL_OK;
    }
    if (is_root) return s->root = index, CHORDAL_OK;
    if (own < 0) TRY(table_add(&s->blocks, block, &s->allowance, &own, W));
    int size = set_size(block, W);
    table_links(&s->blocks, own, W)->other = index;
    table_links(&s->bags, index, W)->other = s->queues[size];
    s->queues[size] = own;
    s->largest = MAX(s->largest, size);
    return CHORDAL_OK;
}

/* Adds the union of two sets to the matches, if it is small enough for a bag. */
KERNEL chordal_status offer_match(block_search *s, const word *a, const word *b, int W) {
    if (size_of_union(a, b, W) > s->width + 1) return CHORDAL_OK;
    TRY(rows_extend(&s->matches, 1, (size_t)W, &s->allowance));
    set_or(ROW(s->matches.words, s->matches.count - 1, W), a, b, W);
    return CHORDAL_OK;
}

/* Follows find_parts, which found a full component. */
KERNEL chordal_status keep_union(block_search *s, const word *separator, int W) {
    const word *side = ROW(s->parts, s->part_count - 1, W);
    int index;
    TRY(table_add(&s->bags, separator, &s->allowance, &index, W));
    TRY(sieve_add(&s->unions, separator, side, &s->allowance, W));
    s->steps += 200;
    FOR_EACH (v, separator, W) {
        word beyond[SEARCH_WORDS];
        set_and(beyond, ROW(s->adjacent, v, W), side, W);
        TRY(offer_match(s, separator, beyond, W));
    }
    return CHORDAL_OK;
}

/* The first matches are bags that have `waited`, and the rest up to `unions` are unions of borders.
 * Any after those can only be bags. */
KERNEL chordal_status try_matches(block_search *s, size_t waited, size_t unions,
                                  width_effort *effort, int W) {
    for (size_t at = 0; at < s->matches.count && s->root < 0; at++) {
        word bag[SEARCH_WORDS];
        set_copy(bag, ROW(s->matches.words, at, W), W);
        TRY(effort_spend(effort, (double)(s->steps + 20) * (W + 1) / 2));
        s->steps = 0;
        int index = table_find(&s->bags, bag, W);
        if (index >= 0 && at >= waited) continue;
        if (!find_parts(s, bag, W)) {
            if (borders_complete(s, bag, W)) TRY(settle_bag(s, bag, index, W));
        } else if (at < unions && set_size(bag, W) <= s->width) {
            TRY(keep_union(s, bag, W));
        }
    }
    s->matches.count = 0;
    return CHORDAL_OK;
}

/* The largest goes first, which comes to a root soonest if there is one. */
KERNEL chordal_status take_block(block_search *s, size_t *waited, int W) {
    int index = s->queues[s->largest];
    set_links links = *table_links(&s->blocks, index, W);
    word block[SEARCH_WORDS], border[SEARCH_WORDS];
    s->queues[s->largest] = table_links(&s->bags, links.other, W)->other;
    set_copy(block, table_set(&s->blocks, index, W), W);
    neighbours_among(s->adjacent, block, table_set(&s->bags, links.other, W), border, W);
    set_minus(border, border, block, W);
    for (int bag = links.next; bag >= 0; bag = table_links(&s->bags, bag, W)->next) {
        const word *waiting = table_set(&s->bags, bag, W);
        TRY(offer_match(s, waiting, waiting, W));
    }
    *waited = s->matches.count;
    TRY(offer_match(s, border, border, W));
    sieve_query query = {block, border, s->width + 1, &s->matches, &s->allowance, 0};
    TRY(sieve_match(&s->unions, &query, W));
    s->steps += query.steps;
    return CHORDAL_OK;
}

KERNEL chordal_status grow_blocks(block_search *s, width_effort *effort, int W) {
    while (s->root < 0 && effort_remains(effort)) {
        size_t waited = 0, unions = 0;
        if (s->started < s->nodes) {
            word own[SEARCH_WORDS];
            set_clear(own, W);
            set_add(own, s->started, W);
            TRY(offer_match(s, own, ROW(s->adjacent, s->started++, W), W));
        } else if (s->largest) {
            TRY(take_block(s, &waited, W));
            unions = s->matches.count;
        } else {
            break;
        }
        TRY(try_matches(s, waited, unions, effort, W));
        while (s->largest && s->queues[s->largest] < 0) s->largest--;
    }
    return CHORDAL_OK;
}

/* Most of the time goes on minors and windows of up to 256 nodes, so these have copies of their
 * own. The kernel is large, and an x86 processor without AVX2 is left with one for all sizes. */
FOR_AVX2 static chordal_status grow_blocks_quickly(block_search *s, width_effort *effort) {
    switch (s->words) {
    case 1: return grow_blocks(s, effort, 1);
    case 2: return grow_blocks(s, effort, 2);
    case 4: return grow_blocks(s, effort, 4);
    default: return grow_blocks(s, effort, s->words);
    }
}

static chordal_status grow_blocks_here(block_search *s, width_effort *effort) {
#ifdef X86_KERNELS
    if (chordal_cpu_level() < CPU_AVX2) return grow_blocks(s, effort, s->words);
#endif
    return grow_blocks_quickly(s, effort);
}

chordal_status chordal_blocks_advance(block_search *s, width_effort *effort,
                                      width_verdict *verdict) {
    TRY(grow_blocks_here(s, effort));
    bool exhausted = s->started == s->nodes && !s->largest;
    *verdict = s->root >= 0 ? WIDTH_REACHED : exhausted ? WIDTH_REFUTED : WIDTH_OPEN;
    return CHORDAL_OK;
}

/* No block holds a node of a clique that comes first, so nodes go by their earlier neighbours. And
 * then by least degree, since such nodes would be in most blocks. */
static void number_from_root(block_search *s, const chordal_graph *graph, int *rank, int *place) {
    int n = s->nodes, W = graph->words;
    for (int v = 0; v < n; v++) rank[v] = n - set_size(ROW(graph->adjacent, v, W), W);
    for (int at = 0; at < n; at++) {
        int best = 0;
        for (int v = 1; v < n; v++)
            if (rank[v] > rank[best]) best = v;
        s->node_at[place[best] = at] = best;
        rank[best] = -n * n - 1;
        FOR_EACH (v, ROW(graph->adjacent, best, W), W) rank[v] += n;
    }
    for (int u = 0; u < n; u++)
        FOR_EACH (v, ROW(graph->adjacent, u, W), W)
            set_add(ROW(s->adjacent, place[u], s->words), place[v], s->words);
}

chordal_status chordal_blocks_open(const chordal_graph *graph, int width, width_effort *effort,
                                   block_search **out) {
    int n = graph->nodes, W = graph->words == 3 ? 4 : graph->words;
    if (W > SEARCH_WORDS) return CHORDAL_TOO_LARGE;
    block_search *s = *out = chordal_calloc(1, sizeof *s);
    if (!s) return CHORDAL_NO_MEMORY;
    *s = (block_search){
        .nodes = n, .words = W, .width = width, .allowance = effort->max_bytes, .root = -1};
    s->adjacent = take_sets(&s->memory, 3 * (size_t)n, W);
    s->node_at = TAKE(&s->memory, int, 3 * (n + 1) + width + 1);
    TRY(arena_status(&s->memory));
    s->parts = ROW(s->adjacent, n, W);
    s->borders = ROW(s->parts, n, W);
    s->queues = s->node_at + n;
    s->unions.stack = s->queues + n + 1;
    s->unions.roots = s->unions.stack + n + 2;
    number_from_root(s, graph, s->queues, s->unions.stack);
    for (int size = 0; size <= n; size++) s->queues[size] = -1;
    return effort_spend(effort, 2000 + 2.0 * n * n);
}

void chordal_blocks_free(block_search *s) {
    if (!s) return;
    table_free(&s->blocks);
    table_free(&s->bags);
    chordal_free(s->unions.branches.words);
    chordal_free(s->unions.leaves.words);
    chordal_free(s->matches.words);
    chordal_arena_free(&s->memory);
    chordal_free(s);
}

void chordal_blocks_fill(block_search *s, const int *label, chordal_graph *filled) {
    int W = s->words, depth = 0, *stack = s->unions.stack;
    for (stack[depth++] = s->root; depth;) {
        const word *bag = table_set(&s->bags, stack[--depth], W);
        word block[SEARCH_WORDS];
        FOR_EACH (u, bag, W) {
            word *row = ROW(filled->adjacent, label[s->node_at[u]], filled->words);
            FOR_EACH (v, bag, W)
                if (u != v) set_add(row, label[s->node_at[v]], filled->words);
        }
        find_parts(s, bag, W);
        block_under(s, bag, block, W);
        for (int p = 0; p < s->part_count; p++) {
            const word *part = ROW(s->parts, p, W);
            if (set_meets(part, block, W))
                stack[depth++] = table_links(&s->blocks, table_find(&s->blocks, part, W), W)->other;
        }
    }
}
