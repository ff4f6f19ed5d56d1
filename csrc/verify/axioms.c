/* The axioms of Pearl and Paz (C1 to C5) and of de Campos (C6 and C8), tried on every case. */
#include "../base/watch.h"

enum { C1, C2, C3, C4, C5, C6, C8, AXIOMS };

typedef struct model {
    int nodes;
    unsigned all, *spread; /* a mask read in base 4, so that three disjoint masks make one index */
    bool *answers;
    chordal_witness *witnesses;
} model;

/* The subsets of a mask in ascending order, without the empty one or with it. */
#define FOR_PARTS(part, mask) for (unsigned part = 0; (part = (part - (mask)) & (mask));)
#define FOR_SUBSETS(part, mask)                                                                    \
    for (unsigned part = 0, part##_more = 1; part##_more;                                          \
         part##_more = part = (part - (mask)) & (mask))
#define FOR_BITS(bit, mask)                                                                        \
    for (unsigned bit, bit##_left = (mask); (bit = bit##_left & -bit##_left); bit##_left ^= bit)

static bool *stored_answer(const model *m, unsigned x, unsigned y, unsigned z) {
    return &m->answers[m->spread[x] + 2 * m->spread[y] + 3 * m->spread[z]];
}

#define INDEPENDENT(x, y, z) (*stored_answer(m, x, y, z))

static void note(model *m, int axiom, bool fails, chordal_witness witness) {
    if (fails && !m->witnesses[axiom].fails) m->witnesses[axiom] = witness;
}

static void check_graphoid(model *m, unsigned x, unsigned y, unsigned z) {
    unsigned rest = m->all ^ x ^ y ^ z;
    note(m, C1, INDEPENDENT(x, y, z) && !INDEPENDENT(y, x, z), (chordal_witness){1, {x, y, z}});
    FOR_PARTS (w, rest) {
        chordal_witness here = {1, {x, y, z, w}};
        note(m, C2, INDEPENDENT(x, y | w, z) && !INDEPENDENT(x, y, z), here);
        note(m, C3, INDEPENDENT(x, y, z) && !INDEPENDENT(x, y, z | w), here);
        note(m, C4,
             INDEPENDENT(x, y, z | w) && INDEPENDENT(x, w, z | y) && !INDEPENDENT(x, y | w, z),
             here);
        note(m, C5,
             !(w & (w - 1)) && INDEPENDENT(x, y, z) && !INDEPENDENT(x, w, z) &&
                 !INDEPENDENT(w, y, z),
             here);
    }
}

static bool is_gap(const model *m, unsigned a, unsigned b) {
    return INDEPENDENT(a, b, m->all ^ a ^ b);
}

static void check_chordality(model *m, unsigned a, unsigned b) {
    bool has_complete_separator = false;
    FOR_SUBSETS (given, m->all ^ a ^ b) {
        if (!INDEPENDENT(a, b, given)) continue;
        bool complete = true;
        FOR_BITS (c, given)
            FOR_BITS (d, given ^ c) {
                if (!is_gap(m, c, d)) continue;
                complete = false;
                note(m, C6, !INDEPENDENT(a, b, given ^ c) && !INDEPENDENT(a, b, given ^ d),
                     (chordal_witness){1, {a, b, given ^ c ^ d, c, d}});
            }
        has_complete_separator |= complete;
    }
    note(m, C8, is_gap(m, a, b) && !has_complete_separator, (chordal_witness){1, {a, b}});
}

static chordal_status check_all(model *m, chordal_model_fn function, void *context) {
    FOR_PARTS (mask, m->all) m->spread[mask] = (mask & 1) + 4 * m->spread[mask >> 1];
    FOR_PARTS (x, m->all)
        FOR_PARTS (y, m->all ^ x)
            FOR_SUBSETS (z, m->all ^ x ^ y) {
                int returned = function(context, x, y, z);
                if (returned != CHORDAL_DEPENDENT && returned != CHORDAL_INDEPENDENT)
                    return status_of_refusal(returned);
                INDEPENDENT(x, y, z) = returned;
            }
    memset(m->witnesses, 0, AXIOMS * sizeof *m->witnesses);
    FOR_PARTS (x, m->all)
        FOR_PARTS (y, m->all ^ x)
            FOR_SUBSETS (z, m->all ^ x ^ y) check_graphoid(m, x, y, z);
    FOR_BITS (a, m->all)
        FOR_BITS (b, m->all ^ a) check_chordality(m, a, b);
    return CHORDAL_OK;
}

chordal_status chordal_check_axioms(int nodes, chordal_model_fn function, void *context,
                                    chordal_witness witnesses[7]) {
    REQUIRE_AT_LEAST(nodes, 0);
    REQUIRE(function, "model is NULL");
    REQUIRE_POINTER(witnesses);
    REQUIRE_SIZE_LIMIT(nodes, CHORDAL_MAX_AXIOM_NODES);
    arena memory = {0};
    model m = {nodes, (1u << nodes) - 1, TAKE(&memory, unsigned, 1 << nodes), NULL, witnesses};
    m.answers = TAKE(&memory, bool, 1 << 2 * nodes);
    chordal_status status = memory.failed ? CHORDAL_NO_MEMORY : check_all(&m, function, context);
    chordal_arena_free(&memory);
    return status;
}
