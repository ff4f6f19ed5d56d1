# What the binding uses to put a model together, and to answer in the units of its table. The
# loader of chordal.h fills in the same structures from a file.

cdef extern from "model/network_layout.h" nogil:
    ctypedef struct model_arena "arena":
        pass

    ctypedef struct node_form:
        int levels, width
        int counts[4]
        int trees[2]
        int depths[2]

    void free_model_arena "chordal_arena_free"(model_arena *memory)
    lib.chordal_status chordal_lay_network_out(
        int nodes, const node_form *forms, const int *parents, const departure *departures,
        model_arena *memory, network *out)


cdef extern from "model/relations.h" nogil:
    enum:
        MOST_DECIMAL_PLACES

    ctypedef struct number_scale:
        scale_line line
        const double *coordinates
        const double *masses
        const int *wild_pieces
        const double *atoms
        const double *heaps[3]
        int wild_count, atom_count, heap_count
        double bounds[2]
        double step, offset
        bint is_whole

    ctypedef struct value_range:
        double low, high
        bint has_low, has_high

    ctypedef struct rounder:
        lib.chordal_status (*round)(void *context, int node, double *values, size_t count) noexcept
        void *context

    ctypedef enum relation_kind:
        BY_PRODUCT

    ctypedef struct relation_member:
        int node, levels
        const double *level_values

    ctypedef struct exact_relation:
        relation_kind kind
        int count
        const relation_member *members
        size_t size
        const double *terms

    double chordal_to_score(const number_scale *of, double value)
    double chordal_to_coordinate(const number_scale *of, double value)
    double chordal_to_value(const number_scale *of, double score)
    double chordal_to_drawn_value(const number_scale *of, double score)
    int chordal_decimal_places(double step, double offset)
    void chordal_round_to_grid(double step, double offset, double *values, size_t count)
    lib.chordal_status chordal_round_within(
        const rounder *rounding, int node, double step, const value_range *within, double *values,
        size_t count)
    bint chordal_is_sound_relation(const exact_relation *of)
    double chordal_solve_relation(
        const exact_relation *of, int member, double **columns, size_t row)
    lib.chordal_status chordal_obey_relations(
        const exact_relation *relations, int count, int nodes, size_t rows, double **columns,
        const uint8_t **is_free, const rounder *rounding)


cdef extern from "model/cases.h" nogil:
    enum:
        MOST_ROW_DRAWS
        ENOUGH_ROW_DRAWS

    ctypedef struct fitted_node:
        int levels, rank
        bint takes_unseen
        number_scale scale
        const double *bin_means

    ctypedef struct fitted_model:
        network whole
        const hidden_class *classes
        int class_count
        const fitted_node *nodes
        double unseen

    ctypedef struct table_job:
        const fitted_model *model
        const double *cells
        size_t rows
        int draws, enough
        const lib.chordal_monitor *monitor
        verdict *verdicts

    ctypedef struct node_evidence:
        bint has_value, has_range
        double value
        value_range range
        const double *likelihoods

    ctypedef struct model_case:
        mixture_job job
        double log_evidence

    ctypedef struct pooled_error:
        int repeats
        double error

    ctypedef struct pooled_node:
        mixture all
        pooled_error spread
        double mean, deviation
        double bounds[2]

    double level_for_cell(int levels, double cell)
    lib.chordal_status chordal_score_table(const table_job *job, bint in_own_units)
    lib.chordal_status chordal_predict_table(
        const table_job *job, const int *nodes, int count, double *out)
    double chordal_best_answer(const fitted_node *node, const double *answer)
    lib.chordal_status chordal_open_case(
        const fitted_model *model, const node_evidence *known, int unseen,
        const lib.chordal_monitor *monitor, model_case *out)
    void chordal_close_case(model_case *of)
    lib.chordal_status chordal_case_levels(
        model_case *of, const int *nodes, int count, double *out, pooled_error *spread)
    lib.chordal_status chordal_case_marginals(
        model_case *of, const int *nodes, int count, pooled_node *out)
    lib.chordal_status chordal_case_normal(
        model_case *of, const int *nodes, int count, double *mean, double *covariance)
    lib.chordal_status chordal_case_draws(
        model_case *of, size_t rows, uint64_t seed, const double *noise, double *out)
