"""From one question's columns to ranks. Faulty rows are recorded, not yet judged."""

import functools
import re
from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core import matches
from ranklib._core.columns import RANK_CURE, rank_fault
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib.io import _best_worst, _limits, _lists, _titles, _words
from ranklib.io._grid import Column
from ranklib.io._long import raters_of
from ranklib.io._numbers import share_valid
from ranklib.io._options import Choice, Doubt, Fault, Options, as_code
from ranklib.io._sheet import GROUPED, Sheet, spellings
from ranklib.io._titles import Question

LAYOUTS = {
    "ranks": "a column for each item, holding its rank",
    "positions": "a column for each place, holding an item",
    "cell": "a whole ordering in each cell",
    "long": "a row for each rater and item",
    "marks": "a column for each item and place",
    "best-worst": "a row for each task, with its best and worst item",
    "best-worst-long": "a row for each task and item, with marks for the best and the worst",
    "pairs": "a row for each match",
}
TASKS_AS_RATERS = (
    "The items between a task's best and worst are tied. Each task counts as one rater, so if "
    "people did several, intervals are too narrow."
)
LOW_ASSUMED = (
    "The numbers are not ranks, and the lowest was taken as best. "
    'If they are scores, pass best="high". To confirm it, pass best="low".'
)


def _name(text: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", _words.tidy(text))


class Reading:
    """One question, read: its ``items``, each rater's ``ranks``, and each row's rater in ``who``."""

    def __init__(self, sheet: Sheet, question: Question, options: Options) -> None:
        self.sheet, self.question, self.options = sheet, question, options
        self.columns = [sheet.columns[i] for i in question.columns]
        self.faults: list[Fault] = []
        self.who, self.items = np.arange(len(sheet.lines)), question.labels
        self.unranked = options.unranked
        self.parts: list[int] = []  # columns that name a rater together
        self.best = options.best or (None if question.layout == "pairs" else self._direction())
        if self.best == "high":
            sheet.notes.append(f"A high number is best{', as the file says' * (not options.best)}.")
        self.ranks: Any = getattr(self, f"_{question.layout}".replace("-", "_"))()

    def fault(
        self, bad: np.ndarray, cause: Callable[[int], str], cure: str, *choices: Choice
    ) -> None:
        self.faults.append(Fault(bad, cause, cure, choices))

    def _also_missing(self, *marks: Any) -> dict[str, Any]:
        return {"missing": [*sorted(self.options.missing), *marks]}

    def _direction(self) -> str | None:
        question, names = self.question, [self.sheet.names[i] for i in self.question.columns]
        texts = [question.title] if question.labels != names else []  # items' own names say nothing
        if question.layout in ("ranks", "long"):
            texts = names[-1:] if question.layout == "long" else texts
            numbers = self.columns[-1:] if question.layout == "long" else self.columns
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
        choices = [self._also_missing(column.at(int(junk.argmax())))]
        cure = f"If it means no answer, pass {as_code(choices[0])}."
        if paired[junk.argmax()]:
            cure += ' If its comma is for decimals, pass decimal=",".'
            choices.append({"decimal": ","})

        def cause(row: int) -> str:
            return f", column {name!r}: {column.at(row)!r} is not a rank"

        self.fault(junk, cause, cure, *choices)
        return column.map(_words.rank)

    def _from_numbers(
        self, given: np.ndarray, first: np.ndarray, whose: Callable[[int], str]
    ) -> np.ndarray:
        """Mid-ranks, a row a rater. A fault is laid on the rater's ``first`` row."""
        options, size, values = self.options, len(self.items), given
        if _best_worst.are_signs(given) and options.best != "low" and not options.missing:
            self.sheet.notes.append("Took 1 as the best pick, -1 as the worst, and 0 as neither.")
            return self._tasks(given)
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
        mostly = 2 * differs.sum() > np.isfinite(given).any(axis=1).sum()
        scores = mostly and share_valid(sample, True) < 0.5
        if scores and options.recode and not self.best:
            self.sheet.notes.append(LOW_ASSUMED)
        elif scores and not (options.recode or self.best):
            choices = [{"recode": True, "best": best} for best in ("high", "low")]
            why = f"The numbers in {self.question.title!r} are not ranks, but may be scores."
            raise Doubt(why, *choices, settles=False)

        def cause(row: int) -> str:
            return whose(row) + rank_fault(given[self.who[row]], self.items)

        marks = [int(code) if code.is_integer() else float(code) for code in codes]
        cure = f"If {listing(marks)} means no answer, pass {as_code(self._also_missing(*marks))}."
        choices = [self._also_missing(*marks)]
        if from_zero:
            cure += ' If ranks count from 0, pass recode=True, best="low".'
            choices.append({"recode": True, "best": "low"})
        self.fault(np.any(coded, axis=1)[self.who] & first, cause, cure, *choices)
        if not options.recode:
            wild = np.any(np.isin(given, outside), axis=1) & (len(outside) <= 2)
            self.fault((wild & ~np.any(coded, axis=1))[self.who] & first, cause, "Correct it.")
            self.fault((differs & ~wild)[self.who] & first, cause, RANK_CURE, {"recode": True})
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
        if self.question.layout == "pairs":
            _limits.within(len(self.items), matches.MOST_ITEMS, "items")
        else:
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
            self.fault(twice, lambda row: f"{shown(row)} an item twice", cure, {"recode": True})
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
            _lists.refuse_cut_names(answers, texts, separator)
        # A cell that holds only 'NA' is a skipped question, unless 'NA' also appears among items.
        among = {name for answer in answers if len(answer) > 1 for name, _ in answer}
        nulls = _words.NULLS - set(map(_words.key, among))
        return self._from_answers(answers, self.columns[0].codes, nulls, [])

    def _by_rater(self, roles: int, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, Callable]:
        """A long table's values as (rater, item); each rater's first row; and her name, given a row.

        The first ``roles`` columns name the rater, and the next one the item.
        """
        raters, item = self.columns[:roles], self.columns[roles]
        who = self.who = raters_of(raters)
        self.parts = self.question.columns[:roles] * (roles > 1)
        which = self._indices(item.texts, np.bincount(item.codes), set())[item.codes]

        def whose(row: int) -> str:
            return f"rater {', '.join(column.at(row) for column in raters)!r}"

        nameless = ~np.all([column.map(bool, bool) for column in raters], axis=0)
        self.fault(nameless, lambda _: ": the rater is missing", "Repeat it on each row.")
        lost = (which == -2) | ((which == -1) & ~np.isnan(values))
        cure = f"The items are {listing(self.items)}."
        self.fault(lost, lambda row: f": {item.at(row)!r} is not an item", cure)
        twice = pd.DataFrame({"who": who, "which": which}).duplicated().to_numpy() & (which >= 0)
        cure = "Remove one, or put first in columns= every column that tells the two rows apart."
        self.fault(twice, lambda row: f": {whose(row)} has {item.at(row)!r} twice", cure)
        given = np.full((who.max() + 1, len(self.items)), np.nan)
        given[who[which >= 0], which[which >= 0]] = values[which >= 0]
        first = ~pd.Series(who).duplicated().to_numpy() & ~np.isin(who, who[twice])
        return given, first, lambda row: f", {whose(row)}"

    def _long(self) -> np.ndarray:
        i, column = self.question.columns[-1], self.columns[-1]
        signs = [_best_worst.signed(text) for text in column.texts]
        if {"1", "-1"} <= set(signs) <= {"1", "0", "-1"} and "-1" not in column.texts:  # in words
            self.sheet.columns[i] = column._replace(texts=signs)
        return self._from_numbers(*self._by_rater(len(self.columns) - 2, self._numbers(i)))

    def _pairs(self) -> matches.Matches:
        _limits.within(len(self.who), matches.MOST_MATCHES, "matches")
        self.unranked, (first, second, *result) = self.unranked or "unknown", self.columns
        codes = np.column_stack([first.codes, second.codes + len(first.texts)])
        texts = first.texts + second.texts
        sides = self._indices(texts, np.bincount(codes.ravel()), set())[codes].astype(np.int32)
        cure = "A match needs two different items."
        self.fault(sides.min(axis=1) < 0, lambda _: ": a side is missing, or not in items=", cure)
        self.fault(sides[:, 0] == sides[:, 1], lambda _: " has one item twice", cure)
        score: Any = np.ones(len(sides))
        if len(result) == 2:
            one, other = (self._numbers(i) for i in self.question.columns[2:])
            score = matches.from_points(one, other, self.best)
        elif result:
            *names, title = (self.sheet.names[i] for i in self.question.columns)
            said = pd.Series(result[0].map(lambda text: _name(text) or None, object), name=title)
            if (score := matches.scores_of(said, sides, self.items, names, self.best)) is None:
                why = f"In {title!r}, 1 may stand for either side."
                raise Doubt(why, {"best": "high"}, {"best": "low"}, settles=False)

        def cause(row: int) -> str:
            return f": {listing(column.at(row) for column in result)} does not say who won"

        self.fault(np.isnan(score), cause, matches.WINNER_CURE)
        return matches.Matches(sides, score)

    def _tasks(self, merit: np.ndarray) -> np.ndarray:
        """Ranks, where the best pick is highest. An item that was not shown could be anywhere."""
        self.unranked = self.unranked or "unknown"
        self.sheet.notes.append(TASKS_AS_RATERS)
        picked = np.fmax.reduce(merit, axis=1) > np.fmin.reduce(merit, axis=1)
        return mid_ranks(np.where(picked[:, None], -merit, np.nan))

    def _best_worst_long(self) -> np.ndarray:
        best, worst = _best_worst.marked(*self.columns[-3:])
        known = [*_words.MARKS, *_words.NO_MARKS, *map(_words.word, self.columns[-3].texts)]
        junk = [pick.map(lambda t: _words.word(t) not in known, bool) for pick in self.columns[-2:]]
        self.fault(junk[0] | junk[1], lambda _: ": a pick is not 1, 0 or an item", "Correct it.")
        self.fault(best & worst, lambda _: ": the item is both best and worst", "Correct it.")
        given = self._by_rater(len(self.columns) - 3, 1.0 * best - worst)[0]
        return self._tasks(given)

    def _best_worst(self) -> np.ndarray:
        self.columns = [column.without(self.options.missing) for column in self.columns]
        cells, rows = self._distinct_rows()
        if cells.shape[1] == 2:
            names = self.options.items or list(filter(_words.word, dict.fromkeys(cells.ravel())))
            names = list({_words.key(str(name)): str(name) for name in names}.values())
            cells = np.column_stack([np.tile(np.array(names, object), (len(cells), 1)), cells])
            self.sheet.notes.append(f"Took every task to show {listing(names)}.")
        words = np.frompyfunc(functools.cache(_words.word), 1, 1)(cells)
        headings = [self.sheet.names[i] for i in self.question.columns[:-2]]
        meant = _best_worst.picked(words[:, :-2], words[:, -2:], headings)
        lost = ((words[:, -2:] != "") & ~meant.any(axis=2)).any(axis=1)
        both = np.any(meant[:, 0] & meant[:, 1], axis=1)

        def cause(row: int) -> str:
            return f": the picks {listing(cells[rows[row], -2:])} are not two of the items shown"

        self.fault((lost | both)[rows], cause, "Correct it.")
        places = 1.0 - meant[:, 0] + meant[:, 1]
        answers: list[_lists.Answer] = [
            list(zip(names, own, strict=True))
            for names, own in zip(cells[:, :-2], places, strict=True)
        ]
        self.best = None  # the columns' roles say which is which
        return self._tasks(-self._from_answers(answers, rows, _words.NULLS, []))
