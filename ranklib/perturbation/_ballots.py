"""Rankings of any number of items, as orderings whose first places are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of
from ranklib._core.errors import DataError
from ranklib._core.groups import as_list, split
from ranklib._core.midranks import distinct_rows, tie_sizes
from ranklib.rankings import Rankings, require_rankings

_MOST_ITEMS = 100
_MOST_CELLS = 5_000_000  # rows times items; every replica of every chain holds them


class Rows(NamedTuple):
    """Distinct answers, group after group. Group j has the rows ``start[j]:start[j + 1]``."""

    tiers: np.ndarray  # for each item: lower is better, equal is tied, and -1 is unknown
    length: np.ndarray  # the places that matter; the rest are in no known order
    loose: np.ndarray  # whether those places are themselves in doubt, and must be sampled
    raters: np.ndarray
    start: np.ndarray
    apart: bool = False  # all are of one length and none is loose, so a group's errors all differ


def described(ranks: np.ndarray, errors: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tiers, length and looseness of each row of mid-ranks."""
    p, tiers = ranks.shape[1], np.nan_to_num(2 * ranks, nan=-1).astype(np.int64)
    unknown, last = (tiers < 0).any(axis=1), tiers == tiers.max(axis=1, keepdims=True)
    short = ~unknown & (last.sum(axis=1) > 1) & (errors == "positions")
    tied = (tie_sizes(ranks) > 1) & ~(last & short[:, None])
    return tiers, np.where(short, p - last.sum(axis=1), p), unknown | tied.any(axis=1)


class Ballots:
    def __init__(self, data: Rankings, by: str | Sequence[str] | None, errors: str) -> None:
        require_rankings(data)
        one_of("errors", errors, ["positions", "items"])
        self.data, self.by, self.errors = data, list(dict.fromkeys(as_list(by))), errors
        self.group, self.groups = split(data.covariates, data.counts, by)
        self.raters = np.bincount(self.group, data.counts).astype(np.int64)
        ranks, p = data.filled(), len(data.items)
        if p > _MOST_ITEMS:
            raise DataError(f"The model takes at most {_MOST_ITEMS} items, not {p}.")
        used = (data.counts > 0) & (np.fmax.reduce(ranks, axis=1) > np.fmin.reduce(ranks, axis=1))
        if not used.any():
            raise DataError("No rater put any item above another, so there is nothing to fit.")
        answers, answer = distinct_rows(ranks[used], self.group[used])
        raters = np.bincount(answer, data.counts[used]).astype(np.int64)
        group = np.zeros(len(answers), np.int64)
        group[answer] = self.group[used]

        tiers, length, loose = described(answers, errors)
        copies = np.where(loose, raters, 1)  # each such rater has a hidden ordering of her own
        if copies.sum() * p > _MOST_CELLS or len(self.groups) * p > 10_000:
            raise DataError(
                f"{copies.sum():,} answers in {len(self.groups):,} groups are too many for {p} "
                "items. Fit a random sample. Is a covariate in by= continuous, or an id?"
            )
        row = np.repeat(np.arange(len(answers)), copies)
        self.row_group = group[row]
        start = np.searchsorted(self.row_group, np.arange(len(self.groups) + 1))
        self.stops, self.any_loose = np.isin(np.arange(p + 1), length), bool(loose.any())
        apart = bool(self.stops.sum() == 1) and not self.any_loose
        self.rows = Rows(tiers[row], length[row], loose[row], (raters // copies)[row], start, apart)

    def orders(self, rng: np.random.Generator) -> np.ndarray:
        """For each row, an ordering that it allows."""
        tiers = self.rows.tiers
        keys = np.where(tiers < 0, rng.uniform(0, tiers.max() + 2, tiers.shape), tiers)
        return np.argsort(keys + rng.random(tiers.shape), axis=1)


def groups_of(data: Rankings, by: list[str], groups: pd.Index) -> np.ndarray:
    """The position among a fit's groups of each row of other data."""
    group, labels = split(data.covariates, np.ones(len(data.counts)), by)
    if len(new := labels.difference(groups)):
        raise DataError(f"The fit has no group {new.tolist()[0]!r}.")
    return groups.get_indexer(labels)[group]
