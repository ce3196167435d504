"""From one question's columns to ranks. Faulty rows are recorded, not yet judged."""

import functools
import re
from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import RANK_CURE, rank_fault
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib.io import _limits, _lists, _titles, _words
from ranklib.io._grid import Column
from ranklib.io._numbers import share_valid
from ranklib.io._options import Doubt, Fault, Options, as_code
from ranklib.io._sheet import GROUPED, Sheet, spellings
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
        self.faults: list[Fault] = []
        self.who, self.items = np.arange(len(sheet.lines)), question.labels
        self.best = options.best or self._direction()
        if self.best == "high":
            sheet.notes.append(f"A high number is best{', as the file says' * (not options.best)}.")
        self.ranks: np.ndarray = getattr(self, f"_{question.layout}")()

    def fault(self, bad: np.ndarray, cause: Callable[[int], str], cure: str) -> None:
        self.faults.append((bad, cause, cure))

    def _also_missing(self, *marks: Any) -> dict[str, Any]:
        return {"missing": [*sorted(self.options.missing), *marks]}

    def _direction(self) -> str | None:
        question, names = self.question, [self.sheet.names[i] for i in self.question.columns]
        texts = [question.title] if question.labels != names else []  # items' own names say nothing
        if question.layout in ("ranks", "long"):
            texts = names[2:] if question.layout == "long" else texts
            numbers = self.columns[2:] if question.layout == "long" else self.columns
            texts += [t for c in numbers for t in c.texts[:100] if _words.rank(t) is not None]
            texts += [f"{n} = {label}" for c in numbers for n, label in c.labels if n in c.texts]
        elif question.layout == "positions":
            texts += names
        text = ". ".join([self.sheet.preamble, *dict.fromkeys(texts)])
        found = _titles.direction(text)
        if found == "unclear" or question.layout == "cell" and self._separator() == " < ":
            why = "The file's words leave it open which end is best."
            raise Doubt(why, {"best": "low"}, {"best": "high"})
        return found

    def _numbers(self, i: int) -> np.ndarray:
        """One column of ranks. An unreadable cell is a fault."""
        column, name = self.sheet.columns[i].without(self.options.missing), self.sheet.names[i]
        junk = column.map(lambda text: _words.rank(text) is None, bool)
        paired = column.map(lambda text: bool(re.fullmatch(r"[1-9],[1-46-9]", text)), bool)
        if not (self.sheet.decimal or self.best) and paired.mean() < 0.3:
            junk |= paired  # two ranks in a cell, more likely than a decimal
        if grouped := next(filter(GROUPED.fullmatch, column.texts), None):  # scores in thousands
            if (values := self.sheet.numbers(column.texts, name)) is not None:
                return values[column.codes]
            if not (junk.any() or self.sheet.decimal):
                why = f"The mark in {grouped} could be for decimals or for thousands."
                raise Doubt(why, {"decimal": "."}, {"decimal": ","})
        option = as_code(self._also_missing(column.at(int(junk.argmax()))))
        cure = f"If it means no answer, pass {option}."
        cure += ' If its comma is for decimals, pass decimal=",".' * bool(paired[junk.argmax()])
        self.fault(junk, lambda row: f", column {name!r}: {column.at(row)!r} is not a rank", cure)
        return column.map(_words.rank)

    def _from_numbers(
        self, given: np.ndarray, first: np.ndarray, whose: Callable[[int], str]
    ) -> np.ndarray:
        """Mid-ranks, a row a rater. A fault is laid on the rater's ``first`` row."""
        options, size, values = self.options, len(self.items), given
        outside = np.unique(given[(given < 1) | (given > size)])
        from_zero = list(outside) == [0] and ((given == 0).sum(axis=1) == 1).mean() > 0.9
        codes = [v for v in outside[:5] if _words.is_code(v) or (given == v).sum(axis=1).max() > 1]
        if len(outside) > 2 and not all(map(_words.is_code, outside)):  # these are scores
            codes = []
        elif options.recode and (options.best or from_zero):  # and so may 0 or 9 be, but not 99
            codes = [v for v in codes if v > 50]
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

        marks = [int(code) if code.is_integer() else float(code) for code in codes]
        cure = f"If {listing(marks)} means no answer, pass {as_code(self._also_missing(*marks))}."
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

    def _indices(self, names: list[str], times: np.ndarray, nulls: set[str]) -> np.ndarray:
        """Each name's item: -1 for none, and -2 for one that the user's list lacks."""
        given = [str(item) for item in self.options.items or []]
        spelling = spellings(names, times, self.sheet.notes, "the items' names")
        whole = Column(np.arange(len(names)), names, sum((c.labels for c in self.columns), ()))
        blank = whole.without(self.options.missing | nulls).map(_words.is_skipped, bool)
        empty = {t for t in compress(names, blank) if _words.key(t) not in map(_words.key, given)}
        if marks := sorted(empty - {""}):
            self.sheet.notes.append(f"Took {listing(marks)} to mean no choice.")
        found = dict.fromkeys(_name(spelling[t]) for t in names if t not in empty)
        self.items = given or list(found)
        _limits.check_shape(self.who.max() + 1, len(self.items))
        position = {_words.key(item): i for i, item in enumerate(self.items)}
        found_at = [position.get(_words.key(_name(text)), -2) for text in names]
        return np.where([text in empty for text in names], -1, found_at).astype(int)

    def _from_answers(
        self, answers: list[_lists.Answer], rows: np.ndarray, nulls: set[str], order: list[str]
    ) -> np.ndarray:
        """Ranks, where each row gave ``answers[rows[row]]``. The items in ``order`` come first."""
        answer = np.repeat(np.arange(len(answers)), [len(pairs) for pairs in answers])
        pairs = [pair for pairs in answers for pair in pairs]
        codes, names = pd.factorize(np.array(order + [name for name, _ in pairs], object))
        codes, raters = codes[len(order) :], np.bincount(rows, minlength=len(answers))
        times = np.bincount(codes, raters[answer], len(names))
        item = self._indices(list(names), times, nulls)[codes]
        scores = np.full((len(answers), len(self.items) + 2), np.nan)  # the last two take -1 and -2
        places = np.array([place for _, place in pairs]) * (-1 if self.best == "high" else 1)
        np.fmin.at(scores, (answer, item), places)
        scores, mentions = scores[:, :-2], np.bincount(answer, item >= 0, len(answers))
        twice = (np.isfinite(scores).sum(axis=1) < mentions)[rows]

        def shown(row: int) -> str:
            return f": {listing(name for name, _ in answers[rows[row]] if name)} names"

        strange = np.bincount(answer, item == -2, len(answers))[rows] > 0
        cure = f"The items are {listing(self.items)}."
        self.fault(strange, lambda row: f"{shown(row)} something that is not in items=", cure)
        if not self.options.recode:
            cure = "To keep only an item's first mention, pass recode=True."
            self.fault(twice, lambda row: f"{shown(row)} an item twice", cure)
        elif twice.any():
            many = count(int(twice.sum()), "row")
            self.sheet.notes.append(f"In {many} an item came again, and its first mention counts.")
        return mid_ranks(scores)[rows]

    def _distinct_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The texts of the question's distinct rows, and each row's index among them."""
        codes = pd.DataFrame(dict(enumerate(column.codes for column in self.columns)))
        rows = codes.groupby(list(codes), sort=False).ngroup().to_numpy()
        first = np.unique(rows, return_index=True)[1]
        cells = [np.array(column.texts, object)[column.codes[first]] for column in self.columns]
        return np.column_stack(cells), rows

    def _nulls(self, cells: np.ndarray, rows: np.ndarray) -> set[str]:
        """Which of 'NA', 'None' and their like stand for no choice, and are not an item's name."""
        if self.options.items is not None:
            return _words.NULLS
        texts = [text for c in self.columns for text in c.without(self.options.missing).texts]
        names = [text for text in dict.fromkeys(texts) if not _words.is_skipped(text)]
        codes = pd.Index(names, dtype=object).get_indexer(cells.ravel()).reshape(cells.shape)
        raters, found = np.bincount(rows), set()
        for code in np.setdiff1d(codes[:, -1], -1)[: _limits.ITEMS]:
            # What pads a row fills its last places, and seldom comes before a name.
            here, word = codes == code, _words.key(names[code])
            other = (codes >= 0) & ~here
            leads = raters @ (np.maximum.accumulate(here, axis=1) & other).any(axis=1)
            holders, repeats = raters @ here.any(axis=1), raters * (here.sum(axis=1) > 1)
            pads = repeats @ other.any(axis=1) > 0.2 * holders >= leads
            always_last = not leads and holders < len(rows) and codes.min() >= 0
            if word in _words.NULLS and (pads or repeats.any() and not leads):
                found.add(word)
            elif pads and holders > 2 or word in _words.NULLS and always_last:
                why = f"{names[code]!r} comes last, so it could be an item or a mark for no choice."
                raise Doubt(why, self._also_missing(names[code]), {"items": names}, settles=False)
        return found

    def _positions(self) -> np.ndarray:
        cells, rows = self._distinct_rows()
        empty = np.frompyfunc(functools.cache(_words.is_skipped), 1, 1)(cells).astype(bool)
        if gaps := int(np.any(empty[:, :-1] & ~empty[:, 1:], axis=1)[rows].sum()):
            many = count(gaps, "row")
            self.sheet.notes.append(f"In {many} a place was skipped, and later choices move up.")
        if ties := _lists.shared_places(cells, self.options.items):
            self.sheet.notes.append(f"Took {listing(ties, 3)} to be tied items.")
        answers: list[_lists.Answer] = [
            [(name, place) for place, text in enumerate(row) for name in ties.get(text, [text])]
            for row in cells.tolist()
        ]
        order = [text for column in self.columns for text in column.texts if text not in ties]
        return self._from_answers(answers, rows, self._nulls(cells, rows), order)

    def _marks(self) -> np.ndarray:
        self.columns = [column.without(self.options.missing) for column in self.columns]
        cells, rows = self._distinct_rows()
        texts, labels = set(cells.ravel()), self.question.labels
        if junk := [t for t in texts if _words.word(t) not in _words.MARKS | _words.NO_MARKS]:
            raise DataError(f"Among the marks, {listing(junk)} is neither 1 nor 0.")
        marked = np.isin(cells, [text for text in texts if _words.word(text) in _words.MARKS])
        pairs = [(item, place) for item in labels for place in range(cells.shape[1] // len(labels))]
        answers: list[_lists.Answer] = [list(compress(pairs, row)) for row in marked]
        return self._from_answers(answers, rows, set(), labels)

    def _separator(self) -> str:
        return _lists.separator_of([text for text in self.columns[0].texts[:5000] if text]) or ";"

    def _cell(self) -> np.ndarray:
        texts, items, separator = self.columns[0].texts, self.options.items, self._separator()
        self.sheet.notes.append(f"Within a cell, items are separated by {separator!r}.")
        answers = _lists.answers(texts, separator, items)
        if items is None and separator in ", /":
            _lists.refuse_cut_names(answers, separator)
        # A cell that holds only 'NA' is a skipped question, unless 'NA' also appears among items.
        among = {name for answer in answers if len(answer) > 1 for name, _ in answer}
        nulls = _words.NULLS - set(map(_words.key, among))
        return self._from_answers(answers, self.columns[0].codes, nulls, [])

    def _long(self) -> np.ndarray:
        rater, item = self.columns[:2]
        who = self.who = pd.factorize(rater.map(str.casefold, object))[0]
        which = self._indices(item.texts, np.bincount(item.codes), set())[item.codes]
        values, nameless = self._numbers(self.question.columns[2]), ~rater.map(bool, bool)
        self.fault(nameless, lambda _: ": the rater is missing", "Repeat it on each row.")
        lost = (which == -2) | ((which == -1) & ~np.isnan(values))
        cure = f"The items are {listing(self.items)}."
        self.fault(lost, lambda row: f": {item.at(row)!r} is not an item", cure)
        twice = pd.DataFrame({"who": who, "which": which}).duplicated().to_numpy() & (which >= 0)
        cure = "Remove one. If the file holds several questions, split it."
        self.fault(twice, lambda row: f": rater {rater.at(row)!r} has {item.at(row)!r} twice", cure)
        given = np.full((who.max() + 1, len(self.items)), np.nan)
        given[who[which >= 0], which[which >= 0]] = values[which >= 0]
        first = ~pd.Series(who).duplicated().to_numpy() & ~np.isin(who, who[twice])
        return self._from_numbers(given, first, lambda row: f", rater {rater.at(row)!r}")
