"""One chain of the sampler that needs no table of all rankings."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.special import softmax

from ranklib import permutations
from ranklib.mcmc._chains import LONGEST, Chain, Plan, longer_runs, run
from ranklib.perturbation._empirical_bayes import Likelihood, PrecisionEstimate, monte_carlo_em
from ranklib.perturbation._gibbs.cayley_table import cayley_table
from ranklib.perturbation._gibbs.conditionals import TINY
from ranklib.perturbation._parallel_tempering import even_out, new_ladder, temperatures_needed
from ranklib.perturbation._polya_urn import mallows, metropolis, mode_jumping
from ranklib.perturbation._polya_urn.data import Ballots
from ranklib.perturbation._polya_urn.mode_search import KnownStates, centres_of, key_of, search
from ranklib.perturbation._polya_urn.urn import Prior, empty_urn, excess, node_logs
from ranklib.perturbation._prior import concentration

_TRIES = 20  # of each kind of mode jump, in a step
_MOST_STATES = 50  # of the hidden orderings, kept from a chain for predictions
_MOST_VISITED = 5000  # states that a chain remembers
_LEAST_COMMON = 0.05  # of the visited states' probability


def work_of(ballots: Ballots) -> int:
    """About how many look-ups a sweep makes."""
    rows, p = ballots.rows, len(ballots.data.items)
    if ballots.pairwise:
        return len(ballots.groups) * p * p
    moves = p * (min(len(ballots.groups), 2) + rows.latent.mean())
    return int(len(rows.raters) * ballots.stops.sum() * moves)


def can_jump(ballots: Ballots, prior: Prior) -> bool:
    """Whether `mode_jumping` is affordable and has something to do."""
    rows, p = ballots.rows, len(ballots.data.items)
    small = len(rows.raters) * p <= 1000 and p <= 20 and not _recurring(ballots)
    # A priori, a pair of raters shares an error with a chance of about 1 / mass.
    likely = prior.log_mass < math.log(100 * float(rows.raters.sum()) ** 2)
    free = len(ballots.groups) > 1 or ballots.any_latent
    return small and likely and free and not prior.of_items


def _recurring(ballots: Ballots) -> bool:
    rows, p = ballots.rows, len(ballots.data.items)
    return rows.raters.sum() > math.perm(p, int(np.median(rows.length)))


def first_ladder(ballots: Ballots) -> np.ndarray:
    """Inverse temperatures. Modes come from errors that recur, so most tempering goes there."""
    p = len(ballots.data.items)
    needed = min(math.ceil(temperatures_needed(len(ballots.groups), math.lgamma(p + 1))), 48)
    most = 300_000 if _recurring(ballots) and not ballots.pairwise else 20_000
    if needed * work_of(ballots) > most:
        return np.ones(1)
    return np.geomspace(1, 0.5 / ballots.raters.max(), needed)


class UrnChain(Chain):
    """Its draws are the centres, as rank vectors from 0, and the log-likelihood's numerator."""

    def __init__(
        self,
        ballots: Ballots,
        prior: Prior,
        beta: np.ndarray,
        rng: np.random.Generator,
        warmup: int,
    ) -> None:
        self.ballots, self.rng, self.warmup, self.ladder = ballots, rng, warmup, new_ladder(beta)
        shape = len(beta), len(ballots.groups), len(ballots.data.items)
        self.centres, self.out = rng.random(shape).argsort(axis=2), []
        if ballots.pairwise:
            self.orders = np.empty((len(beta), 0, shape[2]))
        else:
            self.orders = np.array([ballots.orders(rng) for _ in beta])
            self.urn = empty_urn(len(ballots.rows.raters), ballots.stops)
        self.latent = np.flatnonzero(ballots.rows.latent)
        self.adopt(prior)

    def adopt(self, prior: Prior) -> None:
        """Sample under this prior from now on, and forget what was found under another."""
        self.prior, self.jumps = prior, can_jump(self.ballots, prior)
        self.times = int(np.clip(5000 // work_of(self.ballots), 1, 2 if self.jumps else 5))
        self.visited: dict[bytes, float] = {}
        self.known = KnownStates({})
        self.stored: dict[int, np.ndarray] = {}  # what `record` keeps beside the draws
        self.recorded = 0

    def advance(self, start: int, stop: int) -> None:
        out = self.rows(start, stop)
        if start == stop:  # only to compile
            self._step(0, 0, 1.0)
        for t in range(start, stop):
            self._step(t, self.times, self._annealing(t))
            cold = self.ladder.replica[0]
            centres, now = self.centres[cold], self.ladder.log_density[cold]
            # With hidden orderings, the centres alone do not fix the likelihood.
            if not len(self.latent) and len(self.visited) < _MOST_VISITED:
                self.visited[key_of(centres)] = now
            if t >= 0:
                self.record(out, t - start, cold, self.known.jump(self.rng, centres, now))
                self.recorded += 1

    def _step(self, t: int, times: int, cooling: float) -> None:
        ballots, ladder, plan = self.ballots, self.ladder, (t, times, cooling)
        if ballots.pairwise:
            mallows.step(self.rng, self.prior.precision, ballots.wins, self.centres, ladder, plan)
            return
        given, cold = (self.rng, self.prior, self.urn, ballots.rows), ladder.replica[0]
        if self.jumps and cooling == 1:
            state = self.orders[cold], self.centres[cold], ballots.row_group
            mode_jumping.jump(*given, state, _TRIES if times else 0)
        metropolis.step(*given, (self.orders, self.centres, ballots.row_group), ladder, plan)

    def _annealing(self, t: int) -> float:
        """Step t's inverse temperature.

        With no ladder, warm-up makes five short searches, then cools slowly from full heat.
        """
        if t >= 0 or not self.warmup or len(self.ladder.beta) > 1:
            return 1.0
        search, phase = divmod(10 * (self.warmup + t), self.warmup)
        hottest = 0.5 / float(self.ballots.raters.max())
        if search < 5:
            return hottest ** max(0.5 - 0.75 * phase / self.warmup, 0)
        return hottest ** max(-3 * t / self.warmup - 0.5, 0)

    def tune(self, steps: int) -> None:
        even_out(self.ladder)

    def shapes(self) -> list[tuple]:
        return [(*self.centres.shape[1:], np.int8), (float,)]

    def record(self, out: list[np.ndarray], at: int, cold: int, now: float) -> None:
        """Keep a draw, and at evenly spread ones the hidden orderings too."""
        centres = self.centres[cold]
        out[0][at], out[1][at] = centres.argsort(axis=1) if self.prior.of_items else centres, now
        stride = 1 << (self.recorded // _MOST_STATES).bit_length()
        if self.recorded % stride == 0:
            self.stored = {t: state for t, state in self.stored.items() if t % stride == 0}
            self.stored[self.recorded] = self.orders[cold, self.latent].astype(np.int8)


class ThetaChain(UrnChain):
    """For few items. Its draws are theta, and the centres' lexicographic indices."""

    def shapes(self) -> list[tuple]:
        return [(len(self.concentration), float), (self.centres.shape[1], np.int16)]

    def record(self, out: list[np.ndarray], at: int, cold: int, now: float) -> None:
        rows, p = self.ballots.rows, self.centres.shape[2]
        paths = np.take_along_axis(self.centres[cold, self.ballots.row_group], self.orders[cold], 1)
        leaf, theta = permutations.lexicographic_index(paths + 1), np.ones(1)
        for k in range(1, p):  # share out each beginning's probability among its children
            weights = self.concentration.reshape(math.perm(p, k), -1).sum(axis=1)
            seen = rows.raters * (rows.length >= k)
            weights += np.bincount(leaf // math.factorial(p - k), seen, len(weights))
            shares = self.rng.standard_gamma(weights).reshape(len(theta), -1)
            theta = (theta[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel()
        out[1][at] = permutations.lexicographic_index(self.centres[cold] + 1)
        out[0][at] = theta[cayley_table(p).inverse].clip(TINY)  # a path is its error's inverse

    @cached_property
    def concentration(self) -> np.ndarray:
        return concentration(self.centres.shape[2], self.prior.precision)


class _CountingChain(UrnChain):
    """For empirical Bayes. It stores what each draw's likelihood needs, at any prior."""

    def record(self, out: list[np.ndarray], at: int, cold: int, now: float) -> None:
        ballots, centres = self.ballots, self.centres[cold]
        if ballots.pairwise:
            self.stored[self.recorded] = np.array(mallows.distance(ballots.wins, centres))
            return
        metropolis.fill(self.prior, self.urn, ballots.rows, self.orders[cold], centres)
        nodes = self.urn.nodes[self.urn.keys != 0]
        nodes = nodes[nodes[:, 0] > nodes[:, 1]]  # only those where some raters stop count
        codes = np.ravel_multi_index(tuple(nodes.T), _node_limits(ballots))
        self.stored[self.recorded] = np.array(np.unique(codes, return_counts=True))


def _node_limits(ballots: Ballots) -> tuple[int, ...]:
    raters, p = int(ballots.rows.raters.sum()), len(ballots.data.items)
    return raters + 1, raters + 1, p + 1, p * p


def log_denominator(ballots: Ballots, prior: Prior) -> float:
    """What a chain's log densities lack of the log-likelihood, whatever the centres."""
    if ballots.pairwise:
        by_length = np.bincount(ballots.rows.length, ballots.rows.raters, len(ballots.stops))
        return by_length @ prior.log_scale
    return excess(prior.log_mass, 0, int(ballots.rows.raters.sum()))


def _likelihood(ballots: Ballots, stored: list[np.ndarray], prior_at: Callable) -> Likelihood:
    if ballots.pairwise:
        distances = np.array(stored)
        return lambda x, mass: -x * distances - log_denominator(ballots, prior_at(x, mass))
    codes, uses = np.concatenate(stored, axis=1)
    kinds, kind = np.unique(codes, return_inverse=True)
    nodes = np.column_stack(np.unravel_index(kinds, _node_limits(ballots)))
    draw = np.repeat(np.arange(len(stored)), [own.shape[1] for own in stored])

    def logs(precision: float, log_mass: float) -> np.ndarray:
        prior = prior_at(precision, log_mass)
        terms = uses * node_logs(prior, nodes)[kind]
        return np.bincount(draw, terms) - log_denominator(ballots, prior)

    return logs


def estimate(
    ballots: Ballots,
    prior_at: Callable[..., Prior],
    start: np.ndarray,
    free: np.ndarray,
    plan: Plan,
    progress: bool | None,
) -> tuple[np.ndarray, PrecisionEstimate]:
    """`monte_carlo_em` with two chains. ``prior_at`` takes a point, and the raters to table."""
    plan, beta = replace(plan, draws=plan.draws // 4 + 40, chains=2), first_ladder(ballots)
    rngs = plan.stream(3).spawn(2)
    chains = [_CountingChain(ballots, prior_at(*start), beta, rng, 100) for rng in rngs]

    def e_step(at: np.ndarray, draws: int) -> Likelihood:
        prior, title = prior_at(*at, ballots.data.n_raters), "Estimating the prior"
        for chain in chains:
            chain.adopt(prior)
        run(chains, replace(plan, draws=0, warmup=chains[0].warmup or draws // 4), progress, title)
        for chain in chains:
            chain.warmup = 0  # anneal only once
        if draws == plan.draws:  # a narrow mode that the last run missed would bias the estimate
            _share_states(chains, _searched(chains), least=0)
        run(chains, replace(plan, draws=draws, warmup=0), progress, title)
        return _likelihood(ballots, [x for c in chains for x in c.stored.values()], prior_at)

    return monte_carlo_em(e_step, start, free, plan)


def _searched(chains: Sequence[UrnChain]) -> dict[bytes, float]:
    """What a search finds from the best state visited. Coincidences need groups, and a finite mass."""
    ballots, prior = chains[0].ballots, chains[0].prior
    visited = {key: log for chain in chains for key, log in chain.visited.items()}
    if len(ballots.groups) == 1 or math.isinf(prior.log_mass) or not visited:
        return {}
    best = max(visited, key=visited.__getitem__)
    return search(ballots, prior, centres_of(best, len(ballots.groups)))


def _share_states(chains: Sequence[UrnChain], searched: dict[bytes, float], least: float) -> bool:
    """Let the chains jump among all known states, if those visited in common weigh enough.

    Else jumps would hide from the diagnostics that the chains disagree.
    """
    visited = {key: log for chain in chains for key, log in chain.visited.items()}
    common = [sum(key in c.visited for c in chains) >= min(len(chains), 2) for key in visited]
    if not visited or softmax(list(visited.values())) @ common < least:
        return False
    known = KnownStates(visited | searched)
    for chain in chains:
        chain.known = known
    return True


def runs(
    chains: Sequence[UrnChain], plan: Plan, extend: bool, progress: bool | None
) -> Iterator[tuple[Plan, list[np.ndarray]]]:
    """As `longer_runs`, with the chains' states shared after warm-up.

    If the first run fails, it may have met a new mode. It then counts as more warm-up.
    """
    run(chains, replace(plan, draws=0), progress, "Warming up")
    _share_states(chains, searched := _searched(chains), _LEAST_COMMON)
    # Where chains jump between modes, steps are cheap, and modes many.
    longest, shapes = 2 * LONGEST if chains[0].jumps else LONGEST, chains[0].shapes()
    warm = replace(plan, warmup=0)
    afresh = partial(longer_runs, chains, warm, shapes, extend, progress, longest)
    longer = afresh()
    yield plan, next(longer)[1]
    if extend and _share_states(chains, searched, _LEAST_COMMON):
        for chain in chains:
            chain.stored, chain.recorded = {}, 0
        longer = afresh()
    for done, draws in longer:
        yield replace(done, warmup=plan.warmup), draws
