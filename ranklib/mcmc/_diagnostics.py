"""Convergence diagnostics. Draws have shape (chain, draw, ...).

R-hat and the usual effective sizes equal ArviZ's. Importing that would double a short fit's time.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ranklib._core.errors import listing
from ranklib._core.estimate import Estimate

RHAT_LIMIT = 1.01  # both limits follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021)
ESS_LIMIT = 400


def _as_chains(draws: ArrayLike) -> np.ndarray:
    values = np.asarray(draws, float)
    return values[None] if values.ndim == 1 else values


def _halves(values: np.ndarray) -> np.ndarray:
    """Each chain cut in two, so that one which drifts disagrees with itself."""
    half = values.shape[1] // 2
    return np.concatenate([values[:, :half], values[:, -half:]])


@lru_cache(4)
def _quantiles(size: int) -> np.ndarray:
    """For each rank from 1 to ``size``, in steps of a half."""
    return ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Each draw's mid-rank among all the draws, as a normal quantile."""
    flat, scores = values.ravel(), np.empty(values.size)
    order = flat.argsort()
    ordered = flat[order]
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    scores[order] = _quantiles(flat.size)[edges[:-1] + edges[1:] - 1].repeat(np.diff(edges))
    return scores.reshape(values.shape)


def _spread_ratio(halves: np.ndarray) -> float:
    n = halves.shape[1]
    between, within = halves.mean(axis=1).var(ddof=1), halves.var(axis=1, ddof=1).mean()
    return np.sqrt((n - 1) / n + between / within)


def _rhat(values: np.ndarray) -> float:
    halves = _halves(values)
    distances = abs(halves - np.median(halves))
    # The second ratio is undefined for a quantity with two equally common values.
    return np.fmax(_spread_ratio(_normal_scores(halves)), _spread_ratio(_normal_scores(distances)))


def _effective(halves: np.ndarray) -> float:
    """Autocorrelations are summed in pairs, while those stay positive and fall (Geyer, 1992)."""
    n, means = halves.shape[1], halves.mean(axis=1)
    padded = 1 << (2 * n - 1).bit_length()
    spectrum = np.fft.rfft(halves - means[:, None], padded)
    covariances = np.fft.irfft((abs(spectrum) ** 2).mean(axis=0))[:n] / n
    within, total = covariances[0] * n / (n - 1), covariances[0] + means.var(ddof=1)
    rho = np.append(1, 1 - (within - covariances[1:]) / total)
    pairs = rho[: 2 * max((n - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    last = np.append(pairs[:-1] <= 0, True).argmax()
    rest = rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return halves.size / max(time, 1 / np.log10(halves.size))


def _each(statistic: Callable[[np.ndarray], float], values: np.ndarray, flat: float) -> np.ndarray:
    """A statistic of every quantity. One that never varies gets ``flat``."""
    found = np.full(values.shape[2:], np.nan)
    for at in np.ndindex(found.shape):
        one = values[:, :, *at]
        if one.min() == one.max():
            found[at] = flat
        elif one.shape[1] >= 4 and not np.isnan(one).any():
            with np.errstate(divide="ignore", invalid="ignore"):
                found[at] = statistic(one)
    return found[()]


def rhat(draws: ArrayLike) -> np.ndarray:
    """Rank-normalised split R-hat: near 1 if the chains agree, and 1 for a constant."""
    values = _as_chains(draws)
    if len(values) == 1:  # compare a lone chain's halves
        half = values.shape[1] // 2
        values = np.concatenate([values[:, :half], values[:, half : 2 * half]])
    return _each(_rhat, values, 1)


def ess(draws: ArrayLike, method: str = "bulk") -> np.ndarray:
    """The effective sample size, for the ``"bulk"`` of the distribution or for its ``"mean"``."""
    values = _as_chains(draws)
    size = len(values) * values.shape[1]
    if method not in ("bulk", "mean"):
        from arviz_stats.base import array_stats

        return _each(lambda one: array_stats.ess(one, method=method)[()], values, size)

    def statistic(one: np.ndarray) -> float:
        halves = _halves(one)
        if halves.min() == halves.max():  # only a middle draw differed
            return halves.size
        return _effective(_normal_scores(halves) if method == "bulk" else halves)

    return _each(statistic, values, size)


def mcse(draws: ArrayLike) -> np.ndarray:
    """The Monte Carlo standard error of the mean."""
    values = _as_chains(draws)
    return values.std(axis=(0, 1), ddof=1) / np.sqrt(ess(values, "mean"))


def batch_averages(draws: np.ndarray) -> np.ndarray:
    """Means of about 40 long batches, which never straddle two chains."""
    each = min(math.ceil(40 / len(draws)), math.isqrt(draws.shape[1]))
    return np.concatenate([part.mean(axis=1) for part in np.array_split(draws, each, axis=1)])


def batch_means(draws: ArrayLike) -> Estimate:
    """The mean of one quantity, with its batch-means standard error.

    Batches are compared across chains, so chains that disagree enlarge the error.
    """
    values = _as_chains(draws)
    means = batch_averages(values)
    return Estimate(float(values.mean()), float(means.std(ddof=1) / math.sqrt(len(means))))


def autocorrelation(draws: ArrayLike, lags: int = 50) -> np.ndarray:
    """The autocorrelation of one quantity at lags 0 to ``lags``, averaged over chains."""
    values = _as_chains(draws)
    centred = values - values.mean(axis=1, keepdims=True)
    n = centred.shape[1]
    sums = [
        np.einsum("ct,ct", centred[:, k:], centred[:, : n - k]) for k in range(min(lags + 1, n))
    ]
    return np.array(sums) / sums[0]


def diagnose(quantities: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each named (chain, draw) array: mean, sd, mcse, ess and r_hat.

    A run of over 200,000 draws is thinned to that for the last three, which are then cautious.
    """

    def row(draws: ArrayLike) -> list[Any]:
        values = _as_chains(draws)
        thinned = values[:, :: math.ceil(values.size / 200_000)]
        varies = np.ptp(thinned) != 0
        judged = [mcse(thinned), ess(thinned), rhat(thinned)] if varies else [0, thinned.size, 1]
        return [values.mean(), values.std(ddof=1), *judged]

    rows = [row(draws) for draws in quantities.values()]
    return pd.DataFrame(rows, list(quantities), ["mean", "sd", "mcse", "ess", "r_hat"], float)


def problems_in(table: pd.DataFrame) -> list[str]:
    """What a table from `diagnose` says is wrong, in sentences."""
    found = []
    apart = table["r_hat"].fillna(np.inf).sort_values(ascending=False, kind="stable")
    if len(apart := apart[apart >= RHAT_LIMIT]):
        size = f"{apart.iloc[0]:.3f}" if apart.iloc[0] < 100 else "over 100"
        found.append(
            f"The chains disagree: R-hat is {size} for {listing(apart.index[:1])}; "
            f"it should be below {RHAT_LIMIT}."
        )
    few = table["ess"].fillna(0).sort_values(kind="stable")
    if len(few := few[few < ESS_LIMIT]):
        found.append(
            f"The effective sample size is {few.iloc[0]:.0f} for {listing(few.index[:1])}; "
            f"it should be at least {ESS_LIMIT}."
        )
    return found
