"""The rows that a fit uses: each one's answer, weight and covariates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core import columns
from ranklib._core.errors import DataError, listing
from ranklib._core.midranks import tie_sizes
from ranklib.rankings import Rankings, answered


@dataclass(eq=False)
class Responses:
    """Row i stands for ``weight[i]`` raters whose answer is from ``low[i]`` to ``high[i]``.

    The two differ only for an item that is tied or unranked. A missing answer is 0.
    """

    name: str
    labels: list[Any]
    low: np.ndarray
    high: np.ndarray
    weight: np.ndarray
    frame: pd.DataFrame

    @property
    def m(self) -> int:
        return len(self.labels)

    def rows(self, keep: np.ndarray) -> "Responses":
        if keep.all():
            return self
        arrays = self.low[keep], self.high[keep], self.weight[keep]
        return Responses(self.name, self.labels, *arrays, self.frame[keep])


def from_rankings(data: Rankings, item: str) -> Responses:
    """The covariates keep the numbers of their rows in ``data``, although blank rows are left out."""
    rows, data = np.flatnonzero(~data.is_blank), answered(data)
    at, ranks = data._position(item), data.filled()
    if np.isnan(ranks).any():
        raise DataError(
            'Under unranked="unknown" a rank among some of the items says little about the rank '
            "among all. Use data.complete(), or data.select([...]) with items that everyone ranked."
        )
    reach = (tie_sizes(ranks)[:, at] - 1) / 2
    low, high = (ranks[:, at] - reach).astype(np.int64), (ranks[:, at] + reach).astype(np.int64)
    labels = list(range(1, len(data.items) + 1))
    return Responses(data.items[at], labels, low, high, data.counts, data.covariates.set_axis(rows))


def from_frame(
    frame: pd.DataFrame, response: Any, m: int | None, levels: Sequence[Any] | None, weights: Any
) -> Responses:
    values = columns.column(frame, response)
    if levels is None and isinstance(values.dtype, pd.CategoricalDtype) and values.cat.ordered:
        numeric = pd.api.types.is_numeric_dtype(values.cat.categories)
        levels = None if numeric else list(values.cat.categories)
    if levels is not None:
        labels = pd.Series(levels).tolist()
        if len(set(labels)) < len(labels):
            raise DataError(f"levels names a category twice: {listing(labels)}.")
        codes = pd.Index(labels).get_indexer(values) + 1
        bad, cure = (codes == 0) & values.notna().to_numpy(), f"The levels are {listing(labels)}."
    else:
        numbers = columns.numbers(values, "For text answers, list them in order with levels=[...].")
        if m is None:
            raise DataError("Say how many categories the scale has, with m=. Some may be unused.")
        labels, cure = list(range(1, m + 1)), f"Answers must be whole numbers from 1 to {m}."
        cure += " For another scale, such as 0 to 10, list it with levels=."
        bad = (numbers < 1) | (numbers > m) | (numbers > np.floor(numbers))
        codes = np.fmax(numbers, 0)
    columns.refuse_rows(
        bad,
        frame.index,
        lambda i: f", column {response!r}: {listing([values.iloc[i]])} is not on the scale",
        f"{cure} Leave a missing answer empty.",
    )
    weight = columns.raters_per_row(frame, weights, "weights", "Frequency weights")
    codes = codes.astype(np.int64)
    return Responses(str(response), labels, codes, codes, weight, frame)
