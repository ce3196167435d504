"""From checked cells to the arrays that the kernels use, and what those data cannot tell."""

import itertools
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ranklib._core.errors import count, listing
from ranklib.joint._data import Schema, cells_of


class Layout(NamedTuple):
    """Observed cells: first those with ranks, by assessment and from worst to best, then trials."""

    level: np.ndarray  # (cell, effect): an index into all effects' levels together
    effect: np.ndarray  # of each level
    trials: np.ndarray  # 1 for a rank
    successes: np.ndarray
    tiers: np.ndarray  # tier t, a set of tied cells, is cells tiers[t] to tiers[t + 1]
    ranked: np.ndarray  # rank assessment j is tiers ranked[j] to ranked[j + 1]
    tried: np.ndarray  # trial assessment j is cells tried[j] to tried[j + 1]
    cells: np.ndarray  # assessment j, of either kind, is cells cells[j] to cells[j + 1]
    separated: np.ndarray  # levels near separation: many trials, nearly all alike, and no rank


def _starts(*keys: np.ndarray) -> np.ndarray:
    """Where each run of equal keys starts, and the end."""
    edges = np.zeros(len(keys[0]) + 1, bool)
    edges[0] = edges[-1] = True
    for key in keys:
        edges[1:-1] |= key[1:] != key[:-1]
    return edges.nonzero()[0]


def arrange(
    assessment: np.ndarray,
    rank: np.ndarray,
    successes: np.ndarray,
    trials: np.ndarray,
    level: np.ndarray,
    effect: np.ndarray,
) -> tuple[Layout, np.ndarray]:
    """The layout of the observed cells, and their positions in the arguments."""
    by_rank, by_trial = np.flatnonzero(~np.isnan(rank)), np.flatnonzero(trials > 0)
    by_rank = by_rank[np.lexsort([-rank[by_rank], assessment[by_rank]])]
    by_trial = by_trial[np.argsort(assessment[by_trial], kind="stable")]
    order, tiers = np.append(by_rank, by_trial), _starts(assessment[by_rank], rank[by_rank])
    ranked, tried = _starts(assessment[by_rank][tiers[:-1]]), _starts(assessment[by_trial])
    responses = np.maximum(trials[order], 1), successes[order]
    ranks, tries, won = (
        np.bincount(level[order].ravel(), values[order].repeat(level.shape[1]), len(effect))
        for values in (~np.isnan(rank), trials, successes)
    )
    nearly_alike = 20 * np.minimum(won, tries - won) <= tries
    separated = np.flatnonzero((ranks == 0) & (tries >= 8) & nearly_alike)
    tried += len(by_rank)
    arrays = *responses, tiers, ranked, tried, np.append(tiers[ranked[:-1]], tried), separated
    return Layout(level[order], effect, *arrays), order


def linked(left: np.ndarray, right: np.ndarray, size: int) -> np.ndarray:
    """Number the sets of 0 to size − 1 that are joined where ``left`` has equal ``right``."""
    nodes = size + right.max() + 1
    graph = coo_array((np.ones(len(left)), (left, size + right)), (nodes, nodes))
    return connected_components(graph, directed=False)[1][:size]


def key_index(frame: pd.DataFrame) -> pd.Index:
    return pd.MultiIndex.from_frame(frame) if frame.shape[1] > 1 else pd.Index(frame.iloc[:, 0])


class Design:
    def __init__(self, table: pd.DataFrame, schema: Schema) -> None:
        self.schema = schema
        self.cells, self.table_notes = cells_of(table, schema)
        self.levels = {
            name: self.cells.groupby(parts, observed=True).size().index
            for name, parts in schema.effects.items()
        }
        sizes = [len(levels) for levels in self.levels.values()]
        self.offsets = np.cumsum([0, *sizes])
        self.layout, order = arrange(
            self.cells.groupby(schema.assessment, observed=True).ngroup().to_numpy(),
            self.cells["rank"].to_numpy(),
            self.cells["successes"].to_numpy(),
            self.cells["trials"].to_numpy(),
            level=self.level_of(self.cells),
            effect=np.repeat(np.arange(len(sizes)), sizes),
        )
        self.observed = self.cells.iloc[order].reset_index(drop=True)
        names = pd.Index(self.observed[schema.assessment])
        self.ranked = names[self.layout.tiers[self.layout.ranked[:-1]]]
        self.tried = names[self.layout.tried[:-1]]
        self.assessments = self.ranked.append(self.tried)
        self.assessment = self.assessments.get_indexer(names)

    def level_of(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's level of each effect; -1 for one that the data do not have."""
        effects = self.schema.effects.items()
        at = np.column_stack([self.levels[n].get_indexer(key_index(rows[p])) for n, p in effects])
        return np.where(at < 0, -1, at + self.offsets[:-1])

    def attributes(self, key: str) -> pd.DataFrame:
        """A row for each value of ``key``, with the columns that it determines."""
        grouped = self.cells[self.schema.keys].groupby(key, observed=True)
        return grouped.first().loc[:, grouped.nunique().max() == 1].reset_index()

    def components(self, key: str) -> pd.Series:
        """Number the sets of values of ``key`` that no chain of assessments links."""
        values = pd.Index(self.attributes(key)[key])
        sets = linked(values.get_indexer(self.observed[key]), self.assessment, len(values))
        return pd.Series(sets + 1, values)

    @cached_property
    def unidentified(self) -> list[str]:
        """Effects whose share of the variance the data cannot determine."""
        level, names, found = self.layout.level, list(self.levels), []

        def nested(inner: np.ndarray, outer: np.ndarray) -> bool:
            return len(np.unique(inner * (outer.max() + 1) + outer)) == len(np.unique(inner))

        for p, name in enumerate(names):
            if np.bincount(level[:, p], self.layout.trials).max() == 1:
                found.append(
                    f"Effect {name!r} has one observation a level, so it cannot be told from the error."
                )
            elif nested(self.assessment, level[:, p]):
                found.append(
                    f"Effect {name!r} is the same throughout each assessment, so ranks cannot see it "
                    "and cutpoints absorb it."
                )
        for p, q in itertools.combinations(range(len(names)), 2):
            if nested(level[:, p], level[:, q]) and nested(level[:, q], level[:, p]):
                found.append(
                    f"Effects {names[p]!r} and {names[q]!r} group the rows alike, so only their sum is known."
                )
        return found

    @cached_property
    def loose_nesting(self) -> list[str]:
        """Columns that are nearly a property of the subject, as a mistyped species would make one."""
        subject, assessment, found = self.schema.subject, self.schema.assessment, []
        for name in (n for n in self.schema.keys[2:] if n not in self.attributes(assessment)):
            values = self.cells.groupby(subject, observed=True)[name].nunique()
            if 0 < (values > 1).mean() < 0.25:
                found.append(
                    f"Most subjects have one {name!r}, but not {listing(values.index[values > 1], 4)}. "
                    "Unless that is corrected, it is no part of any subject's ability."
                )
        return found

    @cached_property
    def notes(self) -> list[str]:
        layout, found = self.layout, list(self.table_notes)
        sizes = np.diff(layout.cells)[: len(self.ranked)]
        totals = np.cumsum(np.pad([layout.successes, layout.trials], ((0, 0), (1, 0))), axis=1)
        won, tried = np.diff(totals[:, layout.tried])
        for names, what in [
            (self.ranked[sizes == 1], "Only one subject is ranked, which says nothing, in"),
            (self.ranked[(sizes > 1) & (np.diff(layout.ranked) == 1)], "Everyone is tied in"),
            (
                self.tried[(won == 0) | (won == tried)],
                "All trials end alike, so only the prior bounds the cutpoint, in",
            ),
        ]:
            if len(names):
                found.append(f"{what} {count(len(names), 'assessment')}: {listing(names, 4)}.")
        seen = self.observed[self.schema.subject]
        if (groups := self.components(self.schema.subject)[seen].nunique()) > 1:
            found.append(
                f"Subjects form {groups:,} groups that are never compared. Differences between "
                "those groups rest on the prior."
            )
        return found + self.loose_nesting + self.unidentified
