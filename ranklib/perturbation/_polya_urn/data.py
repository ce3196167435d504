"""Rankings of any number of items, as orderings whose first places are known."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ranklib._core import descriptive
from ranklib._core.errors import DataError
from ranklib._core.midranks import distinct_rows, tie_sizes
from ranklib.perturbation._groups import Grouped
from ranklib.rankings import Rankings

_MOST_ITEMS = 100
_MOST_CELLS = 5_000_000  # rows times items; every replica of every chain holds them


class Rows(NamedTuple):
    """Distinct answers, group after group. Group j has the rows ``start[j]:start[j + 1]``."""

    tiers: np.ndarray  # for each item: lower is better, equal is tied, and -1 is unknown
    length: np.ndarray  # the places that matter; the rest are in no known order
    latent: np.ndarray  # whether those places are themselves in doubt, and must be sampled
    raters: np.ndarray
    start: np.ndarray
    apart: bool = False  # all are of one length and none is latent, so a group's errors all differ


def described(ranks: np.ndarray, errors: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tiers, length and ``latent`` of each row of mid-ranks, as `Rows` holds them."""
    p, tiers = ranks.shape[1], np.nan_to_num(2 * ranks, nan=-1).astype(np.int64)
    unknown, last = (tiers < 0).any(axis=1), tiers == tiers.max(axis=1, keepdims=True)
    short = ~unknown & (last.sum(axis=1) > 1) & (errors == "positions")
    tied = (tie_sizes(ranks) > 1) & ~(last & short[:, None])
    return tiers, np.where(short, p - last.sum(axis=1), p), unknown | tied.any(axis=1)


class Ballots(Grouped):
    """``mallows`` says that the mass is infinite and the distance Kendall's."""

    def __init__(
        self, data: Rankings, by: str | Sequence[str] | None, errors: str, mallows: bool = False
    ) -> None:
        super().__init__(data, by, errors)
        ranks, used, p = data.filled(), self.used, len(data.items)
        if p > _MOST_ITEMS:
            raise DataError(f"The model takes at most {_MOST_ITEMS} items, not {p}.")
        answers, answer = distinct_rows(ranks[used], self.group[used])
        raters = np.bincount(answer, data.counts[used]).astype(np.int64)
        group = np.zeros(len(answers), np.int64)
        group[answer] = self.group[used]

        tiers, length, latent = described(answers, errors)
        copies = np.where(latent, raters, 1)  # each such rater has a hidden ordering of her own
        self.pairwise = mallows and not latent.any()  # then pairwise counts are sufficient
        if copies.sum() * p > _MOST_CELLS and not self.pairwise or len(self.groups) * p > 10_000:
            raise DataError(
                f"{copies.sum():,} answers in {len(self.groups):,} groups are too many for {p} "
                "items. Fit a random sample. Is a covariate in by= continuous, or an id?"
            )
        row = np.repeat(np.arange(len(answers)), copies)
        self.row_group = group[row]
        start = np.searchsorted(self.row_group, np.arange(len(self.groups) + 1))
        self.stops, self.any_latent = np.isin(np.arange(p + 1), length), bool(latent.any())
        apart = bool(self.stops.sum() == 1) and not self.any_latent
        each = raters // copies
        self.rows = Rows(tiers[row], length[row], latent[row], each[row], start, apart)

    @cached_property
    def wins(self) -> np.ndarray:
        """[j, a, b]: how many raters of group j put item a above item b."""
        parts = (np.split(x, self.rows.start[1:-1]) for x in (self.rows.tiers, self.rows.raters))
        return np.array([descriptive.wins(*group) for group in zip(*parts, strict=True)])

    def orders(self, rng: np.random.Generator) -> np.ndarray:
        """For each row, an ordering that it allows."""
        tiers = self.rows.tiers
        keys = np.where(tiers < 0, rng.uniform(0, tiers.max() + 2, tiers.shape), tiers)
        return np.argsort(keys + rng.random(tiers.shape), axis=1)
