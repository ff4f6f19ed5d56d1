import pickle

import numpy as np
import pytest
from sample_tables import chain_table, gaussian_table
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.utils.estimator_checks import check_estimator
from sklearn.utils.validation import check_is_fitted

from chordal import ChordalError, DecomposableModel, Graph, InputError


@pytest.mark.parametrize(
    "rows", [chain_table(), gaussian_table(4, 200, 0)[1]], ids=["discrete", "gaussian"]
)
def test_grid_search_clone_and_pickle(rows):
    search = GridSearchCV(
        DecomposableModel(smoothing=1),
        {"criterion": [1e6, "bic"]},
        cv=KFold(3, shuffle=True, random_state=0),
    )
    model = search.fit(rows).best_estimator_
    assert repr(model) == "DecomposableModel(criterion='bic', smoothing=1)"
    check_is_fitted(model)
    restored = pickle.loads(pickle.dumps(model))
    assert (restored.graph_, restored.score(rows)) == (model.graph_, model.score(rows))
    for fresh in clone(model), pickle.loads(pickle.dumps(clone(model))):
        assert fresh.get_params() == model.get_params()
        with pytest.raises(ChordalError, match="not fitted"):
            fresh.score(rows)


def test_parameters_are_stored_as_given_and_checked_in_fit():
    graph = Graph([("A", "B")], "ABC")
    model = DecomposableModel(graph, smoothing="plenty")
    assert model.graph is graph
    assert clone(model).graph == graph
    with pytest.raises(InputError, match="smoothing"):
        model.fit(chain_table())
    with pytest.raises(InputError, match="unknown parameter 'depth'"):
        model.set_params(depth=3)
    assert model.set_params(smoothing=0).fit(chain_table()).graph_ == graph


def test_constraints_reach_the_search():
    model = DecomposableModel(required=[("A", "C")], max_width=1).fit(chain_table())
    assert model.graph_.has_edge("A", "C")
    assert model.junction_tree_.width == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("options", [{}, {"family": "mixed", "unseen": 1e-6}], ids=str)
@pytest.mark.slow
def test_scikit_learns_checks(options):
    found = check_estimator(DecomposableModel(**options), on_fail=None)
    failed = {each["check_name"]: each["exception"] for each in found if each["status"] == "failed"}
    assert len(found) > 40
    # Rows are held out at random, so a weight of 2 and a repeated row do not give the same model.
    declared = {f"check_sample_weight_equivalence_on_{kind}_data" for kind in ("dense", "sparse")}
    assert {name: failed[name] for name in failed.keys() - declared} == {}


def test_feature_names_and_a_random_state():
    model = DecomposableModel(random_state=np.random.RandomState(0)).fit(chain_table())
    assert model.feature_names_in_.tolist() == ["A", "B", "C"]
    assert not hasattr(model.fit(chain_table().to_numpy()), "feature_names_in_")
