"""The mixture of a uniform and a shifted binomial."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlog1py, xlogy

from ranklib._core.arguments import whole

MOST_CATEGORIES = 1000


def log_choose(m: int) -> np.ndarray:
    """log C(m − 1, r − 1) for r = 1, ..., m."""
    r = np.arange(1, m + 1)
    return gammaln(m) - gammaln(r) - gammaln(m - r + 1)


def checked_scale(m: int, shelter: int | None) -> tuple[int, int]:
    """m, and the shelter category or 0."""
    if (m := whole("m", m, 2)) > MOST_CATEGORIES:
        raise ValueError(f"m is {m:,}, and the most is {MOST_CATEGORIES:,}.")
    if shelter is not None and whole("shelter", shelter, 1) > m:
        raise ValueError(f"shelter must be one of the categories 1 to {m}, not {shelter}.")
    return m, int(shelter or 0)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The MUB distribution on 1, ..., m. Parameters may be arrays, with a value a rater.

    Attributes
    ----------
    pi : float or array
        The weight of the binomial; 1 − pi is the uncertainty.
    xi : float or array
        A high xi favours low numbers: liking, if 1 is best.
    shelter, delta : int, float
        With probability delta the answer is the category ``shelter``, whatever else holds.

    Examples
    --------
    >>> Distribution(4, pi=0.8, xi=0.5).probabilities().round(2).tolist()
    [0.15, 0.35, 0.35, 0.15]
    """

    m: int
    pi: ArrayLike
    xi: ArrayLike
    shelter: int | None = None
    delta: ArrayLike = 0.0

    def __post_init__(self) -> None:
        checked_scale(self.m, self.shelter)
        for name, value in zip(["pi", "xi", "delta"], self._values(), strict=True):
            if not ((value >= 0) & (value <= 1)).all():
                raise ValueError(f"{name} must lie from 0 to 1.")
        if self.shelter is None and np.any(self.delta):
            raise ValueError("delta is the weight of a shelter category: say which, with shelter=.")

    def _values(self) -> tuple[np.ndarray, ...]:
        return np.broadcast_arrays(*(np.asarray(v, float) for v in (self.pi, self.xi, self.delta)))

    def probabilities(self) -> np.ndarray:
        """P(R = r) for r = 1, ..., m, along the last axis."""
        pi, xi, delta = (value[..., None] for value in self._values())
        r = np.arange(1, self.m + 1)
        binomial = np.exp(log_choose(self.m) + xlogy(self.m - r, xi) + xlog1py(r - 1, -xi))
        return (1 - delta) * (pi * binomial + (1 - pi) / self.m) + delta * (r == self.shelter)

    def mean(self) -> np.ndarray:
        """The expected answer."""
        return self.probabilities() @ np.arange(1, self.m + 1)

    def _central_moment(self, order: int) -> np.ndarray:
        deviations = np.arange(1, self.m + 1) - np.asarray(self.mean())[..., None]
        return (self.probabilities() * deviations**order).sum(axis=-1)

    def variance(self) -> np.ndarray:
        """The variance of the answer."""
        return self._central_moment(2)

    def skewness(self) -> np.ndarray:
        """The third standardised moment."""
        return self._central_moment(3) / self.variance() ** 1.5

    def kurtosis(self) -> np.ndarray:
        """The fourth standardised moment, less the normal distribution's 3."""
        return self._central_moment(4) / self.variance() ** 2 - 3

    @property
    def unc(self) -> np.ndarray:
        """The uncertainty share, (1 − pi) / m: the floor under every category."""
        pi, _, delta = self._values()
        return (1 - delta) * (1 - pi) / self.m

    @property
    def imp(self) -> np.ndarray:
        """The impact, such that P(R = r) = unc + imp × C(m − 1, r − 1) × dis^r."""
        pi, xi, delta = self._values()
        with np.errstate(divide="ignore", invalid="ignore"):
            return (1 - delta) * pi * xi**self.m / (1 - xi)

    @property
    def dis(self) -> np.ndarray:
        """The odds of disliking, (1 − xi) / xi."""
        xi = self._values()[1]
        with np.errstate(divide="ignore"):
            return (1 - xi) / xi

    def simulate(
        self, size: int | None = None, seed: int | np.random.Generator | None = None
    ) -> np.ndarray:
        """``size`` answers, or one for each rater if the parameters are arrays."""
        rng, (pi, xi, delta) = np.random.default_rng(seed), self._values()
        shape = pi.shape if size is None else (whole("size", size, 1),)
        felt = 1 + rng.binomial(self.m - 1, 1 - xi, shape)
        guessed = rng.integers(1, self.m + 1, shape)
        answers = np.where(rng.random(shape) < pi, felt, guessed)
        return np.where(rng.random(shape) < delta, self.shelter or 0, answers)


def simulate(
    m: int,
    pi: ArrayLike,
    xi: ArrayLike,
    size: int | None = None,
    *,
    shelter: int | None = None,
    delta: ArrayLike = 0.0,
    seed: int | np.random.Generator | None = None,
) -> np.ndarray:
    """Draw answers from `Distribution`.

    >>> simulate(7, pi=1, xi=[1, 0]).tolist()
    [1, 7]
    """
    return Distribution(m, pi, xi, shelter, delta).simulate(size, seed)
