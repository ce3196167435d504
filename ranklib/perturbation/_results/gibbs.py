"""A sampled posterior that holds theta. Its probabilities are Rao-Blackwellised."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ranklib._core.errors import count
from ranklib._core.groups import group_names
from ranklib._core.midranks import distinct_rows
from ranklib.mcmc._chains import Plan, in_parallel
from ranklib.mcmc._result import dataset
from ranklib.perturbation._empirical_bayes import PrecisionEstimate
from ranklib.perturbation._events import Event
from ranklib.perturbation._gibbs.chain import GibbsChain, orbit_logs
from ranklib.perturbation._gibbs.counts import CountTable
from ranklib.perturbation._prior import log_central_prior
from ranklib.perturbation._results.base import SampledPosterior, few_round_trips
from ranklib.perturbation._simulate import draw_counts, tabled
from ranklib.rankings import Rankings

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_MOST_WORK = 1e10  # table look-ups for one question; beyond it draws are thinned
_MOST_KEPT = 3e7  # conditional probabilities kept between questions


def _log_mass(logs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The log of the total probability of the allowed rankings."""
    chosen = logs[..., allowed]
    top = chosen.max(axis=-1, initial=-1e300)
    with np.errstate(divide="ignore"):
        return top + np.log(np.exp(chosen - top[..., None]).sum(axis=-1))


@dataclass(repr=False, eq=False)
class PerturbationFit(SampledPosterior):
    """The result of `fit`.

    Attributes
    ----------
    posterior : xarray.Dataset
        ``theta`` (chain, draw, error), with errors in lexicographic order, and ``central``
        (chain, draw, group), as positions among the columns of `central`.
    precision : float or None
        λ, given or estimated; None if a concentration was given.
    precision_estimate : PrecisionEstimate or None
        The record of Monte Carlo EM, if it ran.
    acceptance : float or None
        How often the common permutation was accepted; for an orbit step, how often it moved.
    temperatures, swap_rates, round_trips : array
        For each chain: its ladder, the rate of swaps between neighbouring temperatures, and how
        many replicas came back to the coldest after reaching the hottest.
    """

    sampler: str
    precision: float | None
    concentration: np.ndarray
    acceptance: float | None
    temperatures: np.ndarray
    swap_rates: np.ndarray
    _log_prior: np.ndarray

    def _cure(self) -> str:
        if self.sampler != "tempered":
            return 'Use sampler="tempered".'
        if self.swap_rates.size or self._table.complete:
            return super()._cure()
        return (
            "Partial rankings of this many items are not tempered, and may mix slowly. Run much longer "
            "chains, keep fewer items with data.select([...]), or use the wandering vector model."
        )

    @cached_property
    def _table(self) -> CountTable:
        return CountTable(self.data, self.by, self.errors)

    @cached_property
    def _blocks(self) -> list[np.ndarray]:
        """The draws of theta that questions use, chain after chain, in blocks of modest size."""
        table, theta = self._table, self.posterior["theta"].to_numpy()
        work = theta.size * (len(table.members) + np.count_nonzero(table.weights) / 8)
        thin = max(1, min(math.ceil(work / _MOST_WORK), theta.shape[1] // 100))
        size = max(8, 100_000 // self._log_prior.size)
        return [
            np.ascontiguousarray(chain[::thin][i : i + size])
            for chain in theta
            for i in range(0, len(chain[::thin]), size)
        ]

    def _conditional(self, theta: np.ndarray) -> np.ndarray:
        """log P(central ranking | theta, data), as (draw, group, ranking)."""
        table, error, theta = self._table, self._table.cayley.error, theta.T.copy()
        log_theta, allowed = np.log(theta), np.split(table.members, table.start[1:-1])
        logs = np.repeat(self._log_prior[..., None], theta.shape[1], axis=2)
        step = min(len(logs), 24)  # answers at a time, so that they take no more room than logs
        for u in range(0, len(allowed), step):
            some = allowed[u : u + step]
            chances = log_theta.take(error[[members[0] for members in some]], axis=0)
            for chance, members in zip(chances, some, strict=True):
                if len(members) > 1:
                    np.log(sum(theta.take(error[y], axis=0) for y in members), out=chance)
            logs += np.tensordot(table.weights[:, u : u + step], chances, 1)
        logs -= logs.max(axis=1, keepdims=True)
        logs -= np.log(np.exp(logs.clip(-700)).sum(axis=1, keepdims=True))
        return logs.transpose(2, 0, 1)

    @cached_property
    def _kept(self) -> list[np.ndarray] | None:
        small = sum(map(len, self._blocks)) * self._log_prior.size <= _MOST_KEPT
        return in_parallel(self._conditional, self._blocks) if small else None

    def _each_block(self, function: Callable[[np.ndarray], np.ndarray]) -> list[np.ndarray]:
        """Apply a function to log P(central ranking | theta), given as (draw, group, ranking)."""
        if self._kept is not None:
            return in_parallel(function, self._kept)
        return in_parallel(lambda theta: function(self._conditional(theta)), self._blocks)

    @cached_property
    def _central(self) -> np.ndarray:
        totals = reduce(np.add, self._each_block(lambda logs: np.exp(logs).sum(axis=0)))
        return totals / sum(map(len, self._blocks))

    def central(self) -> pd.DataFrame:
        """The probability of each central ranking (column) in each group (row)."""
        return self._table.frame(self._central)

    def _event_logs(self, event: Event, given: Event | None) -> np.ndarray:
        condition = self._table.holds(given)
        both = self._table.holds(event) & condition

        def masses(logs: np.ndarray) -> np.ndarray:
            below = np.zeros(logs.shape[:2]) if given is None else _log_mass(logs, condition)
            return np.array([np.minimum(_log_mass(logs, both), below), below])

        values = np.concatenate(self._each_block(masses), axis=1)
        return values.reshape(2, self._plan.chains, -1, len(self._table.groups))

    def predictive(self) -> pd.DataFrame:
        """The probability that a new rater of each group (row) gives each ranking (column)."""
        table, theta = self._table, self._flat("theta")
        law = np.zeros((len(table.groups), table.size))
        for j, drawn in enumerate(table.public[self._flat("central")].T):
            for r in np.unique(drawn):
                law[j] += theta[drawn == r].sum(axis=0)[table.cayley.error[:, r]]
        return table.frame(law / len(theta))

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """Complete rankings from one posterior draw, for groups of the same sizes as the data's."""
        rng, table = np.random.default_rng(seed), self._table
        theta, central = self._one_draw(rng, "theta", "central")
        counts = draw_counts(rng, len(self.data.items), theta, central, table.raters, self.errors)
        return tabled(counts, self.data.items, table.groups.to_frame(index=False)[self.by])

    def _new_ranks(self, rng: np.random.Generator, group: np.ndarray) -> np.ndarray:
        table, (theta, central) = self._table, self._one_draw(rng, "theta", "central")
        errors = rng.choice(table.size, len(group), p=theta / theta.sum())
        answers = table.cayley.times(errors, table.public[central][group])
        return table.cayley.ranks[table.public[answers]]

    @property
    def _visited(self) -> tuple[np.ndarray, np.ndarray]:
        return self._table.cayley.ranks, self.posterior["central"].to_numpy()

    def _answer_logs(self, ranks: np.ndarray, group: np.ndarray) -> np.ndarray:
        law, (answers, answer) = self.predictive().to_numpy(), distinct_rows(ranks)
        chances = np.array([law[:, self._table.allowed(row)].sum(axis=1) for row in answers])
        return np.log(chances[answer, group])

    def plot_theta(self, most: int = 24, ax: Axes | None = None) -> Axes:
        """The likeliest errors: each one's posterior mean and 90% interval, and its prior mean."""
        from ranklib.perturbation._results.plots import error_probabilities

        return error_probabilities(self.posterior["theta"], self.concentration, most, ax)

    def _monitored(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        table, theta = self._table, posterior["theta"].to_numpy()
        largest = np.argsort(-theta.mean(axis=(0, 1)))[:24]
        names = table.cayley.error_names()
        watched = {f"theta[{names[k]}]": theta[..., k] for k in np.sort(largest)}
        # Common permutations mix at once and would hide chains that have aligned the groups in
        # different ways. So watch each group's ranking relative to the largest group's too.
        central, anchor = table.public[posterior["central"].to_numpy()], table.raters.argmax()
        back = table.cayley.inverse[central[..., anchor]]
        for j, name in enumerate(group_names(table.groups)):
            if j != anchor:
                relative = table.cayley.times(back, central[..., j])
                watched[f"alignment[{name}]"] = relative == np.bincount(relative.ravel()).argmax()
        return watched

    def _other_problems(self) -> list[str]:
        estimate = self.precision_estimate
        found = [] if estimate is None else list(estimate._doubts)
        found += few_round_trips(self.round_trips) if self.swap_rates.size else []
        if (missed := self._unvisited_mass()) > 0.05:
            found.append(
                "The chains are stuck: permuting all central rankings alike reaches states that "
                f"they never visited, with about {missed:.0%} of the probability."
            )
        return found

    def _unvisited_mass(self) -> float:
        """Equation 5 gives the odds within an orbit exactly, which shows what R-hat cannot."""
        table, central = self._table, self.posterior["central"].to_numpy()
        last, theta = table.public[central[0, -1]], self.posterior["theta"].to_numpy()[0, -1]
        expected = theta * (table.weights.sum() + self.concentration.sum()) - self.concentration
        m = table.cayley.errors_made(table.counts(), last) if table.complete else expected.clip(0)
        odds = softmax(orbit_logs(table, self.concentration, self._log_prior, last, m.round()))
        anchor = table.raters.argmax()
        reached = table.public[table.cayley.times(np.arange(table.size), last[anchor])]
        visits = np.bincount(central[..., anchor].ravel(), minlength=table.size)
        return float(odds[(odds * visits.sum() > 20) & (visits[reached] == 0)].sum())

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        lines, estimate = [str(self._table)], self.precision_estimate
        if estimate is not None and estimate.on_boundary:
            lines.append(estimate.problems[0])
        elif estimate is not None:
            lines.append(f"Precision {estimate.value:.2f}, standard error {estimate.se:.2f}.")
        elif self.precision is not None:
            lines.append(f"Precision fixed at {self.precision:.3g}.")
        if np.ptp(self.concentration) == 0 and (self._log_prior == self._log_prior.max()).all():
            lines.append(
                "This prior treats all errors alike, so every central ranking is equally likely. The "
                "data can only tell how the groups differ: see agreement()."
            )
        if self.swap_rates.size:
            lines.append(
                f"{self.temperatures.shape[1]} temperatures; swap rates of at least "
                f"{self.swap_rates.min():.0%}; {count(int(self.round_trips.sum()), 'round trip')}."
            )
        elif self.acceptance is not None:
            lines.append(f"The common permutation was taken in {self.acceptance:.0%} of steps.")
        title = f"Perturbation model, {self.sampler} sampler"
        return title, lines + self._verdict(), self.summary()


def gibbs_fit(
    table: CountTable,
    chains: Sequence[Any],
    plan: Plan,
    draws: list[np.ndarray],
    precision: float | None,
    estimate: PrecisionEstimate | None,
) -> PerturbationFit:
    """The result of a run. ``draws`` are theta, and the centres in the table's working order."""
    (theta, central, *_), ladders = draws, [chain.ladder for chain in chains]
    if isinstance(first := chains[0], GibbsChain):
        sampler, a, log_prior = first.sampler, first.model.a, first.model.log_prior
        taken = np.mean([chain.taken for chain in chains]) / plan.draws
    else:  # short ballots, from the Pólya urn
        sampler, a, log_prior = "tempered", first.concentration, log_central_prior(table, None)
        taken = (np.diff(central, axis=1) != 0).all(axis=2).mean()
    public = table.public.astype(np.int16).take(central)
    variables = {"theta": ("error", theta), "central": ("group", public)}
    labels = {"error": table.cayley.error_names(), "group": group_names(table.groups)}
    result = PerturbationFit(
        dataset(variables, **labels),
        plan,
        data=table.data,
        by=table.by,
        errors=table.errors,
        temperatures=np.array([1 / ladder.beta for ladder in ladders]),
        swap_rates=np.array([ladder.swaps[0] / ladder.swaps[1] for ladder in ladders]),
        round_trips=np.array([ladder.trips[0] for ladder in ladders]),
        sampler=sampler,
        precision=None if precision is None else float(precision),
        precision_estimate=estimate,
        concentration=a,
        acceptance=None if sampler == "gibbs" else float(taken),
        _log_prior=log_prior,
    )
    result._table = table  # or it would be built again
    return result
