import numba
import numpy as np
import pytest
from scipy import special, stats

from ranklib.mcmc._normal import log_cdf
from ranklib.mcmc._truncated import excess, truncated

inf = np.inf


def draws(low, high, mean=0.0, sd=1.0):
    rng = np.random.default_rng(0)
    return np.array([truncated(rng, mean, sd, float(low), float(high)) for _ in range(20_000)])


@pytest.mark.parametrize(
    "low, high",
    [
        (-inf, inf),
        (-1, inf),
        (0.3, inf),
        (-inf, -2),
        (-0.9, 1),
        (-3, 0.1),
        (-2, 3),
        (0.5, 2),
        (2, 2.5),
    ]
    + [(40, inf), (-inf, -40), (38, 38.01), (-38.1, -38), (8, 8.0001)],
)
def test_truncated_normals_have_the_right_law(low, high):
    found = (draws(3 + 2 * low, 3 + 2 * high, mean=3.0, sd=2.0) - 3) / 2
    assert stats.kstest(found, stats.truncnorm(low, high).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    "low, high",
    [(low, inf) for low in (-3.4, -3.0, -0.5, 0, 1.7, 2.59, 2.61)]
    + [(-3, 3.2), (2.55, 2.66), (2.5, 3.4), (-0.05, 0.0501), (-2.9, -1)],
)
def test_the_strips_leave_no_trace_in_millions_of_draws(low, high):
    found = many(np.random.default_rng(0), float(low), float(high))
    # Cells of equal width see the tail, and ones narrower than a strip see the strips' shape.
    edges = np.append(np.linspace(low, min(high, 4.2), 3001)[:-1], high)
    expected = len(found) * np.diff(stats.truncnorm(low, high).cdf(edges))
    seen = np.histogram(found, edges)[0]
    for size in (1, 50):
        cells = [values.reshape(-1, size).sum(axis=1) for values in (seen, expected)]
        assert stats.chisquare(*cells).pvalue > 1e-4


@numba.njit
def many(rng, low, high):
    out = np.empty(4_000_000)
    for i in range(len(out)):
        out[i] = low + excess(rng, low) if high == inf else truncated(rng, 0.0, 1.0, low, high)
    return out


def test_absurd_tails_and_slivers():
    # So far out the law is exponential, and on so short an interval it is uniform.
    assert stats.kstest(draws(0, inf, mean=-1e9) * 1e9, "expon").pvalue > 1e-4
    assert stats.kstest(draws(0, 1e-14, mean=-50.0) * 1e14, "uniform").pvalue > 1e-4
    assert (draws(7, 7) == 7).all()


def test_log_cdf_matches_scipy():
    x = np.concatenate([-np.geomspace(1e-3, 1e6, 200), np.linspace(0, 30, 100)])
    np.testing.assert_allclose([log_cdf(v) for v in x], special.log_ndtr(x), rtol=1e-11)
