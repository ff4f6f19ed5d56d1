cdef Rows NO_ROWS = empty_rows(0)
cdef Labels NO_LABELS = Labels()


cdef class GraphEdges:
    """The part of a `Graph` that holds, shows and changes its nodes and edges."""
    cdef Rows rows
    cdef Labels labels
    cdef object __weakref__

    def __cinit__(self):
        self.rows = NO_ROWS
        self.labels = NO_LABELS

    cdef lib.chordal_graph *writable(self) except NULL:
        if self.rows.lender is not None or reference_count(<PyObject *>self.rows) > 1:
            self.rows = copied_rows(self.rows.graph)
        return self.rows.graph

    @property
    def nodes(self):
        """The nodes in order, as a tuple.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("b", "c")], nodes=["a"]).nodes
        ('a', 'b', 'c')
        """
        return self.labels.nodes

    @property
    def edges(self):
        """The edges as a list of pairs, in lexicographic order of position.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(2, 1), (1, 0)], nodes=range(3)).edges
        [(0, 1), (1, 2)]
        """
        cdef Rows rows = self.rows
        cdef list labels = self.labels.listed
        cdef int u, i, n = lib.chordal_graph_nodes(rows.graph)
        cdef Ints found = Ints(n)
        edges = []
        for u in range(n):
            PyErr_CheckSignals()
            for i in range(lib.chordal_graph_neighbours(rows.graph, u, found.items)):
                if found.items[i] > u:
                    edges.append((labels[u], labels[found.items[i]]))
        return edges

    def number_of_edges(self):
        """Count the edges, without listing them.

        Returns
        -------
        int
            The number of edges.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.complete(range(5)).number_of_edges()
        10
        """
        return lib.chordal_graph_edges(self.rows.graph)

    def neighbors(self, v):
        """List the nodes that are adjacent to one.

        Parameters
        ----------
        v : hashable
            A node.

        Returns
        -------
        list
            Its neighbours, in node order.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).neighbors("b")
        ['a', 'c']
        """
        cdef int position = self.labels.position(v)
        return [self.labels.listed[u] for u in neighbour_positions(self.rows.graph, position)]

    def degree(self, v):
        """Count the nodes that are adjacent to one.

        Parameters
        ----------
        v : hashable
            A node.

        Returns
        -------
        int
            The number of its neighbours.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).degree("b")
        2
        """
        cdef int position = self.labels.position(v)
        return lib.chordal_graph_degree(self.rows.graph, position)

    def has_edge(self, u, v):
        """Say whether two nodes are adjacent.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Returns
        -------
        bool
            True if the graph has the edge.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.has_edge("b", "a"), graph.has_edge("a", "c")
        (True, False)
        """
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_has_edge(self.rows.graph, a, b) != 0

    def add_node(self, v):
        """Append a node, unless the graph has it already.

        Parameters
        ----------
        v : hashable
            Its label.

        Raises
        ------
        InputError
            If the label is not hashable, or the graph already has 65,536 nodes.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.add_node("d")
        >>> graph.nodes
        ('a', 'b', 'c', 'd')
        """
        if self.labels.find(v) >= 0:
            return
        if len(self.labels) == lib.CHORDAL_MAX_NODES:
            raise too_many_nodes()
        if reference_count(<PyObject *>self.labels) > 1:
            self.labels = self.labels.copy()
        check(lib.chordal_graph_add_node(self.writable()))
        self.labels.add(v)

    def remove_node(self, v):
        """Remove a node and its edges. The other nodes keep their order.

        This copies the matrix, so to remove many nodes take the `subgraph` of the rest.

        Parameters
        ----------
        v : hashable
            A node.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.remove_node("a")
        >>> graph
        Graph([('b', 'c')], nodes=['b', 'c'])
        """
        cdef int position = self.labels.position(v)
        cdef Labels rest = Labels(self.labels.listed[:position] + self.labels.listed[position + 1:])
        check(lib.chordal_graph_remove_node(self.writable(), position))
        self.labels = rest

    def add_edge(self, u, v):
        """Add an edge, and either end that is not yet a node.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If an end cannot be added, as for `add_node`.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.add_edge("c", "d")
        >>> graph.neighbors("c")
        ['b', 'd']
        """
        self.labels.find(v)  # refuses an unhashable v before u is added
        self.add_node(u)
        self.add_node(v)
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        check(lib.chordal_graph_add_edge(self.writable(), a, b))

    def remove_edge(self, u, v):
        """Remove an edge, with its permanent mark. Its ends stay.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If there is no such edge.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.remove_edge("a", "b")
        >>> graph
        Graph([('b', 'c')], nodes=['a', 'b', 'c'])
        """
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_remove_edge(self.writable(), a, b))

    def mark_permanent(self, u, v):
        """Mark an edge as settled, as learners do with those that they will not test again.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If there is no such edge.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.mark_permanent("a", "b")
        >>> graph.is_permanent("a", "b")
        True
        """
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_mark_permanent(self.writable(), a, b))

    def is_permanent(self, u, v):
        """Say whether an edge is marked as settled.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Returns
        -------
        bool
            False if it has no mark, or there is no such edge.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).is_permanent("a", "b")
        False
        """
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_is_permanent(self.rows.graph, a, b) != 0

    cdef tuple edge_positions(self, u, v):
        if not self.has_edge(u, v):
            raise InputError(f"there is no edge between {u!r} and {v!r}")
        return self.labels.position(u), self.labels.position(v)

    def copy(self):
        """Make an independent copy, which shares the matrix until either graph changes.

        Returns
        -------
        Graph
            With the same nodes, edges and permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.copy().remove_edge("a", "b")
        >>> graph.has_edge("a", "b")
        True
        """
        return graph_of(self.rows, self.labels)

    def __copy__(self):
        return self.copy()

    def __len__(self):
        return len(self.labels)

    def __iter__(self):
        return iter(self.nodes)

    def __contains__(self, node):
        return node in self.labels
