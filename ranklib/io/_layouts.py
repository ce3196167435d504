"""From one question's columns to ranks. Faulty rows are recorded, not yet judged."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import RANK_CURE, rank_fault
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib._core.orderings import tiers_of
from ranklib.io import _limits, _words
from ranklib.io._detect import Question, places_named, separator_of
from ranklib.io._grid import Column
from ranklib.io._sheet import Sheet, spellings

_HIGH = r"(best|most|highest|favou?rite|top)"
_LOW = r"(worst|least|lowest)"


@dataclass
class Reading:
    """The options that matter to a layout, and what it finds wrong."""

    sheet: Sheet
    best: str | None
    missing: set[str]
    items: Sequence[Any] | None
    recode: bool
    faults: list[tuple[np.ndarray, Callable[[int], str], str]] = field(default_factory=list)

    def fault(self, bad: np.ndarray, cause: Callable[[int], str], cure: str) -> None:
        self.faults.append((bad, cause, cure))

    def numbers(self, columns: list[int]) -> np.ndarray:
        """Rank cells as numbers."""
        sheet, found, marks = self.sheet, [], set()

        def value(text: str) -> float:
            rank = np.nan if _words.key(text) in self.missing else _words.rank(text)
            return np.inf if rank is None else rank

        for i in columns:
            column, values = sheet.columns[i], sheet.columns[i].map(value)
            self.fault(
                np.isinf(values),
                lambda row, i=i: (
                    f", column {sheet.names[i]!r}: {sheet.columns[i].at(row)!r} is not a rank"
                ),  # type: ignore[misc]
                "If it means no answer, list it in missing=.",
            )
            marks |= {text for text in column.texts if text and np.isnan(value(text))}
            found.append(np.where(np.isinf(values), np.nan, values))
        if marks:
            sheet.notes.append(f"Took {listing(sorted(marks))} to mean unranked.")
        return np.column_stack(found)

    def ranks(
        self, given: np.ndarray, items: list[str], title: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Mid-ranks, and which rows' numbers were no ranking."""
        best = self.best
        if best is None and re.search(
            rf"\b1\W+(\w+ ){{0,3}}{_LOW}|\b([2-9]|\d\d) ?(=|is|being|for) ?(the |your )?{_HIGH}",
            title.lower(),
        ):
            best = "high"
        if best == "high":
            self.sheet.notes.append(
                "A high number is best" + ("." if self.best else ", as the question says.")
            )
            # Points may count down from the number of items, or from the number that were ranked.
            top = np.where(
                np.nan_to_num(given).max(axis=1) == len(items),
                len(items),
                (~np.isnan(given)).sum(axis=1),
            )
            given = top[:, None] + 1 - given
        ranks = mid_ranks(given)
        differs = ((ranks != given) & ~np.isnan(given)).any(axis=1)
        if self.recode and differs.any():
            self.sheet.notes.append(f"Recoded {count(int(differs.sum()), 'row')} to mid-ranks.")
        self.given, self.shown = given, items
        return ranks, differs & (not self.recode)

    def rank_cause(self, row: int) -> str:
        return rank_fault(self.given[row], self.shown)

    def vocabulary(self, names: list[str]) -> list[str]:
        """The items: those found, or those that the user listed."""
        items = (
            list(dict.fromkeys(names)) if self.items is None else [str(item) for item in self.items]
        )
        _limits.within(len(items), _limits.ITEMS, f"items ({len(items):,})")
        return items


Result = tuple[list[str], np.ndarray, np.ndarray | None]  # items, ranks, each sheet row's rater


def by_item(reading: Reading, question: Question) -> Result:
    _limits.check_shape(len(reading.sheet.lines), len(question.labels))
    ranks, bad = reading.ranks(reading.numbers(question.columns), question.labels, question.title)
    reading.fault(bad, reading.rank_cause, RANK_CURE)
    return question.labels, ranks, None


def _name(text: str) -> str:
    value = _words.number(text)
    return str(int(value)) if value is not None and re.fullmatch(r"\d+[.,]0+", text) else text


def _indices(
    reading: Reading, columns: list[Column], blank: set[str]
) -> tuple[list[str], np.ndarray]:
    """The items, and each cell's among them: -1 for none, -2 for a name that is not listed."""
    spelling = spellings(columns, reading.sheet.notes, "the items' names")
    listed = {_words.key(str(item)) for item in reading.items or []}
    empty = {
        t
        for t in spelling
        if (_words.key(t) in blank or _words.is_skipped(t)) and _words.key(t) not in listed
    }
    if marks := sorted(empty - {""}):
        reading.sheet.notes.append(f"Took {listing(marks)} to mean no choice.")
    items = reading.vocabulary(
        [_name(spelling[t]) for c in columns for t in c.texts if t not in empty]
    )
    position = {_words.key(item): i for i, item in enumerate(items)}

    def index(text: str) -> int:
        return -1 if text in empty else position.get(_words.key(_name(text)), -2)

    return items, np.column_stack([column.map(index, np.int32) for column in columns])


def _nulls(reading: Reading, columns: list[Column]) -> set[str]:
    """Which of 'NA', 'None' and their like stand for no choice, and are not an item's name."""
    listed = {_words.key(str(item)) for item in reading.items or []}
    present = {
        _words.key(text) for c in columns for text in c.texts
    } & _words.NULLS - reading.missing - listed
    if reading.items is not None or not present:
        return present
    real = np.column_stack([c.map(lambda t: not _words.is_skipped(t), bool) for c in columns])
    found = set()
    for word in sorted(present):
        here = np.column_stack(
            [np.array([_words.key(t) == word for t in c.texts])[c.codes] for c in columns]
        )
        leads = (np.maximum.accumulate(here, axis=1) & real & ~here).any()
        if here.sum(axis=1).max() > 1 and not leads:
            found.add(word)
        elif not leads and not here.any(axis=1).all() and real.all():
            raise DataError(
                f"{word.upper()!r} only ever comes last, so it could be an item or a mark for no choice. "
                f"Pass missing=[{word.upper()!r}], or list the items with items=."
            )
    return found


def _from_choices(
    reading: Reading,
    items: list[str],
    chosen: np.ndarray,
    places: np.ndarray,
    rows: np.ndarray,
    shown: Callable[[int], str],
) -> np.ndarray:
    """Ranks from (answer, choice) item indices and their places; ``rows`` maps sheet rows to answers."""
    _limits.check_shape(len(rows), len(items))
    scores = np.full((len(chosen), len(items) + 2), np.nan)
    np.put_along_axis(scores, chosen, places * (-1 if reading.best == "high" else 1), axis=1)
    scores = scores[:, : len(items)]
    twice = (~np.isnan(scores)).sum(axis=1) < (chosen >= 0).sum(axis=1)
    cure = f"An answer lists each item at most once. The items are {listing(items)}."
    reading.fault(
        (chosen == -2).any(axis=1)[rows],
        lambda row: f": {shown(row)} names something that is not in items=",
        cure,
    )
    reading.fault(twice[rows], lambda row: f": {shown(row)} names an item twice", cure)
    return mid_ranks(scores)[rows]


def by_position(reading: Reading, question: Question) -> Result:
    sheet, places = reading.sheet, places_named(question.labels)
    columns = [
        sheet.columns[question.columns[k]]
        for k in np.argsort(places[0] if places else question.columns)
    ]
    items, chosen = _indices(reading, columns, reading.missing | _nulls(reading, columns))
    if gaps := int(((chosen[:, :-1] == -1) & (chosen[:, 1:] != -1)).any(axis=1).sum()):
        sheet.notes.append(
            f"In {count(gaps, 'row')} a place was skipped, and later choices move up."
        )

    def shown(row: int) -> str:
        return listing(column.at(row) for column in columns)

    return (
        items,
        _from_choices(
            reading, items, chosen, np.arange(len(columns))[None], np.arange(len(chosen)), shown
        ),
        None,
    )


def in_one_cell(reading: Reading, question: Question) -> Result:
    column = reading.sheet.columns[question.columns[0]]
    separator = separator_of([text for text in column.texts[:5000] if text]) or " "
    reading.sheet.notes.append(f"Within a cell, items are separated by {separator!r}.")
    answers = []
    for text in column.texts:
        tiers = (
            tiers_of(text)
            if separator == ">"
            else [[part.strip()] for part in text.split(separator)]
        )
        answers.append([(name, place) for place, tier in enumerate(tiers) for name in tier if name])
    width = max(1, *map(len, answers))
    _limits.check_shape(len(answers), width)
    # A cell that holds only 'NA' is a skipped question, unless 'NA' also appears among other items.
    among = {_words.key(name) for answer in answers if len(answer) > 1 for name, _ in answer}
    padded = [answer + [("", 0)] * (width - len(answer)) for answer in answers]
    codes, names = pd.factorize(np.array([name for answer in padded for name, _ in answer], object))
    items, chosen = _indices(
        reading, [Column(codes, list(names))], reading.missing | _words.NULLS - among
    )
    places = np.array([[place for _, place in answer] for answer in padded])
    return (
        items,
        _from_choices(
            reading,
            items,
            chosen.reshape(-1, width),
            places,
            column.codes,
            lambda row: repr(column.at(row)),
        ),
        None,
    )


def long(reading: Reading, question: Question) -> Result:
    sheet = reading.sheet
    rater, item = (sheet.columns[i] for i in question.columns[:2])
    who = pd.factorize(np.array([text.casefold() for text in rater.texts], object))[0][rater.codes]
    items, chosen = _indices(reading, [item], reading.missing)
    which, values = chosen[:, 0], reading.numbers(question.columns[2:])[:, 0]
    _limits.check_shape(who.max() + 1, len(items))
    reading.fault(
        ~rater.map(bool, bool), lambda _: ": the rater is missing", "Repeat the rater on each row."
    )
    lost = (which == -2) | ((which == -1) & ~np.isnan(values))
    reading.fault(
        lost, lambda row: f": {item.at(row)!r} is not an item", f"The items are {listing(items)}."
    )
    twice = pd.Series(who * len(items) + which).where(which >= 0).duplicated().to_numpy() & (
        which >= 0
    )
    reading.fault(
        twice,
        lambda row: f": rater {rater.at(row)!r} has {item.at(row)!r} twice",
        "Remove one. If the file holds several questions, split it.",
    )
    given = np.full((who.max() + 1, len(items)), np.nan)
    given[who[which >= 0], which[which >= 0]] = values[which >= 0]
    ranks, bad = reading.ranks(given, items, sheet.names[question.columns[2]])
    first = ~pd.Series(who).duplicated().to_numpy()
    reading.fault(
        bad[who] & first & ~np.isin(who, who[twice]),
        lambda row: f", rater {rater.at(row)!r}{reading.rank_cause(who[row])}",
        RANK_CURE,
    )
    return items, ranks, who


LAYOUTS = {"ranks": by_item, "positions": by_position, "cell": in_one_cell, "long": long}
DESCRIPTIONS = {
    "ranks": "a column for each item, holding its rank",
    "positions": "a column for each place, holding an item",
    "cell": "a whole ordering in each cell",
    "long": "a row for each rater and item",
}
