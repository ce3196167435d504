"""One variance an item, such that two add up to that of their difference (Firth and de Menezes, 2004)."""

import numpy as np

from ranklib._core.rank_intervals import contrast_errors

_TOLERANCE = 1.2  # the ratio by which a difference's standard error may be out


def quasi_errors(covariance: np.ndarray) -> tuple[np.ndarray, str]:
    """The quasi-standard errors; or NaN, and a sentence that says why there are none."""
    apart = 1 - np.eye(len(covariance))
    contrasts = np.maximum(contrast_errors(covariance) ** 2 + np.eye(len(covariance)), 1e-12)
    quasi = np.diag(covariance) + 1e-12
    for _ in range(500):  # a fixed point of the gamma likelihood, which keeps each positive
        sums = quasi + quasi[:, None]
        quasi *= np.sqrt((apart * contrasts / sums**2).sum(axis=1) / (apart / sums).sum(axis=1))
    worst = np.exp((apart * abs(np.log((quasi + quasi[:, None]) / contrasts))).max() / 2)
    if not worst > _TOLERANCE:
        return np.sqrt(quasi), ""
    factor = f"{worst:.1f}" if worst < 100 else "over 100"
    return np.full(len(quasi), np.nan), (
        "Quasi-standard errors do not suit this fit: that of some difference would be out by a "
        f"factor of {factor}. Use contrasts(), which is exact."
    )
