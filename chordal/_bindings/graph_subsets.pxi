cdef class GraphSubsets(GraphEdges):
    """The part of a `Graph` that derives other graphs, and answers for sets of nodes."""

    def subgraph(self, nodes):
        """Make the graph of some nodes and all the edges among them.

        Parameters
        ----------
        nodes : iterable of hashable
            The nodes to keep.

        Returns
        -------
        Graph
            An independent copy, with the order of nodes and the permanent marks of this one.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c"), ("c", "d")]).subgraph(["d", "a", "b"])
        Graph([('a', 'b')], nodes=['a', 'b', 'd'])
        """
        cdef Graph fixed = self.copy()
        cdef Ints kept = ints_from(sorted(fixed.labels.select(nodes)))
        cdef Rows rows = Rows()
        with nogil:
            status = lib.chordal_graph_subgraph(
                fixed.rows.graph, kept.items, kept.count, &rows.graph)
        check(status)
        return graph_of(rows, Labels(fixed.labels.at(kept.items, kept.count)))

    def complement(self):
        """Make the graph that has just the edges that this one lacks.

        Returns
        -------
        Graph
            On the same nodes, with no permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).complement().edges
        [('a', 'c')]
        """
        cdef Rows rows = Rows()
        check(lib.chordal_graph_complement(self.rows.graph, &rows.graph))
        return graph_of(rows, self.labels)

    def components(self):
        """List the connected components.

        Returns
        -------
        list of frozenset
            In the order of their first nodes.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 2)], nodes=range(3)).components()
        [frozenset({0, 2}), frozenset({1})]
        """
        cdef Ints component_of = Ints(len(self.labels))
        cdef int count
        check(lib.chordal_graph_components(self.rows.graph, component_of.items, &count))
        members = [[] for _ in range(count)]
        for position, node in enumerate(self.nodes):
            members[component_of.items[position]].append(node)
        return [frozenset(component) for component in members]

    def is_complete(self, nodes):
        """Say whether some nodes are all adjacent to one another.

        Parameters
        ----------
        nodes : iterable of hashable
            The nodes to look at.

        Returns
        -------
        bool
            True also for one node or none.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.is_complete(["a", "b"]), graph.is_complete(["a", "b", "c"])
        (True, False)
        """
        cdef Ints chosen = ints_from(self.labels.select(nodes))
        cdef int complete
        check(lib.chordal_graph_is_complete(self.rows.graph, chosen.items, chosen.count, &complete))
        return complete != 0

    def complete_subsets(self, size, within=None):
        """Iterate over the complete sets of a given size, finding each only when it is needed.

        Parameters
        ----------
        size : int
            The number of nodes in each.
        within : iterable of hashable, optional
            The nodes to choose from. By default, all.

        Returns
        -------
        iterator of frozenset
            In lexicographic order of position. Later changes to the graph do not affect it.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> list(Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).complete_subsets(2, within=[1, 2, 3]))
        [frozenset({1, 2}), frozenset({2, 3})]
        """
        cdef Ints chosen = ints_from(() if within is None else self.labels.select(within))
        cdef CompleteSubsets made = CompleteSubsets()
        made.size = min(whole_number("size", size), MAX_NODES + 1)
        made.rows, made.labels = self.rows, self.labels
        check(lib.chordal_subsets_new(made.rows.graph, made.size, chosen.items,
                                      -1 if within is None else chosen.count, &made.subsets))
        return made

    def separated(self, xs, ys, given=()):
        """Say whether every path between two sets of nodes meets a third.

        Parameters
        ----------
        xs, ys : iterable of hashable
            The two sets.
        given : iterable of hashable, default ()
            The set that blocks paths.

        Returns
        -------
        bool
            True if no path avoids `given`.

        Raises
        ------
        InputError
            If the three sets overlap, or a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2)]).separated([0], [2], given=[1])
        True
        """
        cdef Ints a, b, z
        a, b, z = map(ints_from, self.labels.disjoint(xs, ys, given))
        cdef int separated
        check(lib.chordal_graph_separated(
            self.rows.graph, a.items, a.count, b.items, b.count, z.items, z.count, &separated))
        return separated != 0


@cython.final
cdef class CompleteSubsets:
    """An iterator over the complete subsets of a graph as it was when this was made."""
    cdef lib.chordal_subsets *subsets
    cdef Rows rows
    cdef Labels labels
    cdef int size
    cdef bint running

    def __dealloc__(self):
        lib.chordal_subsets_free(self.subsets)

    def __iter__(self):
        return self

    def __next__(self):
        cdef const int *nodes
        cdef lib.chordal_monitor monitor = monitor_for(None)
        if self.running:
            raise ValueError("this iterator is already running")
        self.running = True
        # The monitor lets other threads in, so a quick step need not give up the GIL.
        status = lib.chordal_subsets_next(self.subsets, &monitor, &nodes)
        self.running = False
        check(status)
        if nodes == NULL:
            raise StopIteration
        return frozenset(self.labels.at(nodes, self.size))
