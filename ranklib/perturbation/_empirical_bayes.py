"""Empirical Bayes: the prior that makes the data most probable, by Monte Carlo EM.

The chapter "Letting the data choose the precision" derives it. A point is a precision and a
log mass. Each engine supplies step 1, the E step: a run of its sampler at one point, which returns
every draw's log-likelihood as a function of any other.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from ranklib._core.display import Reported
from ranklib.mcmc._chains import Plan
from ranklib.mcmc._diagnostics import batch_means, rhat
from ranklib.perturbation._prior import MOST_PRECISION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Likelihood = Callable[[float, float], np.ndarray]
EStep = Callable[[np.ndarray, int], Likelihood]  # from a point, and the draws of each chain

_BOUNDS = np.array([(0, MOST_PRECISION), (-7, 40)])
_LEAST_USEFUL = 0.1  # the share of the last run's draws that must count after reweighting
_NEGLIGIBLE = 0.02  # a boundary whose log-likelihood is this near the maximum is the estimate
_AT_ZERO = (
    "The precision is on its boundary, 0, with no standard error: the data favour no prior more "
    "concentrated on small errors than the uniform one, so no central ranking is learnt. The "
    'prior that can learn most is distance="kendall" with mass="estimate".'
)
_AT_THE_TOP = (
    f"The precision is on its boundary, {MOST_PRECISION:g}, with no standard error: the raters "
    "agree so well that the likelihood rises without end."
)


@dataclass(repr=False, eq=False)
class PrecisionEstimate(Reported):
    """The result of `estimate_precision`.

    Attributes
    ----------
    value, se, mcse : float
        The estimate, its standard error, and its Monte Carlo error. On a boundary the errors
        are NaN, since the likelihood has no peak to measure.
    path : array
        The start, then the value after each iteration.
    on_boundary : bool
        Whether the likelihood is highest at 0, or rises without end.
    problems : list of str
        A boundary, then any reason to think that the search has not converged.
    """

    value: float
    se: float
    mcse: float
    path: np.ndarray
    on_boundary: bool
    problems: list[str]

    @property
    def _doubts(self) -> list[str]:
        """A boundary, which comes first among the problems, is a finding and not a doubt."""
        return self.problems[1:] if self.on_boundary else self.problems

    def summary(self) -> pd.DataFrame:
        """The estimate and its errors."""
        row = {"estimate": self.value, "se": self.se, "mcse": self.mcse}
        return pd.DataFrame([row], index=["precision"])

    def plot(self, ax: Axes | None = None) -> Axes:
        """The path that EM took."""
        from ranklib.perturbation._results.plots import em_path

        return em_path(self.path, ax)

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        title = f"Monte Carlo EM for the precision, {len(self.path) - 1} iterations"
        return title, self.problems, self.summary()


def _m_step(logs: Likelihood, at: np.ndarray, free: np.ndarray, average: Callable) -> np.ndarray:
    """The point that maximises an average of the draws' log-likelihood ratios against ``at``.

    In "Letting the data choose the precision", the mean gives step 2, and `logsumexp` step 3.
    """
    from scipy import optimize

    base, at = logs(*at), np.where(free, at.clip(*_BOUNDS.T), at)

    def loss(values: np.ndarray) -> float:
        at[free] = values
        return -average(logs(*at) - base)

    if free[0]:  # the likelihood is level at a precision of 0, where a climb would stall
        at[0] = max(at[0], 0.02)
    if free[1]:  # and at large masses
        grid = np.linspace(_BOUNDS[1, 0], _BOUNDS[1, 1], 48)
        at[1] = max(grid, key=lambda x: average(logs(at[0], x) - base))
    best = optimize.minimize(loss, at[free], method="Nelder-Mead", bounds=_BOUNDS[free], tol=1e-5)
    at[free] = best.x
    for axis, edge in [(1, math.inf), (0, 0.0), (0, MOST_PRECISION)]:
        moved = np.where(np.arange(2) == axis, edge, at)
        if free[axis] and average(logs(*moved) - base) > -best.fun - _NEGLIGIBLE:
            at = moved
    return at


def _errors(
    logs: Likelihood, weights: np.ndarray, at: np.ndarray, inside: np.ndarray, chains: int
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The standard errors, the Monte Carlo errors, and any doubt that ``at`` is the maximum.

    This is step 4 of "Letting the data choose the precision".
    """
    h, (se, mcse) = 2e-3, np.full((2, 2), np.nan)
    steps = h * np.eye(2)

    def slope(point: np.ndarray, step: np.ndarray) -> np.ndarray:
        return (logs(*point + step) - logs(*point - step)) / (2 * h)

    scores = np.array([slope(at, step) for step in steps])
    bends = np.array([[slope(at + u, v) - slope(at - u, v) for u in steps] for v in steps])
    complete, by_chain = -bends @ weights / (2 * h), scores[0].reshape(chains, -1)
    # Disagreement matters if it would move the estimate by a fair part of a standard error.
    matters = np.ptp(by_chain.mean(axis=1)) > 1e-3 + abs(complete[0, 0]) ** 0.5 / 4
    if matters and rhat(by_chain.round(6)) > 1.2:
        return se, mcse, ["its chains disagree about the likelihood of the precision"]
    if not inside.any():
        return se, mcse, []

    # Louis's identity: observed information is complete information less what is missing.
    scores = scores[inside]
    information = complete[inside][:, inside] - np.cov(scores, aweights=weights, ddof=0)
    if not np.linalg.eigvalsh(information).min() > 0:
        return se, mcse, ["the likelihood shows no peak here"]
    se[inside] = np.sqrt(np.diag(np.linalg.inv(information)))
    pulls = np.linalg.solve(information, scores) * weights * len(weights)  # mean: Newton's step
    mcse[inside] = [batch_means(pull.reshape(chains, -1)).mcse for pull in pulls]
    off = (np.maximum(abs(pulls.mean(axis=1)), mcse[inside]) / se[inside]).max()
    return se, mcse, [f"it may be off by {off:.2g} standard errors"] if off > 0.5 else []


def monte_carlo_em(
    e_step: EStep, at: np.ndarray, free: np.ndarray, plan: Plan, paper: bool = False
) -> tuple[np.ndarray, PrecisionEstimate]:
    """The best point, moving only the ``free`` coordinates of ``at``; and a record of the search."""
    path, turns = [at], 0
    # Short runs, until the path has stopped going one way.
    while turns < (10 if paper else 3) and len(path) <= (200 if paper else 30):
        path.append(_m_step(e_step(path[-1], max(plan.draws // 20, 4)), path[-1], free, np.mean))
        steps = np.diff([point[free][0].clip(max=_BOUNDS.max()) for point in path])
        turns = (steps[1:] * steps[:-1] <= 1e-8).sum()

    # Then a long one. Reweighting its draws gives EM's fixed point at once, if that is near
    # (Geyer and Thompson, 1992).
    for _ in range(6):
        logs = e_step(path[-1], plan.draws)
        path.append(at := _m_step(logs, path[-1], free, np.mean if paper else logsumexp))
        weights = softmax(logs(*at) - logs(*path[-2]))
        useful = 1 / (weights @ weights) / len(weights)
        if paper or useful > 0.8:
            break

    inside = free & (_BOUNDS[:, 0] < at) & (at < _BOUNDS[:, 1])
    se, mcse, doubts = _errors(logs, weights, at, inside, plan.chains)
    if useful < _LEAST_USEFUL:
        doubts.append("its estimate has not settled")
    problems = [f"EM has not converged: {doubt}." for doubt in doubts]
    if on_boundary := bool(free[0] and not inside[0]):
        problems.insert(0, _AT_THE_TOP if at[0] else _AT_ZERO)
    precisions = np.array(path)[:, 0]
    return at, PrecisionEstimate(float(at[0]), se[0], mcse[0], precisions, on_boundary, problems)
