"""Matches, held as two items each, and the ways in which tables say who won."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import item_names, refuse_rows
from ranklib._core.errors import DataError
from ranklib._core.orderings import label
from ranklib._core.storage import storable

MOST_MATCHES, MOST_ITEMS, _MOST_CELLS = 10_000_000, 10_000, 500_000_000
WINNER_CURE = (
    "Give the winner's name, the name of its column, or 'draw'. Leave out unplayed matches."
)

LOSER, DRAWN = "los(er|ing)|verlierer|perdant|perdedor", "draw|drawn|tie|tied"
SCORELINE = re.compile(r"(\d{1,3}) ?[-–:] ?(\d{1,3})")
_DRAW = (
    r"(draw|drawn|tie|tied)\b.*|d|t|x|=|both.*|neither|equal|remis|unentschieden|nul"
    r"|0[.,]5|½|1/2 ?- ?1/2|½ ?- ?½"
)
# Words for the first side and the second. A table keeps to one of these codes.
_CODES = [
    ("home|h|home win", "away|a|away win"),
    ("left|l", "right|r"),
    ("white|w", "black|b"),
    ("r|red", "b|blue"),
    (r"a|model.a", r"b|model.b"),
    (r"1|first|(w|p|player|team).?1", r"2|second|(w|p|player|team).?2"),
    ("win|won|w|true|yes", "loss|lost|lose|l|false|no"),
    ("1", "-1"),
    ("1", "0"),
]


@storable("matches")
@dataclass(frozen=True, eq=False)
class Matches:
    """``sides`` is (match, 2) items' positions. ``score`` is the first side's: 1, 0.5 or 0."""

    sides: np.ndarray
    score: np.ndarray

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, rows: Any) -> "Matches":
        return Matches(self.sides[rows], self.score[rows])

    @property
    def outcome(self) -> np.ndarray:
        """0 if the first side lost, 1 for a draw, and 2 if it won."""
        return (2 * self.score).astype(int)

    @property
    def places(self) -> np.ndarray:
        """The two sides' ranks."""
        return np.column_stack([2.0 - self.score, 1.0 + self.score]).astype(float)

    def ranks(self, items: int) -> np.ndarray:
        if len(self) * items > _MOST_CELLS:
            raise DataError(
                f"This needs a table of {len(self):,} matches by {items:,} items, which is too "
                'large. luce.fit with "item" or "item + first" does not.'
            )
        ranks = np.full((len(self), items), np.nan)
        np.put_along_axis(ranks, self.sides, self.places, axis=1)
        return ranks


def sides_of(first: pd.Series, second: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each match's two items, and their names in order of first appearance."""
    if len(first) > MOST_MATCHES:
        raise DataError(
            f"There are too many matches ({len(first):,}): the most is {MOST_MATCHES:,}."
        )
    own, values = zip(*(side.factorize() for side in (first, second)), strict=True)
    names: dict[str, int] = {}
    lookups = [[names.setdefault(label(value), len(names)) for value in side] for side in values]
    codes = np.column_stack([np.array([*to, -1])[at] for to, at in zip(lookups, own, strict=True)])
    if len(names) > MOST_ITEMS:
        raise DataError(f"There are too many items ({len(names):,}): the most is {MOST_ITEMS:,}.")
    cure = "A comparison needs two different items."
    refuse_rows(np.minimum(*codes.T) < 0, first.index, lambda _: " lacks an item", cure)
    refuse_rows(np.equal(*codes.T), first.index, lambda _: " has one item twice", cure)
    sides, order = pd.factorize(codes.ravel())
    return sides.reshape(-1, 2).astype(np.int32), item_names(np.array(list(names), object)[order])


def words_of(heading: Any) -> list[str]:
    """As 'HomeTeam', 'home_team' and 'team1' are made of two."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(heading))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def says(heading: Any, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words_of(heading))


def are_turned(first: Any, second: Any) -> bool:
    """Whether the second heading is of the side that results such as 1-0 speak of first."""
    own = set(words_of(second)) - set(words_of(first))
    return bool(own & {"home", "white", "left", "a", "1"})


def _coded(words: list[str], headings: list[str], best: str | None) -> list[float]:
    """The first side's score for each word, under the code that explains most of them."""
    first, second, title = (set(words_of(heading)) for heading in headings)
    readings = []
    for code in _CODES:
        wins = np.array([bool(re.fullmatch(code[0], word)) for word in words], bool)
        losses = np.array([bool(re.fullmatch(code[1], word)) for word in words], bool)
        drawn = (np.array(words, str) == "0") & losses.any()  # as in 1, 2, 0 and 1, -1, 0
        score = np.select([wins, losses, drawn], [1.0, 0.0, 0.5], np.nan)
        side = code[0].split("|")[0]
        if code in _CODES[-3:]:  # which speak of the first side, unless headed as 'away_win'
            turned = best is None and bool((second - first) & title)
        else:
            turned = side in second - first  # the home side is named second
        merit = np.isfinite(score).sum(), side in first | second
        readings.append((merit, list(1 - score if turned else score)))
    return max(readings, key=lambda reading: reading[0])[1]


def _is_unclear(winner: pd.Series, words: list[str]) -> bool:
    """Under a heading such as 'winner', 1 may mean that the first won, or the second."""
    return set(words) == {"0", "1"} and not says(winner.name, "win|wins|won|result|outcome|score")


def scores_of(
    winner: pd.Series, sides: np.ndarray, items: list[str], headings: list[Any], best: str | None
) -> np.ndarray | None:
    """The first side's scores, NaN where the winner is not understood; None if the code is unclear."""
    codes, values = winner.factorize()
    words = [label(value).strip().casefold() for value in values]
    marks = {"true": 0.5, "yes": 0.5, "1": 0.5, "false": 1.0, "no": 1.0, "0": 1.0}
    if says(winner.name, DRAWN) and set(words) <= set(marks):  # the first won, unless it was a draw
        return np.array([*map(marks.get, words), 1.0])[codes]
    exact = {item: i for i, item in enumerate(items)}
    folded = {item.casefold(): i for item, i in exact.items()} | exact
    item = [folded.get(label(v), folded.get(w, -1)) for v, w in zip(values, words, strict=True)]
    named = np.array([*item, -1])[codes]
    by_name = np.select([named == sides[:, 0], named == sides[:, 1]], [1.0, 0.0], np.nan)
    known = {str(name).casefold(): score for name, score in zip(headings, [1.0, 0.0], strict=True)}
    for word in words:
        if goals := SCORELINE.fullmatch(word):
            lead = int(goals[1]) - int(goals[2])
            known[word] = (np.sign(-lead if are_turned(*headings) else lead) + 1) / 2
        elif re.fullmatch(_DRAW, word):
            known.setdefault(word, 0.5)
    plain = np.array([*(known.get(word, np.nan) for word in words), np.nan])[codes]
    by_name = np.where(np.isnan(by_name), plain, by_name)
    rest = [word for word in words if word not in known]
    known |= dict(zip(rest, _coded(rest, [*headings, winner.name], best), strict=True))
    by_code = np.array([*(known[word] for word in words), np.nan])[codes]
    coded = np.isnan(by_code).sum() < np.isnan(by_name).sum()
    if coded and best is None and _is_unclear(winner, words):
        return None
    score = by_code if coded else by_name
    return 1 - score if best == "low" or best is None and says(winner.name, LOSER) else score


def from_points(first: np.ndarray, second: np.ndarray, best: str | None) -> np.ndarray:
    return (np.sign(second - first if best == "low" else first - second) + 1) / 2
