# Calling C: statuses become exceptions, and long calls stay interruptible.
#
# A Python callback that raises leaves its exception set and returns -1, which is CHORDAL_FAIL. The
# library then returns at once, on the same thread, and check() lets the exception go on.

MAX_NODES = lib.CHORDAL_MAX_NODES
MAX_COLUMNS = lib.CHORDAL_MAX_COLUMNS
MAX_EXACT_NODES = lib.CHORDAL_MAX_EXACT_NODES
MAX_ROWS = lib.CHORDAL_MAX_ROWS
MAX_WEIGHT = lib.CHORDAL_MAX_WEIGHT
MAX_WORKERS = lib.CHORDAL_MAX_WORKERS


def version():
    return lib.chordal_version().decode()


def cpu_path():
    """Name the instruction set that the C library chose on this machine.

    The environment variable ``CHORDAL_CPU`` caps the choice. Results are the same on all of them.

    Returns
    -------
    str
        One of "portable", "avx2" and "avx512".

    Examples
    --------
    >>> from chordal import cpu_path
    >>> cpu_path() in ("portable", "avx2", "avx512")
    True
    """
    return lib.chordal_cpu_path().decode()


class UnsatisfiedError(InputError):
    """For the caller to restate, with the constraints concerned."""


cdef int check(lib.chordal_status status) except -1:
    if status == lib.CHORDAL_OK:
        return 0
    if PyErr_Occurred():
        return -1
    if status == lib.CHORDAL_INVALID:
        raise InputError(lib.chordal_error_message(status).decode(errors="replace"))
    message = lib.chordal_status_message(status).decode()
    if status == lib.CHORDAL_NO_MEMORY:
        raise MemoryError(message)
    if status == lib.CHORDAL_STOPPED:
        raise StopRun(message)
    if status == lib.CHORDAL_CALLBACK_FAILED:
        raise ChordalError(message)
    if status == lib.CHORDAL_UNSATISFIED:
        raise UnsatisfiedError(message)
    raise InputError(message)


cdef int poll(void *progress, uint64_t done, int order) except -1 with gil:
    # A run on a Python oracle holds the GIL, so this is other threads' turn.
    with nogil:
        pass
    PyErr_CheckSignals()
    if progress == NULL:
        return lib.CHORDAL_CONTINUE
    try:
        (<object>progress)(done, order)
    except StopRun:
        return lib.CHORDAL_STOP
    return lib.CHORDAL_CONTINUE


cdef lib.chordal_monitor monitor_for(object progress) noexcept:
    """The caller keeps `progress` alive. It may be None."""
    cdef lib.chordal_monitor monitor
    monitor.poll = <lib.chordal_poll_fn>poll
    monitor.context = NULL if progress is None else <void *>progress
    return monitor


@cython.final
cdef class Ints:
    """A growing C array."""
    cdef int *items
    cdef Py_ssize_t count, capacity

    def __cinit__(self, Py_ssize_t capacity=8):
        self.reserve(capacity + 1)

    def __dealloc__(self):
        PyMem_Free(self.items)

    cdef int reserve(self, Py_ssize_t capacity) except -1:
        cdef void *larger = PyMem_Realloc(self.items, capacity * sizeof(int))
        if larger == NULL:
            raise MemoryError()
        self.items = <int *>larger
        self.capacity = capacity
        return 0

    cdef int append(self, int item) except -1:
        if self.count == self.capacity:
            self.reserve(2 * self.capacity)
        self.items[self.count] = item
        self.count += 1
        return 0


cdef Ints ints_from(object numbers):
    cdef Ints made = Ints()
    for number in numbers:
        made.append(number)
    return made


cdef list list_from(const int *items, Py_ssize_t count):
    return [items[i] for i in range(count)]
