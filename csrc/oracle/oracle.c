#include "oracle.h"

chordal_status chordal_oracle_begin(const oracle_kind *kind, size_t size, int nodes,
                                    chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_AT_LEAST(nodes, 0);
    REQUIRE_SIZE_LIMIT(nodes, CHORDAL_MAX_NODES);
    arena memory = {0};
    chordal_oracle *oracle = chordal_arena_take(&memory, 1, size);
    TRY(arena_status(&memory));
    oracle->kind = kind;
    oracle->nodes = nodes;
    oracle->words = words_for(nodes);
    if (kind->test) oracle->culprits = TAKE(&memory, int, nodes);
    oracle->memory = memory;
    atomic_init(&oracle->spare, NULL);
    *out = oracle;
    return CHORDAL_OK;
}

chordal_status chordal_oracle_finish(chordal_oracle **oracle, chordal_status status) {
    if (!status) status = arena_status(&(*oracle)->memory);
    if (status) {
        chordal_oracle_free(*oracle);
        *oracle = NULL;
    }
    return status;
}

/* One session is kept between uses, so that its caches serve the next caller. */
static session *swap_spare(const chordal_oracle *oracle, session *replacement) {
    return atomic_exchange(&((chordal_oracle *)oracle)->spare, replacement);
}

chordal_status chordal_session_borrow(const chordal_oracle *oracle, session **out) {
    if ((*out = swap_spare(oracle, NULL))) return CHORDAL_OK;
    arena memory = {0};
    session *opened = oracle->kind->open(oracle, &memory);
    if (memory.failed) {
        chordal_arena_free(&memory);
        return CHORDAL_NO_MEMORY;
    }
    opened->memory = memory;
    *out = opened;
    return CHORDAL_OK;
}

void chordal_session_return(const chordal_oracle *oracle, session *borrowed) {
    session *surplus = swap_spare(oracle, borrowed);
    if (surplus) chordal_arena_free(&surplus->memory);
}

chordal_oracle *chordal_oracle_share(const chordal_oracle *oracle) {
    chordal_oracle *shared = (chordal_oracle *)oracle;
    shared->extra_owners++;
    return shared;
}

void chordal_oracle_free(chordal_oracle *oracle) {
    if (!oracle || atomic_fetch_sub(&oracle->extra_owners, 1) > 0) return;
    chordal_session_return(oracle, NULL);
    if (oracle->kind->release) oracle->kind->release(oracle);
    chordal_arena_free(&oracle->memory);
}

int chordal_oracle_nodes(const chordal_oracle *oracle) { return oracle->nodes; }

chordal_status chordal_require_data(const chordal_oracle *oracle) {
    REQUIRE_POINTER(oracle);
    REQUIRE(oracle->kind->on_data,
            "oracle has no data, and this needs one from a table or a covariance matrix");
    return CHORDAL_OK;
}

chordal_status chordal_question_set(const chordal_oracle *oracle, int x, int y, const int *given,
                                    int size, word **out) {
    *out = NULL;
    REQUIRE_POINTER(oracle);
    REQUIRE_PAIR(x, y, oracle->nodes);
    REQUIRE_NODES(given, size, oracle->nodes);
    for (int i = 0; i < size; i++)
        REQUIRE(given[i] != x && given[i] != y, "given[%d] is %d, which is also %s", i, given[i],
                given[i] == x ? "x" : "y");
    int W = oracle->words;
    word *set = chordal_malloc((size_t)W * sizeof *set);
    if (!set) return CHORDAL_NO_MEMORY;
    set_from_list(set, given, size, oracle->nodes);
    *out = set;
    return CHORDAL_OK;
}

chordal_status chordal_oracle_ask(const chordal_oracle *oracle, int x, int y, const int *given,
                                  int size, int *independent) {
    REQUIRE_POINTER(independent);
    word *set;
    session *asking;
    TRY(chordal_question_set(oracle, x, y, given, size, &set));
    chordal_status status = chordal_session_borrow(oracle, &asking);
    if (!status) {
        int answer = asking->independent(asking, x, y, set);
        chordal_session_return(oracle, asking);
        if (oracle->asked) oracle->asked[set_size(set, oracle->words)]++;
        ASSERT(answer <= 1);
        if (answer < 0) status = (chordal_status)-answer;
        else *independent = answer;
    }
    chordal_free(set);
    return chordal_explain_test_error(oracle, status);
}
