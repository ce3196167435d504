import numpy as np

from ranklib.mcmc._elementary import exp, log


def test_exp_is_numpys_to_the_last_bits():
    x = np.append(np.linspace(-699.9, 709, 20_001), np.geomspace(1e-300, 1, 300))
    np.testing.assert_allclose([exp(v) for v in x], np.exp(x), rtol=5e-16)
    assert [exp(v) for v in (0.0, -701.0, -1e300, -np.inf)] == [1, 0, 0, 0]
    assert np.isnan(exp(np.nan))


def test_log_is_numpys_to_the_last_bits():
    near_one = 1 + np.outer([-0.5, 1], np.geomspace(1e-15, 1, 2000))
    x = np.append(np.geomspace(1e-307, 1e308, 20_001), near_one)
    np.testing.assert_allclose([log(v) for v in x], np.log(x), rtol=7e-16)
    assert log(1.0) == 0 and np.isnan(log(np.nan))
