import pytest

import ranklib as rl
from ranklib.reports._execute import checked_parameters
from ranklib.reports._parameters import typed


@pytest.mark.parametrize(
    "model, name, text, value",
    [
        ("wandering", "recode", "no", False),
        ("wandering", "evidence", "No", False),
        ("wandering", "evidence", "yes", True),
        ("wandering", "encoding", "1252", "1252"),
        ("wandering", "draws", "1e3", 1000),
        ("wandering", "counts", "false", False),
        ("wandering", "counts", "2020", "2020"),
        ("perturbation", "precision", "0.5", 0.5),
        ("perturbation", "seed", "None", None),
        ("mub", "response", "007", "007"),
        ("luce", "penalty", "0.1", 0.1),
    ],
)
def test_a_parameter_is_read_as_its_type(model, name, text, value):
    found = checked_parameters(model, [(name, text)])[name]
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    "name, text",
    [
        ("draws", "2.5"),
        ("dims", "two"),
        ("evidence", "maybe"),
        ("prior_variance", "big"),
        ("seed", "inf"),
    ],
)
def test_what_does_not_fit_is_refused(name, text):
    with pytest.raises(rl.DataError, match=f"{name} must be"):
        checked_parameters("wandering", [(name, text)])


def test_lists():
    assert typed("levels", "0,1,2", None) == typed("levels", "0-2", None) == [0, 1, 2]
    assert typed("levels", "no, 1, yes", None) == ["no", "1", "yes"]
    assert typed("items", '["a, b", "c"]', None) == ["a, b", "c"]
    assert typed("kappa_prior", "2, 0.5", ...) == [2, 0.5]
