"""Which items differ, once Friedman's test has said that some do."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of, tails
from ranklib._core.columns import numbers
from ranklib._core.display import Reported
from ranklib._core.errors import DataError
from ranklib.rankings import Rankings, answered, ranked_by_utility

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = {
    "sign": "Sign tests, with Holm's correction",
    "wilcoxon": "Wilcoxon's signed-rank tests, with Holm's correction",
    "nemenyi": "Nemenyi's test",
}


def holm(pvalues: np.ndarray) -> np.ndarray:
    """Holm's correction: the least of m is multiplied by m, the next by m − 1, and so on."""
    order = np.argsort(pvalues, kind="stable")
    stepped = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return stepped.clip(max=1)[np.argsort(order)]


@dataclass(frozen=True, repr=False, eq=False)
class Pairwise(Reported):
    """The result of `pairwise`: the corrected ``pvalues``, items by items, and the ``mean_ranks``."""

    method: str
    pvalues: pd.DataFrame
    mean_ranks: pd.Series

    def groups(self, level: float = 0.95) -> list[list[str]]:
        """The longest runs of neighbours, by mean rank, in which no two items differ clearly."""
        names = list(self.mean_ranks.sort_index().sort_values(kind="stable").index)
        alike = self.pvalues.loc[names, names].to_numpy() >= 2 * tails(level)[0]
        runs, end = [], 0
        for start in range(len(names)):
            stop = max(k for k in range(start + 1, len(names) + 1) if alike[start:k, start:k].all())
            if stop > max(end, start + 1):
                runs.append(names[start:stop])
            end = stop
        return runs

    def plot(self, level: float = 0.95, ax: Axes | None = None) -> Axes:
        """The critical-difference diagram (Demšar, 2006): a thick bar joins each of the `groups`."""
        from ranklib._core import drawing as draw

        means, groups = self.mean_ranks.sort_index().sort_values(kind="stable"), self.groups(level)
        p, top = len(means), 0.5 * len(groups) + 1
        ax = draw.axes(ax, 7.5, 1.1 + 0.26 * (top + p / 2))
        for k, (name, mean) in enumerate(means.items()):
            left = k < p / 2
            edge, y = 0.8 if left else p + 0.2, top + (k if left else p - 1 - k)
            ax.plot([mean, mean, edge], [0, y, y], color=draw.GREY, linewidth=1, clip_on=False)
            text = f" {draw.text(name, 40)} ({mean:.2f}) "
            ax.text(edge, y, text, ha="right" if left else "left", va="center")
        for k, group in enumerate(groups):
            ends = means[[group[0], group[-1]]] + [-0.01 * p, 0.01 * p]
            ax.plot(ends, [0.5 * k + 0.5] * 2, color=draw.BLUE, linewidth=4, solid_capstyle="butt")
        ax.set(xlim=(0.8, p + 0.2), ylim=(top + p / 2, 0), yticks=[])
        ax.set_xlabel("mean rank (1 is best)")
        ax.xaxis.set(ticks_position="top", label_position="top")
        ax.locator_params(axis="x", integer=True)
        for side, spine in ax.spines.items():
            spine.set_visible(side == "top")
        return ax

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        return _NAMES[self.method], ["The p-value for each pair of items."], self.pvalues


def pairwise(
    data: Rankings | pd.DataFrame, method: str = "sign", *, best: str = "high"
) -> Pairwise:
    """Test every pair of items, allowing for the number of pairs.

    ``data`` is rankings, or a table of scores with a column an item, whose ``best`` are "high" or
    "low". ``"sign"`` counts the raters on each side. ``"wilcoxon"`` also uses the sizes of the
    differences, so it needs scores. ``"nemenyi"`` compares mean ranks, so its verdict on two items
    depends on which others are in the table.

    >>> pairwise(rl.Rankings.from_orderings(["a > b"] * 6)).pvalues.loc["a", "b"].round(5).item()
    0.03125
    """
    from scipy import stats

    one_of("method", method, _NAMES)
    one_of("best", best, ["high", "low"])
    if isinstance(data, pd.DataFrame):
        cure = "Each column is an item's scores. Move any other column to the index."
        scores = np.column_stack([numbers(column, cure) for _, column in data.items()])
        utilities = scores if best == "high" else -scores
        data = ranked_by_utility(utilities, data.columns).with_unranked("unknown")
    elif method == "wilcoxon":
        raise DataError('Wilcoxon\'s test needs a table of scores. On rankings, use method="sign".')
    data = answered(data)
    means, p = pd.Series(data.mean_ranks()), len(data.items)
    first, second = np.triu_indices(p, 1)
    if method == "nemenyi":
        if np.isnan(data.filled()).any():
            raise DataError('Nemenyi\'s test needs every item in every row. Use method="sign".')
        gaps = abs(means.to_numpy()[first] - means.to_numpy()[second])
        se = np.sqrt(p * (p + 1) / (12 * len(data)))
        found = stats.studentized_range.sf(gaps / se, p, np.inf)
    elif method == "sign":
        wins = data.pairwise(share=False).to_numpy()
        fewer, total = np.minimum(wins, wins.T)[first, second], (wins + wins.T)[first, second]
        found = holm(2 * stats.binom.cdf(fewer, total, 0.5))
    else:
        # Rounded, so that differences that are equal in print are ties.
        unit = np.nanmax(abs(scores)) or 1
        gaps = [((a - b) / unit).round(12) for a, b in itertools.combinations(scores.T, 2)]
        gaps = [gap[~np.isnan(gap)] for gap in gaps]
        found = holm(np.array([stats.wilcoxon(gap).pvalue if gap.any() else 1 for gap in gaps]))
    pvalues = np.ones((p, p))
    pvalues[first, second] = pvalues[second, first] = found
    return Pairwise(method, pd.DataFrame(pvalues, means.index, means.index), means)
