/* R leaves C by longjmp, on an interrupt or an error. No jump may cross the library's frames, and
 * every way out has to free its objects. */
#define R_NO_REMAP
#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <Rinternals.h>
#include <setjmp.h>

#include "chordal.h"

typedef struct job {
    SEXP input, jump; /* the second holds a jump that is put off */
    int nodes, for_fill, workers;
    double effort;
    chordal_sparse *graph;
    chordal_decomposition *decomposition;
    chordal_tree *tree;
    chordal_oracle *oracle;
    chordal_learner *learner;
    chordal_result *model;
    chordal_direct *direct;
} job;

static void release(void *data) {
    job *work = data;
    chordal_tree_free(work->tree);
    chordal_decomposition_free(work->decomposition);
    chordal_sparse_free(work->graph);
    chordal_direct_free(work->direct);
    chordal_result_free(work->model);
    chordal_learner_free(work->learner);
    chordal_oracle_free(work->oracle);
}

static SEXP run(SEXP (*body)(void *), job work) {
    work.jump = PROTECT(R_MakeUnwindCont());
    SEXP value = R_ExecWithCleanup(body, &work, release, &work);
    UNPROTECT(1);
    return value;
}

static SEXP look_for_interrupt(void *nothing) {
    (void)nothing;
    R_CheckUserInterrupt();
    return R_NilValue;
}

static void come_back(void *to, Rboolean is_jumping) {
    if (is_jumping) longjmp(*(jmp_buf *)to, 1);
}

/* Catches R's jump, so that the library can stop its threads and return. */
static int poll_r(void *jump, uint64_t done, int order) {
    jmp_buf here;
    (void)done, (void)order;
    if (setjmp(here)) return CHORDAL_FAIL;
    R_UnwindProtect(look_for_interrupt, NULL, come_back, &here, jump);
    return CHORDAL_CONTINUE;
}

static void check(const job *work, chordal_status status) {
    if (status == CHORDAL_CALLBACK_FAILED) R_ContinueUnwind(work->jump);
    if (status) Rf_error("%s", chordal_error_message(status));
}

/* R counts from 1. */
static SEXP positions(const int *from_zero, int count) {
    SEXP made = Rf_allocVector(INTSXP, count);
    for (int i = 0; i < count; i++) INTEGER(made)[i] = from_zero[i] + 1;
    return made;
}

static SEXP decomposing(void *data) {
    job *work = data;
    chordal_monitor monitor = {poll_r, work->jump};
    chordal_decompose_options options = chordal_decompose_defaults();
    options.aim = work->for_fill ? CHORDAL_LEAST_FILL : CHORDAL_LEAST_WIDTH;
    options.effort = work->effort;
    options.workers = work->workers;
    size_t edges = (size_t)XLENGTH(work->input) / 2;
    check(work, chordal_sparse_from_edges(work->nodes, INTEGER(work->input), edges, &work->graph));
    check(work, chordal_decompose(work->graph, &options, &monitor, &work->decomposition));
    check(work, chordal_decomposition_tree(work->decomposition, &monitor, &work->tree));

    const char *names[] = {"order", "width", "lower_bound", "fill", "parents", "cliques", ""};
    chordal_decomposition_sizes sizes = chordal_decomposition_measure(work->decomposition);
    chordal_flat_tree tree = chordal_tree_arrays(work->tree);
    SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(out, 0,
                   positions(chordal_decomposition_order(work->decomposition), work->nodes));
    SET_VECTOR_ELT(out, 1, Rf_ScalarInteger(sizes.width));
    SET_VECTOR_ELT(out, 2, Rf_ScalarInteger(sizes.lower_bound));
    SET_VECTOR_ELT(out, 3, Rf_ScalarReal((double)sizes.fill));
    SET_VECTOR_ELT(out, 4, positions(tree.parents, tree.cliques));
    SEXP cliques = SET_VECTOR_ELT(out, 5, Rf_allocVector(VECSXP, tree.cliques));
    for (int c = 0, size; c < tree.cliques; c++) {
        const int *members = chordal_tree_clique(work->tree, c, &size);
        SET_VECTOR_ELT(cliques, c, positions(members, size));
    }
    UNPROTECT(1);
    return out;
}

/* R's NA is a NaN, so numbers need no copy. R frees what R_alloc gives. */
static chordal_column column_of(SEXP cells) {
    if (Rf_isReal(cells)) return (chordal_column){CHORDAL_RANKS, .values = REAL(cells)};
    uint16_t *codes = (uint16_t *)R_alloc((size_t)XLENGTH(cells), sizeof *codes);
    for (R_xlen_t row = 0; row < XLENGTH(cells); row++) {
        int level = INTEGER(cells)[row];
        codes[row] = level == NA_INTEGER ? CHORDAL_MISSING_CODE : (uint16_t)(level - 1);
    }
    return (chordal_column){CHORDAL_CATEGORIES, .codes = codes};
}

static SEXP listed_pairs(const job *work) {
    const chordal_graph *direct = chordal_direct_graph(work->direct);
    const chordal_graph *model = chordal_result_graph(work->model);
    const char *names[] = {"a", "b", "direct", "in_model", "strength", "p_value", ""};
    const SEXPTYPE types[] = {INTSXP, INTSXP, LGLSXP, LGLSXP, REALSXP, REALSXP};
    R_xlen_t count = 0, most = (R_xlen_t)(chordal_graph_edges(direct) + chordal_graph_edges(model));
    SEXP out = PROTECT(Rf_mkNamed(VECSXP, names)), fields[6];
    for (int i = 0; i < 6; i++) fields[i] = SET_VECTOR_ELT(out, i, Rf_allocVector(types[i], most));
    for (int u = 0; u < work->nodes; u++)
        for (int v = u + 1; v < work->nodes; v++) {
            int is_direct = chordal_graph_has_edge(direct, u, v);
            int is_in_model = chordal_graph_has_edge(model, u, v);
            if (!is_direct && !is_in_model) continue;
            chordal_direct_test test;
            R_CheckUserInterrupt(); /* between calls, a jump crosses nothing */
            check(work, chordal_direct_pair(work->direct, u, v, &test));
            INTEGER(fields[0])[count] = u + 1;
            INTEGER(fields[1])[count] = v + 1;
            LOGICAL(fields[2])[count] = is_direct;
            LOGICAL(fields[3])[count] = is_in_model;
            REAL(fields[4])[count] = test.strength;
            REAL(fields[5])[count++] = test.p_value;
        }
    for (int i = 0; i < 6; i++) SET_VECTOR_ELT(out, i, Rf_xlengthgets(fields[i], count));
    UNPROTECT(1);
    return out;
}

static SEXP learning(void *data) {
    job *work = data;
    chordal_monitor monitor = {poll_r, work->jump};
    chordal_direct_options options = chordal_direct_defaults();
    options.workers = work->workers;
    size_t rows = (size_t)XLENGTH(VECTOR_ELT(work->input, 0));
    chordal_column *table = (chordal_column *)R_alloc((size_t)work->nodes, sizeof *table);
    for (int v = 0; v < work->nodes; v++) table[v] = column_of(VECTOR_ELT(work->input, v));
    check(work, chordal_learner_new(CHORDAL_STEPWISE, &work->learner));
    check(work, chordal_learner_set_effort(work->learner, work->effort));
    check(work, chordal_learner_set_workers(work->learner, work->workers));
    check(work, chordal_oracle_from_columns(work->nodes, rows, table, NULL, options.alpha, &monitor,
                                            &work->oracle));
    check(work, chordal_run(work->learner, work->oracle, &monitor, &work->model));
    check(work, chordal_direct_find(work->oracle, &options, &monitor, &work->direct));
    return listed_pairs(work);
}

static SEXP decompose(SEXP nodes, SEXP ends, SEXP for_fill, SEXP effort, SEXP workers) {
    return run(decomposing, (job){.input = ends,
                                  .nodes = Rf_asInteger(nodes),
                                  .for_fill = Rf_asLogical(for_fill),
                                  .effort = Rf_asReal(effort),
                                  .workers = Rf_asInteger(workers)});
}

static SEXP learn(SEXP columns, SEXP effort, SEXP workers) {
    return run(learning, (job){.input = columns,
                               .nodes = Rf_length(columns),
                               .effort = Rf_asReal(effort),
                               .workers = Rf_asInteger(workers)});
}

static SEXP memory_used(void) { return Rf_ScalarReal((double)chordal_memory_used()); }

void R_init_chordal(DllInfo *library) {
    static const R_CallMethodDef calls[] = {{"decompose", (DL_FUNC)decompose, 5},
                                            {"learn", (DL_FUNC)learn, 3},
                                            {"memory_used", (DL_FUNC)memory_used, 0},
                                            {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, calls, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
