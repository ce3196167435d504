"""The precision and mass that make the data most probable, by reweighting runs of the sampler.

Draws made at one value estimate the marginal likelihood at all others (Geyer and Thompson, 1992).
That estimate is good only nearby, so the runs follow its maximum until it stays put.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ranklib.mcmc._chains import Plan, run
from ranklib.mcmc._diagnostics import batch_means
from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._precision import AT_THE_TOP, AT_ZERO, PrecisionEstimate
from ranklib.perturbation._prior import MOST_PRECISION
from ranklib.perturbation._urn import Law, excess, node_logs, tabled
from ranklib.perturbation._urn_chain import UrnChain, make_law
from ranklib.perturbation._urn_moves import fill

_Logs = Callable[[np.ndarray], np.ndarray]  # of a point, which is a precision and a log mass
_LOG_MASSES = (-7.0, 40.0)
_LEAST_USEFUL = 0.1  # the share of the last run's draws that must count after reweighting
_NEGLIGIBLE = 0.02  # a boundary whose log-likelihood is this near the maximum is the estimate


class Wanted(NamedTuple):
    precision: float | None  # None to estimate it
    mass: float | str | None  # or "estimate", or None for the paper's
    distance: str


class _Tallying(UrnChain):
    tallies: list[tuple[np.ndarray, np.ndarray]]

    def record(self, out: list[np.ndarray], at: int, height: float) -> None:
        cold = self.ladder.replica[0]
        fill(self.law, self.urn, self.ballots.rows, self.orders[cold], self.centres[cold])
        nodes = self.urn.nodes[self.urn.keys != 0]
        nodes = nodes[nodes[:, 0] > nodes[:, 1]]  # the likelihood needs only those where some stop
        codes = np.ravel_multi_index(tuple(nodes.T), self.sizes)
        self.tallies.append(np.unique(codes, return_counts=True))

    @property
    def sizes(self) -> tuple[int, ...]:
        raters, p = int(self.ballots.rows.raters.sum()), self.centres.shape[2]
        return raters + 1, raters + 1, p + 1, p * p


def _log_ratios(chains: list[_Tallying], law: Callable[[np.ndarray], Law], at: np.ndarray) -> _Logs:
    """Each tallied draw's log-likelihood at any point, less that at the one where it was drawn."""
    codes, counts = zip(*(tally for chain in chains for tally in chain.tallies), strict=True)
    kinds, kind = np.unique(np.concatenate(codes), return_inverse=True)
    draw, uses = np.repeat(np.arange(len(codes)), [*map(len, codes)]), np.concatenate(counts)
    nodes = np.column_stack(np.unravel_index(kinds, chains[0].sizes))
    raters = int(chains[0].ballots.rows.raters.sum())

    def logs(point: np.ndarray) -> np.ndarray:
        prior = law(point)
        terms = uses * node_logs(prior, nodes)[kind]
        return np.bincount(draw, terms) - excess(prior.log_mass, 0, raters)

    base = logs(at)
    return lambda point: logs(point) - base


def _maximise(logs: _Logs, at: np.ndarray, free: np.ndarray) -> np.ndarray:
    from scipy import optimize

    def height(point: np.ndarray) -> float:
        return float(logsumexp(logs(point)))

    ends = np.array([(0, MOST_PRECISION), _LOG_MASSES])
    at = np.where(free, at.clip(*ends.T), at)
    if free[1]:  # the likelihood is level at large masses, where a climb would stall
        at[1] = max(np.linspace(*_LOG_MASSES, 48), key=lambda mass: height(np.array([at[0], mass])))
    if free[0]:  # and at a precision of 0
        at[0] = max(at[0], 0.02)

    def depth(values: np.ndarray) -> float:
        at[free] = values
        return -height(at)

    limits = {"xatol": 1e-4, "fatol": 1e-4}
    best = optimize.minimize(
        depth, at[free], method="Nelder-Mead", bounds=ends[free], options=limits
    )
    at[free] = best.x
    for axis, edge in [(1, math.inf), (0, 0.0), (0, MOST_PRECISION)]:
        moved = np.where(np.arange(2) == axis, edge, at)
        if free[axis] and height(moved) > -best.fun - _NEGLIGIBLE:
            at = moved
    return at


def _errors(
    logs: _Logs, at: np.ndarray, free: np.ndarray, chains: int
) -> tuple[np.ndarray, np.ndarray]:
    """Standard errors from the curvature, and Monte Carlo errors from the slope's noise."""
    steps, errors = np.diag([2e-3, 1e-2])[free], np.full((2, 2), np.nan)
    sizes = steps.sum(axis=1)
    corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    bend = [
        [sum(i * j * logsumexp(logs(at + i * u + j * v)) for i, j in corners) for u in steps]
        for v in steps
    ]
    information = -np.array(bend).reshape(len(steps), len(steps)) / np.outer(2 * sizes, 2 * sizes)
    if free.any() and np.linalg.eigvalsh(information).min() > 0:
        slopes = np.array([logs(at + u) - logs(at - u) for u in steps]) / (2 * sizes[:, None])
        pulls = np.linalg.solve(information, slopes) * softmax(logs(at)) * slopes.shape[1]
        errors[0, free] = np.sqrt(np.diag(np.linalg.inv(information)))
        errors[1, free] = [batch_means(pull.reshape(chains, -1)).mcse for pull in pulls]
    return errors[0], errors[1]


def estimate(
    ballots: Ballots, wanted: Wanted, beta: np.ndarray, plan: Plan, progress: bool | None
) -> tuple[Law, PrecisionEstimate | None, list[str]]:
    """The prior; the record of its precision, if that was estimated; and any doubts about its mass."""
    p = len(ballots.data.items)
    free = np.array([wanted.precision is None, wanted.mass == "estimate"])

    def law(at: np.ndarray) -> Law:
        log_mass = None if wanted.mass is None else at[1]
        return make_law(p, at[0], log_mass, wanted.distance, ballots.errors)

    given = math.inf if wanted.mass is None or free[1] else math.log(float(wanted.mass))
    at = np.array([0.5 if wanted.precision is None else wanted.precision, given], float)
    if not free.any():
        return law(at), None, []
    short = replace(plan, draws=40, warmup=100, chains=2)
    rngs = plan.stream(3).spawn(2)
    chains = [_Tallying(ballots, law(at), beta, rng, short.warmup) for rng in rngs]
    path, settled, last = [at[0]], False, False
    while not last:
        last = settled or len(path) == 25
        now = tabled(law(at), ballots.data.n_raters)
        for chain in chains:
            chain.law, chain.tallies = now, []
        length = replace(short, draws=plan.draws // 4 + 40) if last else short
        run(chains, length, progress, "Estimating the prior")
        for chain in chains:
            chain.warmup = 0  # heat the chains only once
        short, logs = replace(short, warmup=20), _log_ratios(chains, law, at)
        at = _maximise(logs, at, free)
        useful = 1 / (softmax(logs(at)) ** 2).sum() / (len(chains) * length.draws)
        path.append(at[0])
        settled = len(path) > 2 and useful > 0.7

    inside = free & [0 < at[0] < MOST_PRECISION, math.isfinite(at[1])]
    se, mcse = _errors(logs, at, inside, len(chains))
    doubtful = useful < _LEAST_USEFUL or (mcse > se / 2).any()
    doubts = ["The estimate of the prior has not settled. Use more draws."] * int(doubtful)
    if not free[0]:
        return law(at), None, doubts
    problems = doubts if inside[0] else [AT_THE_TOP if at[0] else AT_ZERO, *doubts]
    record = PrecisionEstimate(
        float(at[0]), se[0], mcse[0], np.array(path), not inside[0], problems
    )
    return law(at), record, doubts
