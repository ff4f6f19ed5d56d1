# Making a Graph chordal.

def triangulated(Graph graph not None, const double[::1] states, int restarts, uint64_t seed):
    cdef Graph fixed = graph.copy()
    cdef const double *numbers = optional_doubles(states, len(fixed))
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef Rows rows = Rows()
    with nogil:
        status = lib.chordal_triangulate(
            fixed.rows.graph, numbers, restarts, seed, &monitor, &rows.graph)
    check(status)
    return graph_of(rows, fixed.labels)


def triangulated_in_order(Graph graph not None, const int[::1] order not None):
    cdef Graph fixed = graph.copy()
    cdef const int *nodes = first_int(order)
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef Rows rows = Rows()
    if order.shape[0] != len(fixed):
        raise InputError(f"the order has {order.shape[0]} of the {len(fixed)} nodes")
    with nogil:
        status = lib.chordal_triangulate_in_order(fixed.rows.graph, nodes, &monitor, &rows.graph)
    check(status)
    return graph_of(rows, fixed.labels)
