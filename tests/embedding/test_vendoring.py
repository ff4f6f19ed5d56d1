"""The library inside another project: as one file, on Windows, and under an old program."""

import re
import subprocess
from pathlib import Path

import pytest
from building import (
    EXAMPLES,
    STRICT,
    declared_functions,
    defined_symbols,
    needs,
    needs_elf,
    ring_output,
    run,
    vendored,
)

import chordal

RELEASED = Path(__file__).parent / "released"
MINGW = "x86_64-w64-mingw32-gcc"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return vendored(tmp_path_factory.mktemp("vendored"))


def output_of(program, header_folder, folder, *objects):
    built = folder / "program"
    run("cc", *STRICT, "-I", header_folder, program, *objects, "-lm", "-pthread", "-o", built)
    return run(built)


def test_the_two_files_are_enough(library, tmp_path):
    assert output_of(EXAMPLES / "c" / "ring.c", library.parent, tmp_path, library) == ring_output()


@needs_elf
def test_only_the_header_reaches_the_host_and_nothing_gets_past_it(library, tmp_path):
    assert defined_symbols("-g", library) == declared_functions()
    run("cc", "-shared", library, "-lm", "-pthread", "-o", tmp_path / "host.so")
    assert defined_symbols("-D", tmp_path / "host.so") == set()


@pytest.mark.slow
@needs_elf
def test_the_sources_as_one_unit_without_threads(tmp_path):
    unit = tmp_path / "unit.c"
    unit.write_text("".join(f'#include "{path}"\n' for path in chordal.get_sources()))
    run("cc", *STRICT, "-DCHORDAL_NO_THREADS", "-c", unit, folder=tmp_path)
    assert "pthread" not in run("nm", "--undefined-only", tmp_path / "unit.o")
    printed = output_of(RELEASED / "program.c", RELEASED, tmp_path, tmp_path / "unit.o")
    assert printed == (RELEASED / "results.txt").read_text()


@pytest.mark.parametrize("compiler", ["cc", pytest.param("clang", marks=needs("clang"))])
@pytest.mark.parametrize("option", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_arithmetic_without_nan_is_refused(compiler, option):
    preprocess = [compiler, "-std=c11", option, "-E", chordal.get_sources()[0]]
    done = subprocess.run(preprocess, capture_output=True, text=True)
    assert done.returncode != 0
    assert "chordal needs IEEE arithmetic: compile it with -fno-fast-math" in done.stderr
    run(*preprocess, "-fno-fast-math")


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(chordal.InputError, match="taken"):
        chordal.write_amalgamation(tmp_path / "taken")


@pytest.mark.slow
@needs(MINGW)
@pytest.mark.parametrize("is_kept_inside", [False, True])
def test_a_dll_exports_the_header_or_only_its_host(is_kept_inside, tmp_path):
    source, _ = chordal.write_amalgamation(tmp_path)
    (tmp_path / "host.c").write_text("__declspec(dllexport) int host(void) { return 0; }\n")
    options = ["-DCHORDAL_API=", "host.c"] if is_kept_inside else []
    run(MINGW, *STRICT, "-Wpedantic", *options, "-shared", source, "-o", "a.dll", folder=tmp_path)
    tables = run("x86_64-w64-mingw32-objdump", "-p", tmp_path / "a.dll")
    names = tables.partition("[Ordinal/Name Pointer] Table")[2].partition("\n\n")[0]
    exported = {line.split()[-1] for line in names.strip().splitlines()}
    assert exported == ({"host"} if is_kept_inside else declared_functions())


@pytest.mark.parametrize("header", ["released", "present"])
def test_a_program_for_the_first_release_prints_what_it_did(header, library, tmp_path):
    folder = RELEASED if header == "released" else library.parent
    printed = output_of(RELEASED / "program.c", folder, tmp_path, library)
    assert printed == (RELEASED / "results.txt").read_text()


def test_every_released_declaration_stands(tmp_path):
    """A compiler refuses to declare a function or a type again in another way."""
    old = (RELEASED / "chordal.h").read_text()
    again = re.findall(r"^(?:CHORDAL_API|typedef int \()[^;]*;", old, re.MULTILINE)
    facts = sorted(set(re.findall(r"CHORDAL_(?!API|H\b|VERSION|CAPSULE_NAME)\w+", old)))
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", old, re.DOTALL):
        facts += [f"offsetof({name}, {field})" for field in re.findall(r"(\w+)\S*?[,;]", body)]
        # Only the library makes a counterexample, so that may grow.
        if name != "chordal_counterexample":
            facts.append(f"sizeof({name})")
    assert len(again) > 80
    assert len(facts) > 80
    prints = [f'printf("{fact} %g\\n", (double){fact});' for fact in facts]
    lines = ["#include <chordal.h>", "#include <stdio.h>", *again, "int main(void) {", *prints, "}"]
    (tmp_path / "facts.c").write_text("\n".join(lines) + "\n")
    present = output_of(tmp_path / "facts.c", chordal.get_include(), tmp_path)
    assert present == output_of(tmp_path / "facts.c", RELEASED, tmp_path)
