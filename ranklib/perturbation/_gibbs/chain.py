"""One chain of any of the five samplers: its start, its ladder of temperatures, and tuning."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln, logsumexp

from ranklib.mcmc._chains import Chain, Plan, run
from ranklib.perturbation._empirical_bayes import (
    EStep,
    Likelihood,
    PrecisionEstimate,
    monte_carlo_em,
)
from ranklib.perturbation._gibbs import collapsed, data_augmentation, sandwich
from ranklib.perturbation._gibbs.conditionals import TINY, Model, State
from ranklib.perturbation._gibbs.counts import CountTable
from ranklib.perturbation._numerics import log_risings
from ranklib.perturbation._parallel_tempering import even_out, new_ladder, temperatures_needed
from ranklib.perturbation._prior import MOST_PRECISION, checked_precision, concentration

SAMPLERS = ["gibbs", "sandwich", "local", "orbit", "tempered"]
DRAWS = 2000  # by default
_MOST_ENTRIES = 2**23  # of the log-gamma table; larger counts are computed as they come
_TRIAL = 100  # steps of warm-up before a ladder may rest
_LADDER_WORK = 3e7  # look-ups that a run spends on an idle ladder


def build_model(table: CountTable, a: np.ndarray, log_prior: np.ndarray) -> Model:
    levels, level = np.unique(a, return_inverse=True)
    most = table.weights.max(axis=1).sum() if table.complete else table.weights.sum()
    length = min(int(most) + 1, _MOST_ENTRIES // len(levels))
    by_centre = np.zeros((0, 0))
    if table.complete and table.size <= 24 and length > most:
        by_centre = np.hstack(list(table.counts()[:, table.cayley.error[:, table.cayley.inverse]]))
    return Model(
        error=table.cayley.error,
        inverse=table.cayley.inverse,
        start=table.start,
        members=table.members.astype(np.uint16),  # numba tests signed indices for wrapping
        weights=table.weights,
        log_prior=log_prior,
        flat_prior=bool((log_prior == log_prior[0, 0]).all()),
        a=a,
        levels=levels,
        level=level.astype(np.uint16),
        rising=log_risings(levels[:, None], np.arange(length)),
        by_centre=by_centre.astype(np.int32, order="C"),
    )


def first_ladder(table: CountTable) -> np.ndarray:
    """Inverse temperatures, from 1 down to where all groups but the largest move freely."""
    sizes = np.sort(table.weights.sum(axis=1))
    if len(sizes) == 1 and table.complete:
        return np.ones(1)  # the orbit step alone is then an exact draw
    if not table.complete and table.size > data_augmentation.FEW_RANKINGS:
        return np.ones(1)  # replicas that differ in hundreds of thetas would never swap
    needed = temperatures_needed(len(sizes), math.log(table.size))
    if not table.complete:  # theta is then part of a replica
        total = sizes.sum()
        needed += 0.6 * math.sqrt(min(table.size, total)) * math.log1p(total / table.size)
    return np.geomspace(1, 0.5 / max(sizes[-2:][0], 1), min(math.ceil(needed), 48))


@dataclass(eq=False)
class GibbsChain(Chain):
    """Its draws are theta, the centres and, if ``out`` has columns for them, the errors' counts."""

    table: CountTable
    model: Model
    sampler: str
    rng: np.random.Generator
    draws: int
    start: np.ndarray | None = None
    taken = 0  # common permutations
    step = warmed = 0
    sweeps = math.inf  # that the ladder must make in a run

    def __post_init__(self) -> None:
        table, model, rng = self.table, self.model, self.rng
        self.ladder = new_ladder(first_ladder(table) if self.sampler == "tempered" else np.ones(1))
        n, (groups, size) = len(self.ladder.beta), model.log_prior.shape
        # Each replica starts at its own draw from the prior, so that chains start apart.
        central = np.array([rng.choice(size, n, p=np.exp(logs)) for logs in model.log_prior]).T
        if self.start is not None:
            central[:] = self.start
        counts = np.zeros((groups, size), np.int64)
        for u, raters in enumerate(table.weights.T):
            members = table.members[table.start[u] : table.start[u + 1]]
            counts[:, members] += rng.multinomial(raters, np.full(len(members), 1 / len(members)))
        m = np.array([table.cayley.errors_made(counts, centres) for centres in central])
        theta = np.array([rng.dirichlet(model.a + row) for row in m]).clip(TINY)
        room = np.empty((4, size)), np.empty((groups, size))
        self.state = State(counts, central.copy(), m, theta, *room)
        counters = np.zeros(groups, np.int64), np.zeros((2, groups), np.int64), np.ones(1, np.int64)
        self.watch = collapsed.Watch(int(table.raters.argmax()), *counters)

    def advance(self, start: int, stop: int) -> None:
        given, out = (self.rng, self.model, self.state), tuple(self.rows(start, stop))
        if self.sampler != "tempered":
            self.taken += sandwich.sample(*given, SAMPLERS.index(self.sampler), out)
        elif self.table.complete:
            self.taken += collapsed.sample(*given, self.ladder, self.watch, start, out)
        else:
            self.taken += data_augmentation.sample(*given, self.ladder, start, out)
        self.step = stop

    def tune(self, steps: int) -> None:
        """Respace the temperatures, and decide whether the ladder may rest."""
        self.warmed += steps
        if self.watch.stride[0] > 1:  # a resting ladder has made too few swaps to be judged
            self.ladder.swaps[:] = 0
        elif self.warmed >= _TRIAL and self.table.complete:
            self.sweeps = self._sweeps_needed()
        self.watch.stride[0] = self._stride()
        if self.watch.stride[0] == 1:  # judge the next window afresh
            self.watch.realigned[:] = 0
        even_out(self.ladder)
        self.taken = 0

    def _sweeps_needed(self) -> float:
        """All, unless the ladder works and brings the coldest replica nothing new."""
        (accepted, tried), (own, by_swaps) = self.ladder.swaps, self.watch.realigned
        if not len(tried) or accepted.min() < 10 or (by_swaps > 2 * own).any():
            return math.inf
        round_trip = 2 + 2 * (tried / accepted - 1).sum()  # in sweeps, as Syed and others predict
        if 10 * round_trip > DRAWS:
            return math.inf
        work = len(self.ladder.beta) * np.count_nonzero(self.table.weights) * self.table.size
        return min(max(_LADDER_WORK / work, 3 * round_trip), DRAWS)

    def _stride(self) -> int:
        draws = self.draws if self.step == 0 else min(self.draws, DRAWS)  # in warm-up, no wider
        return int(np.clip(draws // self.sweeps, 1, 50))


def orbit_logs(
    table: CountTable, a: np.ndarray, log_prior: np.ndarray, central: np.ndarray, m: np.ndarray
) -> np.ndarray:
    """The log of equation 5 after each common permutation."""
    moved = table.cayley.times(np.arange(table.size)[:, None], central)
    logs = log_prior[np.arange(len(central)), moved].sum(axis=1)
    levels, level = np.unique(a, return_inverse=True)
    for e in np.flatnonzero(m):
        logs += log_risings(levels, m[e])[level[table.cayley.error[e]]]
    return logs - log_risings(a.sum(), m.sum())


def _given_centres(cycles: np.ndarray, m: np.ndarray) -> Likelihood:
    """Equation 5, with theta integrated out. Errors of one count and size share a term."""
    draw, error = np.nonzero(m)
    terms, term = np.unique(m[draw, error] * 8 + cycles[error], return_inverse=True)
    raters = m[0].sum()

    def logs(precision: float, _: float) -> np.ndarray:
        gains = log_risings(np.exp(precision * (terms % 8)), terms // 8)
        mass = np.exp(precision * cycles).sum()
        return np.bincount(draw, gains[term]) - log_risings(mass, raters)

    return logs


def _given_theta(cycles: np.ndarray, theta: np.ndarray) -> Likelihood:
    """Equation 8, with theta among the missing data."""
    kinds, sizes = np.unique(cycles, return_counts=True)
    sums = np.log(theta) @ (cycles[:, None] == kinds)

    def logs(precision: float, _: float) -> np.ndarray:
        a = np.exp(precision * kinds)
        return sums @ a - sizes @ gammaln(a) + gammaln(sizes @ a)

    return logs


def _by_slopes(e_step: EStep, plan: Plan) -> float:
    """Imputed rankings favour the precision that they were drawn under, so add up slopes instead."""
    grid, slopes = np.array([3, 2, 1.5, 1.1, 0.8, 0.6, 0.45, 0.3, 0.15, 0]), []
    draws = max(plan.draws // 8, 4)
    for precision in grid:
        logs = e_step(np.array([precision, math.inf]), draws)
        slope = (logs(precision + 1e-3, math.inf) - logs(precision - 1e-3, math.inf)) / 2e-3
        slopes.append(slope.reshape(plan.chains, -1)[:, draws // 4 :].mean())
    rises = np.diff(grid) * np.convolve(slopes, [0.5, 0.5], "valid")
    return float(grid[np.cumsum([0, *rises]).argmax()])


def estimate(
    table: CountTable,
    log_prior: np.ndarray,
    sampler: str,
    plan: Plan,
    progress: bool | None,
    paper: bool = False,
    start: float | None = None,
) -> PrecisionEstimate:
    """Empirical Bayes, with chains that stay warm while the precision changes under them."""
    p, cycles = len(table.data.items), table.cayley.cycles
    at = np.array([0.5 if start is None else checked_precision(start), math.inf])
    model = build_model(table, concentration(p, at[0]), log_prior)
    rngs = plan.stream(0).spawn(plan.chains)
    chains = [GibbsChain(table, model, sampler, rng, plan.draws) for rng in rngs]

    def e_step(at: np.ndarray, draws: int, warmup: int = 0) -> Likelihood:
        model = build_model(table, concentration(p, at[0]), log_prior)
        part = replace(plan, draws=draws, warmup=warmup)
        theta, m = part.storage(table.size), part.storage(table.size, dtype=np.int64)
        central = part.storage(len(table.groups), dtype=np.int16)
        for c, chain in enumerate(chains):
            chain.model, chain.out = model, (theta[c], central[c], m[c])
        run(chains, part, progress, "Estimating the precision")
        if paper:
            return _given_theta(cycles, theta.reshape(-1, table.size))
        return _given_centres(cycles, m.reshape(-1, table.size))

    def on_orbits(precision: float) -> float:
        a, states = concentration(p, precision), (chain.out[1:] for chain in chains)
        orbits = [orbit_logs(table, a, log_prior, central[-1], m[-1]) for central, m in states]
        return logsumexp(orbits, axis=1).mean()

    e_step(at, 4, plan.warmup)
    # The likelihood can have two peaks, so scan it, summed over the chains' own orbits.
    if start is None and table.complete:
        at[0] = max([0.0, *np.geomspace(0.05, MOST_PRECISION, 30)], key=on_orbits)
    elif start is None:
        at[0] = _by_slopes(e_step, plan)
    return monte_carlo_em(e_step, at, np.array([True, False]), plan, paper)[1]
