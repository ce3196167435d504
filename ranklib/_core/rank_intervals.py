"""Intervals for items' ranks (Mogstad, Romano, Shaikh and Wilhelm, 2024)."""

import numpy as np
from scipy.special import ndtri

_DRAWS = 4000
_MOST_SIMULATED = 300  # items; the work grows with their square


def contrast_errors(covariance: np.ndarray) -> np.ndarray:
    """The standard error of the difference between every two estimates."""
    variances = np.diag(covariance)
    return np.sqrt((variances + variances[:, None] - 2 * covariance).clip(0))


def _critical(
    covariance: np.ndarray, errors: np.ndarray, level: float, simultaneous: bool
) -> np.ndarray:
    p = len(errors)
    if p > _MOST_SIMULATED or p < 3:  # Šidák's bound, which errs on the safe side
        pairs = max(p * (p - 1) / 2 if simultaneous else p - 1, 1)
        return np.array([ndtri((1 + level ** (1 / pairs)) / 2)])
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    noise = np.random.default_rng(0).standard_normal((_DRAWS, p)) @ root
    largest = np.array([(abs(noise - noise[:, [i]]) / errors[i]).max(axis=1) for i in range(p)])
    return np.quantile(largest.max(axis=0)[None] if simultaneous else largest, level, axis=1)


def rank_intervals(
    merits: np.ndarray, covariance: np.ndarray, level: float, simultaneous: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Each item's best and worst rank, from the items that are clearly above it and below it.

    A difference is clear if, in standard errors, it passes this quantile of the largest that
    chance would make: among the item's own pairs, or if ``simultaneous`` among all pairs.
    """
    errors = contrast_errors(covariance).clip(1e-12)
    known = np.nan_to_num(covariance), np.nan_to_num(errors, nan=np.inf)
    critical = _critical(*known, level, simultaneous)
    above = (merits - merits[:, None]) / errors
    best = 1 + (above > critical[:, None]).sum(axis=1)
    return best, len(merits) - (above < -critical[:, None]).sum(axis=1)
