"""Learn chordal graphs (decomposable models) from tables or independence oracles."""

import importlib.util as _util

if _util.find_spec("chordal._core") is None:
    raise ImportError(
        f"chordal's extension is not built in {__path__[0]}. In a checkout, run `make build` or "
        "`pip install -e .`; to use an installed copy, start Python in another folder."
    )

from chordal._core import Graph, cpu_path
from chordal._core import version as _version
from chordal._errors import ChordalError, ChordalWarning, InputError, NotChordalError, StopRun
from chordal._formats.graphs import read_graph, write_graph
from chordal._junction_tree import JunctionTree
from chordal._learning.explanation import Explanation
from chordal._learning.learners import Learner, MinimalIMap, Recovery, Splitting
from chordal._learning.oracles import FunctionOracle, Oracle, SeparationOracle
from chordal._learning.progress import Progress
from chordal._learning.result import Result

__version__ = _version()

__all__ = [
    "ChordalError",
    "ChordalWarning",
    "Explanation",
    "FunctionOracle",
    "Graph",
    "InputError",
    "JunctionTree",
    "Learner",
    "MinimalIMap",
    "NotChordalError",
    "Oracle",
    "Progress",
    "Recovery",
    "Result",
    "SeparationOracle",
    "Splitting",
    "StopRun",
    "cpu_path",
    "read_graph",
    "write_graph",
]
