"""The questions that every posterior answers, and those that both sampled ones answer alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of
from ranklib._core.errors import DataError, count, warn
from ranklib._core.estimate import Estimate
from ranklib._core.groups import group_names, split
from ranklib.mcmc._diagnostics import batch_means
from ranklib.mcmc._posterior_predictive import check_rankings, reported_like
from ranklib.mcmc._result import SampledFit, intervals
from ranklib.perturbation._empirical_bayes import PrecisionEstimate
from ranklib.perturbation._events import Event
from ranklib.rankings import Rankings, with_items

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Posterior:
    _table: Any  # the engine's kind of Grouped

    def central(self) -> pd.DataFrame:
        raise NotImplementedError

    def summary(self) -> pd.DataFrame:
        """For each group: its raters, its likeliest central ranking, and that one's probability."""
        central = self.central()
        best = central.round(12).idxmax(axis=1)  # exact ties go to the first, on any processor
        table = pd.DataFrame({"raters": self._table.raters, "ranking": best})
        return table.assign(probability=central.max(axis=1))

    def plot(self, most: int = 5, ax: Axes | None = None) -> Axes:
        """Each group's posterior over the ``most`` likeliest central rankings."""
        from ranklib.perturbation._results.plots import central_rankings

        return central_rankings(self.central(), most, ax)


@dataclass(repr=False, eq=False)
class SampledPosterior(Posterior, SampledFit):
    """What the two kinds of fit share."""

    data: Rankings
    by: list[str]
    errors: str
    precision_estimate: PrecisionEstimate | None
    round_trips: np.ndarray

    @property
    def precision_se(self) -> float | None:
        """The standard error of an estimated precision; NaN on a boundary, None if it was given."""
        return None if self.precision_estimate is None else self.precision_estimate.se

    @property
    def _visited(self) -> tuple[np.ndarray, np.ndarray]:
        """Rank vectors, and which one each (chain, draw, group) has for its centre."""
        raise NotImplementedError

    def _event_logs(self, event: Event, given: Event | None) -> np.ndarray:
        """log P(event and condition) and log P(condition), for each (chain, draw, group)."""
        raise NotImplementedError

    def _new_ranks(self, rng: np.random.Generator, group: np.ndarray) -> np.ndarray:
        """A complete ranking for a new rater of each of these groups, all from one draw."""
        raise NotImplementedError

    def _answer_logs(self, ranks: np.ndarray, group: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def probability(
        self,
        event: Event,
        given: Event | None = None,
        where: Mapping[str, Any] | None = None,
        *,
        estimator: str = "ratio",
    ) -> Estimate:
        """The probability that the event holds for the central ranking of every selected group.

        ``where`` selects groups by the covariates in ``by``; the default is all. ``given`` is a
        condition on the same groups. The estimate is Rao-Blackwellised if the fit holds theta, and
        its error comes from batch means. ``estimator="average"`` is the first estimator of section
        3.3, which does not converge to the conditional probability; it is here to show that.
        """
        one_of("estimator", estimator, ["ratio", "average"])
        chosen = self._table.chosen(where)
        both, condition = self._event_logs(event, given)[..., chosen].sum(axis=-1)
        return _ratio(both, condition, given, estimator == "average")

    def by_group(self, event: Event, given: Event | None = None) -> pd.DataFrame:
        """`probability` for each group on its own, with its Monte Carlo error."""
        both, condition = np.moveaxis(self._event_logs(event, given), -1, 1)
        found = [_ratio(top, bottom, given) for top, bottom in zip(both, condition, strict=True)]
        rows = [(estimate.value, estimate.mcse) for estimate in found]
        return pd.DataFrame(rows, index=self._table.groups, columns=["probability", "mcse"])

    def check(self, replicates: int = 200, level: float = 0.9) -> pd.DataFrame:
        """Posterior predictive checks of first choices and pairwise preferences, in each group.

        Simulated rankings are cut short and tied as the real ones were. With over 20,000 raters
        it uses a sample of them.
        """
        rng, seen = self._plan.stream(1), self.data.filled()

        def draw(rows: np.ndarray) -> np.ndarray:
            return reported_like(self._new_ranks(rng, self._table.group[rows]), seen[rows])

        return check_rankings(self.data, self.by, draw, rng, replicates, level)

    def log_predictive(self, data: Rankings) -> np.ndarray:
        """The log probability that a new rater of each row's group gives that row of ``data``.

        It is 0 for a row that ranks nothing.
        """
        data = with_items(data, self.data.items)
        logs, ranked = np.zeros(len(data.counts)), ~data.is_blank
        if ranked.any():
            data = replace(data, counts=np.ones_like(data.counts)).subset(ranked)
            group, labels = split(data.covariates, data.counts, self.by)
            if len(new := labels.difference(self._table.groups)):
                raise DataError(f"The fit has no group {new.tolist()[0]!r}.")
            group = self._table.groups.get_indexer(labels)[group]
            logs[ranked] = self._answer_logs(data.filled(), group)
        return logs

    def agreement(self) -> pd.DataFrame:
        """The probability that two groups have the same central ranking."""
        central = np.concatenate(self._visited[1])
        same = [(central == column[:, None]).mean(axis=0) for column in central.T]
        return pd.DataFrame(same, index=self._table.groups, columns=self._table.groups)

    def places(self, level: float = 0.9) -> pd.DataFrame:
        """Each item's place in each group's central ranking: its mean, sd and central interval."""
        ranks = self._visited[0][np.concatenate(self._visited[1])]
        labels = [group_names(self._table.groups), self._table.data.items]
        index = pd.MultiIndex.from_product(labels, names=["group", "item"])
        table = intervals(ranks.reshape(len(ranks), -1).astype(float), index, level)
        group = np.repeat(np.arange(ranks.shape[1]), ranks.shape[2])
        return table.iloc[np.lexsort([table["mean"], group])]


def few_round_trips(trips: np.ndarray) -> list[str]:
    """The problem, if these chains made fewer than one each."""
    if trips.sum() >= len(trips):
        return []
    return [
        "Too few replicas went up the temperature ladder and back "
        f"({count(int(trips.sum()), 'round trip')}), so a mode may be missed."
    ]


def _ratio(
    both: np.ndarray, condition: np.ndarray, given: Event | None, average: bool = False
) -> Estimate:
    """P(event | condition) from each draw's log P(event and condition) and log P(condition)."""
    if np.isneginf(condition.min() if average else condition.max()):
        where = "some draws" if average else "every draw"
        raise ValueError(f"The condition {given} has probability 0 in {where}.")
    if average:
        return batch_means(np.exp(both - condition))
    top, weight = np.exp(both - condition.max()), np.exp(condition - condition.max())
    if given is not None and (useful := weight.sum() ** 2 / (weight**2).sum()) < 30:
        warn(f"The condition {given} is so unlikely that only about {useful:.0f} draws count.")
    value = top.mean() / weight.mean()
    return Estimate(float(value), batch_means(top - value * weight).mcse / float(weight.mean()))
