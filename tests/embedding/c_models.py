"""The models of chordal.h through ctypes, in a library that is compiled apart from the package."""

import ctypes
import subprocess
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path

import numpy as np

import chordal

INVALID, TOO_LARGE, MALFORMED, TRUNCATED, DAMAGED, NEWER_FORMAT, IMPOSSIBLE = 2, 3, 7, 8, 14, 15, 16
KINDS = {"=": 0, "<": 1, "<=": 2, ">": 3, ">=": 4, "likelihoods": 5}


class Node(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("unit", c_char_p),
        ("levels", c_int),
        ("level_names", POINTER(c_char_p)),
        ("cuts", POINTER(c_double)),
    )


class Evidence(ctypes.Structure):
    _fields_ = (("node", c_int), ("kind", c_int), ("value", c_double), ("likelihoods", c_void_p))


class Summary(ctypes.Structure):
    _fields_ = (
        ("exact", c_int),
        *((name, c_double) for name in ("error", "log_evidence", "mean", "deviation")),
    )


class RefusedError(Exception):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


def compile_library(folder):
    """Of only what models need, which is quicker."""
    sources = [Path(source) for source in chordal.get_sources()]
    needed = [own for own in sources if own.parent.name in ("base", "model", "stored")]
    needed = [own for own in needed if own.name not in ("blocks.c", "estimates.c")]  # for fitting
    needed.sort(key=lambda own: own.name == "platform.c")
    unit, path = "".join(f'#include "{own}"\n' for own in needed), folder / "models.so"
    flags = ["-std=c11", "-O1", "-ffp-contract=off", "-shared", "-fPIC", "-pthread"]
    subprocess.run(["cc", *flags, "-xc", "-", "-lm", "-o", path], input=unit, text=True, check=True)
    library = ctypes.CDLL(str(path))
    library.chordal_error_message.restype = c_char_p
    library.chordal_model_describe.restype = POINTER(Node)
    library.chordal_model_predictor.restype = c_void_p
    library.chordal_memory_used.restype = c_size_t
    return library


def address(array):
    return None if array is None else array.ctypes.data_as(c_void_p)


class CModel:
    """Tables have a row for each node. Evidence is a list of a node, one of KINDS, and a value."""

    def __init__(self, library, handle, owner=None):
        self.library, self.handle, self.owner = library, handle, owner
        count = library.chordal_model_nodes(handle)
        self.nodes = [library.chordal_model_describe(handle, v).contents for v in range(count)]

    @staticmethod
    def load(library, text):
        handle = c_void_p()
        if status := library.chordal_model_from_json(
            text, c_size_t(len(text)), None, byref(handle)
        ):
            assert not handle
            raise RefusedError(status, library.chordal_error_message(status).decode())
        return CModel(library, handle)

    def __del__(self):
        if not self.owner:
            self.library.chordal_model_free(self.handle)

    def _call(self, name, *arguments):
        if status := getattr(self.library, f"chordal_model_{name}")(self.handle, *arguments):
            raise RefusedError(status, self.library.chordal_error_message(status).decode())

    def node(self, name):
        return self.library.chordal_model_find_node(self.handle, name.encode())

    def level(self, v, name):
        return self.library.chordal_model_find_level(self.handle, v, name.encode())

    def predictor(self):
        node = c_int()
        handle = self.library.chordal_model_predictor(self.handle, byref(node))
        return handle and CModel(self.library, c_void_p(handle), self), node.value

    def score(self, table):
        table = np.ascontiguousarray(table, float)
        scores, errors = np.empty((2, table.shape[1]))
        rows = c_size_t(table.shape[1])
        self._call("score", rows, address(table), None, address(scores), address(errors))
        return scores, errors

    def predict(self, table, v):
        table, levels = np.ascontiguousarray(table, float), self.nodes[v].levels
        best, errors = np.empty((2, rows := table.shape[1]))
        chances = np.empty((levels, rows)) if levels else None
        outputs = map(address, (best, chances, errors))
        self._call("predict", c_size_t(rows), address(table), v, None, *outputs)
        return best, chances, errors

    def _evidence(self, given):
        items = (Evidence * len(given))()
        self._likelihoods = [np.array(value, float) for _, _, value in given]
        for item, (v, kind, _), own in zip(items, given, self._likelihoods, strict=True):
            item.node, item.kind = v, KINDS[kind]
            item.value, item.likelihoods = (0, address(own)) if own.ndim else (own.item(), None)
        return items, len(given)

    def levels(self, given, nodes):
        found, summary = np.empty([self.nodes[v].levels for v in nodes]), Summary()
        asked = (c_int * len(nodes))(*nodes), len(nodes)
        self._call(
            "query_levels", *self._evidence(given), *asked, None, address(found), byref(summary)
        )
        return found, summary

    def number(self, given, v, chances):
        chances, found, summary = np.array(chances, float), np.empty(len(chances)), Summary()
        asked = v, address(chances), len(chances)
        self._call(
            "query_number", *self._evidence(given), *asked, None, address(found), byref(summary)
        )
        return found, summary

    def sample(self, given, rows, seed):
        table = np.empty((len(self.nodes), rows))
        size = c_size_t(rows), c_uint64(seed)
        self._call("sample", *self._evidence(given), *size, None, address(table))
        return table
