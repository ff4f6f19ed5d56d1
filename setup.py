"""Builds the extension; everything else is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup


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

setup(ext_modules=cythonize([core], build_dir="build/cython", language_level=3))
