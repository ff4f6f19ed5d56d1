# A model's numbers in their own units: csrc/model/scale.h, rounding.h and relations.h.

MAX_DECIMAL_PLACES = MOST_DECIMAL_PLACES
RELATION_KINDS = ("sum", "product", "table", "band")

ctypedef double (*scale_map)(const number_scale *of, double number) noexcept nogil


@cython.final
cdef class NumberScale:
    """Made from a `Scale`. Its methods take arrays of any shape."""
    cdef number_scale scale
    cdef list owners

    def __cinit__(self, plain):
        self.owners = []
        self.scale.line = scale_line_of(self.kept(plain.knots))
        cdef int knots = self.scale.line.knots
        if plain.coordinates is not None:
            self.scale.coordinates = <double *>address_of(self.kept(plain.coordinates, (knots,)))
        if plain.masses:
            self.scale.masses = <double *>address_of(self.kept(plain.mass_flags, (knots,)))
        if plain.atoms:
            self.scale.atom_count = count = len(plain.atoms)
            self.scale.atoms = <double *>address_of(self.kept(plain.atoms, (count, 2)))
        if plain.heaps is not None:
            self.scale.heap_count = count = len(plain.heaps[0])
            for i, row in enumerate(self.kept(plain.heaps, (3, count))):
                self.scale.heaps[i] = <double *>address_of(row)
        if not all([0 <= piece < knots - 1 for piece in plain.wild_pieces]):
            raise InputError("a wild value is on no piece")
        cdef Ints wild = ints_from(plain.wild_pieces)
        self.owners.append(wild)
        self.scale.wild_pieces, self.scale.wild_count = wild.items, wild.count
        self.scale.bounds[0], self.scale.bounds[1] = plain.bounds
        self.scale.step, self.scale.offset = plain.grid
        self.scale.is_whole = plain.whole

    cdef object kept(self, object array, tuple shape=None):
        self.owners.append(doubles(array, shape or np.shape(array)))
        return self.owners[-1]

    cdef object mapped(self, scale_map image, object numbers):
        found = np.array(numbers, float, order="C")
        cdef double *each = <double *>address_of(found)
        cdef size_t i, count = found.size
        with nogil:
            for i in range(count):
                each[i] = image(&self.scale, each[i])
        return found

    def to_scores(self, values):
        return self.mapped(chordal_to_score, values)

    def to_coordinates(self, values):
        return self.mapped(chordal_to_coordinate, values)

    def to_values(self, scores):
        return self.mapped(chordal_to_value, scores)

    def to_drawn_values(self, scores):
        return self.mapped(chordal_to_drawn_value, scores)


def mixture_quantile(terms, double chance):
    """The terms are rows of a weight, a mean and a variance."""
    terms = doubles(terms, (len(terms), 3))
    return chordal_mixture_quantile(<component *>address_of(terms), len(terms), chance)


def decimal_places(double step, double offset):
    cdef int places = chordal_decimal_places(step, offset)
    return None if places < 0 else places


def round_to_grid(double step, double offset, numbers):
    found = np.array(numbers, float, order="C")
    chordal_round_to_grid(step, offset, <double *>address_of(found), found.size)
    return found


cdef int round_in_python(void *rounded, int node, double *values, size_t count) except -1:
    if count:
        numbers = np.empty(count)
        memcpy(address_of(numbers), values, numbers.nbytes)
        numbers = doubles((<object>rounded)(node, numbers), (count,))
        memcpy(values, address_of(numbers), numbers.nbytes)
    return 0


ctypedef int (*rounding_callback)(void *, int, double *, size_t) noexcept


cdef lib.chordal_status call_rounding(void *rounded, int node, double *values,
                                      size_t count) noexcept:
    """The GIL is held. As in calls.pxi, an exception stays set."""
    cdef int failed = (<rounding_callback>round_in_python)(rounded, node, values, count)
    return lib.CHORDAL_CALLBACK_FAILED if failed else lib.CHORDAL_OK


cdef rounder rounder_for(object rounded) noexcept:
    """The caller keeps `rounded` alive. It takes a node and some numbers."""
    cdef rounder made
    made.round, made.context = call_rounding, <void *>rounded
    return made


cdef value_range value_range_of(object within) except *:
    return value_range(within.low, within.high, within.has_low, within.has_high)


def round_within(rounded, int node, double step, within, numbers):
    cdef rounder rounding = rounder_for(rounded)
    cdef value_range ends = value_range_of(within)
    found = np.array(numbers, float, order="C")
    check(chordal_round_within(
        &rounding, node, step, &ends, <double *>address_of(found), found.size))
    return found


@cython.final
cdef class Relations:
    """Each has a kind, its members and its terms. A member is a node, its number of levels, and in
    a sum or a product what those count for. `cells` has the columns of all members, by node."""
    cdef exact_relation *each
    cdef int count, nodes
    cdef size_t rows
    cdef double **columns
    cdef list owners
    cdef readonly dict cells

    def __cinit__(self, list relations, cells):
        self.owners, self.count, self.cells = [], len(relations), {}
        self.each = <exact_relation *>self.room(self.count * sizeof(exact_relation))
        cdef int i
        for i, (kind, members, terms) in enumerate(relations):
            self.take_relation(self.each + i, RELATION_KINDS.index(kind), members, terms)
            self.cells.update({v: np.array(cells[v], float) for v, _, _ in members})
        if min(self.cells) < 0:
            raise IndexError(min(self.cells))
        self.nodes, self.rows = max(self.cells) + 1, len(self.cells[min(self.cells)])
        self.columns = <double **>self.room(self.nodes * sizeof(double *))
        for i, column in self.cells.items():
            self.columns[i] = <double *>address_of(doubles(column, (self.rows,)))

    cdef void *room(self, size_t size) except? NULL:
        self.owners.append(np.zeros(size, np.uint8))
        return address_of(self.owners[-1])

    cdef int take_relation(self, exact_relation *out, int kind, list members, terms) except -1:
        cdef relation_member *own = <relation_member *>self.room(
            len(members) * sizeof(relation_member))
        self.owners.append(terms := doubles(terms, (len(terms),)))
        out.kind, out.count, out.members = <relation_kind>kind, len(members), own
        out.size, out.terms = len(terms), <double *>address_of(terms)
        for own.node, own.levels, values in members:
            if own.levels and kind <= BY_PRODUCT:
                self.owners.append(values := doubles(values, (own.levels,)))
                own.level_values = <double *>address_of(values)
            own += 1
        if not (members and chordal_is_sound_relation(out)):
            raise InputError("the terms of a relation do not suit its members")
        return 0

    def solved(self):
        """The node of the first relation, as its causes settle it."""
        found = np.empty(self.rows)
        cdef double *out = <double *>address_of(found)
        cdef size_t row
        for row in range(self.rows):
            out[row] = chordal_solve_relation(self.each, 0, self.columns, row)
        return found

    def obey(self, free, rounded):
        """Changes `cells`. `free` maps nodes to a flag for each row."""
        cdef const uint8_t **is_free = <const uint8_t **>self.room(self.nodes * sizeof(uint8_t *))
        cdef rounder rounding = rounder_for(rounded)
        cdef int v
        for v in self.cells.keys() & free.keys():
            self.owners.append(np.ascontiguousarray(np.broadcast_to(free[v], self.rows), bool))
            is_free[v] = <uint8_t *>address_of(self.owners[-1])
        check(chordal_obey_relations(self.each, self.count, self.nodes, self.rows, self.columns,
                                     is_free, &rounding))
