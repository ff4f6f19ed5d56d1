"""The table of edges that a `Result` writes. Its graph is the rows that are in the model."""

import csv
import io

from chordal._errors import InputError
from chordal._files.io import fault_at
from chordal._files.spreadsheet import as_it_was
from chordal._graphs.edges import Edges
from chordal._graphs.formats.edge_fields import Field
from chordal._graphs.formats.edge_list import labels_of

HEADER = r"\Au,v,reason,.*\bin_model\b"
_TRUTH = {"true": True, "false": False}


def read(text: str) -> Edges:
    rows = csv.reader(io.StringIO(text), strict=True)
    pairs, kept = [], []
    try:
        header = next(rows)
        flag = header.index("in_model")
        for row in filter(None, rows):
            if len(row) != len(header) or row[flag].lower() not in _TRUTH:
                cause = f"expected {len(header)} fields, with True or False under 'in_model'"
                raise fault_at(rows.line_num, cause)
            pairs.append([Field(as_it_was(end)) for end in row[:2]])
            kept.append(_TRUTH[row[flag].lower()])
    except csv.Error as error:
        raise InputError(f"line {rows.line_num}: {error}") from None
    labels = labels_of(end for pair in pairs for end in pair)
    nodes, ends = Edges.of_pairs((labels[u], labels[v]) for u, v in pairs)
    return Edges(nodes, ends[kept])
