"""Telling what a file is from its first bytes, so that no reader takes it for plain text."""

import re

_SIGNATURES = {
    "Parquet": rb"PAR1\x15",
    "Feather": rb"ARROW1\0|FEA1\0",
    "Arrow": rb"\xff{4}.{3}\0.\0\0\0",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "SPSS": rb"\$FL[23]@\(#\)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "OpenDocument": rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
    "zip": rb"PK\x03\x04",
    "SAS": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    "R data": rb"RD[XA][23]\n|X\n\0\0\0",
    "pickle": rb"\x80[\x02-\x05][\x95c}\](]",
    "NumPy": rb"\x93NUMPY",
    "HDF5": rb"\x89HDF",
    "MATLAB": rb"MATLAB \d\.\d MAT-file",
    "SQLite": rb"SQLite format 3\0",
    "PDF": rb"%PDF-\d",
    "bzip2": rb"BZh\d1AY&SY",
    "xz": rb"\xfd7zXZ",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
    "ARFF": rb"(?:\s*%[^\n]*\n)*\s*(?i:@relation)\s",
    "Matrix Market": rb"\s*(?i:%%MatrixMarket)\s",
    "GraphML": rb"\s*(?:<[?!].*?)?<(?:\w+:)?graphml[\s>]",
    "GEXF": rb"\s*(?:<[?!].*?)?<gexf[\s>]",
    "HTML": rb"\s*(?i:<!doctype html|<html[\s>]|<table[\s>])",
    "XML": rb"\s*<\?xml\s",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[\s*[-\d"]',
}


def kind_of(start: bytes) -> str | None:
    """The name of a format that is no plain table or list."""
    start = start[:4096].removeprefix(b"\xef\xbb\xbf")
    found = (name for name, pattern in _SIGNATURES.items() if re.match(pattern, start, re.DOTALL))
    return next(found, None)
