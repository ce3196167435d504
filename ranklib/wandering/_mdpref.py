"""MDPREF (Carroll, 1972): the same kind of map, from a singular value decomposition."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ranklib._core.arguments import whole
from ranklib._core.errors import DataError
from ranklib.rankings import Rankings, answered

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False)
class Mdpref:
    """The result of `mdpref`.

    Attributes
    ----------
    points, judges : DataFrame
        A row for each item, and for each row of the data. Their products approximate the
        centred ranks, reversed so that high is good.
    explained : array
        Each dimension's share of the sum of squares.
    """

    points: pd.DataFrame
    judges: pd.DataFrame
    explained: np.ndarray
    _counts: np.ndarray

    def plot(self, axes: tuple[int, int] = (1, 2), ax: Axes | None = None) -> Axes:
        """The items and judges in two of the dimensions."""
        from ranklib.wandering._plots import biplot

        items, points = list(self.points.index), self.points.to_numpy()
        judges = self.judges.to_numpy()
        mean = np.average(judges, axis=0, weights=self._counts)
        return biplot(items, points[None], mean, judges, self._counts, axes, 0, ax)


def mdpref(data: Rankings, dims: int = 2) -> Mdpref:
    """A descriptive map, with no model and no uncertainty.

    An item of which nothing is known gets the judge's average score.

    >>> mdpref(rl.Rankings.from_orderings(["a > b > c", "c > b > a"]), 1).explained.round(6).tolist()
    [1.0]
    """
    raters, counts = answered(data).n_raters, data.counts * ~data.is_blank
    if whole("dims", dims, 1) >= len(data.items):
        raise DataError(f"{len(data.items)} items span at most {len(data.items) - 1} dimensions.")
    ranks = data.filled()
    scores = np.nan_to_num(((~np.isnan(ranks)).sum(axis=1, keepdims=True) + 1) / 2 - ranks)
    _, values, right = np.linalg.svd(scores * np.sqrt(counts / raters)[:, None], False)
    if len(values) < dims or values[dims - 1] < 1e-9:
        raise DataError(f"These rankings vary in fewer than {dims} dimensions.")
    right = right[:dims].T * np.where(counts @ scores @ right[:dims].T < 0, -1, 1)
    columns = pd.RangeIndex(1, dims + 1, name="dimension")
    points = pd.DataFrame(right * values[:dims], data._index, columns)
    judges = pd.DataFrame(scores @ right / values[:dims], columns=columns)
    return Mdpref(points, judges, values[:dims] ** 2 / (values**2).sum(), counts)
