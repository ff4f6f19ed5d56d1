"""A discrete model for other programs: BIF and UAI."""

import itertools
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from chordal._arrays import Floats
from chordal._errors import InputError, warn
from chordal._models.parameters import Model
from chordal._support import brief

MODEL_EXPORTS = ("bif", "uai")

_KEYWORDS = {
    "network",
    "variable",
    "probability",
    "property",
    "type",
    "discrete",
    "default",
    "table",
}

# pgmpy takes these for the start of a table's numbers, even within a variable's name.
_LIKE_NUMBERS = re.compile(r"(table|default)(?=[0-9eE])")

Renamed = dict[Hashable, tuple[str, dict[Hashable, str]]]
"""For each column that could not be written as it is: its name, and those levels' names."""


def _is_plain(text: str, is_level: bool) -> bool:
    if is_level and re.fullmatch(r"0|[1-9][0-9]{0,8}", text):
        return True
    word = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text)
    return bool(word) and text not in _KEYWORDS and (is_level or not _LIKE_NUMBERS.search(text))


def _plain_names(labels: Sequence[Hashable], is_level: bool) -> list[str]:
    """Names that every reader of BIF accepts. One that is such a name already keeps it."""
    texts = [str(label) for label in labels]
    key = str if is_level else str.lower  # pgmpy ignores the case of variables
    reserved = {key(text) for text in texts if _is_plain(text, is_level)}
    names: dict[str, str] = {}
    for text in texts:
        name = text
        if not _is_plain(text, is_level) or key(text) in names:
            letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
            stem = _LIKE_NUMBERS.sub(r"\1_", re.sub(r"\W+", "_", letters).strip("_"))
            stem = stem if _is_plain(stem, False) else ("s_" if is_level else "v_") + stem
            tried = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
            name = next(n for n in tried if key(n) not in reserved and key(n) not in names)
        names[key(name)] = name
    return list(names.values())


def _with_spare(states: list[str]) -> list[str]:
    """pyAgrum refuses a variable of one state, so that gets a second, of probability 0."""
    return states if len(states) > 1 else [*states, f"not_{states[0]}"]


def _numbers(row: Iterable[float], separator: str) -> str:
    """Without exponents, which not every reader knows."""
    return separator.join(np.format_float_positional(chance, trim="0") for chance in row)


def require_discrete(form: str, family: str) -> None:
    if family != "discrete":
        raise InputError(
            f"{form.upper()} holds discrete models, and this one is "
            f"{'Gaussian' if family == 'gaussian' else family}: for one with binned numbers, "
            "fit it with family='discrete' (`chordal fit --family discrete`)"
        )


def of_tables(form: str, model: Model, exportable: Model | None) -> Model:
    """The model itself, or else the one of tables that was fitted beside it."""
    require_discrete(form, model.family)
    if model.layout.network.is_plain:
        if model.mixture:
            warn([f"{form.upper()} holds no mixture, so it gets the best single model"])
        return model.single
    if exportable is None:
        raise InputError(f"{form.upper()} holds tables, and this graph's would be too large")
    held = "mixture and no regressions" if model.mixture else "regressions"
    warn([f"{form.upper()} holds no {held}, so it gets the best model that has only tables"])
    return exportable


def _tables(model: Model) -> list[Floats]:
    """A row for each cell of the parents that the node's table has."""
    return [
        table.reshape(-1, model.layout.levels[family[-1]]) for family, table in model.by_family()
    ]


def _families(model: Model) -> list[list[int]]:
    return [
        [*form.cells, v] for v, form in zip(model.structure.order, model.layout.forms, strict=True)
    ]


def write_bif(model: Model) -> tuple[str, Renamed]:
    names = _plain_names(model.structure.nodes, is_level=False)
    states = [_plain_names(column.levels, is_level=True) for column in model.columns]
    lines = ["network chordal {", "}"]
    renamed: Renamed = {}
    for column, name, plain in zip(model.columns, names, states, strict=True):
        own = _with_spare(plain)
        lines += [
            f"variable {name} {{",
            f"  type discrete [ {len(own)} ] {{ {', '.join(own)} }};",
            "}",
        ]
        changed = {
            old: new for old, new in zip(column.levels, plain, strict=True) if str(old) != new
        }
        if changed or name != str(column.name):
            renamed[column.name] = name, changed
    for (*parents, v), table in zip(_families(model), _tables(model), strict=True):
        given = f" | {', '.join(names[u] for u in parents)}" if parents else ""
        lines.append(f"probability ( {names[v]}{given} ) {{")
        rows = np.pad(table, [(0, 0), (0, int(model.layout.levels[v] == 1))])
        for case, row in zip(itertools.product(*(states[u] for u in parents)), rows, strict=True):
            spellings = (
                [at] if model.layout.levels[u] > 1 else _with_spare([at])
                for u, at in zip(parents, case, strict=True)
            )
            for spelled in itertools.product(*spellings):
                start = f"({', '.join(spelled)})" if parents else "table"
                lines.append(f"  {start} {_numbers(row, ', ')};")
        lines.append("}")
    return "\n".join(lines) + "\n", renamed


def write_uai(model: Model) -> str:
    """As a Markov network whose factors multiply to one. Nodes and levels go by position."""
    families = _families(model)
    lines = [
        "MARKOV",
        str(len(model.layout.levels)),
        " ".join(map(str, model.layout.levels)),
        str(len(families)),
    ]
    lines += [" ".join(map(str, [len(family), *family])) for family in families]
    for table in _tables(model):
        lines += ["", str(table.size), *(_numbers(row, " ") for row in table)]
    return "\n".join(lines) + "\n"


def bif_notices(model: Model, renamed: Renamed) -> Iterator[str]:
    changes = []
    for column, (name, levels) in renamed.items():
        if name != str(column):
            changes.append(f"{column!r} as {name}")
        changes += [f"{level!r} of {column!r} as {new}" for level, new in levels.items()]
    if changes:
        yield f"BIF cannot hold some names, so it has {'; '.join(changes)}"
    if constant := [column.name for column in model.columns if len(column.levels) == 1]:
        yield f"in BIF, {brief(constant)} got a second state, of probability 0"
