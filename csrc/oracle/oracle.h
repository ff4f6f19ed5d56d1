/* The one interface between sources of answers and learners.
 *
 * An oracle's answers never change. Whoever asks questions borrows a session from it, which holds
 * the function pointers and whatever is remembered between questions. */
#ifndef CHORDAL_ORACLE_H
#define CHORDAL_ORACLE_H

#include "../base/bits.h"

typedef struct session session;

/* Valid until the session's next question. */
typedef struct classes {
    const word *members; /* a row each */
    const int *of_node;
} classes;

/* The first member of each oracle's own session type. */
struct session {
    /* 1 for independent, 0 for dependent, or minus a status. x and y are not in `given`. */
    int (*independent)(session *self, int x, int y, const word *given);

    /* If not NULL, the same question may be put to this, by those who have the set as a list. */
    chordal_oracle_fn listed;
    void *context;

    /* Shortcuts for series of questions that cannot fail; a session has all three, the last alone,
     * or none. Learners count each question of a series, and without these ask one by one. */

    /* Answers for all pairs outside `given`, which are independent unless they are in one class. */
    classes (*classify)(session *self, const word *given);
    /* Answers "dependent" for x, some of `ys`, and every set of size `order`. Drops those from
     * `ys`, and returns how many they were. */
    int (*drop_inseparable)(session *self, int x, word *ys, int order);
    /* The first z in `endings` that makes x and y independent when added to `prefix`, or -1. */
    int (*first_separating)(session *self, int x, int y, const word *prefix, const word *endings);

    arena memory; /* holds the session itself */
};

/* The first member of the session of each oracle that has p-values. */
typedef struct test_session {
    session base;
    const chordal_oracle *oracle;
    int *nodes; /* room for all */
} test_session;

typedef struct oracle_kind {
    /* Takes a session from `memory`, and may return NULL once that has failed. */
    session *(*open)(const chordal_oracle *oracle, arena *memory);
    /* NULL if it says only yes or no. `nodes` lists the given ones, ascending, then the pair. */
    chordal_status (*test)(test_session *self, const int *nodes, int count, chordal_test *out);
    /* Frees what is not in the oracle's arena. May be NULL. */
    void (*release)(chordal_oracle *self);
    bool on_data; /* then the oracle is a data_oracle, and its sessions are data_sessions */
} oracle_kind;

/* The first member of each oracle's own type. */
struct chordal_oracle {
    const oracle_kind *kind;
    int nodes, words;
    double question_cost; /* a bound in word operations, which sets how often the clock is read */
    arena memory;         /* holds the oracle itself */
    double alpha;         /* of a test: independent means a p-value above this */
    _Atomic(session *) spare;
    atomic_int extra_owners;
    _Atomic uint64_t *asked; /* by order, if someone wants all who ask to be counted; or NULL */

    /* Of a test: the nodes behind its latest error, under this lock. */
    atomic_bool culprits_locked;
    int culprit_count, *culprits;
};

/* A zeroed oracle of `size` bytes. Its maker takes what else it needs from oracle->memory. */
INTERNAL chordal_status chordal_oracle_begin(const oracle_kind *kind, size_t size, int nodes,
                                             chordal_oracle **out);

/* Passes `status` on, after freeing the oracle if that or one of its allocations is a failure. */
INTERNAL chordal_status chordal_oracle_finish(chordal_oracle **oracle, chordal_status status);

/* Lets a lent oracle be kept: it then takes one more chordal_oracle_free. */
INTERNAL chordal_oracle *chordal_oracle_share(const chordal_oracle *oracle);

INTERNAL chordal_status chordal_session_borrow(const chordal_oracle *oracle, session **out);
INTERNAL void chordal_session_return(const chordal_oracle *oracle, session *borrowed);

/* Gives the session an `independent` that goes by the kind's test. */
INTERNAL void chordal_test_session_open(test_session *opened, const chordal_oracle *oracle,
                                        arena *memory);

/* Records the nodes behind a test's error, and returns the error. */
INTERNAL chordal_status chordal_oracle_error(const chordal_oracle *oracle, const int *nodes,
                                             int count, chordal_status error);

/* Passes a status on. If it is a test's error, its message then names the nodes behind it. */
INTERNAL chordal_status chordal_explain_test_error(const chordal_oracle *oracle,
                                                   chordal_status status);

/* Refuses an oracle that is NULL, or is not on data. */
INTERNAL chordal_status chordal_require_data(const chordal_oracle *oracle);

/* Checks a caller's question and makes its set, which the caller frees. */
INTERNAL chordal_status chordal_question_set(const chordal_oracle *oracle, int x, int y,
                                             const int *given, int size, word **out);

#endif
