"""The structure of a Bayesian network in BIF. Its probabilities are skipped."""

import itertools
import re
from dataclasses import dataclass, field

from chordal._core import MAX_NODES, Graph, d_separation_oracle
from chordal._errors import InputError, warn
from chordal._files.io import FilePath, fault_at, open_bytes, reading
from chordal._files.text import read_text

_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?(?:\*/|\Z)
    |("[^"]*"|[{}()\[\]|,;"]|(?:[^\s{}()\[\]|,;"/]|/(?![/*]))+)""",
    re.DOTALL | re.VERBOSE,
)
# A property is free text up to its semicolon, in which "//" starts no comment.
_PROPERTY = re.compile(r'\s*"[^"]*"\s*;|[^;]*;')
_PUNCTUATION = frozenset('{}()[]|,;"')


@dataclass
class Network:
    """Both mappings are in the order that the file declares its variables."""

    states: dict[str, int] = field(default_factory=dict)
    parents: dict[str, list[str]] = field(default_factory=dict)

    @property
    def arcs(self) -> list[tuple[str, str]]:
        return [(parent, child) for child, parents in self.parents.items() for parent in parents]

    def moral_graph(self) -> Graph:
        families = ([child, *parents] for child, parents in self.parents.items())
        edges = (pair for family in families for pair in itertools.combinations(family, 2))
        return Graph(edges, self.states)


class _Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self.offset = self._end = 0

    def fault(self, cause: str, offset: int | None = None) -> InputError:
        line = self._text.count("\n", 0, self.offset if offset is None else offset) + 1
        return fault_at(line, cause)

    def next_or_none(self) -> str | None:
        while match := _TOKEN.search(self._text, self._end):
            self._end = match.end()
            if match[1]:
                self.offset = match.start()
                return match[1]
        return None

    def next(self) -> str:
        token = self.next_or_none()
        if token is None:
            raise self.fault("the file is truncated: it ends inside a block")
        return token

    def expect(self, wanted: str) -> None:
        if (token := self.next()) != wanted:
            raise self.fault(f"expected {wanted!r}, found {token[:40]!r}")

    def name(self, token: str) -> str:
        if token in _PUNCTUATION:
            raise self.fault(f"expected a name, found {token!r}")
        return token.strip('"')

    def block(self) -> list[str]:
        """The tokens from here, just after a "{", to the "}" that matches it."""
        inside: list[str] = []
        depth = 1
        while True:
            token = self.next()
            starts = depth == 1 and token == "property" and inside[-1:] in ([], [";"])
            if starts and (text := _PROPERTY.match(self._text, self._end)):
                self._end = text.end()
                continue
            depth += (token == "{") - (token == "}")
            if not depth:
                return inside
            inside.append(token)


def _read_variable(tokens: _Tokens, network: Network) -> None:
    words = [tokens.name(tokens.next())]
    while (token := tokens.next()) != "{":
        words.append(tokens.name(token))
    name = " ".join(words)
    if name in network.states:
        raise tokens.fault(f"the variable {name!r} is declared twice")
    if len(network.states) == MAX_NODES:
        raise tokens.fault(f"there are more than {MAX_NODES:,} variables, which is the limit")
    declared = re.search(r"\bdiscrete \[ ([1-9][0-9]{0,8}) \]", " ".join(tokens.block()))
    if not declared:
        raise tokens.fault(f"the variable {name!r} lacks 'type discrete [ STATES ]'")
    network.states[name] = int(declared[1])


def _read_family(tokens: _Tokens, network: Network) -> list[str]:
    """Words that no comma parts are one name if that is declared, and otherwise several."""
    tokens.expect("(")
    groups = [[tokens.name(tokens.next())]]
    while (token := tokens.next()) != ")":
        if token in "|,":
            groups.append([])
        else:
            groups[-1].append(tokens.name(token))
    family: list[str] = []
    for words in groups:
        family += [" ".join(words)] if " ".join(words) in network.states else words
    if len(set(family)) < len(family):
        raise tokens.fault(f"the probability block of {family[0]!r} names a variable twice")
    tokens.expect("{")
    if "{" in tokens.block():
        raise tokens.fault(f"the probability block of {family[0]!r} is not closed")
    return family


def read_network(text: str) -> Network:
    tokens, network = _Tokens(text), Network()
    families: dict[str, tuple[list[str], int]] = {}
    while (keyword := tokens.next_or_none()) is not None:
        offset = tokens.offset
        if keyword == "network":
            while tokens.next() != "{":
                pass
            tokens.block()
        elif keyword == "variable":
            _read_variable(tokens, network)
        elif keyword == "probability":
            child, *parents = _read_family(tokens, network)
            if child in families:
                raise tokens.fault(f"{child!r} has two probability blocks", offset)
            families[child] = parents, offset
        else:
            raise tokens.fault(f"expected 'variable' or 'probability', found {keyword[:40]!r}")
    for child, (parents, offset) in families.items():
        for name in (child, *parents):
            if name not in network.states:
                raise tokens.fault(f"the variable {name!r} is not declared", offset)
    if not network.states:
        raise tokens.fault("the file declares no variables")
    for name in network.states:
        if name not in families:
            raise tokens.fault(f"the file is truncated: {name!r} has no probability block")
        network.parents[name] = families[name][0]
    d_separation_oracle(network.arcs, network.states)  # refuses a directed cycle
    return network


def load_network(path: FilePath) -> Network:
    notices: list[str] = []
    with reading(path), open_bytes(path) as stream:
        network = read_network(read_text(stream, None, notices))
    warn(notices)
    return network
