"""The one data class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ranklib import permutations
from ranklib._core import columns, descriptive, matches, storage
from ranklib._core.arguments import one_of, whole
from ranklib._core.display import Reported
from ranklib._core.errors import DataError, count, listing, unknown
from ranklib._core.groups import as_list, matching, split
from ranklib._core.matches import Matches
from ranklib._core.midranks import distinct_rows, mid_ranks, unranked_last
from ranklib._core.orderings import label, ranking_name, tiers_of
from ranklib._core.weights import survey_weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_UNRANKED = {"last": "count as last", "unknown": "carry no information", None: "are unexplained"}


@storage.storable("rankings")
@dataclass(frozen=True, repr=False, eq=False)
class Rankings(Reported):
    """Rankings of one set of items. Build them with `from_ranks`, `from_orderings` or `from_matches`.

    Attributes
    ----------
    items : list of str
    ranks : array (rows, items)
        Rank 1 is best, ties are mid-ranks, and an unranked item is NaN. For matches it is built
        only when it is asked for.
    counts : array (rows,)
        How many raters each row stands for.
    covariates : DataFrame
        What is known of each row's raters.
    unranked : "last", "unknown" or None
        An unranked item is below all ranked ones, or could be anywhere, or nobody has said.
    notes : tuple of str
        How the data were understood, and everything that was recoded or left out.
    """

    items: list[str]
    ranks: np.ndarray
    counts: np.ndarray
    covariates: pd.DataFrame
    unranked: str | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        one_of("unranked", self.unranked, _UNRANKED)
        if not self.counts.any():
            raise DataError("There are no raters: no rows, or only rows with a count of 0.")
        self.counts.flags.writeable = False
        if isinstance(self.ranks, Matches) and self.unranked == "unknown":
            vars(self)["_sparse"] = vars(self).pop("ranks")
        else:
            self._keep(self.ranks)

    def _keep(self, ranks: np.ndarray | Matches) -> np.ndarray:
        table = ranks.ranks(len(self.items)) if isinstance(ranks, Matches) else ranks
        vars(self)["ranks"], table.flags.writeable = table, False
        return table

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> np.ndarray:
            if name == "ranks" and self._matches is not None:
                return self._keep(self._matches)
            raise AttributeError(f"'Rankings' object has no attribute {name!r}")

    @property
    def _matches(self) -> Matches | None:
        return vars(self).get("_sparse")

    def _fields(self) -> dict[str, Any]:
        own = vars(self) if self._matches is None else vars(self) | {"ranks": self._matches}
        return {field.name: own[field.name] for field in fields(self)}

    def _with(self, **changes: Any) -> Rankings:
        """A copy with these changes. Matches stay matches."""
        return Rankings(**self._fields() | changes)

    def _entries(self) -> tuple[np.ndarray, ...]:
        """The row, item and rank of every rank that is known, row by row."""
        if (played := self._matches) is not None:
            return np.arange(len(played)).repeat(2), played.sides.ravel(), played.places.ravel()
        ranks = self.filled()
        row, item = np.nonzero(~np.isnan(ranks) & ~self.is_blank[:, None])
        return row, item, ranks[row, item]

    def _row(self, row: int) -> np.ndarray:
        played = self._matches
        return self.ranks[row] if played is None else played[[row]].ranks(len(self.items))[0]

    @classmethod
    def from_ranks(
        cls,
        frame: Any,
        covariates: Any = None,
        counts: Any = None,
        unranked: str | None = None,
        *,
        recode: bool = False,
    ) -> Rankings:
        """From a table with a column an item, whose cells are ranks.

        ``covariates`` and ``counts`` name columns of ``frame``, or hold a value for each of its
        rows. A row that is not a valid ranking is an error, unless ``recode=True`` says to keep
        only the order of its numbers: (1, 2, 2) and (10, 30, 30) then become (1, 2.5, 2.5).

        >>> Rankings.from_ranks({"tea": [1, 2], "coffee": [2, 1]}).orderings()
        ['tea > coffee', 'coffee > tea']
        """
        frame = pd.DataFrame(frame)
        raters = columns.raters_per_row(frame, counts, "counts", "Counts")
        if counts is not None and pd.api.types.is_scalar(counts):
            frame = frame.drop(columns=counts)
        names = [covariates] if isinstance(covariates, str) else covariates
        if names is None or isinstance(names, list | tuple | pd.Index):
            names = [] if names is None else list(names)
            known = pd.DataFrame({n: columns.column(frame, n) for n in names}, index=frame.index)
            frame = frame.drop(columns=names)
        else:
            known = columns.beside(covariates, frame.index, "covariates")
        known = known.rename(columns=str).reset_index(drop=True)
        items = columns.item_names(frame.columns)
        if clash := [name for name in known.columns if name in items]:
            raise DataError(f"{listing(clash)} names both an item and a covariate. Rename one.")
        ranks, recoded = columns.checked_ranks(frame, recode)
        notes = (f"Recoded {count(recoded, 'row')} to mid-ranks.",) if recoded else ()
        return cls(items, ranks, raters, known, unranked, notes)

    @classmethod
    def from_orderings(
        cls,
        orderings: Any,
        covariates: Any = None,
        counts: Any = None,
        unranked: str | None = None,
        *,
        items: Sequence[Any] | None = None,
    ) -> Rankings:
        """From lists of items, best first. An inner list is a tie; ``"a > b = c"`` works too.

        ``covariates`` is a table, and ``counts`` a list, with a row for each ordering. ``items`` fixes
        the items and their order, which is otherwise that of first appearance.

        >>> Rankings.from_orderings([["tea", ["coffee", "cocoa"]]]).ranks.tolist()
        [[1.0, 2.5, 2.5]]
        """
        if isinstance(orderings, str):
            raise DataError(f"Expected a list of orderings. For one, write [{orderings!r}].")
        index = orderings.index if isinstance(orderings, pd.DataFrame | pd.Series) else None
        rows = orderings.to_numpy() if isinstance(orderings, pd.DataFrame) else orderings
        tiers = [tiers_of(row if isinstance(row, Iterable) else [row]) for row in rows]
        index = pd.RangeIndex(len(tiers)) if index is None else index
        seen = dict.fromkeys(item for row in tiers for tier in row for item in tier)
        names = columns.item_names(seen if items is None else items)
        position = {item: i for i, item in enumerate(names)}
        places = np.full((len(tiers), len(names)), np.nan)
        faults = {}
        for i, row in enumerate(tiers):
            for place, item in ((k, item) for k, tier in enumerate(row) for item in tier):
                if item not in position:
                    faults[i] = f": {item!r} is not one of the items"
                elif not np.isnan(places[i, position[item]]):
                    faults[i] = f": {item!r} appears twice"
                else:
                    places[i, position[item]] = place
        bad = np.isin(np.arange(len(tiers)), list(faults))
        cure = f"An ordering lists each item at most once. The items are {listing(names)}."
        columns.refuse_rows(bad, index, faults.__getitem__, cure)
        frame = pd.DataFrame(mid_ranks(places), index=index, columns=names)
        if isinstance(covariates, list | tuple):  # here a list holds values, and not columns' names
            raise DataError("Give each covariate a name, as in covariates={'group': [...]}.")
        return cls.from_ranks(frame, covariates, counts, unranked)

    @classmethod
    def from_pairs(
        cls,
        frame: Any,
        first: str,
        second: str,
        wins: str | None = None,
        losses: str | None = None,
        ties: str | None = None,
        *,
        covariates: str | Sequence[str] | None = None,
    ) -> Rankings:
        """From paired comparisons. Each counts as one rater, who saw only those two items.

        The columns ``first`` and ``second`` name the items. ``wins``, ``losses`` and ``ties`` count
        how often the first won, lost and tied; with none of them, each row is one win.

        >>> games = {"home": ["Ayr"], "away": ["Bath"], "won": [3], "lost": [1]}
        >>> Rankings.from_pairs(games, "home", "away", "won", "lost").frequencies().to_dict()
        {'Ayr > Bath': 3, 'Bath > Ayr': 1}
        """
        frame = pd.DataFrame(frame)
        sides, items = matches.sides_of(*(columns.column(frame, name) for name in (first, second)))
        named = {1.0: wins, 0.0: losses, 0.5: ties}  # by the score of the first
        outcomes = {
            score: columns.whole_numbers(columns.column(frame, name), "Counts")
            for score, name in named.items()
            if name is not None
        } or {1.0: np.ones(len(frame), np.int64)}
        counts = np.column_stack(list(outcomes.values()))
        row, outcome = np.nonzero(counts)
        played: Any = Matches(sides[row], np.array(list(outcomes))[outcome])
        known = {str(n): columns.column(frame, n).iloc[row].array for n in as_list(covariates)}
        table = pd.DataFrame(known, pd.RangeIndex(len(row)))
        return cls(items, played, counts[row, outcome], table, "unknown")

    @classmethod
    def from_matches(
        cls,
        frame: Any,
        first: str,
        second: str,
        winner: str | None = None,
        scores: Sequence[str] | None = None,
        covariates: str | Sequence[str] | None = None,
        *,
        counts: str | None = None,
        best: str | None = None,
    ) -> Rankings:
        """From a row a match, between the items in the columns ``first`` and ``second``.

        The column ``winner`` holds an item's name, a side's column name, or a usual word or code
        for a side or a draw. Or else two ``scores`` columns decide, the higher winning unless
        ``best="low"``. With neither, the first won. A draw is a tie.

        >>> games = {"home": ["Ayr", "Bath"], "away": ["Bath", "Ayr"], "result": ["A", "D"]}
        >>> Rankings.from_matches(games, "home", "away", winner="result").orderings()
        ['Bath > Ayr', 'Ayr = Bath']
        """
        one_of("best", best, ["high", "low", None])
        if scores is not None and (winner is not None or len(as_list(scores)) != 2):
            raise DataError("Give either winner=, or scores= with the two sides' columns.")
        frame = pd.DataFrame(frame)
        sides, items = matches.sides_of(*(columns.column(frame, name) for name in (first, second)))
        score: Any = np.ones(len(frame))
        if winner is not None:
            said = columns.column(frame, winner)
            if (score := matches.scores_of(said, sides, items, [first, second], best)) is None:
                raise DataError(
                    f"In {winner!r}, 1 may stand for either side. "
                    f'If it is {first!r}, pass best="high"; if {second!r}, best="low".'
                )

            def cause(i: int) -> str:
                return f": the winner {listing([said.iloc[i]])} is neither side, and no draw"

            columns.refuse_rows(np.isnan(score), frame.index, cause, matches.WINNER_CURE)
        elif scores is not None:
            cure = "A match needs two scores. Leave out unplayed matches."
            one, other = (columns.numbers(columns.column(frame, name), cure) for name in scores)
            score = matches.from_points(one, other, best)
            columns.refuse_rows(np.isnan(score), frame.index, lambda _: " lacks a score", cure)
        tally = columns.raters_per_row(frame, counts, "counts", "Counts")
        known = {str(name): columns.column(frame, name).array for name in as_list(covariates)}
        played: Any = Matches(sides, score)
        return cls(items, played, tally, pd.DataFrame(known, pd.RangeIndex(len(frame))), "unknown")

    def to_matches(self) -> pd.DataFrame:
        """A row a match: ``first``, ``second``, ``score``, ``count``, then the covariates.

        The score is the first side's: 1 for a win, 0.5 for a draw and 0 for a loss.
        """
        if (played := self._matches) is None:
            raise DataError("These are not matches. Build those with from_matches or from_pairs.")
        first, second = (pd.Categorical.from_codes(side, self.items) for side in played.sides.T)
        own = {"first": first, "second": second, "score": played.score, "count": self.counts}
        return pd.concat([pd.DataFrame(own), self.covariates], axis=1)

    @property
    def n_raters(self) -> int:
        """The number of raters, which is also ``len(data)``. It includes any who ranked nothing."""
        return int(self.counts.sum())

    def __len__(self) -> int:
        return self.n_raters

    @property
    def is_complete(self) -> np.ndarray:
        """For each row, whether it fixes the order of all items, without a tie."""
        if self._matches is not None:
            return (self._matches.score != 0.5) & (len(self.items) == 2)
        ranks = unranked_last(self.ranks) if self.unranked == "last" else self.ranks
        return (np.sort(ranks, axis=1) == np.arange(1, len(self.items) + 1)).all(axis=1)

    @property
    def is_blank(self) -> np.ndarray:
        """For each row, whether it ranks nothing. Such rows are kept, but change no result."""
        if self._matches is not None:
            return np.zeros(len(self.counts), bool)
        return np.isnan(self.ranks).all(axis=1)

    def _with_gaps(self) -> int:
        """How many raters ranked some items, but not all."""
        return int(self.counts[np.isnan(self.ranks).any(axis=1) & ~self.is_blank].sum())

    def filled(self) -> np.ndarray:
        """The ranks as the models see them: under ``unranked="last"``, unranked items tie last."""
        if self.unranked is None and (gaps := self._with_gaps()):
            raise DataError(
                f"{count(gaps, 'rater')} left items unranked. Say what that means when you "
                'build the data, or with data.with_unranked(...): unranked="last" (below every '
                'ranked item, as on a ballot) or unranked="unknown" (no information).'
            )
        return unranked_last(self.ranks) if self.unranked == "last" else self.ranks

    def with_unranked(self, unranked: str) -> Rankings:
        """The same data, with unranked items taken as ``"last"`` or ``"unknown"``."""
        return self._with(unranked=unranked)

    @property
    def _index(self) -> pd.Index:
        return pd.Index(self.items, name="item")

    def _position(self, item: Any) -> int:
        if label(item) not in self.items:
            raise DataError(unknown("item", item, self.items))
        return self.items.index(label(item))

    def select(self, items: Sequence[Any]) -> Rankings:
        """Keep some items, ranked again among themselves. Every rater stays."""
        names = columns.item_names([items] if isinstance(items, str) else items)
        if (played := self._matches) is not None:
            sides = pd.Index(names).get_indexer(pd.Index(self.items))[played.sides]
            if set(names) <= set(self.items) and sides.min() >= 0:
                return self._with(items=names, ranks=Matches(sides, played.score))
        ranks = mid_ranks(self.ranks[:, [self._position(name) for name in names]])
        return self._with(items=names, ranks=ranks)

    def subset(self, where: Mapping[str, Any] | Any) -> Rankings:
        """Keep some rows, by covariate (``{"age": ["20-29", "30-39"]}``) or by a Boolean mask."""
        keep = matching(self.covariates, where) if isinstance(where, Mapping) else np.asarray(where)
        if keep.dtype != bool or keep.shape != self.counts.shape:
            raise DataError(
                f"A mask needs True or False for each of the {len(self.counts):,} rows of "
                f"data.ranks; this one has shape {keep.shape} and type {keep.dtype}."
            )
        known = self.covariates[keep].reset_index(drop=True)
        ranks = self.ranks if self._matches is None else self._matches
        return self._with(ranks=ranks[keep], counts=self.counts[keep], covariates=known)

    def complete(self) -> Rankings:
        """Keep the raters who fixed the order of all items."""
        if not (keep := self.is_complete & (self.counts > 0)).any():
            raise DataError("No rater ranked all items without a tie.")
        kept = self.subset(keep)
        lost = self.n_raters - kept.n_raters
        note = f"Left out {count(lost, 'rater')} with ties or unranked items."
        return kept._with(ranks=kept.filled(), notes=self.notes + ((note,) if lost else ()))

    def to_frame(self) -> pd.DataFrame:
        """A row a rater: the items' ranks, then the covariates."""
        rows = pd.concat([pd.DataFrame(self.ranks, columns=self.items), self.covariates], axis=1)
        return rows.loc[rows.index.repeat(self.counts)].reset_index(drop=True)

    def orderings(self) -> list[str]:
        """Each row written as ``a > b = c``, without its unranked items."""
        rows, index = self._distinct()
        names = [ranking_name(self._row(row), self.items) for row in rows]
        return [names[i] for i in index]

    def _distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """A row with each distinct ranking, and the index of each row's among those."""
        if (played := self._matches) is None:
            key = distinct_rows(self.ranks)[1]
        else:
            low, high = np.sort(played.sides, axis=1).T.astype(np.int64)
            place = np.where(played.sides[:, 0] == low, *played.places.T)
            key = (low * 5 + (2 * place).astype(int)) * len(self.items) + high
        return np.unique(key, return_index=True, return_inverse=True)[1:]

    def frequencies(self, most: int | None = None) -> pd.Series:
        """How many raters gave each ranking, the commonest first; at most ``most`` of them."""
        rows, index = self._distinct()
        totals = np.bincount(index, self.counts).astype(np.int64)
        order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)][:most]
        names = [ranking_name(self._row(rows[i]), self.items) for i in order]
        return pd.Series(totals[order], pd.Index(names, name="ranking"), name="raters")

    def mean_ranks(
        self,
        by: str | Sequence[str] | None = None,
        *,
        weights: str | None = None,
        stretch: bool = False,
    ) -> pd.Series | pd.DataFrame:
        """Each item's mean rank; with ``by``, a row for each group.

        ``weights`` names a covariate of survey weights. Under ``unranked="unknown"`` only those who
        ranked an item count towards it. ``stretch=True`` first puts each rater's ranks on the scale
        of all the items, so that the last of three does not pass for the third of ten.
        """
        counts = weighted(self, weights).counts
        group, labels = split(self.covariates, counts, by)
        (row, item, rank), p = self._entries(), len(self.items)
        rank = rank * (p + 1) / (np.bincount(row)[row] + 1) if stretch else rank
        means = descriptive.means(rank, counts[row], group[row] * p + item, len(labels) * p)
        table = pd.DataFrame(means.reshape(-1, p), labels, self._index)
        return table.iloc[0].rename("mean rank") if by is None else table

    def marginals(self) -> pd.DataFrame:
        """The share of raters who gave each item (row) each rank (column).

        A rater whose answer allows several ranks for an item is spread over them. Under
        ``unranked="unknown"`` only those who ranked an item count towards its row.
        """
        ranks = pd.RangeIndex(1, len(self.items) + 1, name="rank")
        shares = descriptive.marginals(self.filled(), self.counts * ~self.is_blank)
        return pd.DataFrame(shares, self._index, ranks)

    def pairwise(self, share: bool = True) -> pd.DataFrame:
        """How often the row's item is preferred to the column's.

        It is a share of the raters who separate the two, or with ``share=False`` their number.
        """
        if (played := self._matches) is None:
            tally = descriptive.wins(self.filled(), self.counts)
        else:
            tally = np.zeros((len(self.items),) * 2, self.counts.dtype)
            np.add.at(tally, tuple(played.sides.T), self.counts * (played.score == 1))
            np.add.at(tally, tuple(played.sides.T[::-1]), self.counts * (played.score == 0))
        wins = pd.DataFrame(tally, self._index, self._index.rename("preferred to"))
        return wins / (wins + wins.to_numpy().T) if share else wins

    def distances(self, to: Any, metric: str = "kendall") -> np.ndarray:
        """Each row's distance from one complete ordering, such as ``"a > b > c"``.

        ``"kendall"`` counts pairs in opposite order, and a pair that the rater left open as a
        half. ``"cayley"`` counts swaps, and needs complete rankings.
        """
        one_of("metric", metric, ["kendall", "cayley"])
        ranks, centre = self.filled(), self._full_ranks(to)
        if metric == "kendall":
            return descriptive.kendall_distances(ranks, centre)
        if not self.is_complete.all():
            raise DataError("The Cayley distance needs complete rankings: use data.complete().")
        return permutations.cayley_distance(ranks, centre)

    def _full_ranks(self, ordering: Any) -> np.ndarray:
        """The rank vector of one ordering of all the items."""
        tiers = tiers_of(ordering)
        listed = [self._position(item) for tier in tiers for item in tier]
        if sorted(listed) != list(range(len(self.items))) or len(tiers) != len(listed):
            raise DataError(f"{ordering!r} must list each of {listing(self.items)} once, untied.")
        return np.argsort(listed) + 1

    def plot(self, ax: Axes | None = None) -> Axes:
        """Stacked bars of the ranks that each item was given. `ranklib.plots` has others."""
        from ranklib._core.drawing import rank_shares

        order = self.mean_ranks(stretch=True).sort_values().index
        return rank_shares(ax, self.marginals().loc[order])

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        more = f" and {len(self.items) - 40:,} more" * (len(self.items) > 40)
        lines = [f"Items: {', '.join(self.items[:40])}{more}."]
        if len(self.covariates.columns):
            lines.append(f"Covariates: {', '.join(self.covariates.columns)}.")
        if self._matches is not None:
            title = f"{self.n_raters:,} matches among {len(self.items):,} items"
            return title, [*lines, *self.notes], self.frequencies(most=5).to_frame("matches")

        gaps = f" Unranked items {_UNRANKED[self.unranked]}." if self._with_gaps() else ""
        lines.append(f"Complete rankings: {self.counts[self.is_complete].sum():,}.{gaps}")
        if blank := int(self.counts[self.is_blank].sum()):
            lines.append(
                f"{count(blank, 'rater')} ranked nothing. No figure, test or fit counts them."
            )
        title = f"Rankings of {len(self.items)} items by {count(self.n_raters, 'rater')}"
        return title, [*lines, *self.notes], self.frequencies(most=5).to_frame()


def ranked_by_utility(utilities: np.ndarray, items: Any, top: int | None = None) -> Rankings:
    """Simulated rankings, the highest utility first. With ``top``, the rest are unranked and last."""
    ranks = pd.DataFrame(mid_ranks(-utilities), columns=items)
    if top is None:
        return Rankings.from_ranks(ranks)
    return Rankings.from_ranks(ranks.where(ranks <= whole("top", top, 1)), unranked="last")


def with_items(data: Rankings, items: list[str]) -> Rankings:
    """The data with its items in this order."""
    require_rankings(data)
    if data._matches is not None and set(data.items) < set(items):  # the others did not play
        data = data._with(items=data.items + sorted(set(items) - set(data.items)))
    if sorted(data.items) != sorted(items):
        raise DataError(f"The data rank {listing(data.items)}, but the items are {listing(items)}.")
    return data if data.items == items else data.select(items)


def has_unexplained_gaps(data: Rankings) -> bool:
    return data.unranked is None and data._with_gaps() > 0


def answered(data: Rankings) -> Rankings:
    """The data without the rows that rank nothing, as every test and fit takes them."""
    require_rankings(data)
    return weighted(data, None).subset(~data.is_blank) if data.is_blank.any() else data


def weighted(data: Rankings, weights: str | None) -> Rankings:
    """The same rows, whose counts are times their survey weights, and 0 if they rank nothing."""
    counts = data.counts * ~data.is_blank
    if not counts.any():
        raise DataError("No rater put any item above another: every row is blank.")
    if weights is not None:
        counts = counts * survey_weights(data.covariates, counts, weights)
    return data._with(counts=counts)


def require_rankings(data: Any) -> None:
    if not isinstance(data, Rankings):
        raise DataError(
            f"Expected Rankings, not {type(data).__name__}. Build them with "
            "Rankings.from_ranks or Rankings.from_orderings, which says how to read the cells."
        )
