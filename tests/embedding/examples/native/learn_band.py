"""Learns from a compiled oracle: `python learn_band.py ./band.so`."""

import ctypes
import sys

import chordal

band = chordal.NativeOracle.ctype(("band", ctypes.CDLL(sys.argv[1])))
oracle = chordal.NativeOracle(band, nodes="abcdef", context=ctypes.c_int(2))
for clique in chordal.MinimalIMap().run(oracle).cliques:
    print(*sorted(clique))
