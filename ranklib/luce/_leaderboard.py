"""Items in order, each with the ranks that it could really have."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ranklib._core.arguments import tails
from ranklib._core.rank_intervals import rank_intervals
from ranklib.rankings import Rankings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def leagues(data: Rankings) -> tuple[np.ndarray, np.ndarray]:
    """Each item's league, the largest being 1, and its number of matches.

    Two items are in one league if a chain of comparisons connects them.
    """
    row, item, _ = data._entries()
    row, item, p = row[data.counts[row] > 0], item[data.counts[row] > 0], len(data.items)
    together = row[1:] == row[:-1]
    ends = item[1:][together], item[:-1][together]
    graph = coo_array((np.ones(together.sum(), bool), ends), (p, p))
    label = connected_components(graph, directed=False)[1]
    names = pd.Series(data.items).groupby(label).agg(["size", "min"])
    order = names.sort_values(["size", "min"], ascending=[False, True]).index
    return order.get_indexer(label) + 1, np.bincount(item, data.counts[row], p).astype(np.int64)


def table(
    data: Rankings,
    utility: np.ndarray,
    covariance: np.ndarray,
    free: bool,
    level: float,
    simultaneous: bool,
) -> pd.DataFrame:
    """If the worths are ``free``, and no attribute ties them together, each league stands alone."""
    tails(level)
    (league, matches), items, parts = leagues(data), np.array(data.items, object), []
    league = league if free else np.ones_like(league)
    for k in range(1, league.max() + 1):
        own = np.flatnonzero(league == k)
        own = own[np.argsort(items[own])]  # so that the order of the items changes no interval
        values, spread = utility[own] - utility[own].mean(), covariance[np.ix_(own, own)]
        # With several leagues at once, each gets its share of the chance of an error.
        share = 1 - (1 - level) / (league.max() if simultaneous else 1)
        best, worst = rank_intervals(values, spread, share, simultaneous)
        variance = spread.diagonal() - 2 * spread.mean(axis=0) + spread.mean()
        columns = {
            "utility": values,
            "se": np.sqrt(variance.clip(0)),
            "best_rank": best,
            "worst_rank": worst,
            "matches": matches[own],
        }
        part = pd.DataFrame(columns, pd.Index(items[own], name="item"))
        part = part.iloc[np.argsort(-values.round(9), kind="stable")]
        parts.append(part.assign(league=k) if league.max() > 1 else part)
    return pd.concat(parts)


def plot(board: pd.DataFrame, about: str, ax: Axes | None) -> Axes:
    """A row an item, at a height that keeps every name readable."""
    from ranklib._core import drawing as draw

    league = board.get("league", pd.Series(1, board.index))
    ax = draw.axes(ax, 7, 1.3 + max(0.165 * len(board), min(0.3 * len(board), 4)))
    at, best, worst = range(len(board)), board["best_rank"], board["worst_rank"]
    ax.barh(at, worst - best + 0.8, 0.6, best - 0.4, color=draw.SKY)
    ax.plot(board.groupby(league).cumcount() + 1, at, "o", color=draw.BLUE, markersize=3)
    for edge in np.flatnonzero(np.diff(league)):
        ax.axhline(edge + 0.5, color="black", linewidth=0.8)
    draw.label_rows(ax, board.index)
    ax.tick_params(axis="x", top=len(board) > 30, labeltop=len(board) > 30)
    ax.tick_params(axis="y", labelsize=8 if len(board) > 30 else None)
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.2)
    within = " within its league" if "league" in board else ""
    ax.set(xlabel=f"rank{within}, with {about}", xlim=(0.4, None))
    return ax
