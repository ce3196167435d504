"""A grid with its header found: named columns, and their values as numbers or labels."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import refuse_rows
from ranklib._core.errors import DataError, count, listing, unknown
from ranklib.io import _words
from ranklib.io._grid import Column, Grid

_QUALTRICS = re.compile(r"StartDate|ResponseI[dD]|Q\d+(_\w+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


@dataclass
class Sheet:
    names: list[str]
    codes: list[str]  # a second name for each column, where the file has one
    columns: list[Column]
    lines: pd.Index
    notes: list[str]
    decimal: str | None

    def find(self, name: Any) -> int:
        wanted = _words.key(str(name))
        for names in (self.names, self.codes):
            found = [i for i, known in enumerate(names) if known == name]
            found = found or [i for i, known in enumerate(names) if _words.key(known) == wanted]
            if len(found) > 1:
                raise DataError(f"There are two columns called {name!r}. Rename one.")
            if found:
                return found[0]
        raise DataError(unknown("column", name, self.names))

    def rows(self, which: np.ndarray) -> "Sheet":
        columns = [column.rows(which) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[which])

    def _numbers(self, i: int) -> np.ndarray | None:
        """The value of each distinct text, if all are numbers or marks for a missing one."""
        texts, values = self.columns[i].texts, []
        decimal = self.decimal or _decimal_mark(texts)
        for text in texts:
            if re.fullmatch(r"0\d+", text):  # a code, whose zeros may matter
                return None
            if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != decimal:
                if decimal is None and grouped[1] in ".,":
                    self.notes.append(
                        f"Column {self.names[i]!r} is kept as text: the mark in {text} could be for "
                        'decimals or for thousands. Pass decimal="." or decimal=",".'
                    )
                    return None
                text = text.replace(grouped[1], "")
            value = _words.number(text)
            if (value is None or value < 0) and (
                _words.is_skipped(text) or _words.key(text) in _words.NULLS
            ):
                value = np.nan if value in (None, -99, -999) else value
            elif value is None or abs(value) > 2**53:
                return None
            values.append(value)
        return None if np.isnan(values).all() else np.array(values)

    def values(self, i: int) -> np.ndarray | pd.api.extensions.ExtensionArray:
        """A column as numbers if it can be, else as labels. Whatever is changed is noted."""
        column, name = self.columns[i], self.names[i]
        if (numbers := self._numbers(i)) is not None:
            if marks := [
                text for text, v in zip(column.texts, numbers, strict=True) if text and np.isnan(v)
            ]:
                self.notes.append(f"In column {name!r}, {listing(marks)} is taken as missing.")
            whole = (numbers == np.round(numbers)).all()
            return (numbers.astype(np.int64) if whole else numbers)[column.codes]
        spelling = spellings([column], self.notes, f"column {name!r}")
        labels = [None if text in ("", "-99") else spelling[text] for text in column.texts]
        return pd.array(labels, dtype="str").take(column.codes)


def _decimal_mark(texts: list[str]) -> str | None:
    """From a value that could not be a number with its thousands marked; else a point, if no comma."""
    for text in texts:
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped[3]:
            return grouped[3][0]
        if grouped and grouped[2] and grouped[1] in ".,":
            return "." if grouped[1] == "," else ","
        if not grouped and _words.number(text) is not None and (mark := re.search("[.,]", text)):
            return mark[0]
    return None if any("," in text for text in texts) else "."


def spellings(columns: list[Column], notes: list[str], where: str) -> dict[str, str]:
    """Each text's commonest spelling, where spellings differ only in letter case."""
    uses = Counter[str]()
    for column in columns:
        for text, n in zip(column.texts, np.bincount(column.codes).tolist(), strict=True):
            uses[text] += n
    usual: dict[str, str] = {}
    spelling = {text: usual.setdefault(text.casefold(), text) for text, _ in uses.most_common()}
    if merged := [f"{text} as {name}" for text, name in spelling.items() if text != name]:
        notes.append(f"In {where}, read {listing(merged, 4)}.")
    return spelling


def _is_label_row(grid: Grid, i: int) -> bool:
    """Whether row i holds words that do not come again further down their columns."""
    if i >= len(grid.lines):
        return False
    below = [{c.texts[code].casefold() for code in c.codes[i + 1 : i + 500]} for c in grid.columns]
    filled = [(text, others) for text, others in zip(grid.row(i), below, strict=True) if text]
    data_like = sum(
        _words.number(text) is not None or text.casefold() in others for text, others in filled
    )
    return data_like <= len(filled) // 5


def _find_header(grid: Grid, used: np.ndarray) -> int:
    for i in range(min(len(grid.lines) - 1, 50)):
        row, following = (np.array([bool(text) for text in grid.row(k)])[used] for k in (i, i + 1))
        if grid.row(i)[0].startswith("#") and grid.widths[i] != np.median(grid.widths):
            continue
        if row.sum() == 1 and len(row) > 1 and (row[0] or len(row) > 2):
            continue  # a title
        # A line such as "Exported:, 1 March" fills only the first cells.
        preamble = row.sum() <= 2 < len(row) and not row[2:].any()
        if not (preamble and (_is_label_row(grid, i + 1) or following.sum() <= 2)):
            return i
    return 0


def _header(grid: Grid, top: int, used: np.ndarray) -> tuple[list[str], list[str], int]:
    """The columns' names, their second names, and how many rows those take."""
    first = grid.row(top)
    if top + 1 >= len(grid.lines):
        return first, first, 1
    second = grid.row(top + 1)
    imported = top + 2 < len(grid.lines) and any("ImportId" in text for text in grid.row(top + 2))
    coded = sum(bool(_QUALTRICS.fullmatch(text)) for text in first) > 1
    if imported or (coded and all(np.array(second)[used]) and _is_label_row(grid, top + 1)):
        twice = {label for label, n in Counter(second).items() if n > 1}
        names = [
            f"{code.split('_')[0]} {label}" if label in twice else label or code
            for code, label in zip(first, second, strict=True)
        ]
        return names, first, 2 + imported
    # A question above its first column only, and the items on the next row.
    gaps = [i for i in np.flatnonzero(used)[1:] if not first[i]]
    blanks = [i for i in np.flatnonzero(used) if not second[i]]
    if (
        gaps
        and all(second[i] for i in gaps)
        and (_is_label_row(grid, top + 1) or (blanks and len(gaps) > 1))
    ):
        names, question = [], ""
        for i, (above, label) in enumerate(zip(first, second, strict=True)):
            question = above or question
            alone = above and i + 1 not in gaps
            names.append(
                above if alone or not label else f"{question} [{label}]" if question else label
            )
        return names, names, 2
    return first, first, 1


def _has_no_header(grid: Grid, top: int, used: np.ndarray) -> bool:
    """Whether the first row is made of the same stuff as the rest."""
    kept = [column for column, keep in zip(grid.columns, used, strict=True) if keep]
    below = {column.texts[code] for column in kept for code in column.codes[top + 1 : top + 500]}
    cells = [column.at(top) for column in kept if column.at(top)]
    return len(cells) > 1 and all(text in below for text in cells)


def _end_of_rows(grid: Grid, first: int) -> int:
    """Where a footer starts: lone remarks, unlike anything else in their column."""
    end, column = len(grid.lines), grid.columns[0]
    uses = np.bincount(column.codes)
    while end > first + 1 and len(grid.columns) > 1 and not any(grid.row(end - 1)[1:]):
        text = column.at(end - 1)
        remark = (
            text.count(" ") > 1
            or not text[0].isalnum()
            or text.lower().startswith(("total", "source"))
        )
        if not remark or uses[column.codes[end - 1]] > 1 or _words.rank(text) is not None:
            break
        if any(text in other.texts for other in grid.columns[1:]):
            break
        end -= 1
    return end


def with_header(grid: Grid, header: int | None, decimal: str | None) -> Sheet:
    used = np.array([column.map(bool, bool).any() for column in grid.columns])
    notes = list(grid.notes)
    if header is None:
        # A few overlong rows must not make the header look too short.
        usual = np.array([column.map(bool, bool).sum() > 1 for column in grid.columns])
        top = _find_header(grid, usual if usual.any() else used)
    elif header == 0 or header in grid.lines:
        top = int(np.searchsorted(grid.lines, header))
    else:
        raise DataError(
            f"header is {header!r}, but that line of the file is empty or does not exist."
        )
    headed = header != 0 and (header is not None or not _has_no_header(grid, top, used))
    blank = [""] * len(used)
    names, codes, depth = _header(grid, top, used) if headed else (blank, blank, 0)
    if top:
        notes.append(f"Passed over {count(top, 'line')} at the top.")
    notes.append(
        f"The header is {count(depth, 'row')} from line {grid.lines[top]}."
        if headed
        else "There is no header."
    )
    body = slice(top + depth, _end_of_rows(grid, top + depth))
    if len(footer := grid.lines[body.stop :]):
        notes.append(f"Passed over the remarks at the end, on lines {listing(footer)}.")
    lines = pd.Index(grid.lines[body], name="line")
    if not len(lines):
        raise DataError("The file has a header but no rows.")
    columns = [column.rows(body) for column in grid.columns]
    if headed:
        named = max(max(i for i, name in enumerate(names) if name) + 1, grid.widths[top])
        refuse_rows(
            np.any(
                [np.zeros(len(lines), bool), *(c.map(bool, bool) for c in columns[named:])], axis=0
            ),
            lines,
            lambda _: " has more cells than the header",
            "Put quotation marks round a cell that holds the separator, or pass header= or delimiter=.",
        )
    keep = [i for i, column in enumerate(columns) if names[i] or any(column.texts)]
    names = [names[i] or f"column {i + 1}" for i in keep]
    return Sheet(names, [codes[i] for i in keep], [columns[i] for i in keep], lines, notes, decimal)
