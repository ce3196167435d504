"""One chain of the sampler that needs no table of all rankings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ranklib import permutations
from ranklib._core import mallows
from ranklib.mcmc._chains import LONGEST, Chain, Plan, longer_runs, run
from ranklib.perturbation._algebra import algebra
from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._kernels import TINY
from ranklib.perturbation._ladder import even_out, new_ladder, rungs_for
from ranklib.perturbation._leaps import leap
from ranklib.perturbation._peaks import peaks
from ranklib.perturbation._pool import Pool, highest, share
from ranklib.perturbation._prior import concentration
from ranklib.perturbation._urn import Law, empty_urn
from ranklib.perturbation._urn_moves import sweep

_TRIES = 20  # of each kind of leap, in a step
_MOST_STATES = 50  # of the hidden orderings, kept from a chain for predictions


def make_law(p: int, precision: float, log_mass: float | None, distance: str, errors: str) -> Law:
    """With no ``log_mass``, the mass is the paper's."""
    if log_mass is None:
        log_mass = np.log(math.exp(precision) + np.arange(p)).sum()
    scale = np.cumsum([0, *mallows.step_normalisers(p, precision, distance)[::-1]])
    kinds = distance == "kendall", errors == "items"
    return Law(float(precision), float(log_mass), scale, *kinds, np.empty((0, 0, 0)))


def work_of(ballots: Ballots) -> int:
    """About how many look-ups a sweep makes."""
    rows, p = ballots.rows, len(ballots.data.items)
    moves = p * (min(len(ballots.groups), 2) + rows.loose.mean())
    return int(len(rows.raters) * ballots.stops.sum() * moves)


def can_leap(ballots: Ballots, law: Law) -> bool:
    """Whether `leap` is affordable and has something to do."""
    rows, p = ballots.rows, len(ballots.data.items)
    small = len(rows.raters) * p <= 1000 and p <= 20 and not _recurring(ballots)
    # A priori, a pair of raters shares an error with a chance of about 1 / mass.
    likely = law.log_mass < math.log(100 * float(rows.raters.sum()) ** 2)
    free = len(ballots.groups) > 1 or ballots.any_loose
    return small and likely and free and not law.of_items


def _recurring(ballots: Ballots) -> bool:
    rows, p = ballots.rows, len(ballots.data.items)
    return rows.raters.sum() > math.perm(p, int(np.median(rows.length)))


def first_ladder(ballots: Ballots) -> np.ndarray:
    """Inverse temperatures. Modes come from errors that recur, so most tempering goes there."""
    p = len(ballots.data.items)
    rungs = min(math.ceil(rungs_for(len(ballots.groups), math.lgamma(p + 1))), 48)
    if rungs * work_of(ballots) > (300_000 if _recurring(ballots) else 20_000):
        return np.ones(1)
    return np.geomspace(1, 0.5 / ballots.raters.max(), rungs)


class UrnChain(Chain):
    """Its draws are the centres, as rank vectors from 0, and the log-likelihood's numerator."""

    def __init__(
        self, ballots: Ballots, law: Law, beta: np.ndarray, rng: np.random.Generator, warmup: int
    ) -> None:
        self.ballots, self.law, self.rng, self.warmup = ballots, law, rng, warmup
        self.ladder, self.pool = new_ladder(beta), Pool()
        rungs, p = len(beta), len(ballots.data.items)
        self.centres = rng.random((rungs, len(ballots.groups), p)).argsort(axis=2)
        self.orders = np.array([ballots.orders(rng) for _ in range(rungs)])
        self.urn = empty_urn(len(ballots.rows.raters), ballots.stops)
        self.times = int(np.clip(5000 // work_of(ballots), 1, 2 if can_leap(ballots, law) else 5))
        self.states: dict[int, np.ndarray] = {}  # the hidden orderings, at some of the draws
        self.recorded, self.out = 0, []

    def advance(self, start: int, stop: int) -> None:
        out, ladder, rows = self.rows(start, stop), self.ladder, self.ballots.rows
        state = self.rng, self.law, self.urn, rows, self.orders, self.centres, ladder
        leaps = can_leap(self.ballots, self.law)
        if start == stop:  # only to compile
            sweep(*state, 1.0, 0, 0)
            if leaps:
                self._leap(0)
        for t in range(start, stop):
            cooling = self._explore(t) if len(ladder.beta) == 1 else 1.0
            if leaps and cooling == 1:
                self._leap(_TRIES)
            sweep(*state, cooling, self.times, t)
            centres, height = self.centres[ladder.replica[0]], ladder.height[ladder.replica[0]]
            if not self.ballots.any_loose:  # else the centres alone do not fix the height
                self.pool.note(centres, height)
            if t >= 0:
                self.record(out, t - start, self.pool.jump(self.rng, centres, height))

    def _leap(self, tries: int) -> None:
        cold = self.ladder.replica[0]
        state = self.orders[cold], self.centres[cold], self.ballots.row_group
        leap(self.rng, self.law, self.urn, self.ballots.rows, state, tries)

    def _explore(self, t: int) -> float:
        """With no ladder, warm-up makes five short searches, then cools slowly from full heat.

        It returns step t's inverse temperature.
        """
        if t >= 0 or not self.warmup:
            return 1.0
        search, phase = divmod(10 * (self.warmup + t), self.warmup)
        hottest = 0.5 / self.ballots.raters.max()
        if search < 5:
            return hottest ** max(0.5 - 0.75 * phase / self.warmup, 0)
        return hottest ** max(-3 * t / self.warmup - 0.5, 0)

    def tune(self, steps: int) -> None:
        even_out(self.ladder)

    def shapes(self) -> list[tuple]:
        return [(*self.centres.shape[1:], np.int8), (float,)]

    def record(self, out: list[np.ndarray], at: int, height: float) -> None:
        cold = self.ladder.replica[0]
        centres = self.centres[cold]
        out[0][at], out[1][at] = centres.argsort(axis=1) if self.law.of_items else centres, height
        stride = 1 << (self.recorded // _MOST_STATES).bit_length()
        if self.recorded % stride == 0:
            self.states = {t: state for t, state in self.states.items() if t % stride == 0}
            self.states[self.recorded] = self.orders[cold, self.ballots.rows.loose].astype(np.int8)
        self.recorded += 1


class ThetaChain(UrnChain):
    """For few items. Its draws are theta, and the centres' lexicographic indices."""

    def shapes(self) -> list[tuple]:
        return [(len(self.concentration), float), (self.centres.shape[1], np.int16)]

    def record(self, out: list[np.ndarray], at: int, height: float) -> None:
        rows, cold, p = self.ballots.rows, self.ladder.replica[0], self.centres.shape[2]
        paths = np.take_along_axis(self.centres[cold, self.ballots.row_group], self.orders[cold], 1)
        leaf, theta = permutations.lexicographic_index(paths + 1), np.ones(1)
        for k in range(1, p):  # share out each beginning's probability among its children
            weights = self.concentration.reshape(math.perm(p, k), -1).sum(axis=1)
            seen = rows.raters * (rows.length >= k)
            weights += np.bincount(leaf // math.factorial(p - k), seen, len(weights))
            shares = self.rng.standard_gamma(weights).reshape(len(theta), -1)
            theta = (theta[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel()
        out[1][at] = permutations.lexicographic_index(self.centres[cold] + 1)
        out[0][at] = theta[algebra(p).inverse].clip(TINY)  # a path is its error's inverse

    @cached_property
    def concentration(self) -> np.ndarray:
        return concentration(self.centres.shape[2], self.law.precision)


def runs(
    chains: Sequence[UrnChain], plan: Plan, extend: bool, progress: bool | None
) -> Iterator[tuple[Plan, list[np.ndarray]]]:
    """As `longer_runs`, with the chains' states pooled after warm-up.

    If the first run fails, it may have met a new mode. It then counts as more warm-up.
    """
    pools, shapes = [chain.pool for chain in chains], chains[0].shapes()
    run(chains, replace(plan, draws=0), progress, "Warming up")
    ballots, found = chains[0].ballots, {}
    if len(ballots.groups) > 1 and pools[0].found:
        found = peaks(ballots, chains[0].law, highest(pools).reshape(len(ballots.groups), -1))
    share(pools, found)
    # Where chains leap, steps are cheap, and modes many.
    longest = 2 * LONGEST if can_leap(ballots, chains[0].law) else LONGEST
    afresh = partial(
        longer_runs, chains, replace(plan, warmup=0), shapes, extend, progress, longest
    )
    longer = afresh()
    yield plan, next(longer)[1]
    if extend and share(pools, found):
        for chain in chains:
            chain.states, chain.recorded = {}, 0
        longer = afresh()
    for done, draws in longer:
        yield replace(done, warmup=plan.warmup), draws
