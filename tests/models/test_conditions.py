"""Soft evidence, conditions row by row, and multiple imputation."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp

from chordal import ChordalWarning, Graph, InputError, fit

ROWS = 600


def model_on(edges, **options):
    """Capitals are categories. Where a path of numbers joins them, answers are not exact."""
    rng = np.random.default_rng(0)
    a = rng.integers(0, 3, ROWS)
    x = a + rng.normal(size=ROWS)
    y = x + rng.normal(size=ROWS)
    table = {"A": np.array(list("pqr"))[a], "B": y + rng.logistic(size=ROWS) > 1, "x": x, "y": y}
    return fit(table, Graph(map(tuple, edges.split()), "ABxy"), unseen="error", **options)


@pytest.mark.parametrize("edges", ["AB Ax Bx xy", "Ax xB", "Ax xy yB"])
@pytest.mark.parametrize("wrap", [dict, pd.Series])
def test_soft_evidence_is_a_mixture_of_hard_evidence(edges, wrap):
    model, likelihoods = model_on(edges, smoothing=1), {"r": 0.1, "p": 2.5}
    cases = [{"A": level, "B": True} for level in likelihoods]
    logs = [model.query("x", case).log_evidence + np.log(likelihoods[case["A"]]) for case in cases]
    shares = np.exp(logs - logsumexp(logs))
    mean = shares @ [model.query("x", case).mean[0] for case in cases]
    soft = {"A": wrap(likelihoods), "B": True}
    answer = model.query("x", soft)
    slack = 1e-9 if answer.exact else 0.02
    assert (answer.mean[0], answer.log_evidence) == pytest.approx(
        (mean, logsumexp(logs)), abs=slack
    )
    assert model.query("A", soft).probabilities == pytest.approx(
        [shares[1], 0, shares[0]], abs=slack
    )
    assert np.mean(model.sample(4000, 0, soft).A == "p") == pytest.approx(shares[1], abs=0.03)


def test_soft_evidence_that_means_nothing_is_refused():
    model = model_on("AB", smoothing=1)
    assert model.most_probable({"A": {"p": 1, "q": 9}})["A"] == "q"
    for given, cause in [({"p": -1}, "at least 0"), ({"p": 0}, "impossible"), ({"z": 1}, "unseen")]:
        with pytest.raises(InputError, match=cause):
            model.query("B", {"A": given})
    as_a_set = model.query("B", {"A": pd.Series(["p", "q"])})
    assert dict(as_a_set) == dict(model.query("B", {"A": ["p", "q"]}))


@pytest.mark.parametrize("edges", ["AB Ax Bx xy", "Ax xB"])
def test_equal_rows_of_conditions_get_draws_of_their_own(edges):
    model = model_on(edges, smoothing=1)
    conditions = pd.DataFrame({"B": [True, False] * 2000, "x": [np.nan, 0.123] * 2000})
    drawn = model.sample(seed=1, evidence=conditions.set_axis(np.arange(4000) * 3))
    assert drawn.index[1] == 3
    assert (drawn.B.tolist(), set(drawn.x[1::2])) == (conditions.B.tolist(), {0.123})
    for start, case in enumerate([{"B": True}, {"B": False, "x": 0.123}]):
        shares = drawn.A[start::2].value_counts(normalize=True).to_dict()
        assert shares == pytest.approx(dict(model.query("A", case)), abs=0.04)
    assert drawn.x[::2].std() == pytest.approx(model.query("x", {"B": True}).std[0], rel=0.06)
    with pytest.raises(InputError, match="conditions for 4,000 rows"):
        model.sample(7, evidence=conditions)
    with pytest.warns(ChordalWarning, match="no nodes of the model: 'C'"):
        model.sample(evidence=conditions.assign(C=1)[:2])


@pytest.mark.filterwarnings("ignore:the model is discrete")
@pytest.mark.parametrize("family", ["mixed", "discrete"])
def test_imputations_keep_the_table_and_vary_as_the_model_does(family):
    model = model_on("AB Ax Bx xy", smoothing=1, family=family)
    table = pd.DataFrame({"A": None, "B": True, "x": np.nan, "y": 1.5, "id": range(1500)})
    tables = model.impute(table, draws=2, seed=0)
    assert not tables[0].equals(tables[1])
    assert tables[1].equals(model.impute(table, draws=2, seed=0)[1])
    pooled = pd.concat(tables)
    assert pooled[["B", "y", "id"]].equals(pd.concat([table] * 2)[["B", "y", "id"]])
    expected = model.query("A", {"B": True, "y": 1.5})
    assert pooled.A.value_counts(normalize=True).to_dict() == pytest.approx(
        dict(expected), abs=0.03
    )
    # The two gaps of a row are drawn together.
    assert np.diff(pooled.groupby("A").x.mean()).min() > 0.2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"forbidden": [("x", "A")]}, "has the forbidden edges"),
        ({"required": [("A", "y")]}, "lacks the required edges"),
        ({"max_width": 1}, "width 2, and max_width is 1"),
    ],
)
def test_a_given_graph_must_keep_the_constraints(options, cause):
    with pytest.raises(InputError, match=cause):
        model_on("AB Ax Bx", **options)
    assert model_on("Ay AB", smoothing=1, **options).graph_.number_of_edges() == 2
