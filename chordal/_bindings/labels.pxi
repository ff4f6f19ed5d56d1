# Users' labels, and the positions that C knows them by.

cdef object too_many_nodes():
    return InputError(f"there are more than {MAX_NODES:,} nodes, which is the limit")


cpdef object edge_items(object edges):
    """What iterates over the edges of a collection, a frame or an array."""
    if type(edges) is not list and hasattr(edges, "columns"):  # iterating gives the header
        if len(edges.columns) != 2:
            raise InputError(f"a frame of edges must have two columns, not {brief(edges.columns)}")
        return zip(*[np.asarray(edges[name]).tolist() for name in edges.columns])
    # networkx's view of the edges is a mapping too, but also the set of its keys.
    if (isinstance(edges, str) or not hasattr(edges, "__iter__")
            or isinstance(edges, Mapping) and not isinstance(edges, Set)):
        raise InputError(f"edges must be a collection of pairs, not {type(edges).__name__}")
    return edges.tolist() if isinstance(edges, np.ndarray) else edges


@cython.final
cdef class Labels:
    """Distinct hashable labels in order. Labels are only ever appended."""
    cdef list listed
    cdef dict positions
    cdef tuple frozen

    def __cinit__(self, nodes=(), bint allow_repeats=False):
        self.listed = []
        self.positions = {}
        if not hasattr(nodes, "__iter__"):
            raise InputError(f"nodes must be a collection of labels, not {nodes!r}")
        for node in nodes.tolist() if isinstance(nodes, np.ndarray) else nodes:
            known = len(self.listed)
            if self.add(node) < known and not allow_repeats:
                raise InputError(f"the node {node!r} is listed twice")

    cdef int find(self, object node) except -2:
        try:
            return self.positions.get(node, -1)
        except TypeError:
            raise InputError(f"a node must be hashable, and {node!r} is not") from None

    cdef int add(self, object node) except -1:
        cdef int position = self.find(node)
        if position >= 0:
            return position
        position = len(self.listed)
        if position == lib.CHORDAL_MAX_NODES:
            raise too_many_nodes()
        self.positions[node] = position
        self.listed.append(node)
        self.frozen = None
        return position

    cdef Ints add_pairs(self, object edges):
        """The positions of the ends, one edge after another."""
        cdef Ints ends = Ints()
        for edge in edge_items(edges):
            try:
                u, v = edge
            except (TypeError, ValueError):
                raise InputError(f"an edge must be a pair of nodes, not {edge!r}") from None
            ends.append(self.add(u))
            ends.append(self.add(v))
        return ends

    cdef Labels copy(self):
        cdef Labels twin = Labels()
        twin.listed = self.listed.copy()
        twin.positions = self.positions.copy()
        twin.frozen = self.frozen
        return twin

    cdef list at(self, const int *positions, Py_ssize_t count):
        return [self.listed[positions[i]] for i in range(count)]

    @property
    def nodes(self):
        if self.frozen is None:
            self.frozen = tuple(self.listed)
        return self.frozen

    cpdef int position(self, object node) except -1:
        cdef int position = self.find(node)
        if position < 0:
            raise InputError(f"unknown node {node!r}; the nodes are {brief(self.listed) or 'none'}")
        return position

    cpdef list select(self, object nodes):
        """The distinct positions of a collection. A string or a non-collection is one node."""
        if isinstance(nodes, (str, bytes)) or not hasattr(nodes, "__iter__"):
            return [self.position(nodes)]
        return list({self.position(node): None for node in nodes})

    cpdef tuple disjoint(self, object xs, object ys, object given):
        """The positions of three collections that must not overlap."""
        groups = self.select(xs), self.select(ys), self.select(given)
        seen = set()
        for group in groups:
            for position in group:
                if position in seen:
                    raise InputError(
                        f"the two sides and the given set must not overlap, but "
                        f"{self.listed[position]!r} is in two of them"
                    )
                seen.add(position)
        return groups

    def __len__(self):
        return len(self.listed)

    def __contains__(self, node):
        try:
            return node in self.positions
        except TypeError:
            return False
