/* A C program with an oracle of its own: nodes on a ring.
 *
 *     cc ring.c $(pkg-config --cflags --libs chordal)
 */
#include <stdio.h>

#include "chordal.h"

enum { NODES = 6 };

/* Two nodes are independent when both ways round the ring are blocked. */
static int ring(void *context, int x, int y, const int *given, int size) {
    int inside = 0;
    ++*(int *)context;
    for (int i = 0; i < size; i++) inside += (given[i] < x) != (given[i] < y);
    return inside > 0 && inside < size ? CHORDAL_INDEPENDENT : CHORDAL_DEPENDENT;
}

int main(void) {
    int questions = 0;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL;
    chordal_tree *tree = NULL;

    chordal_status status = chordal_oracle_from_function(NODES, ring, &questions, &oracle);
    if (!status) status = chordal_learner_new(CHORDAL_MINIMAL_IMAP, &learner);
    if (!status) status = chordal_run(learner, oracle, NULL, &result);
    if (!status) status = chordal_tree_new(chordal_result_graph(result), NULL, &tree);

    if (status) fprintf(stderr, "%s\n", chordal_status_message(status));
    else
        printf("%d cliques of width %d from %d questions\n", chordal_tree_cliques(tree),
               chordal_tree_width(tree), questions);

    chordal_tree_free(tree);
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status != CHORDAL_OK;
}
