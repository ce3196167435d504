"""What the sampled and the exact posterior answer alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ranklib._core.errors import count
from ranklib._core.groups import group_names, matching
from ranklib.mcmc._result import SampledFit, intervals
from ranklib.perturbation._precision import PrecisionEstimate
from ranklib.perturbation._tally import Table
from ranklib.rankings import Rankings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Answers:
    _table: Table

    def central(self) -> pd.DataFrame:
        raise NotImplementedError

    def summary(self) -> pd.DataFrame:
        """For each group: its raters, its likeliest central ranking, and that one's probability."""
        central = self.central()
        best = central.round(12).idxmax(axis=1)  # exact ties go to the first, on any processor
        return pd.DataFrame(
            {"raters": self._table.raters, "ranking": best, "probability": central.max(axis=1)}
        )

    def plot(self, most: int = 5, ax: Axes | None = None) -> Axes:
        """Each group's posterior over the ``most`` likeliest central rankings."""
        from ranklib.perturbation._plots import central_rankings

        return central_rankings(self.central(), most, ax)

    def _chosen(self, where: Mapping[str, Any] | None) -> np.ndarray:
        groups = self._table.groups.to_frame(index=False)
        return np.flatnonzero(matching(groups, where or {}))

    def _describe(self) -> str:
        table = self._table
        return (
            f"{count(table.data.n_raters, 'rater')} in {count(len(table.groups), 'group')}; "
            f"{len(table.data.items)} items; errors permute {table.errors}."
        )


@dataclass(repr=False, eq=False)
class SampledAnswers(Answers, SampledFit):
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
