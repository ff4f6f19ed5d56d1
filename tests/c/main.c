#include <limits.h>
#include <stdatomic.h>

#include "check.h"

static atomic_long allocations, failing = -1;

/* Blocks are only as aligned as chordal.h asks. */
enum { MISALIGNMENT = 8 };

static void *allocate(void *context, size_t bytes) {
    (void)context;
    char *block = allocations++ == failing ? NULL : malloc(bytes + MISALIGNMENT);
    return block ? block + MISALIGNMENT : NULL;
}

static void *allocate_zeroed(void *context, size_t bytes) {
    (void)context;
    char *block = allocations++ == failing ? NULL : calloc(1, bytes + MISALIGNMENT);
    return block ? block + MISALIGNMENT : NULL;
}

static void *reallocate(void *context, void *block, size_t bytes) {
    (void)context;
    if (allocations++ == failing) return NULL;
    char *moved = realloc((char *)block - MISALIGNMENT, bytes + MISALIGNMENT);
    return moved ? moved + MISALIGNMENT : NULL;
}

static void release(void *context, void *block) {
    (void)context;
    free((char *)block - MISALIGNMENT);
}

#define CASE(play, parameter)                                                                      \
    { #play "(" #parameter ")", play, parameter, 0, 0 }

/* A search computes again what it lacked the memory for in a batch, and so may still succeed. */
#define RETRYING_CASE(play, parameter)                                                             \
    { #play "(" #parameter ")", play, parameter, 1, 0 }

/* This is played once: it has too many allocations to fail each, or is about something else. */
#define LONG_CASE(play, parameter)                                                                 \
    { #play "(" #parameter ")", play, parameter, 0, 1 }

static const struct {
    const char *name;
    scenario *play;
    int parameter, retries, once;
} CASES[] = {
    LONG_CASE(misusing_graphs, 4),
    LONG_CASE(misusing_decompositions, 3),
    LONG_CASE(misusing_oracles, 0),
    LONG_CASE(misusing_learners, 0),
    LONG_CASE(misusing_the_posterior, 3),
    LONG_CASE(misusing_verification, 3),
    LONG_CASE(limiting_memory, 0),
    LONG_CASE(limiting_memory, 11),
    LONG_CASE(starting_a_thread, 1),
    LONG_CASE(sorting, 0),
    LONG_CASE(sorting, 1),
    LONG_CASE(sorting, 40),
    CASE(missing_codes, CHORDAL_G2),
    CASE(missing_codes, CHORDAL_X2),
    CASE(graph_editing, 130),
    CASE(graph_structure, 7),
    CASE(graph_structure, 64),
    CASE(graph_structure, 129),
    CASE(graph_methods, 65),
    CASE(graph_text, 5),
    CASE(graph_text, 65),
    CASE(graph_refusals, 0),
    CASE(learning, CHORDAL_MINIMAL_IMAP),
    CASE(learning, CHORDAL_SPLITTING_PAPER),
    CASE(learning, CHORDAL_SPLITTING_FRUGAL),
    CASE(learning, CHORDAL_FULL_ORDER),
    CASE(learning, CHORDAL_BLANKET),
    CASE(learning_cut_short, CHORDAL_BLANKET),
    CASE(learning_from_noise, CHORDAL_BLANKET),
    CASE(learning_cut_short, CHORDAL_SPLITTING_FRUGAL),
    CASE(learning_cut_short, CHORDAL_FULL_ORDER),
    CASE(learning_from_noise, CHORDAL_SPLITTING_FRUGAL),
    CASE(learning_from_noise, CHORDAL_SPLITTING_PAPER),
    CASE(learning_from_noise, CHORDAL_ROBUST),
    CASE(learning_from_test, 1),
    CASE(learning_from_test, 3),
    CASE(learning_from_arcs, 0),
    CASE(triangulating, 70),
    CASE(triangulating_in_lists, 3100),
    CASE(decomposing, CHORDAL_LEAST_WIDTH),
    CASE(decomposing, CHORDAL_LEAST_FILL),
    CASE(decomposing, CHORDAL_LEAST_TABLES),
    CASE(decomposing_on_threads, 2),
    CASE(decomposing_exactly, 5),
    CASE(decomposing_rows, 0),
    CASE(decomposing_rows, 1),
    CASE(learning_cut_short, CHORDAL_MINIMAL_IMAP),
    CASE(learning_cut_short, CHORDAL_SPLITTING_PAPER),
    CASE(learning_from_function, CHORDAL_RECOVERY),
    CASE(discrete_tests, 2),
    CASE(discrete_tests, 300),
    CASE(discrete_search, 5),
    CASE(discrete_search, 14),
    CASE(gaussian_search, 4),
    CASE(gaussian_search, 19),
    RETRYING_CASE(mixed_search, 0),
    RETRYING_CASE(mixed_search, 13),
    RETRYING_CASE(searching_from_a_sample, 0),
    RETRYING_CASE(searching_from_a_sample, 11),
    CASE(searching_with_restarts, 2),
    CASE(direct_edges_of_rows, 1),
    CASE(direct_edges_of_rows, 2),
    CASE(direct_edges_of_one_kind, 2),
    CASE(verifying, CHORDAL_MINIMAL_IMAP),
    CASE(verifying, CHORDAL_SPLITTING_PAPER),
    CASE(verifying, CHORDAL_SPLITTING_FRUGAL),
    CASE(verifying, CHORDAL_FULL_ORDER),
    CASE(verifying, CHORDAL_BLANKET),
    CASE(verifying_text, 2),
    CASE(verifying_function, 3),
    CASE(making_unlabelled, 2),
    CASE(checking, 2),
    CASE(checking_dags, 2),
    CASE(checking_axioms, 4),
    CASE(weighing_graphs, 2),
    CASE(weighing_without_data, 3),
    CASE(solving_treewidth, 1),
    CASE(solving_treewidth, 5),
    LONG_CASE(deciding_by_blocks, 150),
    LONG_CASE(sifting_separators, 8000),
    LONG_CASE(walking_through_minors, 6),
    LONG_CASE(cutting_at_separators, 40),
    LONG_CASE(capping_the_search, 6),
    CASE(propagating, 40),
    CASE(fitting_mixed, 7),
    CASE(guiding, 0),
    CASE(guiding, 1024),
    CASE(growing_a_tree, 2),
    CASE(growing_a_tree, 4),
    CASE(mixing_trees, 1024),
    CASE(loading_a_model, 0),
    LONG_CASE(loading_a_model, 1),
    LONG_CASE(refusing_a_model, 0),
    LONG_CASE(misusing_models, 0),
    LONG_CASE(stopping_a_model, 500000),
    CASE(answering_rows, 1),
    CASE(answering_rows, 3),
    CASE(answering_a_case, 1),
    LONG_CASE(answering_a_case, 0),
    CASE(drawing_rows, 1),
    CASE(searching_side_by_side, 9),
    CASE(searching_side_by_side, 26),
    CASE(sharing_between_threads, CHORDAL_MINIMAL_IMAP),
    CASE(sharing_between_threads, CHORDAL_STEPWISE),
};

/* With --plain no allocation is failed. With --results it prints those instead. */
int main(int arguments, char **given) {
    if (arguments > 1 && !strcmp(given[1], "--results")) return print_results(), 0;
    int count = (int)(sizeof CASES / sizeof *CASES), failed = 0;
    long injected = 0;
    chordal_allocator failing_allocator = {allocate, release, reallocate, allocate_zeroed, NULL};
    for (int i = 0; i < count; i++) {
        MUST(chordal_set_allocator(&failing_allocator));
        for (failing = arguments > 1 || CASES[i].once ? LONG_MAX : 0;; failing++) {
            allocations = 0;
            chordal_status status = CASES[i].play(CASES[i].parameter);
            if (chordal_memory_used()) {
                printf("%s, failing allocation %ld: a leak\n", CASES[i].name, (long)failing);
                return 1;
            }
            int reached = allocations > failing;
            int recovered = CASES[i].retries && status == CHORDAL_OK;
            if (!recovered && status != (reached ? CHORDAL_NO_MEMORY : CHORDAL_OK)) {
                printf("%s, failing allocation %ld: %s\n", CASES[i].name, (long)failing,
                       chordal_status_message(status));
                failed++;
                break;
            }
            if (!reached) break;
            injected++;
        }
    }
    printf("%s path, %ld allocations failed in turn\n", chordal_cpu_path(), injected);
    printf("%d passed, %d failed\n", count - failed, failed);
    return failed != 0;
}
