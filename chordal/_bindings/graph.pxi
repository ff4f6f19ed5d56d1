# The public class. Its bases only share its methods out among files, and have no other use.

cdef class Graph(GraphChordality):
    # In this form, Python takes the first line for the signature.
    """Graph(edges=(), nodes=())\n--\n
    An undirected graph on hashable labels, stored as a bit matrix.

    Nodes are ordered, and learners ask their questions in that order. Two graphs are equal when
    they have the same nodes and edges, whatever their order and permanent marks. ``len``, ``in``
    and iteration are over the nodes.

    Parameters
    ----------
    edges : iterable of pairs, Graph, or a networkx or igraph graph, default ()
        The edges. Self-loops and repeats are dropped.
    nodes : iterable of hashable, default ()
        Nodes to put first, or that have no edge. The others follow as they appear in `edges`.

    Raises
    ------
    InputError
        If an edge is not a pair, a label is not hashable, or there are over 65,536 nodes.

    Examples
    --------
    >>> from chordal import Graph
    >>> square = Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
    >>> square.chordless_cycle()
    ['a', 'b', 'c', 'd']
    >>> square.add_edge("a", "c")
    >>> [sorted(clique) for clique in square.cliques()]
    [['a', 'b', 'c'], ['a', 'c', 'd']]
    """

    def __init__(self, edges=(), nodes=()):
        if type(edges) not in (list, tuple):  # the usual cases need not pay for these
            refuse_directed(edges)
            if is_foreign_graph(edges):
                edges = Graph.from_networkx(edges)
            if isinstance(edges, Graph):
                edges, nodes = edges.edges, [*nodes, *edges.nodes]
        cdef Labels labels = Labels(nodes, allow_repeats=True)
        cdef Ints ends = labels.add_pairs(edges)
        cdef Rows rows = empty_rows(len(labels))
        cdef Py_ssize_t i
        for i in range(0, ends.count, 2):
            check(lib.chordal_graph_add_edge(rows.graph, ends.items[i], ends.items[i + 1]))
        self.rows, self.labels = rows, labels

    @staticmethod
    def complete(nodes):
        """Make the graph that has every edge.

        Parameters
        ----------
        nodes : iterable of hashable
            Its nodes.

        Returns
        -------
        Graph
            The complete graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.complete("abc").edges
        [('a', 'b'), ('a', 'c'), ('b', 'c')]
        """
        cdef Labels labels = Labels(nodes, allow_repeats=True)
        cdef Rows rows = Rows()
        check(lib.chordal_graph_new_complete(len(labels), &rows.graph))
        return graph_of(rows, labels)

    @staticmethod
    def from_numpy(matrix, nodes=None):
        """Make a graph from an adjacency matrix.

        Parameters
        ----------
        matrix : array-like of shape (n_nodes, n_nodes)
            It must be symmetric. Whatever is not zero is an edge, except on the diagonal.
        nodes : iterable of hashable, optional
            The names of its rows. By default they are a DataFrame's own, or 0, 1, ...

        Returns
        -------
        Graph
            With the nodes in that order.

        Raises
        ------
        InputError
            If the matrix is not square and symmetric, or the names do not match it.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.from_numpy([[0, 1, 0], [1, 0, 1], [0, 1, 0]], "abc").edges
        [('a', 'b'), ('b', 'c')]
        """
        array, listed = labelled_square(matrix, nodes, MAX_NODES)
        require_symmetric(array, listed, array == array.T)
        cdef Labels labels = Labels(listed)
        cdef Rows rows = empty_rows(len(labels))
        bits = np.zeros((len(array), 64 * lib.chordal_graph_words(rows.graph)), bool)
        bits[:, :len(array)] = array
        np.fill_diagonal(bits, False)
        load_words((<graph_layout *>rows.graph).adjacent, rows.graph,
                   np.packbits(bits, axis=1, bitorder="little").tobytes())
        return graph_of(rows, labels)

    def to_numpy(self, dtype=bool):
        """Convert the graph to an adjacency matrix.

        Parameters
        ----------
        dtype : data-type, default bool
            The type of its cells.

        Returns
        -------
        numpy.ndarray
            Of shape (n_nodes, n_nodes), in node order.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).to_numpy(int)
        array([[0, 1],
               [1, 0]])
        """
        cdef Rows rows = self.rows
        words = words_of(lib.chordal_graph_rows(rows.graph), rows.graph)
        bits = np.unpackbits(words.view(np.uint8), axis=1, count=len(words), bitorder="little")
        return bits.astype(dtype)

    @staticmethod
    def from_networkx(graph):
        """Make a graph from a networkx or igraph one. Attributes are left behind.

        Parameters
        ----------
        graph : networkx.Graph or igraph.Graph
            It must be undirected.

        Returns
        -------
        Graph
            With the nodes in the same order.

        Raises
        ------
        InputError
            If it is directed, or is no such graph.

        Examples
        --------
        >>> import networkx as nx
        >>> from chordal import Graph
        >>> Graph.from_networkx(nx.path_graph(3)).edges
        [(0, 1), (1, 2)]
        """
        refuse_directed(graph)
        return Graph(*pairs_and_nodes(graph))

    def to_networkx(self):
        """Convert the graph to a networkx one.

        Returns
        -------
        networkx.Graph
            With the nodes in the same order, and without the permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> list(Graph([("a", "b")]).to_networkx().edges)
        [('a', 'b')]
        """
        graph = optional_module("networkx", "to_networkx").Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges)
        return graph

    @staticmethod
    def from_graph6(text):
        """Make a graph from one line of nauty's graph6 or sparse6 format.

        Parameters
        ----------
        text : str or bytes
            The line, with or without its header and line end.

        Returns
        -------
        Graph
            On the nodes 0, 1, ...

        Raises
        ------
        InputError
            If the line is malformed or cut short.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.from_graph6("Bg").edges
        [(0, 1), (1, 2)]
        """
        if isinstance(text, str):
            text = text.encode(errors="replace")
        if not isinstance(text, (bytes, bytearray)):
            raise InputError(f"graph6 is str or bytes, not {type(text).__name__}")
        return numbered_graph(decoded_rows(bytes(text).removeprefix(b"\xef\xbb\xbf").strip()))

    def to_graph6(self):
        """Encode the graph in nauty's graph6 format.

        Returns
        -------
        str
            It keeps the order of the nodes, but not their labels.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).to_graph6()
        'Bg'
        """
        return encoded(self.rows.graph, False).decode()

    def to_sparse6(self):
        """Encode the graph in nauty's sparse6 format, which is shorter if edges are few.

        Returns
        -------
        str
            It keeps the order of the nodes, but not their labels.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).to_sparse6()
        ':Bd'
        """
        return encoded(self.rows.graph, True).decode()

    def __reduce__(self):
        state = 1, self.nodes, *stored_rows(self.rows.graph)
        return type(self), (), state

    def __setstate__(self, state):
        stored_version("the pickled graph", state[0])
        cdef Labels labels = Labels(state[1])
        self.rows = restored_rows(len(labels), state[2], state[3])
        self.labels = labels

    def __eq__(self, other):
        if not isinstance(other, Graph):
            return NotImplemented
        cdef Graph a = self.copy(), b = other.copy()
        if a.nodes == b.nodes:
            return memcmp(lib.chordal_graph_rows(a.rows.graph),
                          lib.chordal_graph_rows(b.rows.graph), matrix_bytes(a.rows.graph)) == 0
        if len(a) != len(b) or a.number_of_edges() != b.number_of_edges():
            return False
        cdef Ints in_b = ints_from([b.labels.find(node) for node in a.labels.listed])
        cdef Ints found = Ints(in_b.count)
        cdef int u, i
        for u in range(in_b.count):
            PyErr_CheckSignals()
            if in_b.items[u] < 0:
                return False
            for i in range(lib.chordal_graph_neighbours(a.rows.graph, u, found.items)):
                if not lib.chordal_graph_has_edge(
                        b.rows.graph, in_b.items[u], in_b.items[found.items[i]]):
                    return False
        return True

    def __repr__(self):
        edges = self.number_of_edges()
        if len(self) <= 10 and edges <= 12:
            return f"Graph({self.edges!r}, nodes={list(self.nodes)!r})"
        return f"<Graph with {counted(len(self), 'node')} and {counted(edges, 'edge')}>"


cdef Graph graph_of(Rows rows, Labels labels):
    cdef Graph graph = Graph.__new__(Graph)
    graph.rows, graph.labels = rows, labels
    return graph


# Families make millions of small graphs, whose labels would cost more than their edges.
cdef list SMALL_NUMBERINGS = [Labels(range(count)) for count in range(33)]


cdef Labels numbered_labels(int count):
    return SMALL_NUMBERINGS[count] if count < len(SMALL_NUMBERINGS) else Labels(range(count))


cdef Graph numbered_graph(Rows rows):
    return graph_of(rows, numbered_labels(lib.chordal_graph_nodes(rows.graph)))
