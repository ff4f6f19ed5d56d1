# The declarations of chordal.h, which documents them. The functions link only into an extension
# that compiles chordal.get_sources() itself; to call into the installed package, see capi.pxd.
from libc.stdint cimport int64_t, uint16_t, uint64_t


cdef extern from "chordal.h" nogil:
    enum:
        CHORDAL_MAX_NODES
        CHORDAL_MAX_COLUMNS
        CHORDAL_MAX_EXACT_NODES
        CHORDAL_MAX_ENUMERATED_NODES
        CHORDAL_MAX_SAMPLED_NODES
        CHORDAL_MAX_ROWS
        CHORDAL_MAX_WORKERS
        CHORDAL_MAX_AXIOM_NODES
        CHORDAL_MAX_UNLABELLED_NODES
        CHORDAL_UNSEEN_LEVEL
        CHORDAL_CONTINUE
        CHORDAL_DEPENDENT
        CHORDAL_INDEPENDENT
        CHORDAL_FAIL
        CHORDAL_STOP

    const double CHORDAL_MAX_WEIGHT

    ctypedef enum chordal_status:
        CHORDAL_OK
        CHORDAL_NO_MEMORY
        CHORDAL_INVALID
        CHORDAL_TOO_LARGE
        CHORDAL_NOT_CHORDAL
        CHORDAL_STOPPED
        CHORDAL_CALLBACK_FAILED
        CHORDAL_MALFORMED
        CHORDAL_TRUNCATED
        CHORDAL_SINGULAR
        CHORDAL_TOO_FEW_ROWS
        CHORDAL_UNSATISFIED
        CHORDAL_DIRECTED_CYCLE
        CHORDAL_BAD_P_VALUE
        CHORDAL_DAMAGED
        CHORDAL_NEWER_FORMAT
        CHORDAL_IMPOSSIBLE

    const char *chordal_version()
    const char *chordal_status_message(chordal_status status)
    const char *chordal_error_message(chordal_status status)
    const char *chordal_cpu_path()

    ctypedef struct chordal_allocator:
        void *(*allocate)(void *context, size_t bytes) noexcept
        void (*release)(void *context, void *block) noexcept
        void *(*reallocate)(void *context, void *block, size_t bytes) noexcept
        void *(*allocate_zeroed)(void *context, size_t bytes) noexcept
        void *context

    chordal_status chordal_set_allocator(const chordal_allocator *allocator)
    void chordal_set_memory_limit(size_t bytes)
    size_t chordal_memory_used()

    ctypedef int (*chordal_poll_fn)(void *context, uint64_t done, int order) noexcept

    ctypedef struct chordal_monitor:
        chordal_poll_fn poll
        void *context

    ctypedef struct chordal_graph
    chordal_status chordal_graph_new(int nodes, chordal_graph **out)
    chordal_status chordal_graph_new_complete(int nodes, chordal_graph **out)
    chordal_status chordal_graph_copy(const chordal_graph *graph, chordal_graph **out)
    void chordal_graph_free(chordal_graph *graph)
    chordal_status chordal_graph_add_node(chordal_graph *graph)
    chordal_status chordal_graph_remove_node(chordal_graph *graph, int v)
    chordal_status chordal_graph_add_edge(chordal_graph *graph, int u, int v)
    chordal_status chordal_graph_remove_edge(chordal_graph *graph, int u, int v)
    chordal_status chordal_graph_mark_permanent(chordal_graph *graph, int u, int v)
    int chordal_graph_has_edge(const chordal_graph *graph, int u, int v)
    int chordal_graph_is_permanent(const chordal_graph *graph, int u, int v)
    int chordal_graph_nodes(const chordal_graph *graph)
    int chordal_graph_degree(const chordal_graph *graph, int v)
    int chordal_graph_neighbours(const chordal_graph *graph, int v, int *nodes)
    uint64_t chordal_graph_edges(const chordal_graph *graph)
    const uint64_t *chordal_graph_rows(const chordal_graph *graph)
    int chordal_graph_words(const chordal_graph *graph)
    chordal_status chordal_graph_subgraph(
        const chordal_graph *graph, const int *nodes, int count, chordal_graph **out)
    chordal_status chordal_graph_complement(const chordal_graph *graph, chordal_graph **out)
    chordal_status chordal_graph_components(
        const chordal_graph *graph, int *component_of, int *count)
    chordal_status chordal_graph_is_complete(
        const chordal_graph *graph, const int *nodes, int count, int *complete)
    chordal_status chordal_graph_separated(
        const chordal_graph *graph, const int *xs, int x_count, const int *ys, int y_count,
        const int *given, int given_count, int *separated)
    chordal_status chordal_graph_chordless_cycle(
        const chordal_graph *graph, const chordal_monitor *monitor, int *cycle, int *length)
    chordal_status chordal_graph_elimination_order(
        const chordal_graph *graph, const chordal_monitor *monitor, int *nodes)
    chordal_status chordal_graph_coloring(
        const chordal_graph *graph, const chordal_monitor *monitor, int *colors, int *count)
    chordal_status chordal_graph_independent_set(
        const chordal_graph *graph, const chordal_monitor *monitor, int *nodes, int *count)
    chordal_status chordal_graph_from_graph6(const char *text, size_t length, chordal_graph **out)
    size_t chordal_graph_to_graph6(const chordal_graph *graph, char *text, size_t capacity)
    size_t chordal_graph_to_sparse6(const chordal_graph *graph, char *text, size_t capacity)
    size_t chordal_arcs_to_digraph6(int nodes, const uint64_t *arcs, char *text, size_t capacity)

    ctypedef struct chordal_subsets
    chordal_status chordal_subsets_new(
        const chordal_graph *graph, int size, const int *within, int count, chordal_subsets **out)
    chordal_status chordal_subsets_next(
        chordal_subsets *subsets, const chordal_monitor *monitor, const int **nodes)
    void chordal_subsets_free(chordal_subsets *subsets)

    ctypedef struct chordal_tree
    chordal_status chordal_tree_new(
        const chordal_graph *graph, const chordal_monitor *monitor, chordal_tree **out)
    void chordal_tree_free(chordal_tree *tree)
    int chordal_tree_cliques(const chordal_tree *tree)
    int chordal_tree_width(const chordal_tree *tree)
    const int *chordal_tree_clique(const chordal_tree *tree, int clique, int *size)
    int chordal_tree_parent(const chordal_tree *tree, int clique)
    const int *chordal_tree_separator(const chordal_tree *tree, int clique, int *size)
    chordal_status chordal_tree_minimal_separators(
        const chordal_tree *tree, int *cliques, int *count)

    ctypedef struct chordal_flat_tree:
        int cliques
        const int64_t *starts
        const int *members
        const int *shared
        const int *parents

    chordal_flat_tree chordal_tree_arrays(const chordal_tree *tree)

    enum:
        CHORDAL_MAX_SPARSE_NODES

    ctypedef struct chordal_sparse
    chordal_status chordal_sparse_from_rows(
        int nodes, const int64_t *starts, const int *columns, chordal_sparse **out)
    chordal_status chordal_sparse_from_edges(
        int nodes, const int *ends, size_t count, chordal_sparse **out)
    chordal_status chordal_sparse_from_graph(const chordal_graph *graph, chordal_sparse **out)
    void chordal_sparse_free(chordal_sparse *graph)
    uint64_t chordal_sparse_edges(const chordal_sparse *graph)
    void chordal_sparse_list_edges(const chordal_sparse *graph, int *ends)

    ctypedef enum chordal_aim:
        CHORDAL_LEAST_WIDTH
        CHORDAL_LEAST_FILL
        CHORDAL_LEAST_TABLES

    ctypedef struct chordal_decompose_options:
        chordal_aim aim
        const double *states
        double effort
        double timeout
        uint64_t seed
        int workers
        int exact
        size_t max_bytes

    ctypedef struct chordal_decomposition_sizes:
        int width
        int lower_bound
        int capped
        int cliques
        uint64_t fill
        uint64_t members

    ctypedef struct chordal_decomposition
    chordal_decompose_options chordal_decompose_defaults()
    chordal_status chordal_decompose(
        const chordal_sparse *graph, const chordal_decompose_options *options,
        const chordal_monitor *monitor, chordal_decomposition **out)
    chordal_status chordal_decomposition_from_order(
        const chordal_sparse *graph, const int *order, chordal_decomposition **out)
    void chordal_decomposition_free(chordal_decomposition *decomposition)
    const int *chordal_decomposition_order(const chordal_decomposition *decomposition)
    chordal_decomposition_sizes chordal_decomposition_measure(
        const chordal_decomposition *decomposition)
    chordal_status chordal_decomposition_tree(
        const chordal_decomposition *decomposition, const chordal_monitor *monitor,
        chordal_tree **out)

    chordal_status chordal_triangulate_in_order(
        const chordal_graph *graph, const int *order, const chordal_monitor *monitor,
        chordal_graph **out)
    chordal_status chordal_triangulate(
        const chordal_graph *graph, const double *states, int restarts, uint64_t seed,
        const chordal_monitor *monitor, chordal_graph **out)

    ctypedef struct chordal_oracle
    ctypedef int (*chordal_oracle_fn)(
        void *context, int x, int y, const int *given, int size) noexcept

    const char *CHORDAL_CAPSULE_NAME
    enum:
        CHORDAL_CAPSULE_VERSION

    ctypedef struct chordal_capsule:
        int version
        chordal_oracle_fn function
        void *context

    chordal_status chordal_oracle_from_function(
        int nodes, chordal_oracle_fn function, void *context, chordal_oracle **out)
    chordal_status chordal_oracle_from_graph(const chordal_graph *graph, chordal_oracle **out)
    chordal_status chordal_oracle_from_arcs(
        int nodes, const int *arcs, size_t count, int *cycle, int *length, chordal_oracle **out)
    void chordal_oracle_free(chordal_oracle *oracle)
    int chordal_oracle_nodes(const chordal_oracle *oracle)
    chordal_status chordal_oracle_ask(
        const chordal_oracle *oracle, int x, int y, const int *given, int size, int *independent)

    ctypedef enum chordal_statistic:
        CHORDAL_G2
        CHORDAL_X2

    ctypedef enum chordal_df_rule:
        CHORDAL_DF_OBSERVED
        CHORDAL_DF_FULL
        CHORDAL_DF_CALIBRATED

    ctypedef struct chordal_test:
        double statistic
        double df
        double p_value

    ctypedef int (*chordal_test_fn)(
        void *context, int x, int y, const int *given, int size, chordal_test *test) noexcept
    chordal_status chordal_oracle_from_test(
        int nodes, chordal_test_fn function, void *context, double alpha, chordal_oracle **out)
    chordal_status chordal_oracle_from_codes(
        int columns, size_t rows, const uint16_t *codes, const double *weights,
        chordal_statistic statistic, chordal_df_rule df_rule, double alpha, size_t cache_bytes,
        const chordal_monitor *monitor, chordal_oracle **out)
    chordal_status chordal_oracle_from_values(
        int columns, size_t rows, const double *values, const double *weights, double alpha,
        const chordal_monitor *monitor, chordal_oracle **out)
    chordal_status chordal_oracle_from_covariance(
        int columns, const double *covariance, double rows, double alpha, chordal_oracle **out)

    ctypedef enum chordal_column_kind:
        CHORDAL_CATEGORIES
        CHORDAL_NUMBERS
        CHORDAL_RANKS

    enum:
        CHORDAL_MISSING_CODE

    ctypedef struct chordal_column:
        chordal_column_kind kind
        const uint16_t *codes
        const double *values

    chordal_status chordal_oracle_from_columns(
        int columns, size_t rows, const chordal_column *table, const double *weights, double alpha,
        const chordal_monitor *monitor, chordal_oracle **out)
    chordal_status chordal_oracle_test(
        const chordal_oracle *oracle, int x, int y, const int *given, int size, chordal_test *test)
    int chordal_oracle_culprits(const chordal_oracle *oracle, int *columns)
    int chordal_oracle_has_gaps(const chordal_oracle *oracle)
    chordal_status chordal_oracle_break_ties(chordal_oracle *oracle, const int *order)
    chordal_status chordal_oracle_fit(
        const chordal_oracle *oracle, const chordal_graph *graph, const chordal_monitor *monitor,
        double *log_likelihood, double *parameters)

    ctypedef enum chordal_criterion:
        CHORDAL_FWER
        CHORDAL_AIC
        CHORDAL_BIC
        CHORDAL_PENALTY

    ctypedef enum chordal_method:
        CHORDAL_RECOVERY
        CHORDAL_MINIMAL_IMAP
        CHORDAL_SPLITTING_PAPER
        CHORDAL_STEPWISE
        CHORDAL_SPLITTING_FRUGAL
        CHORDAL_FULL_ORDER
        CHORDAL_ROBUST
        CHORDAL_BLANKET

    ctypedef struct chordal_learner
    chordal_status chordal_learner_new(chordal_method method, chordal_learner **out)
    void chordal_learner_free(chordal_learner *learner)
    chordal_status chordal_learner_set_max_order(chordal_learner *learner, int order)
    chordal_status chordal_learner_set_max_tests(chordal_learner *learner, uint64_t tests)
    chordal_status chordal_learner_set_timeout(chordal_learner *learner, double seconds)
    chordal_status chordal_learner_set_criterion(
        chordal_learner *learner, chordal_criterion criterion, double value)
    chordal_status chordal_learner_set_constraints(
        chordal_learner *learner, const chordal_graph *required, const chordal_graph *forbidden)
    chordal_status chordal_learner_set_max_width(chordal_learner *learner, int width)
    chordal_status chordal_learner_set_effort(chordal_learner *learner, double effort)
    chordal_status chordal_learner_set_exact(chordal_learner *learner, int exact)
    chordal_status chordal_learner_set_workers(chordal_learner *learner, int workers)

    ctypedef enum chordal_reason:
        CHORDAL_REASON_SEPARATED
        CHORDAL_REASON_DEPENDENT
        CHORDAL_REASON_FIXED
        CHORDAL_REASON_UNDECIDED
        CHORDAL_REASON_CHOSEN
        CHORDAL_REASON_REJECTED
        CHORDAL_REASON_FILL
        CHORDAL_REASON_EXCLUDED

    ctypedef struct chordal_result
    chordal_status chordal_run(
        const chordal_learner *learner, const chordal_oracle *oracle,
        const chordal_monitor *monitor, chordal_result **out)
    void chordal_result_free(chordal_result *result)
    const chordal_graph *chordal_result_graph(const chordal_result *result)
    chordal_status chordal_result_direct(const chordal_result *result, chordal_graph **out)
    int chordal_result_optimal(const chordal_result *result)
    int chordal_result_finished(const chordal_result *result)
    uint64_t chordal_result_tests(const chordal_result *result)
    uint64_t chordal_result_tests_of_order(const chordal_result *result, int order)
    chordal_status chordal_result_explain(
        const chordal_result *result, int u, int v, chordal_reason *reason, int *set, int *size)
    int chordal_result_answer(const chordal_result *result, int u, int v, chordal_test *test)

    enum: CHORDAL_MAX_DIRECT_GIVEN
    ctypedef struct chordal_direct
    ctypedef struct chordal_direct_options:
        double alpha, min_strength, timeout
        int max_order, workers
        const chordal_graph *required
        const chordal_graph *forbidden
    ctypedef struct chordal_direct_test:
        double statistic, df, p_value, strength, rows
        int sign, size
        int given[CHORDAL_MAX_DIRECT_GIVEN]
    chordal_direct_options chordal_direct_defaults()
    chordal_status chordal_direct_find(
        const chordal_oracle *oracle, const chordal_direct_options *options,
        const chordal_monitor *monitor, chordal_direct **out)
    void chordal_direct_free(chordal_direct *direct)
    const chordal_graph *chordal_direct_graph(const chordal_direct *direct)
    const chordal_graph *chordal_direct_weak(const chordal_direct *direct)
    int chordal_direct_finished(const chordal_direct *direct)
    chordal_status chordal_direct_pair(
        const chordal_direct *direct, int u, int v, chordal_direct_test *test)

    ctypedef enum chordal_posterior_method:
        CHORDAL_POSTERIOR_AUTO
        CHORDAL_POSTERIOR_EXACT
        CHORDAL_POSTERIOR_SAMPLE

    ctypedef struct chordal_posterior_options:
        chordal_posterior_method method
        double pseudo_count, log_odds
        int max_width, graphs, chains, workers
        uint64_t steps, seed
        double timeout

    ctypedef struct chordal_posterior_summary:
        int exact, finished, chains, graphs
        uint64_t steps
        double disagreement

    ctypedef struct chordal_graph_weight:
        double probability, visits, log_marginal_likelihood

    ctypedef struct chordal_posterior
    chordal_posterior_options chordal_posterior_defaults()
    chordal_status chordal_posterior_find(
        const chordal_oracle *oracle, const chordal_posterior_options *options,
        const chordal_monitor *monitor, chordal_posterior **out)
    chordal_status chordal_posterior_without_data(
        int nodes, const chordal_posterior_options *options, const chordal_monitor *monitor,
        chordal_posterior **out)
    void chordal_posterior_free(chordal_posterior *posterior)
    chordal_posterior_summary chordal_posterior_summarise(const chordal_posterior *posterior)
    double chordal_posterior_edge(const chordal_posterior *posterior, int u, int v)
    double chordal_posterior_edge_in_chain(
        const chordal_posterior *posterior, int chain, int u, int v)
    chordal_status chordal_posterior_graph(
        const chordal_posterior *posterior, int which, chordal_graph_weight *weight,
        chordal_graph **out)

    ctypedef struct chordal_model_node:
        const char *name
        const char *unit
        int levels
        const char *const *level_names
        const double *cuts

    ctypedef enum chordal_evidence_kind:
        CHORDAL_EQUALS
        CHORDAL_BELOW
        CHORDAL_AT_MOST
        CHORDAL_ABOVE
        CHORDAL_AT_LEAST
        CHORDAL_LIKELIHOODS

    ctypedef struct chordal_model_evidence:
        int node
        chordal_evidence_kind kind
        double value
        const double *likelihoods

    ctypedef struct chordal_query_summary:
        int exact
        double error, log_evidence, mean, deviation

    ctypedef struct chordal_model
    chordal_status chordal_model_from_json(
        const char *text, size_t length, const chordal_monitor *monitor, chordal_model **out)
    void chordal_model_free(chordal_model *model)
    int chordal_model_nodes(const chordal_model *model)
    const chordal_model_node *chordal_model_describe(const chordal_model *model, int node)
    int chordal_model_find_node(const chordal_model *model, const char *name)
    int chordal_model_find_level(const chordal_model *model, int node, const char *name)
    const chordal_model *chordal_model_predictor(const chordal_model *model, int *node)
    chordal_status chordal_model_score(
        const chordal_model *model, size_t rows, const double *table,
        const chordal_monitor *monitor, double *log_likelihoods, double *errors)
    chordal_status chordal_model_predict(
        const chordal_model *model, size_t rows, const double *table, int node,
        const chordal_monitor *monitor, double *predictions, double *probabilities, double *errors)
    chordal_status chordal_model_query_levels(
        const chordal_model *model, const chordal_model_evidence *evidence, int evidence_count,
        const int *nodes, int count, const chordal_monitor *monitor, double *probabilities,
        chordal_query_summary *summary)
    chordal_status chordal_model_query_number(
        const chordal_model *model, const chordal_model_evidence *evidence, int evidence_count,
        int node, const double *chances, int count, const chordal_monitor *monitor,
        double *quantiles, chordal_query_summary *summary)
    chordal_status chordal_model_sample(
        const chordal_model *model, const chordal_model_evidence *evidence, int evidence_count,
        size_t rows, uint64_t seed, const chordal_monitor *monitor, double *table)

    ctypedef struct chordal_family
    chordal_status chordal_family_labelled(int nodes, chordal_family **out)
    chordal_status chordal_family_random(
        int nodes, double p, uint64_t count, uint64_t seed, chordal_family **out)
    chordal_status chordal_family_random_chordal(
        int nodes, int width, uint64_t count, uint64_t seed, chordal_family **out)
    chordal_status chordal_family_dags(int nodes, chordal_family **out)
    chordal_status chordal_family_random_dags(
        int nodes, double p, uint64_t count, uint64_t seed, chordal_family **out)
    chordal_status chordal_family_unlabelled(
        int nodes, int only_chordal, int relabellings, uint64_t seed, int workers,
        const chordal_monitor *monitor, chordal_family **out)
    chordal_status chordal_family_extended(
        const chordal_family *smaller, int only_chordal, int relabellings, uint64_t seed,
        int workers, const chordal_monitor *monitor, chordal_family **out)
    chordal_status chordal_family_from_graph6(
        const char *text, size_t length, int relabellings, uint64_t seed, uint64_t graphs_before,
        size_t *bad_line, chordal_family **out)
    chordal_status chordal_family_slice(
        const chordal_family *family, uint64_t first, uint64_t count, int64_t step,
        chordal_family **out)
    void chordal_family_free(chordal_family *family)
    uint64_t chordal_family_size(const chordal_family *family)
    chordal_status chordal_family_graph(
        const chordal_family *family, uint64_t index, chordal_graph **out)
    int chordal_family_is_dag(const chordal_family *family, uint64_t index)
    chordal_status chordal_family_arcs(const chordal_family *family, uint64_t index, uint64_t *arcs)
    chordal_status chordal_family_distinct(
        const chordal_family *family, const chordal_monitor *monitor, unsigned char *is_first)

    ctypedef int (*chordal_learner_fn)(
        void *context, const chordal_oracle *oracle, chordal_graph *learned) noexcept
    chordal_status chordal_learner_from_function(
        chordal_learner_fn function, void *context, chordal_learner **out)

    chordal_status chordal_learner_set_shortcuts(chordal_learner *learner, int allowed)

    ctypedef enum chordal_claim:
        CHORDAL_CLAIM_RECOVERY
        CHORDAL_CLAIM_MINIMAL_IMAP
        CHORDAL_CLAIM_IMAP
        CHORDAL_CLAIM_CHORDAL

    ctypedef enum chordal_fault:
        CHORDAL_FAULT_NONE
        CHORDAL_FAULT_MISSING_EDGE
        CHORDAL_FAULT_EXTRA_EDGE
        CHORDAL_FAULT_NOT_CHORDAL
        CHORDAL_FAULT_NEEDLESS_FILL
        CHORDAL_FAULT_JUDGED

    ctypedef struct chordal_counterexample:
        uint64_t index
        const chordal_graph *graph
        chordal_fault fault
        int u
        int v
        const uint64_t *arcs
        const chordal_graph *output
        uint64_t failures_before

    ctypedef struct chordal_case:
        const chordal_graph *graph
        const uint64_t *arcs
        const chordal_graph *output
        int shrunk

    ctypedef int (*chordal_judge_fn)(void *context, const chordal_case *tried) noexcept

    ctypedef struct chordal_conjecture:
        const chordal_learner *learner
        chordal_claim claim
        chordal_judge_fn judge
        void (*blame)(void *context, const chordal_case *tried) noexcept
        void *context

    ctypedef struct chordal_report
    chordal_status chordal_verify(
        const chordal_learner *learner, const chordal_family *family, chordal_claim claim,
        uint64_t first, uint64_t count, int keep, int workers, const chordal_monitor *monitor,
        chordal_report **out)
    chordal_status chordal_check(
        const chordal_conjecture *conjecture, const chordal_family *family, int shrink, int keep,
        int workers, const chordal_monitor *monitor, chordal_report **out)
    void chordal_report_free(chordal_report *report)
    uint64_t chordal_report_graphs(const chordal_report *report)
    uint64_t chordal_report_chordal(const chordal_report *report)
    uint64_t chordal_report_failures(const chordal_report *report)
    uint64_t chordal_report_tests(const chordal_report *report)
    uint64_t chordal_report_tests_of_order(const chordal_report *report, int order)
    const chordal_counterexample *chordal_report_counterexample(
        const chordal_report *report, int which)

    ctypedef int (*chordal_model_fn)(
        void *context, unsigned xs, unsigned ys, unsigned given) noexcept

    ctypedef struct chordal_witness:
        int fails
        unsigned sets[5]

    chordal_status chordal_check_axioms(
        int nodes, chordal_model_fn model, void *context, chordal_witness *witnesses)
