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
    half = max(values.shape[1] // 2, 1)
    return np.concatenate([values[:, :half], values[:, -half:]])


@lru_cache(4)
def _quantiles(size: int) -> np.ndarray:
    """For each rank from 1 to ``size``, in steps of a half."""
    return ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _scores_in_order(ordered: np.ndarray) -> np.ndarray:
    edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    return _quantiles(len(ordered))[edges[:-1] + edges[1:] - 1].repeat(edges[1:] - edges[:-1])


def _normal_scores(halves: np.ndarray) -> np.ndarray:
    """As normal quantiles, each draw's mid-rank, and that of its distance from the median."""
    scores, order = np.empty((2, halves.size)), halves.argsort(axis=None)
    ordered, middle = halves.take(order), halves.size // 2
    distances = abs(ordered - (ordered[middle - 1] + ordered[middle]) / 2)
    outward = distances.argsort(kind="stable")  # which has only two sorted runs to merge
    scores[0][order] = _scores_in_order(ordered)
    scores[1][order[outward]] = _scores_in_order(distances[outward])
    return scores.reshape(2, *halves.shape)


def _rhat(scores: np.ndarray) -> float:
    n = scores.shape[2]
    between = scores.mean(axis=2).var(axis=1, ddof=1)
    within = scores.var(axis=2, ddof=1).mean(axis=1)
    # The second is undefined for a quantity with two equally common values.
    return np.fmax(*np.sqrt((n - 1) / n + between / within))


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


def _each(statistic: Callable[[np.ndarray], Any], values: np.ndarray, flat: Any) -> np.ndarray:
    """A statistic of every quantity's halves. One that never varies gets ``flat``."""
    found = np.full(values.shape[2:] + np.shape(flat), np.nan)
    for at in np.ndindex(values.shape[2:]):
        one = _halves(values[:, :, *at])
        if one.min() == one.max():
            found[at] = flat
        elif one.shape[1] >= 2 and not np.isnan(values[:, :, *at]).any():
            with np.errstate(divide="ignore", invalid="ignore"):
                found[at] = statistic(one)
    return found[()]


def rhat(draws: ArrayLike) -> np.ndarray:
    """Rank-normalised split R-hat: near 1 if the chains agree, and 1 for a constant."""
    values = _as_chains(draws)
    if len(values) == 1:  # compare a lone chain's halves
        half = values.shape[1] // 2
        values = np.concatenate([values[:, :half], values[:, half : 2 * half]])
    return _each(lambda halves: _rhat(_normal_scores(halves)), values, 1)


def ess(draws: ArrayLike, method: str = "bulk") -> np.ndarray:
    """The effective sample size, for the ``"bulk"`` of the distribution or for its ``"mean"``."""
    values = _as_chains(draws)
    size = len(values) * values.shape[1]
    if method == "bulk":
        return _each(lambda halves: _effective(_normal_scores(halves)[0]), values, size)
    if method == "mean":
        return _each(_effective, values, size)
    from arviz_stats.base import array_stats

    return array_stats.ess(values, chain_axis=0, draw_axis=1, method=method)[()]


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


def _thinned(draws: ArrayLike) -> np.ndarray:
    values = _as_chains(draws)
    return values[:, :: math.ceil(values.size / 200_000)]


def judge(quantities: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The columns of `diagnose` that decide the verdict."""

    def both(halves: np.ndarray) -> tuple[float, float]:
        scores = _normal_scores(halves)
        return _effective(scores[0]), _rhat(scores)

    rows = [
        _each(both, values, (values.size, 1)) if len(values) > 1 else (ess(values), rhat(values))
        for values in map(_thinned, quantities.values())
    ]
    return pd.DataFrame(rows, list(quantities), ["ess", "r_hat"], float)


def moments(quantities: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The other columns."""
    rows = [
        (values.mean(), values.std(ddof=1), mcse(_thinned(values)))
        for values in map(_as_chains, quantities.values())
    ]
    return pd.DataFrame(rows, list(quantities), ["mean", "sd", "mcse"], float)


def diagnose(quantities: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each named (chain, draw) array: mean, sd, mcse, ess and r_hat.

    A run of over 200,000 draws is thinned to that for the last three, which are then cautious.
    """
    return moments(quantities).join(judge(quantities))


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
