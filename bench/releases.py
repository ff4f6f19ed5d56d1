"""Runs a measurement on an earlier release, which is built from this repository's history."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from harness import ROOT

PREVIOUS = os.environ.get("CHORDAL_PREVIOUS", "08a94ef")

_Value = TypeVar("_Value")


def _installed(revision: str) -> Path:
    target = ROOT / "build" / "releases" / revision
    if not target.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*pip, "--target", target, source], check=True)
    return target


def _chordal_file() -> str:
    import chordal

    return chordal.__file__


def on_previous(function: Callable[..., _Value], *arguments: object) -> _Value:
    """Calls the function in a new process, in which `chordal` is the previous release."""
    folder = str(_installed(PREVIOUS))
    # A spawned process starts with this one's path.
    sys.path.insert(0, folder)
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            assert process.submit(_chordal_file).result().startswith(folder)
            return process.submit(function, *arguments).result()
    finally:
        sys.path.remove(folder)
