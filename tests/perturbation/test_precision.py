import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import ranklib as rl
from ranklib import perturbation as pm
from tests.helpers import assert_within, drawn_text
from tests.perturbation import oracle

TABLE = [[30, 12, 9, 3, 5, 8], [7, 4, 22, 11, 6, 2], [3, 2, 1, 4, 0, 9]]


def peak(log_likelihood):
    """The highest point and its standard error, by a scan, a search and finite differences."""
    grid = np.linspace(0.02, 4, 25)
    near = max(grid, key=log_likelihood)
    bounds = (max(near - 0.2, 0.011), near + 0.2)
    at = optimize.minimize_scalar(lambda x: -log_likelihood(x), bounds=bounds).x
    below, top, above = (log_likelihood(at + h) for h in (-0.01, 0, 0.01))
    return at, 0.01 / np.sqrt(2 * top - below - above)


def exact_peak(data, errors="positions"):
    return peak(lambda x: pm.exact(data, "group", x, errors).log_marginal_likelihood)


@pytest.mark.parametrize("errors", ["positions", "items"])
@pytest.mark.parametrize("start", [None, 0.0, 3.0])
def test_em_finds_the_exact_maximum(errors, start):
    data = pm.from_table(TABLE)
    value, se = exact_peak(data, errors)
    found = pm.estimate_precision(data, "group", errors, start=start, draws=20_000, seed=1)
    assert_within(found.value, value, found.mcse, slack=1e-4)
    assert found.se == pytest.approx(se, rel=0.03)
    assert start is None or found.path[0] == start


def test_the_papers_em_with_appendix_a_corrected():
    data = pm.from_table(TABLE)
    value, se = exact_peak(data)
    found = pm.estimate_precision(data, "group", method="paper", start=2, draws=100_000, seed=2)
    # Its last step starts from a short run's value, whose error is √20 times as large.
    assert_within(found.value, value, np.sqrt(20) * found.mcse)
    assert found.se == pytest.approx(se, rel=0.05)
    assert "EM iteration" in drawn_text(found.plot())


@pytest.mark.parametrize("seed", range(12))
def test_em_on_simulated_tables(seed):
    centres = {1: "a > b > c > d", 2: "b > d > a > c"}
    data = pm.simulate(centres, 20 * (seed + 1), 0.6 + seed % 3 * 0.7, seed=seed)
    found = pm.estimate_precision(data, "group", seed=seed)
    assert_within(found.value, exact_peak(data)[0], found.mcse, slack=1e-3)


def test_em_with_partial_rankings():
    group = [((1, 2, 3), 9), ((2, 1, 3), 2), ((1, 2.5, 2.5), 5), ((2.5, 2.5, 1), 2)]
    data = rl.Rankings.from_ranks(pd.DataFrame([r for r, _ in group]), counts=[n for _, n in group])
    value, se = peak(lambda x: oracle.posterior([group], oracle.cayley(3, x))[2])
    fit = pm.fit(data, draws=10_000, seed=3)
    assert_within(fit.precision, value, fit.precision_estimate.mcse, slack=1e-4)
    assert fit.precision_se == pytest.approx(se, rel=0.05)


@pytest.mark.parametrize(
    "table, edge", [([[50, 0, 0, 40, 0, 0]], 0), ([[30, 0, 0, 0, 0, 0], [0, 0, 9, 0, 0, 0]], 20)]
)
def test_an_estimate_on_a_boundary_says_so(table, edge):
    data = pm.from_table(table)
    heights = {x: pm.exact(data, "group", x).log_marginal_likelihood for x in (0, 0.1, 1, 5, 20)}
    assert max(heights, key=heights.get) == edge
    with pytest.warns(UserWarning, match="boundary"):
        fit = pm.fit(data, "group", seed=1)
    assert fit.precision == edge and np.isnan(fit.precision_se) and "boundary" in repr(fit)


@pytest.mark.parametrize("seed", range(15))
def test_em_takes_the_higher_peak_with_short_ballots(seed):
    # With everyone ranking two of four, the Dirichlet adds up over the 12 possible ballots.
    full = pm.simulate("a > b > c > d", 150, 0.4, seed=seed).to_frame()
    data = rl.Rankings.from_ranks(full.iloc[:, :4].where(full.iloc[:, :4] <= 2), unranked="last")
    ranks, ballots = rl.permutations.all_permutations(4), data.to_frame().fillna(0).value_counts()
    allowed = np.array(
        [(np.where(ranks <= 2, ranks, 0) == ballot).all(axis=1) for ballot in ballots.index]
    )
    cycles = 4 - rl.permutations.cayley_distance(ranks[:, None], ranks)

    def exact(x):
        a, total = allowed @ np.exp(x * cycles), np.exp(x * cycles[0]).sum()
        logs = (special.gammaln(a + ballots.to_numpy()[:, None]) - special.gammaln(a)).sum(axis=0)
        return special.logsumexp(logs) + special.gammaln(total) - special.gammaln(total + 150)

    with warnings.catch_warnings(action="ignore"):
        found = pm.estimate_precision(data, seed=seed)
    assert exact(found.value) > max(map(exact, np.linspace(0, 3, 61))) - 0.3


def test_em_notices_stuck_chains():
    with pytest.warns(rl.ConvergenceWarning, match="chains disagree"):
        pm.estimate_precision(pm.from_table(10 * np.array(TABLE)), "group", sampler="gibbs", seed=1)
