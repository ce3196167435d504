"""`Rankings` as input, and rankings in which ties cannot occur."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import ranklib as rl
from tests.helpers import assert_within


def test_pairs_without_ties_match_quadrature(tmp_path):
    data = rl.Rankings.from_orderings(["a > b", "b > a"], counts=[7, 2])
    fit = rl.joint.fit(data, ties=False, draws=4000, seed=1)
    share, z = np.meshgrid(np.arange(0.0005, 1, 0.001), np.linspace(-7, 7, 1401))
    wins = ndtr(z * np.sqrt(share / (1 - share)))
    weight = np.exp(-(z**2) / 2) * wins**7 * (1 - wins) ** 2
    effect = fit.posterior["effect"].to_numpy()
    for drawn, value in [
        (fit.posterior["variance_share"].to_numpy()[..., 0], share),
        (effect[..., 0] - effect[..., 1], z * np.sqrt(2 * share)),
    ]:
        assert_within(drawn.mean(), np.average(value, weights=weight), rl.mcmc.mcse(drawn))
    assert all(
        not fit.simulate(seed).duplicated(["assessment", "rank"]).any() for seed in range(30)
    )
    loaded = rl.load(fit.save(tmp_path / "fit.nc"))
    assert repr(loaded) == repr(fit) and loaded.check(5).equals(fit.check(5))
    pair = pd.DataFrame({"subject": ["a", "b"], "assessment": 99, "rank": [1, 2]})
    # Each of at least 100 draws gives a chance, whose variance is at most a quarter.
    assert_within(np.exp(fit.log_predictive(pair)), np.average(wins, weights=weight), 0.05)


def test_rankings_are_the_same_as_their_long_table():
    data = rl.Rankings.from_orderings(
        ["a > b > c", "b = c > a", "c > a"], counts=[2, 1, 1], unranked="unknown"
    )
    ranks = [1, 2, 3, 1, 2, 3, 3, 1.5, 1.5, 2, 1]
    table = {"subject": list("abcabcabcac"), "assessment": np.repeat([1, 2, 3, 4], [3, 3, 3, 2])}
    first, second = (rl.joint.fit(given, seed=1) for given in (data, table | {"rank": ranks}))
    pd.testing.assert_frame_equal(first.summary(), second.summary())
    for given in (data, table | {"rank": ranks}):
        with pytest.raises(rl.DataError, match="ties is False, but there is a tie"):
            rl.joint.fit(given, ties=False)


def test_without_ties_unranked_items_are_in_an_unknown_order():
    data = rl.Rankings.from_orderings(["a", "b"], items=list("abc"), counts=[4, 1], unranked="last")
    fit = rl.joint.fit(data, ties=False, draws=4000, seed=1)
    rng = np.random.default_rng(0)
    share = rng.random(100_000)
    means = rng.normal(size=(100_000, 3)) * np.sqrt(share / (1 - share))[:, None]
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)

    def first(k):
        leads = means[:, [k]] - np.delete(means, k, axis=1)
        return ndtr(leads[..., None] + nodes).prod(axis=1) @ weights

    weight = first(0) ** 4 * first(1)
    weight /= weight.sum()
    truth, drawn = weight @ share, fit.posterior["variance_share"].to_numpy()[..., 0]
    error = np.sqrt(weight**2 @ (share - truth) ** 2)
    assert_within(drawn.mean(), truth, np.hypot(error, rl.mcmc.mcse(drawn)))


def test_a_default_run_goes_on_until_it_converges_and_a_given_length_does_not():
    table, options = rl.datasets.load("primates"), {"thin": 1, "chains": 1, "seed": 1}
    with pytest.warns(rl.ConvergenceWarning):
        short = rl.joint.fit(table, draws=1000, **options)
    longer = rl.joint.fit(table, **options)
    assert longer.converged and longer.posterior.sizes["draw"] in (2000, 4000, 8000)
    assert longer.posterior.isel(draw=slice(1000)).equals(short.posterior)
