"""One chain of any of the five samplers: its start, its ladder of temperatures, and tuning."""

import math
from dataclasses import dataclass

import numpy as np

from ranklib.mcmc._chains import Chain
from ranklib.perturbation import _few_items, _kernels, _with_theta, _without_theta
from ranklib.perturbation._ladder import even_out, new_ladder, rungs_for
from ranklib.perturbation._tally import Table

SAMPLERS = ["gibbs", "sandwich", "local", "orbit", "tempered"]
_MOST_ENTRIES = 2**23  # of the log-gamma table; larger counts are computed as they come
DRAWS = 2000  # by default
_TRIAL = 100  # steps of warm-up before a ladder may rest
_LADDER_WORK = 3e7  # look-ups that a run spends on an idle ladder


def build_model(
    table: Table, a: np.ndarray, log_prior: np.ndarray, tabulate: bool = True
) -> _kernels.Model:
    levels, level = np.unique(a, return_inverse=True)
    most = table.weights.max(axis=1).sum() if table.complete else table.weights.sum()
    length = min(int(most) + 1, _MOST_ENTRIES // len(levels)) if tabulate else 1
    flat = bool((log_prior == log_prior[0, 0]).all())
    return _kernels.Model(
        error=table.algebra.error,
        inverse=table.algebra.inverse,
        start=table.start,
        members=table.members,
        weights=table.weights,
        log_prior=log_prior,
        flat_prior=flat,
        a=a,
        levels=levels,
        level=level.astype(np.uint16),
        rising=_kernels.log_risings(levels[:, None], np.arange(length)),
        by_centre=_few_items.by_centre(table, tabulate and length > most),
    )


def first_ladder(table: Table) -> np.ndarray:
    """Inverse temperatures, from 1 down to where all groups but the largest move freely."""
    sizes = np.sort(table.weights.sum(axis=1))
    if len(sizes) == 1 and table.complete:
        return np.ones(1)  # the orbit step alone is then an exact draw
    if not table.complete and table.size > _with_theta.FEW_RANKINGS:
        return np.ones(1)  # replicas that differ in hundreds of thetas would never swap
    rungs = rungs_for(len(sizes), math.log(table.size))
    if not table.complete:  # theta is then part of a replica
        total = sizes.sum()
        rungs += 0.6 * math.sqrt(min(table.size, total)) * math.log1p(total / table.size)
    return np.geomspace(1, 0.5 / max(sizes[-2:][0], 1), min(math.ceil(rungs), 48))


@dataclass(eq=False)
class PerturbationChain(Chain):
    """Its draws are theta, the centres and, if ``out`` has columns for them, the errors' counts."""

    table: Table
    model: _kernels.Model
    sampler: str
    rng: np.random.Generator
    draws: int
    start: np.ndarray | None = None
    taken = 0  # common permutations

    def __post_init__(self) -> None:
        table, model, rng = self.table, self.model, self.rng
        self.ladder = new_ladder(first_ladder(table) if self.sampler == "tempered" else np.ones(1))
        rungs, (groups, size) = len(self.ladder.beta), model.log_prior.shape
        # Each replica starts at its own draw from the prior, so that chains start apart.
        central = np.array([rng.choice(size, rungs, p=np.exp(logs)) for logs in model.log_prior]).T
        if self.start is not None:
            central[:] = self.start
        counts = np.zeros((groups, size), np.int64)
        for u, raters in enumerate(table.weights.T):
            members = table.members[table.start[u] : table.start[u + 1]]
            counts[:, members] += rng.multinomial(raters, np.full(len(members), 1 / len(members)))
        m = np.array([table.algebra.errors_made(counts, centres) for centres in central])
        theta = np.array([rng.dirichlet(model.a + row) for row in m]).clip(_kernels.TINY)
        room = np.empty((4, size)), np.empty((groups, size)), np.empty(size, np.int64)
        chances = np.empty((2, table.weights.shape[1]))
        self.state = _kernels.State(counts, central.copy(), m, theta, *room, chances)

    def advance(self, start: int, stop: int) -> None:
        given, out = (self.rng, self.model, self.state), tuple(self.rows(start, stop))
        if self.sampler == "tempered":
            self.taken += _with_theta.tempered(*given, self.ladder, start, out)
        else:
            self.taken += _with_theta.untempered(*given, SAMPLERS.index(self.sampler), out)

    def tune(self, steps: int) -> None:
        even_out(self.ladder)
        self.taken = 0

    def wake(self) -> None:
        """Use the whole ladder at every step from now on."""


class CollapsedChain(PerturbationChain):
    """The default on complete rankings. It draws theta only for the record."""

    step = warmed = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        groups = len(self.table.groups)
        counters = np.zeros(groups, np.int64), np.zeros((2, groups), np.int64), np.ones(1, np.int64)
        self.watch = _without_theta.Watch(int(self.table.raters.argmax()), *counters)
        self.theta_rng = self.rng.spawn(1)[0]  # its own, so that slices do not change the draws

    def advance(self, start: int, stop: int) -> None:
        theta, central, counts = self.rows(start, stop)
        m = counts if counts.shape[1] else np.empty(theta.shape, np.int64)
        given = self.rng, self.model, self.state, self.ladder, self.watch
        several, few = len(self.table.groups) > 1, len(self.model.by_centre) > 0
        by_centre = self.model.by_centre if several and few else None
        answers = self.state.counts if several and not few else None
        self.taken += _without_theta.tempered(*given, by_centre, answers, start, central, m)
        self.step = stop
        if start >= 0:
            self.theta_rng.standard_gamma(self.model.a + m, out=theta)
            np.maximum(theta / theta.sum(axis=1, keepdims=True), _kernels.TINY, out=theta)

    def tune(self, steps: int) -> None:
        self.warmed += steps
        if self.watch.stride[0] == 1:
            self.sweeps = self._sweeps_needed() if self.warmed >= _TRIAL else math.inf
        else:  # a resting ladder has made too few swaps to be judged or moved
            self.ladder.swaps[:] = 0
        self.watch.stride[0] = self._stride()
        if self.watch.stride[0] == 1:  # judge the next window afresh
            self.watch.realigned[:] = 0
        super().tune(steps)

    def wake(self) -> None:
        self.watch.stride[0] = 1

    def _sweeps_needed(self) -> float:
        """Of the ladder, in a run. All, unless it works and brings the coldest rung nothing new."""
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


def chain_for(table: Table, sampler: str) -> type[PerturbationChain]:
    return CollapsedChain if sampler == "tempered" and table.complete else PerturbationChain


def orbit_logs(model: _kernels.Model, central: np.ndarray, m: np.ndarray) -> np.ndarray:
    """The log of equation 5 after each common permutation."""
    moved = model.error[:, model.inverse[central]]
    logs = model.log_prior[np.arange(len(central)), moved].sum(axis=1)
    for e in np.flatnonzero(m):
        logs += _kernels.log_risings(model.levels, m[e])[model.level[model.error[e]]]
    return logs
