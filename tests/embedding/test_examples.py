"""Each way in, compiled against `get_include()` and run. Some test the wheel too."""

import importlib.metadata
import importlib.util
import re
import shutil
import sys
from pathlib import Path

import pytest
from building import (
    EXAMPLES,
    STRICT,
    declared_functions,
    defined_symbols,
    needs_elf,
    ring_output,
    run,
)

import chordal

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]
CPP_OUTPUT = "edge 0-1\nedge 1-2\n0 failures in 37899 tests\n"


def cmake_build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", "2")


@needs_elf
@pytest.mark.slow
def test_the_shipped_sources_compile_as_they_are_and_export_only_the_header(tmp_path):
    library = tmp_path / "libchordal.so"
    run("cc", *STRICT, "-shared", "-fPIC", *chordal.get_sources(), "-lm", "-pthread", "-o", library)
    run(
        "cc",
        *STRICT,
        "-I",
        chordal.get_include(),
        EXAMPLES / "c" / "ring.c",
        library,
        "-o",
        tmp_path / "ring",
    )
    assert run(tmp_path / "ring") == ring_output()
    assert defined_symbols("-D", library) == declared_functions()
    used = run("nm", "-D", "--undefined-only", library)
    assert "calloc" in used
    # Messages are formatted into a buffer, with vsnprintf. Nothing is printed.
    assert not re.search(r"(?<!vsn)printf|puts|write|abort|exit|assert", used)


@needs_elf
@pytest.mark.slow
def test_an_installed_library_is_found_by_cmake_and_pkg_config(tmp_path):
    cmake_build(
        chordal.get_include(),
        tmp_path / "library",
        "-DCMAKE_INSTALL_LIBDIR=lib",
        "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror",
        "-DCMAKE_C_FLAGS_RELEASE=-O0",  # the extension is the optimised build
    )
    run("cmake", "--install", tmp_path / "library", "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    assert [file.name for file in (prefix / "include").iterdir()] == ["chordal.h"]
    assert defined_symbols("-D", prefix / "lib" / "libchordal.so") == declared_functions()
    assert all(
        name.startswith("chordal_")
        for name in defined_symbols("-g", prefix / "lib" / "libchordal.a")
    )

    cmake_build(EXAMPLES / "cpp", tmp_path / "consumer", f"-DCMAKE_PREFIX_PATH={prefix}")
    for kind in "chordal", "static", "shared":
        assert run(tmp_path / "consumer" / f"with_{kind}") == CPP_OUTPUT

    if not shutil.which("pkg-config"):
        pytest.skip("the rest needs pkg-config")
    where = {"PKG_CONFIG_PATH": prefix / "lib" / "pkgconfig"}
    assert run("pkg-config", "--modversion", "chordal", **where).strip() == chordal.__version__
    flags = run("pkg-config", "--cflags", "--libs", "chordal", **where).split()
    run("cc", *STRICT, EXAMPLES / "c" / "ring.c", *flags, "-o", tmp_path / "ring")
    assert run(tmp_path / "ring", LD_LIBRARY_PATH=prefix / "lib") == ring_output()


@pytest.mark.slow
def test_add_subdirectory(tmp_path):
    cmake_build(EXAMPLES / "cpp", tmp_path, f"-DCHORDAL_SOURCES={chordal.get_include()}")
    for kind in "chordal", "static", "shared":
        assert run(tmp_path / f"with_{kind}") == CPP_OUTPUT


def test_a_cython_extension(tmp_path):
    folder = shutil.copytree(EXAMPLES / "cython", tmp_path / "consumer")
    run(sys.executable, "setup.py", "build_ext", "--inplace", folder=folder, CFLAGS="-O0")
    spec = importlib.util.spec_from_file_location("consumer", next(folder.glob("consumer.*.so")))
    consumer = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(consumer)

    graph = chordal.Graph(SQUARE, range(70))
    rows = consumer.Rows(graph)
    assert rows.address() == consumer.Rows(graph).address()
    graph.add_edge(0, 69)
    assert (rows.degree(0), consumer.Rows(graph).degree(0)) == (2, 3)

    for learner, oracle in [
        (chordal.Splitting(), chordal.SeparationOracle(graph)),
        (chordal.MinimalIMap(), chordal.NativeOracle(consumer.path_capsule, "abc")),
        (chordal.Stepwise(required=[(0, 1)]), chordal.DiscreteTest([[0, 1], [1, 0]])),
    ]:
        expected = learner.run(oracle)
        assert expected.graph.edges
        assert consumer.learn(learner, oracle) == (expected.graph, expected.tests)
    with pytest.raises(ZeroDivisionError):
        consumer.learn(chordal.Recovery(), chordal.FunctionOracle(lambda *question: 1 / 0, "ab"))
    with pytest.raises(chordal.InputError, match="expected a Graph"):
        consumer.Rows(None)


def test_a_native_callback(tmp_path):
    run(
        "cc",
        *STRICT,
        "-shared",
        "-fPIC",
        EXAMPLES / "native" / "band.c",
        "-o",
        tmp_path / "band.so",
    )
    printed = run(
        sys.executable, EXAMPLES / "native" / "learn_band.py", tmp_path / "band.so", folder=tmp_path
    )
    assert printed == "a b c\nb c d\nc d e\nd e f\n"


def test_the_versions_agree():
    header = (Path(chordal.get_include()) / "chordal.h").read_text()
    parts = re.findall(r"#define CHORDAL_VERSION_\w+ (\d+)", header)
    assert ".".join(parts) == chordal.__version__ == importlib.metadata.version("chordal")
