"""Build with `python setup.py build_ext --inplace`."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import chordal

extension = Extension("consumer", ["consumer.pyx"], include_dirs=[chordal.get_include()])
# Cython looks for .pxd files on sys.path, where an editable install is not.
site = str(Path(chordal.__file__).parents[1])
setup(ext_modules=cythonize([extension], include_path=[site], language_level=3))
