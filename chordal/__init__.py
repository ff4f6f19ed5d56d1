"""Learn chordal graphs (decomposable models) from tables or independence oracles."""

import importlib.util as _util

if _util.find_spec("chordal._core") is None:
    raise ImportError(
        f"chordal's extension is not built in {__path__[0]}. In a checkout, run `make build` or "
        "`pip install -e .`; to use an installed copy, start Python in another folder."
    )

from chordal import families
from chordal._confidence.bootstrap import bootstrap
from chordal._confidence.confidence import Confidence
from chordal._confidence.posterior import posterior
from chordal._core import Graph, cpu_path
from chordal._core import version as _version
from chordal._decompose import DecomposeProgress, decompose
from chordal._embedding import get_include, get_sources, write_amalgamation
from chordal._errors import ChordalError, ChordalWarning, InputError, NotChordalError, StopRun
from chordal._examples import example_path
from chordal._families.discrete import DiscreteTest
from chordal._families.gaussian import GaussianTest
from chordal._families.mixed import MixedTest
from chordal._graphs.dag import Dag
from chordal._graphs.formats.by_extension import read_graph, write_graph
from chordal._graphs.stored_decomposition import read_decomposition
from chordal._graphs.triangulation import triangulate
from chordal._junction_tree import JunctionTree
from chordal._learners.blanket import Blanket
from chordal._learners.explanation import Explanation
from chordal._learners.full_order import FullOrder
from chordal._learners.learn import learn
from chordal._learners.learner import Learner
from chordal._learners.paper import MinimalIMap, Recovery, Splitting
from chordal._learners.progress import Progress
from chordal._learners.result import Result
from chordal._learners.robust import Robust
from chordal._learners.stepwise import Stepwise
from chordal._models.answers import Density, Distribution, Normal
from chordal._models.fit import fit
from chordal._models.model import DecomposableModel
from chordal._oracles.basic import FunctionOracle, Oracle, SeparationOracle
from chordal._oracles.d_separation import DSeparationOracle
from chordal._oracles.function_test import FunctionTest
from chordal._oracles.native import NativeOracle, NativeTest
from chordal._oracles.statistical import Significance
from chordal._plot.drawing import plot
from chordal._support import _unpickle as _unpickle
from chordal._tables.column import Column
from chordal._tables.read_table import read_table
from chordal._verify.axioms import check_axioms
from chordal._verify.claims import check, verify
from chordal._verify.progress import VerifyProgress
from chordal._verify.report import Counterexample, Report

__version__ = _version()

__all__ = [
    "Blanket",
    "ChordalError",
    "ChordalWarning",
    "Column",
    "Confidence",
    "Counterexample",
    "DSeparationOracle",
    "Dag",
    "DecomposableModel",
    "DecomposeProgress",
    "Density",
    "DiscreteTest",
    "Distribution",
    "Explanation",
    "FullOrder",
    "FunctionOracle",
    "FunctionTest",
    "GaussianTest",
    "Graph",
    "InputError",
    "JunctionTree",
    "Learner",
    "MinimalIMap",
    "MixedTest",
    "NativeOracle",
    "NativeTest",
    "Normal",
    "NotChordalError",
    "Oracle",
    "Progress",
    "Recovery",
    "Report",
    "Result",
    "Robust",
    "SeparationOracle",
    "Significance",
    "Splitting",
    "Stepwise",
    "StopRun",
    "VerifyProgress",
    "bootstrap",
    "check",
    "check_axioms",
    "cpu_path",
    "decompose",
    "example_path",
    "families",
    "fit",
    "get_include",
    "get_sources",
    "learn",
    "plot",
    "posterior",
    "read_decomposition",
    "read_graph",
    "read_table",
    "triangulate",
    "verify",
    "write_amalgamation",
    "write_graph",
]
