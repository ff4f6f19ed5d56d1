"""Timing and tables for the benchmarks. Import this first: it keeps every library to one thread."""

import importlib
import os
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import TypeVar

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
DATA = Path(os.environ.get("CHORDAL_DATA", SHARED / "data"))
# The plain-Python reference and the generators of examples belong to the tests.
sys.path.append(str(ROOT / "tests"))

_Value = TypeVar("_Value")


def timed(
    call: Callable[[], _Value], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, _Value]:
    """The least time in seconds over some calls, and what the last returned."""
    times = []
    for _ in range(repeats):
        start = clock()
        value = call()
        times.append(clock() - start)
    return min(times), value


def duration(seconds: float) -> str:
    for unit, scale in [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row as soon as it is measured."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def data_file(name: str) -> Path:
    if not (DATA / name).exists():
        sys.exit(f"{DATA / name} is missing: set CHORDAL_DATA to the folder of public data")
    return DATA / name


def run_sections(*sections: Callable[[], None]) -> None:
    """Runs those named on the command line, or all."""
    known = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown section {unknown.pop()}: choose from {', '.join(known)}")
    for name in sys.argv[1:] or known:
        known[name]()


def scenarios() -> ModuleType:
    """The tables with a known graph, whose generator is kept with the public data."""
    if not (SHARED / "scenarios.py").exists():
        sys.exit(f"{SHARED / 'scenarios.py'} is missing")
    sys.path.append(str(SHARED))
    return importlib.import_module("scenarios")
