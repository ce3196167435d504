import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from ranklib import mcmc


@pytest.mark.parametrize("draws", [4, 5, 6, 7, 9, 40, 301, 2000])
@pytest.mark.parametrize("memory", [-0.7, 0, 0.6, 0.999])
@pytest.mark.parametrize("shape", [np.positive, np.round, np.exp])
def test_the_diagnostics_are_arvizs(draws, memory, shape):
    noise = np.random.default_rng(draws).normal(size=(3, draws, 5))
    values = shape(lfilter([1], [1, -memory], noise, axis=1))
    axes = {"chain_axis": 0, "draw_axis": 1}
    for method in ["bulk", "mean", "median"]:
        theirs = array_stats.ess(values, method=method, **axes)
        np.testing.assert_allclose(mcmc.ess(values, method), theirs, rtol=1e-8)
    with np.errstate(divide="ignore", invalid="ignore"):
        np.testing.assert_allclose(mcmc.rhat(values), array_stats.rhat(values, **axes), rtol=1e-8)


def test_a_missing_draw_gives_no_verdict():
    values = np.random.default_rng(0).normal(size=(2, 50))
    values[1, 7] = np.nan
    assert np.isnan(mcmc.rhat(values)) and np.isnan(mcmc.ess(values))
