"""Piccolo's Tables 5 to 8, which follow from the printed estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import comb, expit

from ranklib import mub
from tests.helpers import assert_within

# (pi, xi), then Table 6's unc, imp × 10¹², dis and P(R ≥ 9), and Table 8's mean.
PINK = [
    ((0.481, 0.180), (0.04323, 684, 4.55185, 0.596), 8.193),
    ((expit(0.586), 0.171), (0.02980, 486, 4.84659, 0.695), 8.824),
    ((expit(0.586 - 1.171), 0.171), (0.05351, 271, 4.84659, 0.535), 7.795),
    ((0.498, expit(-1.831)), (0.04181, 28, 6.24271, 0.639), 8.484),
    ((0.498, expit(-1.831 + 0.722)), (0.04181, 35861, 3.03226, 0.525), 7.881),
    ((expit(0.506), expit(-1.678)), (0.03135, 172, 5.35042, 0.699), 8.851),
    ((expit(0.506 - 0.853), expit(-1.678 + 0.548)), (0.04882, 24742, 3.09366, 0.497), 7.665),
]


@pytest.mark.parametrize("values, table_6, mean", PINK)
def test_tables_6_and_8(values, table_6, mean):
    law, (unc, imp, dis, tail) = mub.Distribution(12, *values), table_6
    assert law.unc == pytest.approx(unc, abs=5e-5)
    assert law.imp * 1e12 == pytest.approx(imp, rel=0.01, abs=0.5)
    assert law.dis == pytest.approx(dis, rel=1.5e-3)
    assert law.probabilities()[8:].sum() == pytest.approx(tail, abs=1e-3)
    assert law.mean() == pytest.approx(mean, abs=3e-3)


def test_table_5_errors_of_model_1():
    counts = np.round(169e6 * mub.Distribution(12, 0.481, 0.180).probabilities())
    se = 1000 * mub.fit_counts(counts, information="expected").bse * [0.481 * 0.519, 0.18 * 0.82]
    np.testing.assert_allclose(se, [0.063, 0.018], atol=5e-4)


def test_table_7():
    """The colour data are not available, so fits of the same four models take its log-likelihoods."""
    frame = pd.DataFrame({"g": np.arange(2000) % 2})
    frame["r"] = mub.simulate(12, 0.481, 0.18, 2000, seed=1)

    def published(llf, **formulas):
        return replace(mub.fit(frame, "r", 12, **formulas), llf_path=np.array([llf]))

    larger = [
        published(-397.082, pi="g"),
        published(-397.119, xi="g"),
        published(-396.246, pi="g", xi="g"),
    ]
    statistic, df, pvalue = np.transpose([fit.lr_test(published(-398.995)) for fit in larger])
    np.testing.assert_allclose(statistic, [3.82490, 3.75298, 5.49882], atol=2e-3)
    assert df.tolist() == [1, 1, 2] and ((pvalue > 0.05) & (pvalue < 0.065)).all()
    assert stats.chi2.ppf(0.95, df[2]) == pytest.approx(5.991, abs=5e-4)


@pytest.mark.parametrize("pi, xi", [(0.3, 0.8), (1, 0.25), (0, 0.5), (0.5, 0), (0.5, 1)])
def test_probabilities_and_moments_match_scipy(pi, xi):
    r, law = np.arange(1, 10), mub.Distribution(9, pi, xi)
    expected = pi * stats.binom.pmf(r - 1, 8, 1 - xi) + (1 - pi) / 9
    np.testing.assert_allclose(law.probabilities(), expected, atol=1e-14)
    moments = [law.mean(), law.variance(), law.skewness(), law.kurtosis()]
    np.testing.assert_allclose(
        moments, stats.rv_discrete(values=(r, expected)).stats(moments="mvsk"), atol=1e-9
    )
    if 0 < xi < 1:
        np.testing.assert_allclose(law.unc + law.imp * comb(8, r - 1) * law.dis**r, expected)


def test_simulation_follows_the_probabilities():
    law = mub.Distribution(6, 0.6, 0.3, shelter=2, delta=0.15)
    shares, p = np.bincount(law.simulate(100_000, seed=1))[1:] / 100_000, law.probabilities()
    assert_within(shares, p, np.sqrt(p * (1 - p) / 100_000))


@pytest.mark.parametrize(
    "arguments",
    [(1, 0.5, 0.5), (5, 1.1, 0.5), (5, 0.5, np.nan), (5, 0.5, 0.5, 6), (5, 0.5, 0.5, None, 0.1)],
)
def test_bad_parameters_are_refused(arguments):
    with pytest.raises(ValueError, match="must|shelter"):
        mub.Distribution(*arguments)
