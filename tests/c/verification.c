#include "check.h"

chordal_status verifying(int method) {
    chordal_status status;
    chordal_learner *learner = NULL;
    chordal_family *all = NULL, *chordal = NULL, *sparse = NULL;
    chordal_report *reports[3] = {NULL};
    OK(chordal_learner_new((chordal_method)method, &learner));
    EXPECT(CHORDAL_TOO_LARGE, chordal_family_labelled(12, &all));
    OK(chordal_family_labelled(4, &all));
    OK(chordal_family_random_chordal(66, 2, 1, 1, &chordal));
    OK(chordal_family_random(9, 0.3, 20, 1, &sparse));
    EXPECT(CHORDAL_INVALID,
           chordal_verify(learner, all, CHORDAL_CLAIM_IMAP, 1, 64, 0, 1, NULL, reports));
    OK(chordal_verify(learner, all, CHORDAL_CLAIM_MINIMAL_IMAP, 0, 64, 5, 3, NULL, &reports[0]));
    OK(chordal_verify(learner, chordal, CHORDAL_CLAIM_RECOVERY, 0, 1, 5, 1, NULL, &reports[1]));
    OK(chordal_verify(learner, sparse, CHORDAL_CLAIM_CHORDAL, 5, 15, 5, 2, NULL, &reports[2]));
    CHECK(chordal_report_graphs(reports[0]) == 64 && chordal_report_chordal(reports[0]) == 61);
    CHECK(method != CHORDAL_MINIMAL_IMAP || chordal_report_tests(reports[0]) == 945);
    CHECK(chordal_report_chordal(reports[1]) == 1);
    for (int i = 0; i < 3; i++) CHECK(!chordal_report_failures(reports[i]));
done:
    for (int i = 0; i < 3; i++) chordal_report_free(reports[i]);
    chordal_family_free(all);
    chordal_family_free(chordal);
    chordal_family_free(sparse);
    chordal_learner_free(learner);
    return status;
}

chordal_status verifying_text(int workers) {
    static const char TEXT[] = "Bg\r\n\n EBj? \n:Fa@x^\nD?";
    chordal_status status;
    chordal_learner *learner = NULL;
    chordal_family *family = NULL;
    chordal_report *report = NULL;
    size_t line;
    OK(chordal_learner_new(CHORDAL_RECOVERY, &learner));
    EXPECT(CHORDAL_TRUNCATED,
           chordal_family_from_graph6(TEXT, strlen(TEXT), 0, 0, 0, &line, &family));
    CHECK(line == 5);
    OK(chordal_family_from_graph6(TEXT, strlen(TEXT) - 3, 0, 0, 0, NULL, &family));
    OK(chordal_verify(learner, family, CHORDAL_CLAIM_MINIMAL_IMAP, 0, 3, 5, workers, NULL,
                      &report));
    const chordal_counterexample *found = chordal_report_counterexample(report, 0);
    CHECK(found->index == 1 && found->fault == CHORDAL_FAULT_NEEDLESS_FILL);
    CHECK(!chordal_report_counterexample(report, 1));
done:
    chordal_report_free(report);
    chordal_family_free(family);
    chordal_learner_free(learner);
    return status;
}

static int learn_nothing(void *context, const chordal_oracle *oracle, chordal_graph *learned) {
    (void)oracle, (void)learned;
    return *(int *)context;
}

chordal_status verifying_function(int nodes) {
    chordal_status status;
    chordal_learner *learner = NULL;
    chordal_family *family = NULL;
    chordal_report *report = NULL;
    int returned = CHORDAL_STOP;
    OK(chordal_learner_from_function(learn_nothing, &returned, &learner));
    OK(chordal_family_labelled(nodes, &family));
    EXPECT(CHORDAL_STOPPED,
           chordal_verify(learner, family, CHORDAL_CLAIM_IMAP, 0, 8, 1, 1, NULL, &report));
    returned = CHORDAL_CONTINUE;
    OK(chordal_verify(learner, family, CHORDAL_CLAIM_IMAP, 0, 8, 1, 2, NULL, &report));
    CHECK(chordal_report_failures(report) == 7);
    CHECK(chordal_graph_nodes(chordal_report_counterexample(report, 0)->graph) == 2);
done:
    chordal_report_free(report);
    chordal_family_free(family);
    chordal_learner_free(learner);
    return status;
}

chordal_status making_unlabelled(int workers) {
    chordal_status status;
    chordal_family *all = NULL, *part = NULL, *larger = NULL, *copies = NULL;
    unsigned char is_first[20];
    OK(chordal_family_unlabelled(6, 0, 0, 0, workers, NULL, &all));
    CHECK(chordal_family_size(all) == 156);
    EXPECT(CHORDAL_INVALID, chordal_family_slice(all, 5, 4, -2, &part));
    OK(chordal_family_slice(all, 155, 156, -1, &part));
    EXPECT(CHORDAL_NOT_CHORDAL, chordal_family_extended(part, 1, 0, 0, 1, NULL, &larger));
    OK(chordal_family_extended(part, 0, 0, 0, workers, NULL, &larger));
    CHECK(chordal_family_size(larger) == 1044);
    EXPECT(CHORDAL_TOO_LARGE, chordal_family_unlabelled(17, 1, 0, 0, 1, NULL, &copies));
    OK(chordal_family_unlabelled(4, 1, 2, 7, 1, NULL, &copies));
    OK(chordal_family_distinct(copies, NULL, is_first));
    for (int i = 0; i < 20; i++) CHECK(is_first[i] == (i % 2 == 0));
done:
    chordal_family_free(part);
    chordal_family_free(all);
    chordal_family_free(larger);
    chordal_family_free(copies);
    return status;
}

static int has_few_edges(void *limit, const chordal_case *tried) {
    if (*(int *)limit < 0) return chordal_graph_edges(tried->graph) ? CHORDAL_FAIL : 1;
    return chordal_graph_edges(tried->graph) <= (uint64_t)(*(int *)limit);
}

static void note_edges(void *limit, const chordal_case *tried) {
    *(int *)limit = (int)chordal_graph_edges(tried->graph);
}

chordal_status checking(int workers) {
    chordal_status status;
    chordal_family *family = NULL;
    chordal_report *report = NULL;
    int limit = -1;
    chordal_conjecture conjecture = {
        .judge = has_few_edges, .blame = note_edges, .context = &limit};
    OK(chordal_family_labelled(4, &family));
    EXPECT(CHORDAL_INVALID,
           chordal_check(&(chordal_conjecture){0}, family, 1, 1, 1, NULL, &report));
    EXPECT(CHORDAL_CALLBACK_FAILED, chordal_check(&conjecture, family, 9, 5, 1, NULL, &report));
    CHECK(limit == 1);
    OK(chordal_check(&conjecture, family, 8, 5, workers, NULL, &report));
    const chordal_counterexample *second = chordal_report_counterexample(report, 1);
    CHECK(chordal_report_failures(report) == 57 && !chordal_report_counterexample(report, 2));
    /* Before the first two edges that do not meet come the graphs 3, 5, 6, 7, 9, 10 and 11. */
    CHECK(second->index == 12 && second->failures_before == 7 && !second->output);
done:
    chordal_report_free(report);
    chordal_family_free(family);
    return status;
}

chordal_status checking_dags(int workers) {
    chordal_status status;
    chordal_learner *learner = NULL;
    chordal_family *all = NULL, *read = NULL, *random = NULL;
    chordal_graph *moral = NULL;
    chordal_report *report = NULL;
    uint64_t arcs[70 * 2];
    char text[4];
    OK(chordal_learner_new(CHORDAL_MINIMAL_IMAP, &learner));
    OK(chordal_family_dags(3, &all));
    chordal_conjecture conjecture = {.learner = learner, .claim = CHORDAL_CLAIM_IMAP};
    OK(chordal_check(&conjecture, all, 9, 5, workers, NULL, &report));
    const chordal_counterexample *collider = chordal_report_counterexample(report, 0);
    CHECK(chordal_report_failures(report) == 3 && !chordal_report_counterexample(report, 1));
    CHECK(chordal_graph_edges(collider->graph) == 3 && chordal_graph_edges(collider->output) == 2);
    CHECK(chordal_arcs_to_digraph6(3, collider->arcs, text, 4) == 4 && !memcmp(text, "&BH?", 4));
    EXPECT(CHORDAL_DIRECTED_CYCLE, chordal_family_from_graph6("&AW", 3, 0, 0, 0, NULL, &read));
    OK(chordal_family_from_graph6(text, 4, 2, 0, 0, NULL, &read));
    OK(chordal_family_graph(read, 1, &moral));
    CHECK(chordal_graph_edges(moral) == 3 && chordal_family_is_dag(read, 1));
    OK(chordal_family_random_dags(70, 0, 1, 0, &random));
    OK(chordal_family_arcs(random, 0, arcs));
    CHECK(!arcs[139]);
done:
    chordal_report_free(report);
    chordal_graph_free(moral);
    chordal_family_free(all);
    chordal_family_free(read);
    chordal_family_free(random);
    chordal_learner_free(learner);
    return status;
}

/* The 4-cycle 0-1-2-3, in which opposite nodes are separated by the other two. */
static int square(void *context, unsigned xs, unsigned ys, unsigned given) {
    (void)context;
    return (given == 5 || given == 10) && (xs | ys | given) == 15;
}

chordal_status checking_axioms(int nodes) {
    chordal_status status;
    chordal_witness witnesses[7];
    EXPECT(CHORDAL_TOO_LARGE, chordal_check_axioms(11, square, NULL, witnesses));
    OK(chordal_check_axioms(nodes, square, NULL, witnesses));
    for (int axiom = 0; axiom < 7; axiom++) CHECK(witnesses[axiom].fails == (axiom >= 5));
done:
    return status;
}
