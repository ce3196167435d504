"""One chain of any of the five samplers: its start, its ladder of temperatures, and tuning."""

import math

import numpy as np
from scipy.special import ndtri

from ranklib._core.errors import count
from ranklib.mcmc._chains import Chain
from ranklib.perturbation import _few_items, _kernels, _ladder
from ranklib.perturbation._tally import Table

SAMPLERS = ["gibbs", "sandwich", "local", "orbit", "tempered"]
_MOST_ENTRIES = 2**23  # of the log-gamma table; larger counts are computed as they come
_LADDER_SWEEPS = 2000  # as many as a run of the default length makes


def build_model(
    table: Table, a: np.ndarray, log_prior: np.ndarray, tabulate: bool = True
) -> _kernels.Model:
    levels, level = np.unique(a, return_inverse=True)
    most = table.weights.max(axis=1).sum() if table.complete else table.weights.sum()
    length = min(int(most) + 1, _MOST_ENTRIES // len(levels)) if tabulate else 1
    counts = np.tile(np.arange(length, dtype=float), len(levels))
    rising = _kernels.log_risings(np.repeat(levels, length), counts).reshape(-1, length)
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
        rising=rising,
        by_centre=_few_items.by_centre(table, tabulate and length > most),
    )


def rungs_for(groups: int, log_rankings: float) -> float:
    """Swap rates fall with the square root of the number of things that vary."""
    return 3 + 1.5 * math.sqrt(groups * log_rankings)


def even_out(beta: np.ndarray, accepted: np.ndarray, tried: np.ndarray) -> None:
    """Move the rungs so that all swaps fail equally often (Syed and others, 2022)."""
    if len(beta) > 2 and tried.min() >= 10:
        # The gap, in standard deviations, that would give each rate; 0.02 keeps rungs distinct.
        gaps = 0.02 - ndtri(np.maximum(accepted / tried, 0.005) / 2)
        barrier = np.cumsum([0, *gaps])
        even = np.linspace(0, barrier[-1], len(beta))
        beta[1:] = np.exp(np.interp(even, barrier, np.log(beta)))[1:]


def few_round_trips(trips: np.ndarray) -> list[str]:
    """The problem, if these chains made fewer than one each."""
    if trips.sum() >= len(trips):
        return []
    return [
        "Too few replicas went up the temperature ladder and back "
        f"({count(int(trips.sum()), 'round trip')}), so a mode may be missed."
    ]


def first_ladder(table: Table) -> np.ndarray:
    """Inverse temperatures, from 1 down to where all groups but the largest move freely."""
    sizes = np.sort(table.weights.sum(axis=1))
    if len(sizes) == 1 and table.complete:
        return np.ones(1)  # the orbit step alone is then an exact draw
    if not table.complete and table.size > _ladder.FEW_RANKINGS:
        return np.ones(1)  # replicas that differ in hundreds of thetas would never swap
    rungs = rungs_for(len(sizes), math.log(table.size))
    if not table.complete:  # theta is then part of a replica
        total = sizes.sum()
        rungs += 0.6 * math.sqrt(min(table.size, total)) * math.log1p(total / table.size)
    return np.geomspace(1, 0.5 / max(sizes[-2:][0], 1), min(math.ceil(rungs), 48))


class PerturbationChain(Chain):
    def __init__(
        self,
        table: Table,
        model: _kernels.Model,
        sampler: str,
        rng: np.random.Generator,
        start: np.ndarray | None = None,
    ) -> None:
        self.table, self.model, self.sampler, self.rng = table, model, SAMPLERS.index(sampler), rng
        beta = first_ladder(table) if sampler == "tempered" else np.ones(1)
        rungs, (groups, size) = len(beta), model.log_prior.shape
        # Each replica starts at its own draw from the prior, so that chains start apart.
        central = np.array([rng.choice(size, rungs, p=np.exp(logs)) for logs in model.log_prior]).T
        if start is not None:
            central[:] = start
        counts = np.zeros((groups, size), np.int64)
        for u, raters in enumerate(table.weights.T):
            members = table.members[table.start[u] : table.start[u + 1]]
            counts[:, members] += rng.multinomial(raters, np.full(len(members), 1 / len(members)))
        m = np.zeros((rungs, size), np.int64)
        central = central.copy()
        for x in range(rungs):
            _kernels.tabulate(model.error, counts, central[x], m[x])
        theta = np.array([rng.dirichlet(model.a + row) for row in m]).clip(1e-300)

        self.ladder = _ladder.Ladder(
            beta=beta,
            counts=counts,
            replica=np.arange(rungs),
            central=central,
            m=m,
            theta=theta,
            height=np.zeros(rungs),
            heading=np.zeros(rungs, np.int64),
            swaps=np.zeros((2, rungs - 1)),
            tally=np.zeros(2, np.int64),
            largest=int(table.raters.argmax()),
            aligned=np.zeros(groups, np.int64),
            realigned=np.zeros((2, groups), np.int64),
            stride=np.ones(1, np.int64),
            work=np.empty((4, size)),
            logs=np.empty((groups, size)),
            spare=np.empty(size, np.int64),
        )
        self.record(np.empty((0, size)), np.empty((0, groups), np.int16))

    def record(self, theta: np.ndarray, central: np.ndarray, m: np.ndarray | None = None) -> None:
        """Say where the next run's draws go."""
        self.out = theta, central, np.empty((0, self.table.size), np.int64) if m is None else m

    def advance(self, start: int, stop: int) -> None:
        _ladder.advance(self.rng, self.model, self.ladder, self.sampler, start, stop, *self.out)

    def tune(self, steps: int) -> None:
        even_out(self.ladder.beta, *self.ladder.swaps)
        self.ladder.stride[0] = self._stride()
        self.ladder.swaps[:] = self.ladder.tally[:] = self.ladder.realigned[:] = 0

    def _stride(self) -> int:
        """A long run may rest the ladder, if that works and brings the coldest rung nothing new."""
        (accepted, tried), (own, by_swaps) = self.ladder.swaps, self.ladder.realigned
        if not (self.table.complete and len(tried) and accepted.min() >= 10):
            return 1
        round_trip = 2 + 2 * (tried / accepted - 1).sum()  # in sweeps, as Syed and others predict
        if 10 * round_trip > _LADDER_SWEEPS or (by_swaps > 2 * own).any():
            return 1
        return int(np.clip(len(self.out[0]) // _LADDER_SWEEPS, 1, 50))
