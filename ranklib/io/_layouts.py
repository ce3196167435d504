"""From one question's columns to ranks. Faulty rows are recorded, not yet judged."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ranklib._core.columns import RANK_CURE, rank_fault
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib.io import _limits, _lists, _titles, _words
from ranklib.io._detect import MARKS, NO_MARKS
from ranklib.io._grid import Column
from ranklib.io._numbers import share_valid
from ranklib.io._options import Doubt, Options
from ranklib.io._sheet import Sheet, spellings
from ranklib.io._titles import Question

LAYOUTS = {
    "ranks": "a column for each item, holding its rank",
    "positions": "a column for each place, holding an item",
    "cell": "a whole ordering in each cell",
    "long": "a row for each rater and item",
    "marks": "a column for each item and place",
}


def _name(text: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", _words.tidy(text))


class Reading:
    """One question, read: its ``items``, each rater's ``ranks``, and each row's rater in ``who``."""

    def __init__(self, sheet: Sheet, question: Question, options: Options) -> None:
        self.sheet, self.question, self.options = sheet, question, options
        self.columns = [sheet.columns[i] for i in question.columns]
        self.faults: list[tuple[np.ndarray, Callable[[int], str], str]] = []
        self.who, self.items = np.arange(len(sheet.lines)), question.labels
        self.best = options.best or self._direction()
        if self.best == "high":
            sheet.notes.append(f"A high number is best{', as the file says' * (not options.best)}.")
        self.ranks: np.ndarray = getattr(self, f"_{question.layout}")()

    def fault(self, bad: np.ndarray, cause: Callable[[int], str], cure: str) -> None:
        self.faults.append((bad, cause, cure))

    def _direction(self) -> str | None:
        question, names = self.question, [self.sheet.names[i] for i in self.question.columns]
        texts = [question.title] if question.labels != names else []  # items' own names say nothing
        if question.layout in ("ranks", "long"):
            texts = names[2:] if question.layout == "long" else texts
            numbers = self.columns[2:] if question.layout == "long" else self.columns
            texts += [t for c in numbers for t in c.texts[:100] if _words.rank(t) is not None]
        elif question.layout == "positions":
            texts += names
        text = ". ".join([self.sheet.preamble, *dict.fromkeys(texts)])
        if (found := _titles.direction(text)) == "unclear":
            raise Doubt(
                "The file's words leave it open which end is best.",
                {"best": "low"},
                {"best": "high"},
            )
        return found

    def _numbers(self, i: int) -> np.ndarray:
        """One column of ranks. An unreadable cell is a fault."""
        column = self.sheet.columns[i].without(self.options.missing)
        junk = column.map(lambda text: _words.rank(text) is None, bool)
        self.fault(
            junk,
            lambda row: f", column {self.sheet.names[i]!r}: {column.at(row)!r} is not a rank",
            "If it means no answer, list it in missing=.",
        )
        return column.map(_words.rank)

    def _from_numbers(
        self, given: np.ndarray, first: np.ndarray, whose: Callable[[int], str]
    ) -> np.ndarray:
        """Mid-ranks, a row a rater. A fault is laid on the rater's ``first`` row."""
        options, size, values = self.options, len(self.items), given
        outside = np.unique(given[(given < 1) | (given > size)])
        from_zero = list(outside) == [0] and ((given == 0).sum(axis=1) == 1).mean() > 0.9
        twice = [(given == value).sum(axis=1).max() > 1 for value in outside[:3]]
        codes = [v for v, again in zip(outside, twice, strict=False) if again or _words.is_code(v)]
        if len(outside) > 2 or options.recode and (options.best or from_zero):
            codes = []
        coded = np.isin(given, codes)
        if self.best == "high":
            # Points may count down from the number of items, or from the number that were ranked.
            top = np.where((given == size).any(axis=1), size, np.isfinite(given).sum(axis=1))
            values = top[:, None] + 1 - given
        ranks = mid_ranks(values)
        differs = ((ranks != values) & np.isfinite(given)).any(axis=1)
        sample = np.where(coded, np.nan, given)[:2000]
        if not (options.recode or self.best) and differs.mean() > 0.5 > share_valid(sample, True):
            choices = [{"recode": True, "best": best} for best in ("high", "low")]
            why = f"The numbers in {self.question.title!r} are not ranks, but may be scores."
            raise Doubt(why, *choices, settles=False)

        def cause(row: int) -> str:
            return whose(row) + rank_fault(given[self.who[row]], self.items)

        shown = ", ".join(f"{code:g}" for code in codes)
        cure = f"If {shown} means no answer, pass missing=[{shown}]."
        cure += ' If ranks count from 0, pass recode=True, best="low".' * bool(from_zero)
        self.fault(np.any(coded, axis=1)[self.who] & first, cause, cure)
        if not options.recode:
            wild = np.any(np.isin(given, outside), axis=1) & (len(outside) <= 2)
            self.fault((wild & ~np.any(coded, axis=1))[self.who] & first, cause, "Correct it.")
            self.fault((differs & ~wild)[self.who] & first, cause, RANK_CURE)
        elif differs.any():
            self.sheet.notes.append(f"Recoded {count(int(differs.sum()), 'row')} to mid-ranks.")
        return ranks

    def _ranks(self) -> np.ndarray:
        _limits.check_shape(len(self.who), len(self.items))
        given = np.column_stack([self._numbers(i) for i in self.question.columns])
        marks = {t for c in self.columns for t in c.texts if t and np.isnan(_words.rank(t) or 0)}
        if marks:
            self.sheet.notes.append(f"Took {listing(sorted(marks))} to mean unranked.")
        return self._from_numbers(given, np.ones(len(given), bool), lambda _: "")

    def _indices(self, names: Column, nulls: set[str]) -> np.ndarray:
        """Each name's item: -1 for none, and -2 for one that the user's list lacks."""
        given = [str(item) for item in self.options.items or []]
        spelling = spellings([names], self.sheet.notes, "the items' names")
        blanked = names.without(self.options.missing | nulls).texts
        empty = {t for t, left in zip(names.texts, blanked, strict=True) if _words.is_skipped(left)}
        empty = {text for text in empty if _words.key(text) not in map(_words.key, given)}
        if marks := sorted(empty - {""}):
            self.sheet.notes.append(f"Took {listing(marks)} to mean no choice.")
        found = dict.fromkeys(_name(spelling[t]) for t in names.texts if t not in empty)
        self.items = given or list(found)
        _limits.check_shape(self.who.max() + 1, len(self.items))
        position = {_words.key(item): i for i, item in enumerate(self.items)}
        return names.map(
            lambda t: -1 if t in empty else position.get(_words.key(_name(t)), -2), int
        )

    def _from_answers(
        self, answers: Sequence[_lists.Answer], rows: np.ndarray, nulls: set[str]
    ) -> np.ndarray:
        """Ranks from the distinct answers, of which each row gave ``answers[rows[row]]``."""
        answer = np.repeat(np.arange(len(answers)), [len(pairs) for pairs in answers])
        pairs = [pair for pairs in answers for pair in pairs]
        codes, names = pd.factorize(np.array([name for name, _ in pairs], object))
        item = self._indices(Column(codes, list(names)), nulls)
        scores = np.full((len(answers), len(self.items) + 2), np.nan)
        places = np.array([place for _, place in pairs]) * (-1 if self.best == "high" else 1)
        np.fmin.at(scores, (answer, item), places)
        scores = scores[:, :-2]
        twice = (np.isfinite(scores).sum(axis=1) < np.bincount(answer, item >= 0, len(answers)))[
            rows
        ]

        def shown(row: int) -> str:
            return f": {listing(name for name, _ in answers[rows[row]] if name)} names"

        strange = np.bincount(answer, item == -2, len(answers))[rows] > 0
        cure = f"The items are {listing(self.items)}."
        self.fault(strange, lambda row: f"{shown(row)} something that is not in items=", cure)
        cure = "To keep only an item's first mention, pass recode=True."
        self.fault(
            twice & (not self.options.recode), lambda row: f"{shown(row)} an item twice", cure
        )
        if self.options.recode and twice.any():
            repeats = count(int(twice.sum()), "row")
            self.sheet.notes.append(
                f"In {repeats} an item came again, and its first mention counts."
            )
        return mid_ranks(scores)[rows]

    def _distinct_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The texts of the question's distinct rows, and each row's index among them."""
        codes = pd.DataFrame(dict(enumerate(column.codes for column in self.columns)))
        rows = codes.groupby(list(codes), sort=False).ngroup().to_numpy()
        first = np.unique(rows, return_index=True)[1]
        return np.column_stack(
            [np.array(c.texts, object)[c.codes[first]] for c in self.columns]
        ), rows

    def _nulls(self, cells: np.ndarray) -> set[str]:
        """Which of 'NA', 'None' and their like stand for no choice, and are not an item's name."""
        keys = np.vectorize(str.casefold, [object])(cells)
        present = set(keys.ravel()) & _words.NULLS - self.options.missing
        if self.options.items is not None:
            return present
        real, found = ~np.isin(keys, list(_words.SKIPPED)), set()
        for word in sorted(present):
            here = keys == word
            leads = (np.maximum.accumulate(here, axis=1) & real & ~here).any()
            if here.sum(axis=1).max() > 1 and not leads:
                found.add(word)
            elif not leads and not here.any(axis=1).all() and real.all():
                text, items = cells[here][0], list(dict.fromkeys(cells.ravel()))
                why = f"{text!r} only ever comes last, so it could be an item or a mark for no choice."
                raise Doubt(why, {"missing": [text]}, {"items": items})
        return found

    def _positions(self) -> np.ndarray:
        cells, rows = self._distinct_rows()
        empty = np.isin(cells, [text for text in set(cells.ravel()) if _words.is_skipped(text)])
        if gaps := int(np.any(empty[:, :-1] & ~empty[:, 1:], axis=1)[rows].sum()):
            self.sheet.notes.append(
                f"In {count(gaps, 'row')} a place was skipped, and later choices move up."
            )
        ties = _lists.shared_places(cells, self.options.items)
        if ties:
            self.sheet.notes.append(f"Took {listing(ties, 3)} to be tied items.")
        answers = [
            [(name, place) for place, text in enumerate(row) for name in ties.get(text, [text])]
            for row in cells.tolist()
        ]
        return self._from_answers(answers, rows, self._nulls(cells))

    def _marks(self) -> np.ndarray:
        cells, rows = self._distinct_rows()
        if junk := {t for t in set(cells.ravel()) if _words.key(t) not in MARKS | NO_MARKS}:
            raise DataError(f"Among the marks, {listing(junk)} is neither 1 nor 0.")
        marked = np.isin(cells, [t for t in set(cells.ravel()) if _words.key(t) in MARKS])
        pairs = list(zip(self.question.labels, self.question.places, strict=True))
        answers = [[pairs[k] for k in np.flatnonzero(row)] for row in marked]
        everyone = [(name, 0.0) for name in dict.fromkeys(self.question.labels)]
        return self._from_answers([everyone, *answers], rows + 1, set())

    def _cell(self) -> np.ndarray:
        texts, items = self.columns[0].texts, self.options.items
        separator = _lists.separator_of([text for text in texts[:5000] if text]) or ";"
        self.sheet.notes.append(f"Within a cell, items are separated by {separator!r}.")
        answers = _lists.answers(texts, separator, items)
        if items is None and separator in ", /":
            _lists.refuse_cut_names(answers, separator)
        # A cell that holds only 'NA' is a skipped question, unless 'NA' also appears among items.
        among = {_words.key(name) for answer in answers if len(answer) > 1 for name, _ in answer}
        return self._from_answers(answers, self.columns[0].codes, _words.NULLS - among)

    def _long(self) -> np.ndarray:
        rater, item = self.columns[:2]
        who = self.who = pd.factorize(rater.map(str.casefold, object))[0]
        which, values = self._indices(item, set()), self._numbers(self.question.columns[2])
        self.fault(
            ~rater.map(bool, bool), lambda _: ": the rater is missing", "Repeat it on each row."
        )
        lost = (which == -2) | ((which == -1) & ~np.isnan(values))
        self.fault(
            lost,
            lambda row: f": {item.at(row)!r} is not an item",
            f"The items are {listing(self.items)}.",
        )
        twice = pd.DataFrame({"who": who, "which": which}).duplicated().to_numpy() & (which >= 0)
        cure = "Remove one. If the file holds several questions, split it."
        self.fault(twice, lambda row: f": rater {rater.at(row)!r} has {item.at(row)!r} twice", cure)
        given = np.full((who.max() + 1, len(self.items)), np.nan)
        given[who[which >= 0], which[which >= 0]] = values[which >= 0]
        first = ~pd.Series(who).duplicated().to_numpy() & ~np.isin(who, who[twice])
        return self._from_numbers(given, first, lambda row: f", rater {rater.at(row)!r}")
