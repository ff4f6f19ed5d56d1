"""What the C library makes of a model's file: its JSON, its checksum, and every kind of damage."""

import datetime
import gzip
import json
import math
import struct
import zlib
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from c_models import (
    DAMAGED,
    MALFORMED,
    NEWER_FORMAT,
    TOO_LARGE,
    TRUNCATED,
    CModel,
    RefusedError,
)
from hypothesis import given
from hypothesis import strategies as st

from chordal import DecomposableModel, InputError
from chordal._models.formats.storage import VERSION

TESTS = Path(__file__).parents[1]
EVERYTHING = TESTS / "fuzz" / "seeds" / "model_json" / "everything"


def canonical(document):
    return json.dumps(document, sort_keys=True, separators=(",", ":"))


def sealed(text):
    """Of a canonical text, with its checksum."""
    return f'{text[:-1]},"crc32":{zlib.crc32(text.encode())}}}'.encode()


def opened(path):
    document = json.loads(path.read_text())
    del document["crc32"]
    return document


def refusal(library, text):
    before = library.chordal_memory_used()
    with pytest.raises(RefusedError) as raised:
        CModel.load(library, text)
    assert library.chordal_memory_used() <= before
    return raised.value.status, str(raised.value)


def test_c_reads_up_to_the_format_that_python_writes(model_library):
    text = sealed(canonical(opened(EVERYTHING) | {"version": VERSION + 1}))
    status, message = refusal(model_library, text)
    assert status == NEWER_FORMAT
    assert f"version {VERSION + 1}, and this release reads up to {VERSION}" in message


def test_a_file_may_be_laid_out_anew(model_library):
    document = json.loads(EVERYTHING.read_text())
    for text in (
        json.dumps(document, indent="\t", sort_keys=True, ensure_ascii=False).replace("\n", "\r\n"),
        "\ufeff" + json.dumps(document).replace("rain", "\\u0072ai\\u006E"),
    ):
        assert CModel.load(model_library, text.encode()).level(0, "sí") == 1


def test_python_mends_a_file_whose_numbers_were_respelled(model_library, tmp_path):
    text = (TESTS / "stored" / "model-2-binned.json").read_text().replace("200.0", "200")
    assert "load and save it again in Python" in refusal(model_library, text.encode())[1]
    (path := tmp_path / "m.json").write_text(text)
    DecomposableModel.load(path).save(path)
    assert len(CModel.load(model_library, path.read_bytes()).nodes) == 2


def test_the_names_of_labels_of_every_type(model_library, tmp_path):
    labels = [
        *[('é😀\n"\\/\x7f', 'é😀\n"\\/\x7f'.encode()), ("a\0b", b"a\xc0\x80b"), (3, b"3")],
        *[("\udc80", b"\xed\xb2\x80"), (2.5, b"2.5"), (True, b"true"), ((1, "a"), b'[1,"a"]')],
        *[(datetime.date(2024, 1, 31), b"2024-01-31"), (Decimal("1.10"), b"1.10")],
    ]
    frame = pd.DataFrame([["x"] * len(labels), ["y"] * len(labels)] * 5, dtype=object)
    frame.columns = pd.Index([label for label, _ in labels], object, tupleize_cols=False)
    DecomposableModel().fit(frame).save(tmp_path / "m.json")
    model = CModel.load(model_library, (tmp_path / "m.json").read_bytes())
    assert [node.name for node in model.nodes] == [name for _, name in labels]


def as_a_cut(library, number):
    """What C reads for a number."""
    document = opened(EVERYTHING)
    document["columns"][2]["cuts"] = ["here"]
    return CModel.load(library, sealed(canonical(document).replace('"here"', number)))


@given(st.floats(0, 1e308), st.booleans())
def test_numbers_are_read_exactly(model_library, number, is_negative):
    with localcontext(prec=1200):
        tie = (Decimal(number) + Decimal(math.nextafter(number, math.inf))) / 2
        near = [tie, tie.next_plus(), tie.next_minus()]
    for text in repr(number), f"{number:.25E}", *(f"{each:f}" for each in near), f"{tie:e}":
        text = "-" * is_negative + text
        model = as_a_cut(model_library, text)
        assert struct.pack("d", model.nodes[1].cuts[0]) == struct.pack("d", float(text))


@pytest.mark.parametrize(
    "text",
    ["0e99999999999999999999999", "1e-99999", f"0.{'0' * 20000}1e20001", f"1{'0' * 900}e-900"],
)
def test_far_exponents(model_library, text):
    model = as_a_cut(model_library, text)
    assert model.nodes[1].cuts[0] == float(text)


@pytest.mark.parametrize(
    "text",
    [
        *(b"[01]", b"[1.]", b"[.5]", b"[+1]", b"[1e]", b"[-]", b"[NaN]", b"[Infinity]", b"[tru ]"),
        *(b"[1,]", b'{"a":1,}', b"{a:1}", b'{"a" 1}', b"[1 2]", b"[1}", b"{} x", b"{}\0", b"['a']"),
        *(b'"\\x"', b'"\\u12g4"', b'"\n"', b'"\\\0"', b'"\xc0\x80"', b'"\xed\xa0\x80"', b'"\xff"'),
        *(b'"\xe0\x80\x80"', b'"\xf4\x90\x80\x80"', b'"\xc3"', "{}".encode("utf-16")),
    ],
)
def test_what_is_not_json(model_library, text):
    status, message = refusal(model_library, text)
    assert status == MALFORMED
    assert message.startswith("this is not JSON: text[")


def test_other_files(model_library):
    text = EVERYTHING.read_bytes()
    checkpoint = (TESTS / "stored" / "checkpoint-2-dags.json").read_bytes()
    for other, status, words in [
        (b"", TRUNCATED, "ends after 0 bytes"),
        (text[:500], TRUNCATED, "ends after 500 bytes"),
        (gzip.compress(text), MALFORMED, "compressed by gzip"),
        (b"[" * 10**6, TOO_LARGE, "nested more than 100 deep"),
        (b"[1]", DAMAGED, "not a chordal model"),
        (checkpoint, DAMAGED, "not a chordal model"),
        (canonical(opened(EVERYTHING)).encode(), DAMAGED, 'it lacks "crc32"'),
    ]:
        found = refusal(model_library, other)
        assert found[0] == status
        assert words in found[1]


def changed(document, path, value):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    inner = document
    for step in steps:
        inner = inner[step]
    inner[last] = value
    return sealed(canonical(document))


FAULTS = [
    ("kind", "gaussian", "it is mixed, which is not the kind"),
    ("unseen", 1, "the probability of unseen levels is 1"),
    ("columns", [], "it has no nodes"),
    ("columns.0.levels", [], "node 0 has no levels"),
    ("columns.2.cuts", [1, 2], '"cuts" has a list of 2 where one of 1'),
    ("bin_means.0", [1], '"bin_means" has a list of 1 where one of 2'),
    ("schema.fields.2.grid", [-1, 0], "a step of -1"),
    ("scales.0.values", [12, 10], '"values" does not rise from 12 to 10'),
    ("scales.0.scores", [0], "fewer than two knots"),
    ("scales.0.bounds", [2, 1], "the bounds 2 and 1"),
    ("scales.1.masses", [3], '"masses" has 3 where a whole number from 0 to 2'),
    ("scales.1.heaps", [[21], [19], [20]], "the heap from 21 to 19"),
    ("families.1", [1, 0], "node 0 has two families"),
    ("families.1", [2, 1], "node 1 comes before its parent 2"),
    ("families.1", [0, 0, 1], "node 1 has the parent 0 twice"),
    ("families.3", [1, 2, 3], "not decomposable, as the parents of node 3"),
    ("families.3", [2, 4], '"families" has 4'),
    ("forms.2.0", [1], "the form of node 2 does not fit its family"),
    ("forms.3.2", [], "node 3 lacks a slope"),
    ("forms.3.0", [2], "a form does not suit"),
    ("forms.3.5", [[1, 9]], '"forms" has 9'),
    ("forms.3.5", [[60000, 8]], "the table of node 3 has 8 numbers, and needs 16800003"),
    ("tables.0", [0.5, 0.6], "the probabilities of node 0 sum to 1.1"),
    ("tables.0", [-0.5, 1.5], "node 0 has a probability of -0.5"),
    ("tables.0.0", {"$float": "inf"}, '"tables" has a number that is not finite'),
    ("tables.0.0", {"$float": "nan"}, '"tables" has something else where a number'),
    ("tables.2.0", 0, "node 2 has a variance of 0"),
    ("tables.3.3", 1, "a tree of node 3 splits on no parent"),
    ("tables", None, '"tables" has something else where a list'),
    ("relations.0.kind", "guess", "a relation is of no known kind"),
    ("relations.0.kind", "table", "the terms of the relation for node 3 are wrong"),
    ("relations.0.causes", [2] * 4, "a relation has 4 causes"),
    ("relations.0.terms", [1], "the terms of the relation for node 3 are wrong"),
    ("mixture.shares", [0.5, 0.4], "the shares of the classes sum to 0.9"),
    ("mixture.shares", [1, 0], "a class has a share of 0"),
    ("mixture.classes.1.noises", [None], '"noises" has a list of 1 where one of 2'),
    ("mixture.classes.1.tables.0", [1, 1], "the probabilities of node 0 sum to 2"),
    ("predictor.0", "y", "its predictor lacks the node"),
    ("version", 1, "format 1 has no mixed models"),
]


@pytest.mark.parametrize(("path", "value", "words"), FAULTS)
def test_an_inconsistent_model(model_library, path, value, words):
    status, message = refusal(model_library, changed(opened(EVERYTHING), path, value))
    assert status == DAMAGED
    assert words in message


def paths_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value[:3]):
            yield from paths_in(item, (*path, str(key)))


def loads(load, error):
    try:
        load()
    except error:
        return False
    return True


@pytest.mark.parametrize("name", ["model-1-gaussian", "model-2-mixed", "model-4-effects"])
def test_c_takes_no_network_that_python_refuses(model_library, tmp_path, name):
    stored, rng = TESTS / "stored" / f"{name}.json", np.random.default_rng(0)
    parts = ("families", "forms", "tables", "mean")
    paths = [".".join(own) for own in paths_in(opened(stored)) if own[:1] and own[0] in parts]
    verdicts = set()
    for path in paths:
        text = changed(opened(stored), path, [0, 1, 2, -1, 0.5, []][rng.integers(6)])
        (tmp_path / "m.json").write_bytes(text)
        in_c = loads(lambda text=text: CModel.load(model_library, text), RefusedError)
        verdicts.add(in_c)
        if in_c:
            assert loads(lambda: DecomposableModel.load(tmp_path / "m.json"), InputError), path
    assert verdicts == {False, True}
