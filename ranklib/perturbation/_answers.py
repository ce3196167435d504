"""What the sampled and the exact posterior answer alike."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ranklib._core.errors import count
from ranklib._core.groups import group_names, matching
from ranklib.mcmc._result import intervals
from ranklib.perturbation._tally import Table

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

    def _agreement(self, central: np.ndarray) -> pd.DataFrame:
        central = central.reshape(-1, len(self._table.groups))
        same = [(central == column[:, None]).mean(axis=0) for column in central.T]
        return pd.DataFrame(same, index=self._table.groups, columns=self._table.groups)

    def _places(self, ranks: np.ndarray, level: float) -> pd.DataFrame:
        """From (draw, group, item) ranks."""
        labels = [group_names(self._table.groups), self._table.data.items]
        index = pd.MultiIndex.from_product(labels, names=["group", "item"])
        table = intervals(ranks.reshape(len(ranks), -1).astype(float), index, level)
        group = np.repeat(np.arange(ranks.shape[1]), ranks.shape[2])
        return table.iloc[np.lexsort([table["mean"], group])]

    def _chosen(self, where: Mapping[str, Any] | None) -> np.ndarray:
        groups = self._table.groups.to_frame(index=False)
        return np.flatnonzero(matching(groups, where or {}))

    def _describe(self) -> str:
        table = self._table
        return (
            f"{count(table.data.n_raters, 'rater')} in {count(len(table.groups), 'group')}; "
            f"{len(table.data.items)} items; errors permute {table.errors}."
        )
