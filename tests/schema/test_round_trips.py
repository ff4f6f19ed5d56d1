"""Random typed tables, through every format and kind of frame."""

import datetime
import decimal
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest

from chordal import DecomposableModel, fit, read_table

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")

ROWS, START = 120, pd.Timestamp("2021-03-01")


def pick(z, levels):
    return [levels[at] for at in np.digitize(z, np.linspace(-1, 1, len(levels) + 1)[1:-1])]


def days(z):
    return START + pd.to_timedelta(np.round(40 * z), "D")


def cents(z):
    return [decimal.Decimal(f"{50 + 9 * x:.2f}") for x in z]


# From scores to a column. Every format can hold the first kinds.
PLAIN = {
    "real": lambda z: z * 3.7,
    "price": lambda z: np.round(np.exp(3 + z / 2), 2),
    "single": lambda z: np.round(20 + z, 1).astype(np.float32),
    "count": lambda z: np.round(500 + 90 * z).astype(np.int32),
    "small": lambda z: np.round(100 + 12 * z).clip(0, 100).astype(np.int8),
    "rating": lambda z: np.array(pick(z, [1, 2, 3, 4]), np.int16),
    "word": lambda z: pick(z, ["São Paulo", "=x", "None"]),
    "code": lambda z: pick(z, ["007", "010", "100"]),
    "mass": lambda z: [f"{70 + 9 * x:.1f} kg" for x in z],
    "day": days,
}
RICH = {
    "flag": lambda z: z > 0,
    "nullable": lambda z: pd.array(np.round(900 * z), "Int64"),
    "grade": lambda z: pd.Categorical(
        pick(z, ["low", "mid", "high"]), ["low", "mid", "high"], True
    ),
    "zoned": lambda z: days(z).tz_localize("Europe/Oslo"),
    "date": lambda z: days(z).date,
    "duration": lambda z: pd.to_timedelta(np.round(900 + 99 * z), "min"),
    "decimal": cents,
}
PANDAS_ONLY = {
    "unsigned": lambda z: np.round(3 + 9 * abs(z)).astype(np.uint8),
    "padded": lambda z: pd.array(pick(z, [" a", "b ", "c"]), "string"),
    "bytes": lambda z: pick(z, [b"no", b"yes"]),
    "objects": lambda z: pd.Series(np.round(99 * z).astype(int).tolist(), dtype=object),
    "dose": lambda z: pd.array(pick(z, [0.1, 0.2, 0.7]), "Float32"),
    "money": lambda z: [f"${2000 + 900 * x:,.2f}".replace("$-", "-$") for x in z],
    "comma": lambda z: [f"{70 + 9 * x:.1f}".replace(".", ",") for x in z],
    "stamp": lambda z: days(z).strftime("%Y%m%d").astype(int),
    "written": lambda z: days(z).strftime("%d/%m/%Y"),
    "iso": lambda z: days(z).strftime("%Y-%m-%d"),
    "month": lambda z: pick(z, list(pd.period_range("2020-01", periods=3, freq="M"))),
    "band": lambda z: pd.cut(z, [-9, 0, 9]),
    "arrow date": lambda z: pd.array(list(days(z).date), "date32[pyarrow]"),
    "arrow time": lambda z: pd.array(
        days(z).tz_localize("Asia/Tokyo"), pd.ArrowDtype(pa.timestamp("ms", "Asia/Tokyo"))
    ),
    "arrow decimal": lambda z: pd.array(cents(z), pd.ArrowDtype(pa.decimal128(9, 2))),
    "arrow text": lambda z: pd.array(pick(z, ["x", "y"]), pd.ArrowDtype(pa.string())),
    "arrow whole": lambda z: pd.array(np.round(99 * z).astype(int), "int16[pyarrow]"),
}


def saved_as(name, write):
    def convert(table, folder):
        write(table, path := folder / name)
        return path

    return convert


# How to give a table, and the kinds of column that it can hold.
FORMS = {
    "pandas": (lambda t, _: t.set_axis(np.arange(len(t))[::-1] // 2), PLAIN | RICH | PANDAS_ONLY),
    "dict": (lambda t, _: dict(t.items()), PLAIN | RICH),
    "polars": (lambda t, _: pl.from_pandas(t), PLAIN | RICH),
    "arrow": (lambda t, _: pa.table(t), PLAIN | RICH),
    "dask": (lambda t, _: dd.from_pandas(t, npartitions=2), PLAIN),
    "parquet": (saved_as("t.parquet", pd.DataFrame.to_parquet), PLAIN | RICH),
    "feather": (saved_as("t.feather", pd.DataFrame.to_feather), PLAIN | RICH),
    "csv": (saved_as("t.csv", lambda t, p: t.to_csv(p, index=False)), PLAIN),
    "german": (
        saved_as(
            "t.csv", lambda t, p: t.to_csv(p, index=False, sep=";", decimal=",", encoding="cp1252")
        ),
        PLAIN,
    ),
    "excel": (
        saved_as("t.xlsx", lambda t, p: t.replace("=x", "x").to_excel(p, index=False)),
        PLAIN,
    ),
    "stata": (saved_as("t.dta", lambda t, p: t.to_stata(p, write_index=False, version=118)), PLAIN),
    "spss": (saved_as("t.sav", lambda t, p: pyreadstat.write_sav(t, str(p))), PLAIN),
}


def random_table(kinds, seed):
    rng = np.random.default_rng(seed)
    names = rng.choice(list(kinds), min(len(kinds), 7), replace=False).tolist()
    scores = 0.8 * rng.normal(size=ROWS) + 0.6 * rng.normal(size=(len(names), ROWS))
    return pd.DataFrame({name: kinds[name](z) for name, z in zip(names, scores, strict=True)})


def as_pandas(given):
    if isinstance(given, dd.DataFrame):
        return given.compute()
    return read_table(given) if hasattr(given, "suffix") else pd.DataFrame(given)


def cells_of(frame):
    """Dates compare equal whether or not they have a time."""
    return [
        [pd.Timestamp(c) if isinstance(c, datetime.date) else c for c in cells.astype(object)]
        for _, cells in frame.items()
    ]


def check(table, form, folder):
    convert = FORMS[form][0]
    given = convert(table, folder)
    model = fit(given, criterion="bic", smoothing=2)
    assert model.graph_.nodes == tuple(table)

    whole = model.impute(given)
    if form in ("polars", "arrow"):
        assert cells_of(whole) == cells_of(table)
    else:
        pd.testing.assert_frame_equal(whole, as_pandas(given))

    drawn = model.sample(60, seed=0)
    assert drawn.dtypes.tolist() == whole.dtypes.tolist()
    assert [type(cell) for cell in drawn.iloc[0]] == [type(cell) for cell in whole.iloc[0]]
    assert np.isfinite(model.score_samples(drawn)).all()

    gaps = np.random.default_rng(0).random(table.shape) < 0.1
    gaps[:, 0] = False
    model.save(folder / "m.json")
    gapped = convert(table.mask(gaps), folder)
    filled = model.impute(gapped)
    assert filled.notna().all(axis=None)
    if isinstance(gapped, pd.DataFrame):
        pd.testing.assert_frame_equal(filled.mask(gaps), gapped)
    # What was filled in is read back as a likely value.
    assert model.score(filled) > model.score(whole) - 0.5
    for copy in DecomposableModel.load(folder / "m.json"), pickle.loads(pickle.dumps(model)):
        pd.testing.assert_frame_equal(copy.impute(gapped), filled)
        pd.testing.assert_frame_equal(copy.sample(60, seed=0), drawn)
        assert copy.score(gapped) == model.score(gapped)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
def test_a_random_table_comes_back_as_it_went_in(tmp_path, form, seed):
    check(random_table(FORMS[form][1], seed), form, tmp_path)


@pytest.mark.parametrize("kind", PLAIN | RICH | PANDAS_ONLY)
def test_each_kind_of_column(tmp_path, kind):
    z, other = np.random.default_rng(1).normal(size=(2, ROWS))
    table = pd.DataFrame({"x": z + other / 2, kind: FORMS["pandas"][1][kind](z)})
    check(table, "pandas", tmp_path)
