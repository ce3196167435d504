import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import ranklib as rl
from ranklib import perturbation as pm
from ranklib.perturbation import placed, prefers
from tests.perturbation import oracle

SECTION_4 = [[40, 10], [14, 36]]
SMALL = [[5, 1, 0, 2, 0, 1], [0, 3, 1, 0, 4, 1], [1, 0, 0, 2, 0, 0]]


@pytest.mark.parametrize(
    "prior, expected",
    [
        ({"concentration": [2, 1]}, [0.754901, 0.245098]),
        ({"precision": np.log(2)}, [0.897726, 0.102273]),
    ],
)
def test_section_4_posterior(prior, expected):
    joint = pm.exact(pm.from_table(SECTION_4), "group", **prior).joint(2)
    assert list(joint.index) == [("a > b", "b > a"), ("b > a", "a > b")]
    np.testing.assert_allclose(joint, expected, atol=1e-6)


def test_section_4_transition_matrix():
    printed = [
        [0.0570291, 0.7460761, 0.1478273, 0.0490667],
        [0.0000006, 0.9999993, 0.0000000, 0.0000001],
        [0.0000004, 0.0000001, 0.9999981, 0.0000014],
        [0.0574185, 0.1962019, 0.6818719, 0.0645066],
    ]
    matrix = pm.transition_matrix(SECTION_4, concentration=[2, 1])
    np.testing.assert_allclose(matrix, printed, atol=2e-6)
    assert 1 / (1 - matrix[2, 2]) == pytest.approx(536_978, abs=1)


@pytest.mark.parametrize(
    "sampler, expected",
    [
        ("gibbs", [0.999998991, 0.113978, 0.007556]),
        ("sandwich", [0.337662, 0.113430, 0.000552]),
        ("orbit", [0.113390, 0, 0]),
    ],
)
def test_section_4_spectra(sampler, expected):
    values = pm.spectrum(pm.transition_matrix(SECTION_4, sampler, concentration=[2, 1]))
    np.testing.assert_allclose(values, [1, *expected], atol=6e-7)
    assert sampler != "gibbs" or values[1] == pytest.approx(expected[0], abs=6e-10)


def test_only_the_orbit_step_is_idempotent():
    def gap(sampler):
        gibbs, both = (
            pm.transition_matrix(SECTION_4, s, concentration=[2, 1]) for s in ("gibbs", sampler)
        )
        step = np.linalg.solve(gibbs, both)
        return np.abs(step @ step - step).max()

    assert gap("sandwich") == pytest.approx(0.169, abs=5e-4)
    assert gap("orbit") < 1e-9


@pytest.mark.parametrize("sampler", ["gibbs", "sandwich", "local", "orbit"])
def test_transition_matrices_keep_the_posterior(sampler):
    table, a = [[4, 1], [2, 3], [0, 2]], [0.7, 0.3]
    joint = pm.exact(pm.from_table(table), "group", concentration=a).joint(8).sort_index()
    np.testing.assert_allclose(joint @ pm.transition_matrix(table, sampler, concentration=a), joint)


@pytest.mark.parametrize("errors", ["positions", "items"])
def test_enumeration_matches_brute_force(errors):
    a, prior = [3, 0.5, 2, 1.5, 0.2, 1], np.random.default_rng(0).random((3, 6))
    central, theta, evidence = oracle.posterior(oracle.from_counts(SMALL), a, errors, prior)
    found = pm.exact(pm.from_table(SMALL), "group", errors=errors, concentration=a, prior=prior)
    np.testing.assert_allclose(found.central(), central)
    np.testing.assert_allclose(found.theta_mean(), theta)
    assert found.log_marginal_likelihood == pytest.approx(evidence)
    assert found.probability(placed("c", 1), where={"group": 2}) == pytest.approx(
        central[1, [3, 5]].sum()
    )
    for k, error in enumerate(found.theta_mean().index):
        mean = integrate.quad(lambda x, e=error: x * found.theta_density(x, e), 0, 1)[0]
        assert mean == pytest.approx(theta[k], rel=1e-6)


def test_cayley_prior():
    np.testing.assert_allclose(pm.concentration(5, 0.3), oracle.cayley(5, 0.3))


def test_a_huge_concentration_acts_as_a_known_theta():
    theta = pm.concentration(3, 1) / pm.concentration(3, 1).sum()
    found = pm.exact(pm.from_table(SMALL[:1]), concentration=1e18 * theta)
    truth = oracle.posterior(oracle.from_counts(SMALL[:1]), list(1e8 * theta))
    np.testing.assert_allclose(found.central(), truth[0], rtol=1e-4)


def test_events_combine():
    found = pm.exact(pm.from_table(SMALL[:1]), precision=0.5)
    chance = found.central().iloc[0]
    assert found.probability(placed("a", 1) & ~prefers("b", "c")) == pytest.approx(
        chance["a > c > b"]
    )
    assert found.probability(placed("a", 1) | placed("a", 2, 3)) == pytest.approx(1)
    assert found.probability(placed("b", 2), given=placed("a", 1)) == pytest.approx(
        chance["a > b > c"] / chance[["a > b > c", "a > c > b"]].sum()
    )
    with pytest.raises(TypeError, match="&"):
        _ = placed("a", 1) and placed("b", 2)
    with pytest.raises(ValueError, match="no rank 4"):
        found.probability(placed("a", 4))
    with pytest.raises(ValueError, match="probability 0"):
        found.probability(placed("a", 1), given=placed("a", 1) & placed("b", 1))


def test_priors_by_name():
    data = pm.from_table(SMALL)
    frame = pm.exact(data, "group", 0.3).central()
    by_array = pm.exact(data, "group", 1, "items", prior=frame.to_numpy()).central()
    shuffled = frame.iloc[::-1, ::-1]
    pd.testing.assert_frame_equal(
        pm.exact(data, "group", 1, "items", prior=shuffled).central(), by_array
    )
    only = dict.fromkeys(frame.columns, 0) | {"b > c > a": 2}
    assert pm.exact(data, "group", 1, "items", prior=only).central()["b > c > a"].eq(1).all()
    with pytest.raises(ValueError, match="lacks 'a > c > b'"):
        pm.exact(data, "group", 1, prior={"a > b > c": 1})


def test_large_problems_are_refused():
    with pytest.raises(rl.DataError, match=r"10\^33.*fit\(\)"):
        pm.exact(pm.from_table(np.ones((24, 24))), "group", 1)
    with pytest.raises(rl.DataError, match="at most 7 items.*select.*perturbation.fit"):
        pm.exact(rl.Rankings.from_orderings([list("abcdefgh")]), precision=1)
