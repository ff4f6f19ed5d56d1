# What the binding uses of the library beyond chordal.h: the insides of objects, for pickles and
# Python's callbacks, and the kernels of what is fitted and screened in Python.

cdef extern from "base/base.h" nogil:
    void chordal_free(void *block)

cdef extern from "graph/graph.h" nogil:
    ctypedef struct graph_layout "chordal_graph":
        int nodes
        int words
        uint64_t *adjacent
        uint64_t *permanent

    int set_to_list(const uint64_t *members, int *listed, int words)
    bint set_from_list(uint64_t *members, const int *listed, int count, int nodes)
    size_t matrix_bytes(const lib.chordal_graph *graph)
    lib.chordal_status chordal_graph_allow_marks(lib.chordal_graph *graph)


cdef extern from "run/result.h" nogil:
    enum:
        LEDGER_PLANES

    ctypedef struct ledger:
        int *sets
        size_t *starts
        size_t start_count
        uint64_t *planes[16]

    ctypedef struct decision:
        lib.chordal_test test
        size_t start
        int size
        lib.chordal_reason reason

    ctypedef struct decisions:
        decision *of_pair
        int *members
        size_t member_count
        lib.chordal_graph *direct

    size_t pair_count(int nodes)
    lib.chordal_status decisions_open(decisions *table, int nodes)
    lib.chordal_status decisions_record(decisions *table, size_t pair, lib.chordal_reason reason,
                                        lib.chordal_test test, const int *given, int size)

    ctypedef struct result_layout "chordal_result":
        lib.chordal_method method
        lib.chordal_graph *graph
        bint finished, optimal
        uint64_t tests
        uint64_t *tests_by_order
        ledger ledger
        decisions decisions

    lib.chordal_status chordal_result_new(
        lib.chordal_method method, int nodes, lib.chordal_result **out)
    lib.chordal_status chordal_ledger_append(ledger *book, const uint64_t *members)
    lib.chordal_status chordal_ledger_need_plane(ledger *book, int plane)


cdef extern from "oracle/oracle.h" nogil:
    lib.chordal_oracle *chordal_oracle_share(const lib.chordal_oracle *oracle)


cdef extern from "oracle/separation.h" nogil:
    lib.chordal_status chordal_separation_oracle(
        const lib.chordal_graph *graph, bint shortcuts, lib.chordal_oracle **out)


cdef extern from "oracle/function_test.h" nogil:
    ctypedef struct stored_answer "answer":
        lib.chordal_test test
        int x
        int y
        int size

    ctypedef struct answer_table:
        stored_answer *items

    const int *given_in(const answer_table *table, const stored_answer *answer)
    bint chordal_test_recall(const lib.chordal_oracle *oracle, int x, int y, const int *given,
                             int size, lib.chordal_test *out)
    lib.chordal_status chordal_test_remember(const lib.chordal_oracle *oracle, int x, int y,
                                             const int *given, int size, lib.chordal_test test)
    bint chordal_test_answer(
        const lib.chordal_oracle *oracle, size_t number, stored_answer *out, int *given)


cdef extern from "run/learner.h" nogil:
    ctypedef int (*prefetch_fn)(void *context, const answer_table *table, size_t first,
                                size_t count, const lib.chordal_monitor *monitor) noexcept

    ctypedef struct learner_layout "chordal_learner":
        prefetch_fn prefetch
        void *prefetch_context

    ctypedef struct width_cap:
        int width
        int limit

    width_cap chordal_width_cap(
        const lib.chordal_learner *learner, const lib.chordal_oracle *oracle)


cdef extern from "model/estimates.h" nogil:
    ctypedef struct code_table:
        int columns
        size_t rows
        const uint16_t **codes
        const int *levels
        const double *weights

    lib.chordal_status chordal_count_sets(
        const code_table *table, int sets, const int *starts, const int *members, double **tables,
        const lib.chordal_monitor *monitor)
    void chordal_add_set_scores(
        const code_table *table, int sets, const int *starts, const int *members,
        const double *tables, double *scores)
    lib.chordal_status chordal_covariances(
        int count, size_t rows, const double **columns, const double *weights,
        const lib.chordal_monitor *monitor, double *mean, double *covariance)
    void chordal_add_cell_moments(
        int count, size_t rows, const double *columns, const int64_t *cells, const double *weights,
        double *moments)
    lib.chordal_status chordal_block_oracle(
        int nodes, const int *starts, const double *covariance, double rows,
        lib.chordal_oracle **out)


cdef extern from "family_mixed/mixed.h" nogil:
    ctypedef struct mixed_options:
        bint textbook
        lib.chordal_statistic statistic
        lib.chordal_df_rule df_rule
        int workers

    ctypedef struct column_shape:
        double weight, skewness, kurtosis, farthest, scale

    ctypedef struct latent_link:
        pass

    lib.chordal_status chordal_mixed_oracle(
        int columns, size_t rows, const lib.chordal_column *table, const double *weights,
        mixed_options options, double alpha, const lib.chordal_monitor *monitor,
        lib.chordal_oracle **out)
    lib.chordal_status chordal_measure_shape(
        const double *values, size_t rows, const double *weights, column_shape *out)
    lib.chordal_status chordal_normal_scores(
        const double *values, size_t rows, const double *weights, double *scores, latent_link *link)


cdef extern from "family_mixed/order_fit.h" nogil:
    ctypedef struct order_fit:
        pass

    lib.chordal_status chordal_fit_orders(
        const code_table *table, const uint8_t *ordered, const int *chosen, int count,
        const lib.chordal_monitor *monitor, order_fit *out)


cdef extern from "model/fitting.h" nogil:
    enum:
        MOST_TABLE_CELLS
        MOST_REGRESSED_LEVELS
        MOST_TREE_DEPTH
        MOST_TREE_BINS

    double LEAST_RESIDUAL

    ctypedef struct scale_line "scale":
        int knots
        const double *scores
        const double *values

    ctypedef struct departure:
        scale_line coordinate
        const double *masses
        scale_line noise

    ctypedef struct binned_parents:
        int count
        size_t rows
        const uint8_t **bins
        const int *bin_counts
        const uint8_t *has_order

    ctypedef struct network:
        int nodes
        const int *levels
        const int64_t *table_start
        const int64_t *moment_start
        bint is_plain
        const double *tables
        const double *log_tables

    double normal_within(double low, double high, double share)
    void normal_moments_within(double low, double high, double *mean, double *variance)
    double log_normal_between(double low, double high)
    lib.chordal_status chordal_grow_tree(
        const binned_parents *parents, const double *terms, int depth, double ridge, int *splits,
        uint8_t *leaves)
    lib.chordal_status chordal_fit_tables(
        const network *model, const double *moments, const double *rounding, double smoothing,
        bint decorrelating, const lib.chordal_monitor *monitor, double *tables)


cdef extern from "model/classes.h" nogil:
    ctypedef struct component:
        double weight, mean, variance

    ctypedef struct question:
        const uint8_t *asked
        int draws, enough
        const uint64_t *row_keys
        uint64_t seed

    ctypedef struct verdict:
        pass

    ctypedef struct query_job:
        const network *model
        question asking
        const double *rows
        size_t row_count
        const lib.chordal_monitor *monitor
        verdict *verdicts

    ctypedef struct hidden_class:
        network model
        const int *places
        double log_share

    ctypedef struct mixture_job:
        query_job whole
        const hidden_class *classes
        int count

    ctypedef struct mixture:
        component *terms
        size_t count

    double chordal_mixture_quantile(const component *terms, size_t count, double chance)
    lib.chordal_status chordal_mixture_score(const mixture_job *job, double *chances)
    lib.chordal_status chordal_add_moments(
        const query_job *job, const double *weights, bint expecting, double *moments)
    lib.chordal_status chordal_draw_rows(const query_job *job, size_t copies, double *out)
    lib.chordal_status chordal_conditional_outputs(
        const query_job *job, const int *nodes, int count, double *out)
    lib.chordal_status chordal_mixture_draw(
        const mixture_job *job, size_t copies, const double *noise, double *out)
    lib.chordal_status chordal_mixture_joint_levels(
        const mixture_job *job, const int *nodes, int count, double *out)
    lib.chordal_status chordal_most_probable(const query_job *job, double *row)


cdef extern from "direct/direct.h" nogil:
    int chordal_direct_neighbours(const lib.chordal_direct *direct, int column, int *nodes)
    lib.chordal_status chordal_direct_begin(
        const lib.chordal_oracle *oracle, const lib.chordal_direct_options *options,
        const lib.chordal_monitor *monitor, lib.chordal_direct **out)
    lib.chordal_status chordal_direct_set_neighbours(
        lib.chordal_direct *direct, int column, const int *nodes, int count)
    bint chordal_direct_gives_all(const lib.chordal_direct *direct)
    void chordal_direct_give_all(lib.chordal_direct *direct)


cdef extern from "direct/all_rows.h" nogil:
    enum:
        CELL_CUTS

    ctypedef struct block_arena "arena":
        pass

    ctypedef struct direct_column:
        pass

    ctypedef struct direct_table:
        pass

    ctypedef lib.chordal_status (*fetch_fn)(
        void *context, const char *request, size_t size, double *sums, size_t count) noexcept

    ctypedef struct sums_source:
        fetch_fn fetch
        void *context

    ctypedef bint c_bool "bool"

    void free_block_arena "chordal_arena_free"(block_arena *memory)
    lib.chordal_status chordal_direct_close_calls(
        const lib.chordal_direct *direct, double min_strength, double rows,
        const lib.chordal_monitor *monitor, lib.chordal_graph **out)
    lib.chordal_status chordal_direct_retest(
        const lib.chordal_direct *direct, int u, int v, double weight,
        const sums_source *all_rows, lib.chordal_direct_test *test, c_bool *significant)
    void chordal_direct_cells(const lib.chordal_direct *direct, int column, uint16_t *cells)
    void chordal_direct_outline(const lib.chordal_direct *direct, direct_column *columns)
    void chordal_cut_numbers(const double *values, size_t rows, const double *cuts, uint16_t *cells)
    lib.chordal_status chordal_open_block(
        const void *outline, int columns, size_t rows, const uint16_t *cells,
        const double *weights, block_arena *memory, direct_table *out)
    lib.chordal_status chordal_add_block(
        const direct_table *block, const char *request, size_t size, double *sums, size_t count)


cdef extern from "Python.h":
    Py_ssize_t reference_count "Py_REFCNT"(PyObject *item)
