/* An oracle that calls the user's function. */
#include "../base/cpu.h"
#include "../base/watch.h"
#include "oracle.h"

/* The function's cost is unknown, so the clock is read at least every 16 questions. */
static const double ASSUMED_COST = 250e3;

typedef struct function_oracle {
    chordal_oracle base;
    chordal_oracle_fn function;
    void *context;
} function_oracle;

typedef struct function_session {
    session base;
    int words, *given;
} function_session;

KERNEL int call(function_session *s, int x, int y, const word *given, int W) {
    int answer = s->base.listed(s->base.context, x, y, s->given, set_to_list(given, s->given, W));
    if (UNLIKELY(answer != CHORDAL_DEPENDENT && answer != CHORDAL_INDEPENDENT))
        return -(int)status_of_refusal(answer);
    return answer;
}

INSTANTIATE(int, ask_function, (session * s, int x, int y, const word *given),
            ((function_session *)s)->words, call((function_session *)s, x, y, given, W));

static session *open_function(const chordal_oracle *oracle, arena *memory) {
    const function_oracle *source = (const function_oracle *)oracle;
    function_session *s = TAKE(memory, function_session, 1);
    if (!s) return NULL;
    s->base = (session){.independent = ask_function[variant_for(oracle->words)],
                        .listed = source->function,
                        .context = source->context};
    s->words = oracle->words;
    s->given = TAKE(memory, int, oracle->nodes);
    return &s->base;
}

static const oracle_kind FUNCTION_KIND = {.open = open_function};

chordal_status chordal_oracle_from_function(int nodes, chordal_oracle_fn function, void *context,
                                            chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(function);
    TRY(chordal_oracle_begin(&FUNCTION_KIND, sizeof(function_oracle), nodes, out));
    function_oracle *oracle = (function_oracle *)*out;
    oracle->base.question_cost = ASSUMED_COST;
    oracle->function = function;
    oracle->context = context;
    return CHORDAL_OK;
}
