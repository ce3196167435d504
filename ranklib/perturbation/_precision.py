"""Empirical Bayes: the precision that makes the data most probable, by Monte Carlo EM."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import gammaln, logsumexp, polygamma, psi, softmax

from ranklib._core.display import Reported
from ranklib.mcmc._chains import Plan, run
from ranklib.mcmc._diagnostics import batch_means, rhat
from ranklib.perturbation import _kernels
from ranklib.perturbation._chain import build_model, chain_for, orbit_logs
from ranklib.perturbation._prior import MOST_PRECISION, concentration
from ranklib.perturbation._tally import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AT_ZERO = (
    "The precision is on its boundary, 0, with no standard error: the data favour no prior more "
    "concentrated on small errors than the uniform one, so no central ranking is learnt. The "
    'prior that can learn most is distance="kendall" with mass="estimate".'
)
AT_THE_TOP = (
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
        from ranklib.perturbation._plots import em_path

        return em_path(self.path, ax)

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        title = f"Monte Carlo EM for the precision, {len(self.path) - 1} iterations"
        return title, self.problems, self.summary()


class _Collapsed:
    """Each draw's log-likelihood of the precision, with theta integrated out."""

    def __init__(self, table: Table, m: np.ndarray) -> None:
        self.cycles, self.raters = table.algebra.cycles, float(table.weights.sum())
        self.draw, error = np.nonzero(m)
        codes = m[self.draw, error] * 8 + self.cycles[error]
        terms, self.term = np.unique(codes, return_inverse=True)
        self.count, self.term_cycles = np.divmod(terms, 8)

    def __call__(self, precision: float) -> np.ndarray:
        gains = _kernels.log_risings(np.exp(precision * self.term_cycles), self.count)
        below = _kernels.log_risings(np.exp(precision * self.cycles).sum(), self.raters)
        return np.bincount(self.draw, gains[self.term]) - below

    def derivatives(self, precision: float) -> tuple[np.ndarray, np.ndarray]:
        # Differences of digammas would cancel at a large precision; these do not.
        h = 2e-3
        below, at, above = (self(precision + step) for step in (-h, 0, h))
        return (above - below) / (2 * h), (above - 2 * at + below) / h**2


class _GivenTheta:
    """The same with theta among the missing data, as in the paper's equation 8."""

    def __init__(self, table: Table, theta: np.ndarray) -> None:
        self.cycles, self.sizes = np.unique(table.algebra.cycles, return_counts=True)
        self.sums = np.log(theta) @ (table.algebra.cycles[:, None] == self.cycles)

    def __call__(self, precision: float) -> np.ndarray:
        a = np.exp(precision * self.cycles)
        return self.sums @ a - self.sizes @ gammaln(a) + gammaln(self.sizes @ a)

    def derivatives(self, precision: float) -> tuple[np.ndarray, np.ndarray]:
        """Appendix A, with the cycle counts that its two middle terms lack."""
        c, n, a = self.cycles, self.sizes, np.exp(precision * self.cycles)
        centred = self.sums + n * (psi(n @ a) - psi(a))
        curvature = polygamma(1, n @ a) * (n @ (c * a)) ** 2 - n @ (polygamma(1, a) * (c * a) ** 2)
        return centred @ (c * a), centred @ (c * c * a) + curvature


def _argmax(function: Callable[[float], float], low: float, high: float) -> float:
    """By golden sections. Importing scipy.optimize would take longer than a small fit does."""
    near, far, best = low, high, low + 0.382 * (high - low)
    top = function(best)
    while abs(far - near) > 1e-5:
        trial = best + 0.382 * (far - best)
        if (height := function(trial)) > top:
            near, best, top = best, trial, height
        else:
            near, far = trial, near
    # The search never tries the ends themselves.
    return next((x for x in (low, high) if function(x) >= top - 1e-7), best)


class _Search:
    """Chains that stay warm while the precision changes under them."""

    def __init__(
        self, table: Table, log_prior: np.ndarray, sampler: str, plan: Plan, progress: bool | None
    ) -> None:
        self.table, self.log_prior, self.plan, self.progress = table, log_prior, plan, progress
        model = self.model(1.0)
        rngs = plan.stream(0).spawn(plan.chains)
        self.chains = [
            chain_for(table, sampler)(table, model, sampler, rng, plan.draws) for rng in rngs
        ]

    def model(self, precision: float, tabulate: bool = True) -> _kernels.Model:
        a = concentration(len(self.table.data.items), precision)
        return build_model(self.table, a, self.log_prior, tabulate)

    def sample(
        self, precision: float, draws: int, warmup: int, paper: bool = False
    ) -> _Collapsed | _GivenTheta:
        plan, model = Plan(draws, warmup, self.plan.chains, 0), self.model(precision)
        theta, m = plan.storage(self.table.size), plan.storage(self.table.size, dtype=np.int64)
        central = plan.storage(len(self.table.groups), dtype=np.int16)
        for c, chain in enumerate(self.chains):
            chain.model, chain.out = model, (theta[c], central[c], m[c])
        run(self.chains, plan, self.progress, "Estimating the precision")
        if paper:
            return _GivenTheta(self.table, theta.reshape(-1, self.table.size))
        return _Collapsed(self.table, m.reshape(-1, self.table.size))

    def promising_start(self) -> float:
        """The likelihood can have two peaks, so scan it, summed over the chains' own orbits."""
        if not self.table.complete:
            return self._by_slopes()

        def height(precision: float) -> float:
            model = self.model(precision, tabulate=False)
            orbits = [
                orbit_logs(model, chain.out[1][-1], chain.out[2][-1]) for chain in self.chains
            ]
            below = _kernels.log_risings(model.a.sum(), self.table.weights.sum())
            return logsumexp(orbits, axis=1).mean() - below

        return float(max([0.0, *np.geomspace(0.05, MOST_PRECISION, 30)], key=height))

    def _by_slopes(self) -> float:
        """Imputed rankings favour the precision that they were drawn under, so add up slopes instead."""
        grid = np.array([3, 2, 1.5, 1.1, 0.8, 0.6, 0.45, 0.3, 0.15, 0])
        slopes = []
        draws = max(self.plan.draws // 8, 4)
        for precision in grid:
            score = self.sample(precision, draws, 0).derivatives(precision)[0]
            slopes.append(score.reshape(self.plan.chains, -1)[:, draws // 4 :].mean())
        rises = np.diff(grid) * np.convolve(slopes, [0.5, 0.5], "valid")
        return float(grid[np.cumsum([0, *rises]).argmax()])


def monte_carlo_em(
    table: Table,
    log_prior: np.ndarray,
    sampler: str,
    plan: Plan,
    progress: bool | None,
    paper: bool = False,
    start: float | None = None,
) -> PrecisionEstimate:
    search = _Search(table, log_prior, sampler, plan, progress)
    search.sample(0.5 if start is None else start, 4, plan.warmup)
    path = [search.promising_start() if start is None else float(start)]

    # Short runs, until the path has stopped going one way.
    def turns() -> int:
        steps = np.diff(path)
        return int((steps[1:] * steps[:-1] <= 0).sum())

    while turns() < (10 if paper else 3) and len(path) <= (200 if paper else 30):
        sample = search.sample(path[-1], max(plan.draws // 20, 4), 0, paper)
        path.append(_step(sample, path[-1]))

    # Then a long one. Reweighting its draws gives EM's fixed point at once, if that is near.
    for _ in range(6):
        sample = search.sample(path[-1], plan.draws, 0, paper)
        here = sample(path[-1])
        path.append(_step(sample, path[-1]) if paper else _fixed_point(sample, path[-1]))
        weights = softmax(sample(path[-1]) - here)
        if paper or 1 / (weights @ weights) > 0.8 * len(weights):
            break
    return _conclude(sample, weights, np.array(path), plan.chains)


def _step(sample: _Collapsed | _GivenTheta, at: float) -> float:
    return _argmax(lambda x: sample(x).mean(), max(at - 2, 0), min(at + 2, MOST_PRECISION))


def _fixed_point(sample: _Collapsed | _GivenTheta, at: float) -> float:
    here, reach = sample(at), 2.0
    while True:
        low, high = max(at - reach, 0), min(at + reach, MOST_PRECISION)
        best = _argmax(lambda x: logsumexp(sample(x) - here), low, high)
        weights = softmax(sample(best) - here)
        if 1 / (weights @ weights) > 0.2 * len(weights):  # else the draws say too little there
            return best
        reach /= 2


def _conclude(
    sample: _Collapsed | _GivenTheta, weights: np.ndarray, path: np.ndarray, chains: int
) -> PrecisionEstimate:
    value = float(path[-1])
    score, curvature = sample.derivatives(value)
    if np.ptp(score) > 1e-3 and rhat(score.reshape(chains, -1).round(6)) > 1.2:
        problem = "EM has not converged: its chains disagree about the likelihood of the precision."
        return PrecisionEstimate(value, math.nan, math.nan, path, False, [problem])
    if value in (0, MOST_PRECISION):
        problem = AT_THE_TOP if value else AT_ZERO
        return PrecisionEstimate(value, math.nan, math.nan, path, True, [problem])

    # Louis's identity: observed information is complete information less what is missing.
    slope = weights @ score
    information = -weights @ curvature - weights @ (score - slope) ** 2
    if not information > 0:
        problem = "EM has not converged: the likelihood of the precision shows no peak here."
        return PrecisionEstimate(value, math.nan, math.nan, path, False, [problem])
    se = information**-0.5
    mcse = batch_means((len(weights) * weights * score).reshape(chains, -1)).mcse / information
    doubt = max(abs(slope) / information, mcse)
    problems = [f"EM has not converged: the precision may be off by {doubt:.2g}."]
    return PrecisionEstimate(value, se, mcse, path, False, problems if doubt > se / 2 else [])
