"""The posterior of the centres alone, for any number of items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ranklib._core.groups import group_names
from ranklib._core.midranks import distinct_rows
from ranklib._core.orderings import ranking_name
from ranklib.mcmc._chains import Plan
from ranklib.mcmc._result import dataset, labelled
from ranklib.perturbation._empirical_bayes import PrecisionEstimate
from ranklib.perturbation._events import Event, true_of
from ranklib.perturbation._polya_urn.chain import UrnChain, log_denominator
from ranklib.perturbation._polya_urn.data import Ballots, Rows, described
from ranklib.perturbation._polya_urn.metropolis import answer_logs, fill, new_raters
from ranklib.perturbation._polya_urn.urn import Prior, Urn, empty_urn, excess, make_prior
from ranklib.perturbation._results.base import SampledPosterior, few_round_trips
from ranklib.rankings import Rankings

if TYPE_CHECKING:
    import xarray as xr


@dataclass(repr=False, eq=False)
class CollapsedFit(SampledPosterior):
    """The result of `fit` with over 7 items, or with ``distance`` or ``mass``; theta is integrated out.

    Attributes
    ----------
    posterior : xarray.Dataset
        ``place`` (chain, draw, group, item), the central rank from 1, and ``log_likelihood``.
    precision, mass : float
        λ and M, given or estimated. An infinite mass is Mallows's model.
    precision_estimate : PrecisionEstimate or None
        The record of the search for λ, if there was one.
    round_trips : array
        For each chain, how many replicas went up its ladder and back; empty if it had none.
    """

    distance: str
    precision: float
    _log_mass: float
    _doubts: list[str]
    _kept: np.ndarray  # the draws, the same in every chain, at which _hidden was stored
    _hidden: np.ndarray  # (chain, kept draw, latent row, place): the item there

    @property
    def mass(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self._log_mass))

    @cached_property
    def _table(self) -> Ballots:
        mallows = self.distance == "kendall" and math.isinf(self._log_mass)
        return Ballots(self.data, self.by, self.errors, mallows)

    @cached_property
    def _prior(self) -> Prior:
        p = len(self.data.items)
        return make_prior(p, self.precision, self._log_mass, self.distance, self.errors)

    @cached_property
    def _visited(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct central rank vectors, and which one each (chain, draw, group) has."""
        place = self.posterior["place"].to_numpy()
        ranks, index = distinct_rows(place.reshape(-1, place.shape[-1]).astype(float))
        return ranks, index.reshape(place.shape[:-1])

    def central(self) -> pd.DataFrame:
        """The probability of each ordering that was visited (column) in each group (row)."""
        ranks, index = self._visited
        shares = np.array([np.bincount(own.ravel(), minlength=len(ranks)) for own in index.T])
        order = np.argsort(-shares.sum(axis=0), kind="stable")
        names = pd.Index([ranking_name(ranks[r], self.data.items) for r in order], name="ranking")
        return pd.DataFrame(shares[:, order] / index[..., 0].size, self._table.groups, names)

    def _event_logs(self, event: Event, given: Event | None) -> np.ndarray:
        ranks, index = self._visited
        condition = true_of(given, ranks, self.data)
        both = true_of(event, ranks, self.data) & condition
        return np.where([both, condition], 0.0, -np.inf)[:, index]

    def _state(self, chain: int, k: int, urn: Urn) -> np.ndarray:
        """Fill the urn as it was at a kept draw, and return the centres as the kernels hold them."""
        centres = self.posterior["place"].to_numpy()[chain, self._kept[k]].astype(np.int64) - 1
        centres = centres.argsort(axis=1) if self.errors == "items" else centres
        if math.isfinite(self._log_mass):  # else earlier raters tell nothing about theta
            rows = self._table.rows
            orders = rows.tiers.argsort(axis=1)
            orders[rows.latent] = self._hidden[chain, k]
            fill(self._prior, urn, rows, orders, centres)
        return centres

    def _urn(self, more: int) -> Urn:
        paths = len(self._table.rows.raters) * math.isfinite(self._log_mass) + more
        return empty_urn(paths, np.ones_like(self._table.stops))

    def _answer_logs(self, ranks: np.ndarray, group: np.ndarray) -> np.ndarray:
        rng, urn = self._plan.stream(2), self._urn(1)
        tiers, length, latent = described(ranks, self.errors)
        rows = Rows(tiers, length, latent, np.ones_like(length), np.zeros(1, np.int64))
        below = excess(self._log_mass, int(self._table.rows.raters.sum()), 1)
        logs = []
        for chain, k in np.ndindex(*self._hidden.shape[:2]):
            centres = self._state(chain, k, urn)[group]
            logs.append(answer_logs(rng, self._prior, urn, rows, tiers.argsort(axis=1), centres))
        chances = logsumexp(logs, axis=0) - math.log(len(logs)) - np.where(latent, 0, below)
        return np.where(length == 0, 0, chances)

    def _new_ranks(self, rng: np.random.Generator, group: np.ndarray) -> np.ndarray:
        urn, (chain, k) = self._urn(len(group)), rng.integers(self._hidden.shape[:2])
        centres = self._state(chain, k, urn)[group]
        return new_raters(rng, self._prior, urn, centres).argsort(axis=1) + 1

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """Complete rankings from one posterior draw, for groups of the same sizes as the data's."""
        group = np.repeat(np.arange(len(self._table.groups)), self._table.raters)
        ranks = self._new_ranks(np.random.default_rng(seed), group)
        covariates = self._table.groups.to_frame(index=False)[self.by].iloc[group]
        frame = pd.DataFrame(ranks, covariates.index, self.data.items)
        return Rankings.from_ranks(frame, covariates)

    def _monitored(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        places = labelled(posterior["place"])
        varied = sorted(places, key=lambda name: -places[name].var())[:60]
        watched = {name: places[name] for name in places if name in varied}
        return watched | {"log_likelihood": posterior["log_likelihood"].to_numpy().round(6)}

    def _other_problems(self) -> list[str]:
        return self._doubts + few_round_trips(self.round_trips)

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        error = self.precision_se or math.nan
        se = f" (standard error {error:.2g})" if error > 0 else ""
        mass = "infinite" if math.isinf(self._log_mass) else f"{self.mass:.4g}"
        lines = [str(self._table), f"Precision {self.precision:.3g}{se}; mass {mass}."]
        if self.precision_estimate and self.precision_estimate.on_boundary:
            lines.append(self.precision_estimate.problems[0])
        model = "Mallows's model" if math.isinf(self._log_mass) else "Perturbation model"
        title = f"{model}, {self.distance.title()}'s distance"
        return title, lines + self._verdict(), self.summary()


def collapsed_fit(
    chains: Sequence[UrnChain],
    plan: Plan,
    draws: list[np.ndarray],
    record: PrecisionEstimate | None,
    doubts: list[str],
) -> CollapsedFit:
    ballots, prior, (place, logs) = chains[0].ballots, chains[0].prior, draws
    logs = logs - log_denominator(ballots, prior)
    variables = {"place": ("group", "item", place + 1), "log_likelihood": (logs,)}
    ladders = [chain.ladder for chain in chains if len(chain.ladder.beta) > 1]
    result = CollapsedFit(
        dataset(variables, group=group_names(ballots.groups), item=ballots.data.items),
        plan,
        data=ballots.data,
        by=ballots.by,
        errors=ballots.errors,
        distance="kendall" if prior.kendall else "cayley",
        precision=prior.precision,
        precision_estimate=record,
        round_trips=np.array([ladder.trips[0] for ladder in ladders], int),
        _log_mass=prior.log_mass,
        _doubts=doubts,
        _kept=np.array(list(chains[0].stored)),
        _hidden=np.array([list(chain.stored.values()) for chain in chains]),
    )
    result._table = ballots  # or it would be built again
    return result
