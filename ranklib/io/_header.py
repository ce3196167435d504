"""Which rows of a grid are its title, its header, its raters and its totals."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ranklib._core.columns import refuse_rows
from ranklib._core.errors import DataError, count, listing
from ranklib.io import _words
from ranklib.io._grid import Column, Grid, transposed
from ranklib.io._options import Doubt, NotFound, Options
from ranklib.io._sheet import BOOKKEEPING, Sheet

_QUALTRICS = re.compile(r"StartDate|ResponseI[dD]|Q\d+(_\w+)?")
_TOTAL = re.compile(
    r"(?i)\b((sub)?tota+l[es]?|sum(me|a)?|mean|average|avg|median|overall|gesamt|moyenne|mittelwert)\b"
)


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
    if grid.titles:
        return [title or name for title, name in zip(grid.titles, first, strict=True)], first, 1
    if (
        (grid.widths[top + 1 :] == grid.widths[top] + 1).all()
        and grid.row(-1)[-1]
        and not first[-1]
    ):
        first = ["row", *first[:-1]]  # R gives its row names no heading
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


def _has_header(grid: Grid, top: int) -> bool:
    """Whether the first row is made of other stuff than the rest."""
    below = [
        {c.texts[code].casefold() for code in c.codes[top + 1 : top + 500]} for c in grid.columns
    ]
    anywhere = set.union(*below)
    words = {word for text in anywhere for word in re.findall(r"\w+", text)}
    old, new, numbers = 0, [], []
    for text, others in zip(map(str.casefold, grid.row(top)), below, strict=True):
        numeric = np.mean([_words.number(t) is not None for t in others if t] or [False]) > 0.5
        parts = re.findall(r"[^\W\d]\w*", text)
        if _words.number(text) is not None:
            numbers.append(text)
        elif numeric and not (_words.is_skipped(text) or text in others):
            return True
        elif text in anywhere:
            old += bool(text)
        elif len(parts) > 1 and 3 * sum(part in words for part in parts) >= 2 * len(parts):
            old += 2  # an ordering
        elif text and re.sub(r"\d+", "0", text) not in {re.sub(r"\d+", "0", t) for t in others}:
            new.append(text)
    known = sum(text in anywhere for text in numbers)
    counting = len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]
    if counting and (any(map(BOOKKEEPING.fullmatch, new)) or not grid.row(top)[0]):
        return True
    if (counting and not old) or 1 < old + known <= len(new):
        why = f"Line {grid.lines[top]} could be the header or a rater."
        raise Doubt(why, {"header": int(grid.lines[top])}, {"header": 0})
    return old + known <= len(new) or not old and 2 * known < len(numbers)


def _is_summary(columns: list[Column], row: int) -> bool | None:
    """Whether a last row is a total or a remark, or None if that is unclear."""
    labels, new, odd, sums = list[str](), True, [], []
    for column in (column for column in columns if column.at(row)):
        text, above = column.at(row), column.codes[:row]
        if (value := _words.number(text.rstrip("%").replace(",", ""))) is not None:
            values = np.array([_words.number(t) or 0 for t in column.texts])[above]
            sums.append(np.count_nonzero(values) > 1 and abs(value - values.sum()) < 1e-6)
            odd.append(column.codes[row] not in above)
        else:  # a label, unless its words are those of the rows above
            others = " ".join(c.texts[k] for c in columns for k in set(c.codes[: min(row, 300)]))
            others = re.sub(r"(?i)(sub|\d ?)total", "", others)
            known = [word in others for word in re.findall(r"[^\W\d]+", text)]
            labels, new = [*labels, text], new and 2 * sum(known) < max(len(known), 1)
    if len(labels) > 1 or labels and _words.rank(labels[0]) is not None:
        return False
    named = new and bool(labels and _TOTAL.search(labels[0]))
    if not sums:
        remark = re.search(r"(?i)^\W|^source|^[^>;|]* \S* [^>;|]*$", columns[0].at(row))
        return bool(labels) and new and (named or bool(remark) and len(columns) > 1)
    if all(sums) and new and (named or len(sums) > 1 or not labels and len(columns) > 2):
        return True
    if named:
        return any(odd) or None
    return None if all(sums) and all(odd) and row > 3 else False


def _raters(sheet: Sheet, footer: int | None) -> np.ndarray:
    """The rows that are not totals or remarks."""
    size = len(sheet.lines)
    keep, end = np.ones(size, bool), size - (footer or 0)
    while (
        footer is None and end > 1 and (found := _is_summary(sheet.columns, end - 1)) is not False
    ):
        if found is None:
            why = f"Line {sheet.lines[end - 1]} could be a total or a rater."
            raise Doubt(why, {"footer": size - end + 1}, {"footer": size - end})
        end -= 1
    keep[max(end, 0) :] = False
    # A total elsewhere must say so, and be the sum of all the other rows or of those since the last.
    named = np.any(
        [c.map(lambda t: bool(_TOTAL.search(t)), bool) for c in sheet.columns[:4]], axis=0
    )
    if footer is None and named.any():
        values = np.column_stack([c.map(lambda t: _words.number(t) or 0) for c in sheet.columns])
        block = np.cumsum(named) - named
        since = pd.DataFrame(values * ~named[:, None]).groupby(block).transform("sum").to_numpy()
        larger = (values > values[~named].max(axis=0, initial=0)).any(axis=1)
        for total in (since, values[~named].sum(axis=0)):
            is_sum = ((values == total) | (values == 0)).all(axis=1) & values.any(axis=1)
            keep &= ~(named & is_sum & (larger | ~keep[-1]))
    if not keep.all():
        sheet.notes.append(
            f"Passed over totals or remarks, on lines {listing(sheet.lines[~keep])}."
        )
    return keep


def _top(grid: Grid, header: int | None) -> int:
    if header is None:
        # A few overlong rows must not make the header look too short.
        usual = np.array([column.map(bool, bool).sum() > 1 for column in grid.columns])
        return _find_header(grid, usual if usual.any() else ~usual)
    if header != 0 and header not in grid.lines:
        raise DataError(f"header is {header!r}, but that line is empty or does not exist.")
    return int(np.searchsorted(grid.lines, header))


def with_header(grid: Grid, options: Options) -> Sheet:
    header, top = options.header, _top(grid, options.header)
    preamble = " ".join(text for i in range(top) for text in grid.row(i) if text)
    notes = [f"Passed over {count(top, 'line')} at the top."] * bool(top)
    if options.transpose:
        grid, header, top = transposed(grid, top), None, 0
    used = np.array([column.map(bool, bool).any() for column in grid.columns])
    headed = bool(grid.titles or (_has_header(grid, top) if header is None else header))
    blank = [""] * len(used)
    names, codes, depth = _header(grid, top, used) if headed else (blank, blank, 0)
    about = f"The header is {count(depth, 'row')} from line {grid.lines[top]}."
    notes = [*grid.notes, *notes, about if headed else "There is no header."]
    lines = pd.Index(grid.lines[top + depth :], name="line")
    if not len(lines):
        raise NotFound("The file has a header but no rows.")
    columns = [column.rows(slice(top + depth, None)) for column in grid.columns]
    named = max(np.flatnonzero(names).max(initial=0) + 1, grid.widths[top])
    if headed and columns[named:]:
        refuse_rows(
            np.any([column.map(bool, bool) for column in columns[named:]], axis=0),
            lines,
            lambda _: " has more cells than the header",
            "Put quotation marks round a cell that holds the separator, or pass header= or delimiter=.",
        )
    keep = [i for i, column in enumerate(columns) if names[i] or any(column.texts)]
    names, codes = (
        [_words.tidy(row[i]) or f"column {i + 1}" for i in keep] for row in (names, codes)
    )
    headings = codes if grid.titles else names
    columns = [columns[i] for i in keep]
    sheet = Sheet(names, codes, headings, columns, lines, notes, options.decimal, preamble)
    if not (raters := _raters(sheet, options.footer)).any():
        raise DataError(f"footer is {options.footer}, which leaves no rows.")
    return sheet if raters.all() else sheet.rows(raters)
