"""Convergence diagnostics. Draws have shape (chain, draw, ...)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ranklib._core.errors import listing
from ranklib._core.estimate import Estimate

RHAT_LIMIT = 1.01  # both limits follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021)
ESS_LIMIT = 400


def _as_chains(draws: ArrayLike) -> np.ndarray:
    values = np.asarray(draws, float)
    return values[None] if values.ndim == 1 else values


def _arviz(name: str, draws: ArrayLike, **options: Any) -> np.ndarray:
    from arviz_stats.base import array_stats

    with np.errstate(divide="ignore", invalid="ignore"):
        return getattr(array_stats, name)(draws, chain_axis=0, draw_axis=1, **options)[()]


def rhat(draws: ArrayLike) -> np.ndarray:
    """Rank-normalised split R-hat: near 1 if the chains agree, and 1 for a constant."""
    values = _as_chains(draws)
    if len(values) == 1:  # compare a lone chain's halves
        half = values.shape[1] // 2
        values = np.concatenate([values[:, :half], values[:, half : 2 * half]])
    # The folded half of the statistic is undefined for a quantity with two equally common values.
    found = _arviz("rhat", values)
    if np.isnan(found).any():
        found = np.fmax(found, _arviz("rhat", values, method="z_scale"))
    return np.where(np.ptp(values, axis=(0, 1)) == 0, 1.0, found)[()]


def ess(draws: ArrayLike, method: str = "bulk") -> np.ndarray:
    """The effective sample size, for the ``"bulk"`` of the distribution or for its ``"mean"``."""
    values = _as_chains(draws)
    constant = np.ptp(values, axis=(0, 1)) == 0
    found = _arviz("ess", values, method=method)
    return np.where(constant, len(values) * values.shape[1], found)[()]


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
