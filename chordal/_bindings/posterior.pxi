# The posterior over chordal graphs. Pairs go in the order 0-1, 0-2, 1-2, 0-3, ...

MAX_ENUMERATED_NODES = lib.CHORDAL_MAX_ENUMERATED_NODES
MAX_SAMPLED_NODES = lib.CHORDAL_MAX_SAMPLED_NODES


cdef tuple posterior_graph(const lib.chordal_posterior *found, int which):
    cdef Rows rows = Rows()
    cdef lib.chordal_graph_weight weight
    cdef Py_ssize_t u, v
    check(lib.chordal_posterior_graph(found, which, &weight, &rows.graph))
    pairs = []
    for u in range(lib.chordal_graph_nodes(rows.graph)):
        for v in neighbour_positions(rows.graph, u):
            if u < v:
                pairs.append(v * (v - 1) // 2 + u)
    figures = weight.probability, weight.log_marginal_likelihood
    return np.array(pairs, np.intp), weight.visits, figures


cdef object edges_by_chain(const lib.chordal_posterior *found, int nodes):
    cdef int chain, u, v, chains = lib.chordal_posterior_summarise(found).chains
    edges = np.empty((chains, <size_t>nodes * (nodes - 1) // 2))
    cdef double *cell = <double *>address_of(edges)
    for chain in range(chains):
        for v in range(nodes):
            PyErr_CheckSignals()
            for u in range(v):
                cell[0] = lib.chordal_posterior_edge_in_chain(found, chain, u, v)
                cell += 1
    return edges


def posterior(DataHandle data, int nodes, progress, *, int max_width, double pseudo_count,
              double log_odds, double timeout, int chains, int workers, uint64_t steps,
              uint64_t seed, int graphs=0):
    """With no chains it is exact, and with no data it is the prior. Returns each chain's edge
    probabilities; the best graphs, each as its pairs, its share of the visits, and its probability
    with its log marginal likelihood; the steps or graphs gone through; and whether it finished."""
    cdef lib.chordal_posterior_options options = lib.chordal_posterior_defaults()
    cdef lib.chordal_monitor monitor = monitor_for(progress)
    cdef lib.chordal_posterior *found
    cdef const lib.chordal_oracle *oracle = NULL if data is None else data.oracle
    options.method = lib.CHORDAL_POSTERIOR_SAMPLE if chains else lib.CHORDAL_POSTERIOR_EXACT
    options.pseudo_count, options.log_odds, options.max_width = pseudo_count, log_odds, max_width
    options.chains, options.steps, options.seed = max(chains, 1), steps, seed
    options.graphs, options.workers, options.timeout = graphs, workers, timeout
    with nogil:
        if oracle == NULL:
            status = lib.chordal_posterior_without_data(nodes, &options, &monitor, &found)
        else:
            status = lib.chordal_posterior_find(oracle, &options, &monitor, &found)
    if status == lib.CHORDAL_STOPPED:
        return np.full((1, nodes * (nodes - 1) // 2), np.nan), [], 0, False
    check(status)
    cdef lib.chordal_posterior_summary summary = lib.chordal_posterior_summarise(found)
    try:
        best = [posterior_graph(found, which) for which in range(summary.graphs)]
        return edges_by_chain(found, nodes), best, summary.steps, summary.finished != 0
    finally:
        lib.chordal_posterior_free(found)
