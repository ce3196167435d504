"""One chain of the sampler that needs no table of all rankings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from ranklib import permutations
from ranklib._core import mallows
from ranklib.mcmc._chains import Chain, Plan, longer_runs, run
from ranklib.perturbation._algebra import algebra
from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._chain import even_out, rungs_for
from ranklib.perturbation._prior import concentration
from ranklib.perturbation._urn import Law, empty_urn
from ranklib.perturbation._urn_moves import fill, sweep

_MOST_STATES = 50  # of the hidden orderings, kept from a chain for predictions
_MOST_FOUND = 5000


def make_law(p: int, precision: float, log_mass: float | None, distance: str, errors: str) -> Law:
    """With no ``log_mass``, the mass is the paper's."""
    if log_mass is None:
        log_mass = np.log(math.exp(precision) + np.arange(p)).sum()
    scale = np.cumsum([0, *mallows.step_normalisers(p, precision, distance)[::-1]])
    return Law(float(precision), float(log_mass), scale, distance == "kendall", errors == "items")


def work_of(ballots: Ballots) -> int:
    """About how many look-ups a sweep makes."""
    rows, p = ballots.rows, len(ballots.data.items)
    moves = p * (min(len(ballots.groups), 2) + rows.loose.mean())
    return int(len(rows.raters) * ballots.stops.sum() * moves)


def first_ladder(ballots: Ballots) -> np.ndarray:
    """Inverse temperatures. Modes come from errors that recur, so most tempering goes there."""
    rows, p = ballots.rows, len(ballots.data.items)
    rungs = min(math.ceil(rungs_for(len(ballots.groups), math.lgamma(p + 1))), 48)
    recurring = rows.raters.sum() > math.perm(p, int(np.median(rows.length)))
    if rungs * work_of(ballots) > (300_000 if recurring else 20_000):
        return np.ones(1)
    return np.geomspace(1, 0.5 / ballots.raters.max(), rungs)


class UrnChain(Chain):
    """Its draws are the centres, as rank vectors from 0, and the log-likelihood's numerator."""

    def __init__(self, ballots: Ballots, law: Law, rng: np.random.Generator, warmup: int) -> None:
        self.ballots, self.law, self.rng, self.warmup = ballots, law, rng, warmup
        self.beta = first_ladder(ballots)
        rungs, p = len(self.beta), len(ballots.data.items)
        self.centres = rng.random((rungs, len(ballots.groups), p)).argsort(axis=2)
        self.orders = np.array([ballots.orders(rng) for _ in range(rungs)])
        self.urn = empty_urn(len(ballots.rows.raters), ballots.stops)
        self.times = int(np.clip(5000 // (rungs * work_of(ballots)), 1, 5))
        self.replica = np.arange(rungs)  # on each rung
        self.heated = np.zeros(rungs, bool)
        self.swaps = np.zeros((2, rungs - 1))
        self.steps = self.trips = self.taken = 0
        self.states: dict[int, np.ndarray] = {}
        self.found: dict[bytes, float] = {}  # the states visited, with their heights
        self.share({})

    def share(self, listed: dict[bytes, float]) -> None:
        """Allow jumps among these states."""
        self.listed, self.list = listed, list(listed)
        self.chances = np.cumsum(softmax([*listed.values()] or [0]))

    def advance(self, start: int, stop: int) -> None:
        out = self.rows(start, stop)
        if start == stop:  # only to compile
            self._sweep(np.empty(0))
        for t in range(start, stop):
            cooling = self._explore(t) if len(self.beta) == 1 else 1.0
            heights = self._sweep(self.beta[self.replica.argsort()] * cooling)
            self._swap(heights)
            cold = self.replica[0]
            if len(self.found) < _MOST_FOUND and not self.ballots.rows.loose.any():
                self.found[self.centres[cold].astype(np.int8).tobytes()] = heights[cold]
            if t >= 0:
                self.record(out, t - start, self._jump(heights[cold]))

    def _explore(self, t: int) -> float:
        """With no ladder, warm-up makes ten short searches, then cools slowly from full heat.

        It returns step t's inverse temperature.
        """
        if t >= 0 or not self.warmup:
            return 1.0
        search, phase = divmod(20 * (self.warmup + t), self.warmup)
        hottest = 0.5 / self.ballots.raters.max()
        if search >= 10:
            return hottest ** max(-3 * t / self.warmup - 0.5, 0)
        if search % 2 == 0 or len(self.ballots.groups) == 1 or self.law.of_items:
            return hottest ** max(0.5 - 0.75 * phase / self.warmup, 0)
        if phase < 20:
            self._match()
        return 1.0

    def _match(self) -> None:
        """Go to where two groups' frequent answers are the same error. Heat misses such peaks."""
        centres, orders, group = self.centres[0], self.orders[0], self.ballots.row_group
        weights = self.ballots.rows.raters**4.0
        first = self.rng.choice(len(group), p=weights / weights.sum())
        weights = np.where(group == group[first], 1e-9, weights)
        second = self.rng.choice(len(group), p=weights / weights.sum())
        centres[group[first], orders[first]] = centres[group[second], orders[second]]
        reported = np.take_along_axis(centres[group], orders, axis=1).argsort(axis=1)
        centres[:] = (self.ballots.rows.raters @ reported).argsort().argsort()[centres]

    def _jump(self, height: float) -> float:
        """From a state that is on the list, an exact draw among all that are."""
        centres = self.centres[self.replica[0]]
        if centres.astype(np.int8).tobytes() not in self.listed:
            return height
        state = self.list[np.searchsorted(self.chances, self.rng.random() * self.chances[-1])]
        centres[:] = np.frombuffer(state, np.int8).reshape(centres.shape)
        return self.listed[state]

    def _sweep(self, betas: np.ndarray) -> np.ndarray:
        state = self.urn, self.ballots.rows, self.orders, self.centres
        return sweep(self.rng, self.law, *state, betas, self.times)

    def _swap(self, heights: np.ndarray) -> None:
        self.steps += 1
        replica, beta = self.replica, self.beta
        for k in range(self.steps % 2, len(beta) - 1, 2):
            gain = (beta[k] - beta[k + 1]) * (heights[replica[k + 1]] - heights[replica[k]])
            self.swaps[1, k] += 1
            if -self.rng.standard_exponential() < gain:
                self.swaps[0, k] += 1
                replica[k], replica[k + 1] = replica[k + 1], replica[k]
        self.trips += bool(self.heated[replica[0]])
        self.heated[replica[-1]], self.heated[replica[0]] = True, False

    def tune(self, steps: int) -> None:
        even_out(self.beta, *self.swaps)
        self.swaps[:] = self.trips = 0

    def record(self, out: list[np.ndarray], at: int, height: float) -> None:
        centres = self.centres[self.replica[0]]
        out[0][at], out[1][at] = centres.argsort(axis=1) if self.law.of_items else centres, height
        stride = 1 << (self.taken // _MOST_STATES).bit_length()
        if self.taken % stride == 0:
            self.states = {t: state for t, state in self.states.items() if t % stride == 0}
            hidden = self.orders[self.replica[0], self.ballots.rows.loose]
            self.states[self.taken] = hidden.astype(np.int8)
        self.taken += 1

    def nodes(self) -> np.ndarray:
        """The urn's rows at which some rater stops, which are all that the likelihood needs."""
        cold = self.replica[0]
        fill(self.law, self.urn, self.ballots.rows, self.orders[cold], self.centres[cold])
        nodes = self.urn.nodes[self.urn.keys != 0]
        return nodes[nodes[:, 0] > nodes[:, 1]]


class ThetaChain(UrnChain):
    """For few items. Its draws are the centres' lexicographic indices, and theta."""

    def record(self, out: list[np.ndarray], at: int, height: float) -> None:
        rows, cold, p = self.ballots.rows, self.replica[0], self.centres.shape[2]
        paths = np.take_along_axis(self.centres[cold, self.ballots.row_group], self.orders[cold], 1)
        leaf, theta = permutations.lexicographic_index(paths + 1), np.ones(1)
        for k in range(1, p):  # share out each beginning's probability among its children
            weights = self.concentration.reshape(math.perm(p, k), -1).sum(axis=1)
            seen = rows.raters * (rows.length >= k)
            weights += np.bincount(leaf // math.factorial(p - k), seen, len(weights))
            shares = self.rng.standard_gamma(weights).reshape(len(theta), -1)
            theta = (theta[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel()
        out[0][at] = permutations.lexicographic_index(self.centres[cold] + 1)
        out[1][at] = theta[algebra(p).inverse].clip(1e-300)  # a path is its error's inverse

    @cached_property
    def concentration(self) -> np.ndarray:
        return concentration(self.centres.shape[2], self.law.precision)


def _pool(chains: Sequence[UrnChain]) -> bool:
    """Share the states found, if likely ones recur. Chains with none in common must stay apart."""
    found = {state: height for chain in chains for state, height in chain.found.items()}
    again = [sum(state in chain.found for chain in chains) > 1 for state in found]
    if not found or softmax(list(found.values())) @ again < 0.05:
        return False
    for chain in chains:
        chain.share(found)
        chain.states, chain.taken = {}, 0
    return True


def runs(
    chains: Sequence[UrnChain], plan: Plan, shapes: list[tuple], extend: bool, progress: bool | None
) -> Iterator[tuple[Plan, list[np.ndarray]]]:
    """As `longer_runs`, with the chains' states pooled after warm-up.

    If the first run fails, it may have met a new mode. It then counts as more warm-up.
    """
    for chain in chains:
        chain.out = []
    run(chains, replace(plan, draws=0), progress, "Warming up")
    _pool(chains)
    longer = longer_runs(chains, replace(plan, warmup=0), shapes, extend, progress)
    yield plan, next(longer)[1]
    if extend and _pool(chains):
        longer = longer_runs(chains, replace(plan, warmup=0), shapes, extend, progress)
    for done, draws in longer:
        yield replace(done, warmup=plan.warmup), draws
