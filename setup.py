"""Builds the extension; everything else is in pyproject.toml."""

import contextlib
import os
import platform
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

# Works around an erratum that slows branchy loops on Intel's Skylake family. Other CPUs ignore it.
ALIGN_BRANCHES = "-Wa,-mbranches-within-32B-boundaries"


class Build(build_ext):  # type: ignore[misc]
    def build_extensions(self) -> None:
        with tempfile.TemporaryDirectory() as folder, contextlib.suppress(CompileError):
            if platform.machine() == "x86_64":
                self.compiler.compile(
                    ["csrc/base/status.c"], folder, extra_postargs=[ALIGN_BRANCHES]
                )
                self.extensions[0].extra_compile_args.append(ALIGN_BRANCHES)
        self.compile_in_parallel()
        super().build_extensions()

    def compile_in_parallel(self) -> None:
        """setuptools shares out only whole extensions, and there is just one."""
        compile_serially = self.compiler.compile

        def compile_all(sources: list[str], extra_postargs: list[str], **options: Any) -> list[str]:
            def compile_one(source: str) -> str:
                # The binding is glue, and by far the largest file.
                flags = extra_postargs + ["-O1"] * (not source.startswith("csrc"))
                return str(compile_serially([source], extra_postargs=flags, **options)[0])

            largest_first = sorted(sources, key=os.path.getsize, reverse=True)
            with ThreadPoolExecutor(self.parallel or os.cpu_count()) as threads:
                objects = dict(
                    zip(largest_first, threads.map(compile_one, largest_first), strict=True)
                )
            return [objects[source] for source in sources]

        self.compiler.compile = compile_all


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


core = Extension(
    "chordal._core",
    sources=["chordal/_core.pyx", *files("csrc", "*.c")],
    depends=files("csrc", "*.h"),
    include_dirs=["csrc"],
    define_macros=[("CHORDAL_API", "")],
    # Here and not in CFLAGS, which setuptools lets the environment replace.
    extra_compile_args=["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-fvisibility=hidden"],
    extra_link_args=["-pthread"],
    libraries=["m"],
)

setup(
    cmdclass={"build_ext": Build},
    ext_modules=cythonize([core], build_dir="build/cython", language_level=3),
)
