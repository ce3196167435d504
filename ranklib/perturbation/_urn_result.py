"""The posterior of the centres alone, for any number of items."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ranklib._core.errors import warn
from ranklib._core.estimate import Estimate
from ranklib._core.midranks import distinct_rows
from ranklib._core.orderings import ranking_name
from ranklib.mcmc._checks import check_rankings, reported_like
from ranklib.mcmc._diagnostics import batch_means
from ranklib.mcmc._result import labelled
from ranklib.perturbation._answers import SampledAnswers
from ranklib.perturbation._ballots import Ballots, Rows, described, groups_of
from ranklib.perturbation._events import Event, true_of
from ranklib.perturbation._ladder import few_round_trips
from ranklib.perturbation._urn import Law, Urn, empty_urn, excess
from ranklib.perturbation._urn_chain import make_law
from ranklib.perturbation._urn_moves import answer_logs, fill, new_raters
from ranklib.rankings import Rankings, with_items

if TYPE_CHECKING:
    import xarray as xr


@dataclass(repr=False, eq=False)
class CollapsedFit(SampledAnswers):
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
    _hidden: np.ndarray  # (chain, kept draw, loose row, place): the item there

    @property
    def mass(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self._log_mass))

    @cached_property
    def _table(self) -> Ballots:  # type: ignore[override]
        return Ballots(self.data, self.by, self.errors)

    @cached_property
    def _law(self) -> Law:
        return make_law(
            len(self.data.items), self.precision, self._log_mass, self.distance, self.errors
        )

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

    def _ratio(self, event: Event, given: Event | None, groups: np.ndarray) -> Estimate:
        ranks, index = self._visited
        wanted, condition = (
            true_of(e, ranks, self.data)[index[..., groups]].all(axis=-1) for e in (event, given)
        )
        if not condition.any():
            raise ValueError(f"The condition {given} held in no draw.")
        if given is not None and condition.sum() < 30:
            warn(f"The condition {given} is so unlikely that only {condition.sum()} draws count.")
        value = float(wanted[condition].mean())
        return Estimate(value, batch_means((wanted - value) * condition).mcse / condition.mean())

    def probability(
        self, event: Event, given: Event | None = None, where: Mapping[str, Any] | None = None
    ) -> Estimate:
        """The probability that the event holds for the central ranking of every selected group.

        ``where`` selects groups by the covariates in ``by``. ``given`` is a condition on the same groups.
        """
        return self._ratio(event, given, self._chosen(where))

    def by_group(self, event: Event, given: Event | None = None) -> pd.DataFrame:
        """`probability` for each group on its own, with its Monte Carlo error."""
        found = [self._ratio(event, given, np.array([j])) for j in range(len(self._table.groups))]
        rows = [(estimate.value, estimate.mcse) for estimate in found]
        return pd.DataFrame(rows, self._table.groups, ["probability", "mcse"])

    def _state(self, chain: int, k: int, urn: Urn) -> np.ndarray:
        """Fill the urn as it was at a kept draw, and return the centres as the kernels hold them."""
        centres = self.posterior["place"].to_numpy()[chain, self._kept[k]].astype(np.int64) - 1
        centres = centres.argsort(axis=1) if self.errors == "items" else centres
        rows = self._table.rows
        orders = rows.tiers.argsort(axis=1)
        orders[rows.loose] = self._hidden[chain, k]
        fill(self._law, urn, rows, orders, centres)
        return centres

    def _urn(self, more: int) -> Urn:
        return empty_urn(len(self._table.rows.raters) + more, np.ones_like(self._table.stops))

    def log_predictive(self, data: Rankings) -> np.ndarray:
        """The log probability that a new rater of each row's group gives that row of ``data``."""
        data = with_items(data, self.data.items)
        group = groups_of(data, self.by, self._table.groups)
        rng, urn = self._plan.stream(2), self._urn(1)
        tiers, length, loose = described(data.filled(), self.errors)
        rows = Rows(tiers, length, loose, np.ones_like(length), np.zeros(1, np.int64))
        below = excess(self._log_mass, int(self._table.rows.raters.sum()), 1)
        logs = []
        for chain, k in np.ndindex(*self._hidden.shape[:2]):
            centres = self._state(chain, k, urn)[group]
            logs.append(answer_logs(rng, self._law, urn, rows, tiers.argsort(axis=1), centres))
        chances = logsumexp(logs, axis=0) - math.log(len(logs)) - np.where(loose, 0, below)
        return np.where(length == 0, 0, chances)

    def _new_ranks(self, rng: np.random.Generator, group: np.ndarray) -> np.ndarray:
        urn, (chain, k) = self._urn(len(group)), rng.integers(self._hidden.shape[:2])
        centres = self._state(chain, k, urn)[group]
        return new_raters(rng, self._law, urn, centres).argsort(axis=1) + 1

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """Complete rankings from one posterior draw, for groups of the same sizes as the data's."""
        group = np.repeat(np.arange(len(self._table.groups)), self._table.raters)
        ranks = self._new_ranks(np.random.default_rng(seed), group)
        covariates = self._table.groups.to_frame(index=False)[self.by].iloc[group]
        return Rankings.from_ranks(
            pd.DataFrame(ranks, columns=self.data.items), covariates.reset_index(drop=True)
        )

    def check(self, replicates: int = 200, level: float = 0.9) -> pd.DataFrame:
        """Posterior predictive checks of first choices and pairwise preferences, in each group."""
        rng, seen = self._plan.stream(1), self.data.filled()

        def draw(rows: np.ndarray) -> np.ndarray:
            return reported_like(self._new_ranks(rng, self._table.group[rows]), seen[rows])

        return check_rankings(self.data, self.by, draw, rng, replicates, level)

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
        lines = [self._describe(), f"Precision {self.precision:.3g}{se}; mass {mass}."]
        if self.precision_estimate and self.precision_estimate.on_boundary:
            lines.append(self.precision_estimate.problems[0])
        model = "Mallows's model" if math.isinf(self._log_mass) else "Perturbation model"
        title = f"{model}, {self.distance.title()}'s distance"
        return title, lines + self._verdict(), self.summary()
