"""The pages of the Python reference: one for each public name, and an index by topic."""

import inspect
from collections.abc import Iterator

import chordal

TOPICS = {
    "Graphs from tables": "learn read_table example_path Result Explanation Column",
    "Confidence": "bootstrap posterior Confidence",
    "Models": "fit DecomposableModel Distribution Density Normal",
    "Tests": "FunctionTest MixedTest DiscreteTest GaussianTest NativeTest Significance",
    "Oracles": "Oracle SeparationOracle DSeparationOracle FunctionOracle NativeOracle",
    "Learners": "Learner Stepwise Robust Blanket Splitting MinimalIMap Recovery FullOrder Progress",
    "Graphs": "Graph JunctionTree triangulate read_graph write_graph plot",
    "Tree decompositions": "decompose read_decomposition DecomposeProgress",
    "Verification": "check verify check_axioms Dag Report Counterexample VerifyProgress "
    + " ".join(f"families.{name}" for name in chordal.families.__all__),
    "Errors and warnings": "ChordalError InputError NotChordalError StopRun ChordalWarning",
    "The C library": "get_include get_sources write_amalgamation cpu_path",
}


def _page(name: str) -> str:
    module, _, own = f"chordal.{name}".rpartition(".")
    found = getattr(chordal.families if "." in name else chordal, own)
    page = f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n"
    if inspect.isclass(found):
        return f"{page}.. autoclass:: {own}\n   :members:\n   :inherited-members:\n"
    return f"{page}.. autofunction:: {own}\n"


def pages() -> Iterator[tuple[str, str]]:
    """Each one's file name and reStructuredText."""
    listed = " ".join(TOPICS.values()).split()
    if missing := set(chordal.__all__) - {*listed, "families"}:
        raise SystemExit(f"add {', '.join(sorted(missing))} to a topic in {__file__}")
    index = "Python reference\n================\n\n.. currentmodule:: chordal\n"
    for topic, names in TOPICS.items():
        index += f"\n{topic}\n{'-' * len(topic)}\n\n.. autosummary::\n   :nosignatures:\n\n"
        index += "".join(f"   {name}\n" for name in names.split())
    index += "\n.. toctree::\n   :hidden:\n\n" + "".join(f"   chordal.{n}\n" for n in listed)
    yield "index.rst", index
    yield from ((f"chordal.{name}.rst", _page(name)) for name in listed)
