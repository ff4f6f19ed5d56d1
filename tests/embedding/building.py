"""Compiling against the library, and looking at what comes out."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import chordal

EXAMPLES = Path(__file__).parent / "examples"
STRICT = ["-std=c11", "-Wall", "-Wextra", "-Werror"]

needs_elf = pytest.mark.skipif(sys.platform == "darwin", reason="reads ELF symbol tables")


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")


def run(*command, folder=None, **variables):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path} | {name: str(v) for name, v in variables.items()}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def ring_output():
    ring = chordal.Graph([(v, (v + 1) % 6) for v in range(6)])
    tests = chordal.MinimalIMap().run(chordal.SeparationOracle(ring)).tests
    return f"4 cliques of width 2 from {tests} questions\n"


def declared_functions():
    header = (Path(chordal.get_include()) / "chordal.h").read_text()
    return set(re.findall(r"^CHORDAL_API[^(;]*?(\w+)\(", header, re.MULTILINE))


def defined_symbols(*options):
    """But for those that the toolchain adds, which start with an underscore or a dollar."""
    lines = run("nm", "--defined-only", *options).splitlines()
    return {name for line in lines if " " in line and (name := line.split()[-1])[0] not in "_$"}


def vendored(folder):
    """The amalgamation, compiled with its symbols kept inside. Optimising would take minutes."""
    source, _ = chordal.write_amalgamation(folder)
    flags = ["-Wpedantic", "-ffp-contract=off", "-fPIC", "-DCHORDAL_API="]
    run("cc", *STRICT, *flags, "-c", source, "-o", folder / "chordal.o")
    return folder / "chordal.o"
