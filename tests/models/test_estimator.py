import pickle

import pytest
from sample_tables import chain_table, gaussian_table
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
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
