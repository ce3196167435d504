"""Named columns, and their values as numbers or labels."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.errors import DataError, listing, unknown
from ranklib.io import _words
from ranklib.io._binary import UNCOMPUTED
from ranklib.io._grid import Column

COUNT = re.compile(
    r"n|counts?|freq(uency)?|tally|anzahl|häufigkeit|effectif|aantal"
    r"|(vote|voter|ballot)[ _]count|.+ \[count\]"
    r"|((n(um(ber)?|o)?|#)\.?[ _]?(of[ _])?)?(voters|votes|raters|ballots|judges|respondents|responses)"
)
BOOKKEEPING = re.compile(
    r"(|.*[ _]|response|respondent|rater|voter|user)id|#|no\.?|index|row|unnamed: 0"
    r"|rater|respondent|voter|judge|participant|(first |last )?name|e-?mail( address)?|recipient.*"
    r"|timestamp|(start|end|recorded|completion|last modified) ?(date|time)|duration \(in seconds\)"
    r"|date (submitted|started|last action)|status|response type|progress|finished|ip ?address"
    r"|external ?(data )?reference|location ?l(at|ong)itude|distribution ?channel|user ?language"
    r"|start language|last ?page|seed|custom data.*"
)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


@dataclass
class Sheet:
    names: list[str]
    codes: list[str]  # a second name for each column, where the file has one
    headings: list[str]  # of those two, the one to give a covariate
    columns: list[Column]
    lines: pd.Index
    notes: list[str]
    decimal: str | None
    preamble: str  # what stands above the header
    places: list[int]  # each column's place in the file, from 0

    def find(self, name: Any) -> int:
        wanted = _words.key(str(name))
        for names in (self.names, self.codes):
            found = [i for i, known in enumerate(names) if known == name]
            found = found or [i for i, known in enumerate(names) if _words.key(known) == wanted]
            if len(found) > 1:
                raise DataError(f"There are two columns called {name!r}. Rename one.")
            if found:
                return found[0]
        if (place := re.fullmatch(r"column (\d+)", wanted)) and int(place[1]) - 1 in self.places:
            return self.places.index(int(place[1]) - 1)
        raise DataError(unknown("column", name, self.names))

    def find_all(self, names: Iterable[Any]) -> list[int]:
        """A name may also be a stretch, such as 'column 3 to column 9'."""
        found: list[int] = []
        for name in names:
            ends = re.fullmatch(r"(column \d+) to (column \d+)", str(name))
            first, last = ends.groups() if ends else (name, name)
            found += range(self.find(first), self.find(last) + 1)
        return found

    def called(self, columns: list[int]) -> list[str]:
        """What to pass to `find_all`: their names, or their places if those are long or repeated."""
        names = [self.names[i] for i in columns]
        if len("".join(names)) + 4 * len(names) <= 100 and max(map(self.names.count, names)) == 1:
            return names
        stretches = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1)
        ends = [dict.fromkeys(self.places[i] + 1 for i in (s[0], s[-1])) for s in stretches]
        return [" to ".join(f"column {place}" for place in pair) for pair in ends]

    def rows(self, which: np.ndarray) -> "Sheet":
        columns = [column.rows(which) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[which])

    def is_beside(self, i: int) -> bool:
        """What Qualtrics puts among a question's columns: typed words, and the display order."""
        coded = re.search(r"_(TEXT|A?DO(_\w+)?)$", self.codes[i])
        return bool(coded or re.search(r"(?i)display[ _]order| - text$", self.names[i]))

    def is_bookkeeping(self, i: int) -> bool:
        """Ids, times and the like."""
        texts = self.columns[i].texts  # an unnamed first column may number the rows
        if self.names[i] == "column 1" and len(texts) == len(self.lines) > len(self.names):
            return all(map(str.isdigit, texts))
        return self.is_beside(i) or bool(BOOKKEEPING.fullmatch(_words.key(self.names[i])))

    def frame(self, columns: list[int], marks: set[str]) -> pd.DataFrame:
        """With ``marks``, which are keys, taken as missing."""
        names = _words.numbered_apart([self.headings[i] for i in columns], self.notes)
        values = [self._values(self.columns[i].without(marks), self.headings[i]) for i in columns]
        return pd.DataFrame(dict(zip(names, values, strict=True)), self.lines)

    def refuse_formulas(self, columns: Iterable[int]) -> None:
        cure = "Open the workbook in a spreadsheet program and save it, which computes them."
        for name in (self.names[i] for i in columns if UNCOMPUTED in self.columns[i].texts):
            raise DataError(f"Column {name!r} holds formulas with no stored value. {cure}")

    def numbers(self, texts: list[str], name: str) -> np.ndarray | None:
        """The value of each distinct text, if all are numbers or marks for a missing one."""
        decimal, values = self.decimal or _decimal_mark(texts), []
        for text in texts:
            if re.fullmatch(r"0\d+", text):  # a code, whose zeros may matter
                return None
            if (grouped := GROUPED.fullmatch(text)) and grouped[1] != decimal:
                if decimal is None and grouped[1] in ".,":
                    self.notes.append(
                        f"Column {name!r} is kept as text: the mark in {text} could be for "
                        'decimals or for thousands. Pass decimal="." or decimal=",".'
                    )
                    return None
                text = text.replace(grouped[1], "")
            value = _words.number(text)
            if (value is None or value < 0) and not _words.word(text):
                value = np.nan if value in (None, -99, -999) else value
            elif value is None or abs(value) > 2**53:
                return None
            values.append(value)
        return None if np.isnan(values).all() else np.array(values)

    def _values(self, column: Column, name: str) -> Any:
        """A column as numbers if it can be, else as labels. Whatever is changed is noted."""
        column = column.labelled() if column.labels else column
        levels = dict.fromkeys(label for _, label in column.labels if not _words.is_skipped(label))
        if (numbers := self.numbers(column.texts, name)) is not None:
            if marks := list(filter(None, itertools.compress(column.texts, np.isnan(numbers)))):
                self.notes.append(f"In column {name!r}, {listing(marks)} is taken as missing.")
            whole = (numbers == np.round(numbers)).all()
            return (numbers.astype(np.int64) if whole else numbers)[column.codes]
        if levels and all(text in levels or _words.is_skipped(text) for text in column.texts):
            codes = pd.Index(list(levels)).get_indexer(column.texts)[column.codes]
            return pd.Categorical.from_codes(codes, list(levels), ordered=True)
        times = np.bincount(column.codes)
        spelling = spellings(column.texts, times, self.notes, f"column {name!r}")
        return column.map(lambda t: None if t in ("", "-99") else _words.tidy(spelling[t]), object)


def _decimal_mark(texts: list[str]) -> str | None:
    """From a value that could not be a number with its thousands marked; else a point, if no comma."""
    for text in texts:
        grouped = GROUPED.fullmatch(text)
        if grouped and grouped[3]:
            return grouped[3][0]
        if grouped and grouped[2] and grouped[1] in ".,":
            return "." if grouped[1] == "," else ","
        if not grouped and _words.number(text) is not None and (mark := re.search("[.,]", text)):
            return mark[0]
    return None if any("," in text for text in texts) else "."


def spellings(texts: list[str], times: np.ndarray, notes: list[str], where: str) -> dict[str, str]:
    """Each text's commonest spelling, where spellings differ only in letter case."""
    usual: dict[str, str] = {}
    by_use = pd.Series(-times, texts).groupby(level=0, sort=False).sum().sort_values(kind="stable")
    spelling = {text: usual.setdefault(text.casefold(), text) for text in by_use.index}
    if merged := [f"{text} as {name}" for text, name in spelling.items() if text != name]:
        notes.append(f"In {where}, read {listing(merged, 4)}.")
    return spelling
