# The C graph behind a Graph. Whoever holds a reference to a Rows object sees it never change: a
# Graph copies its rows before it changes them if anyone else has them.

@cython.final
@cython.no_gc_clear
cdef class Rows:
    cdef lib.chordal_graph *graph
    cdef object lender  # owns the graph, if this does not

    def __dealloc__(self):
        if self.lender is None:
            lib.chordal_graph_free(self.graph)


cdef Rows empty_rows(int nodes):
    cdef Rows rows = Rows()
    check(lib.chordal_graph_new(nodes, &rows.graph))
    return rows


cdef Rows copied_rows(const lib.chordal_graph *graph):
    cdef Rows rows = Rows()
    check(lib.chordal_graph_copy(graph, &rows.graph))
    return rows


cdef Rows decoded_rows(bytes text):
    cdef Rows rows = Rows()
    status = lib.chordal_graph_from_graph6(text, len(text), &rows.graph)
    if status != lib.CHORDAL_OK and status != lib.CHORDAL_NO_MEMORY:
        raise InputError(graph6_fault(status, text))
    check(status)
    return rows


cdef str graph6_fault(lib.chordal_status status, bytes line):
    if line.startswith((b"&", b">>digraph6<<")):
        return "digraph6 is not read, as its graphs are directed; nauty's underlyingg converts it"
    if line.startswith(b";"):
        return "incremental sparse6 is not read; nauty's copyg -s converts it"
    if status == lib.CHORDAL_TOO_LARGE:
        return str(too_many_nodes())
    return f"malformed graph6 or sparse6: {lib.chordal_status_message(status).decode()}"


cdef bytes encoded(const lib.chordal_graph *graph, bint sparse):
    cdef size_t (*write)(const lib.chordal_graph *, char *, size_t) noexcept nogil
    write = lib.chordal_graph_to_sparse6 if sparse else lib.chordal_graph_to_graph6
    cdef size_t length = write(graph, NULL, 0)
    text = PyBytes_FromStringAndSize(NULL, length)
    cdef char *characters = PyBytes_AS_STRING(text)
    write(graph, characters, length)
    return text


cdef bytes stored_matrix(const lib.chordal_graph *graph, uint64_t *matrix):
    """One of a graph's matrices as graph6 or sparse6, whichever is about the shorter."""
    cdef graph_layout view = (<graph_layout *>graph)[0]
    view.adjacent = matrix
    cdef lib.chordal_graph *viewed = <lib.chordal_graph *>&view
    return encoded(viewed, 32 * lib.chordal_graph_edges(viewed) < <uint64_t>view.nodes * view.nodes)


cdef tuple stored_rows(const lib.chordal_graph *graph):
    cdef graph_layout *layout = <graph_layout *>graph
    marks = stored_matrix(graph, layout.permanent) if layout.permanent != NULL else None
    return stored_matrix(graph, layout.adjacent), marks


cdef Rows restored_rows(int nodes, bytes edges, bytes marks):
    cdef Rows rows = decoded_rows(edges)
    cdef Rows marked = rows if marks is None else decoded_rows(marks)
    if not nodes == lib.chordal_graph_nodes(rows.graph) == lib.chordal_graph_nodes(marked.graph):
        raise InputError("the pickled graph is damaged: its parts differ in size")
    if marks is not None:
        check(chordal_graph_allow_marks(rows.graph))
        memcpy((<graph_layout *>rows.graph).permanent, lib.chordal_graph_rows(marked.graph),
               matrix_bytes(rows.graph))
    return rows


cdef object words_of(const uint64_t *matrix, const lib.chordal_graph *shape):
    """A copy of a matrix with the shape of a graph's, as little-endian words."""
    raw = PyBytes_FromStringAndSize(<const char *>matrix, matrix_bytes(shape))
    words = np.frombuffer(raw, np.uint64).astype("<u8", copy=False)
    return words.reshape(lib.chordal_graph_nodes(shape), lib.chordal_graph_words(shape))


cdef int load_words(uint64_t *matrix, const lib.chordal_graph *shape, object little) except -1:
    cdef bytes raw = np.frombuffer(little, "<u8").astype(np.uint64, copy=False).tobytes()
    if <size_t>len(raw) != matrix_bytes(shape):
        raise InputError("a stored matrix has the wrong size")
    memcpy(matrix, <const char *>raw, len(raw))
    return 0


cdef list neighbour_positions(const lib.chordal_graph *graph, int v):
    cdef Ints found = Ints(lib.chordal_graph_nodes(graph))
    cdef int count = lib.chordal_graph_neighbours(graph, v, found.items)
    return list_from(found.items, count)
