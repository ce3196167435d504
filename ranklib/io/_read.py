"""Reading a file: which question, in which layout, with which counts and covariates."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of
from ranklib._core.columns import item_names, refuse_rows
from ranklib._core.errors import DataError, count, listing
from ranklib._core.groups import as_list
from ranklib.io import _detect, _limits, _words
from ranklib.io._detect import Question
from ranklib.io._grid import read_bytes, read_grid
from ranklib.io._layouts import DESCRIPTIONS, LAYOUTS, Reading
from ranklib.io._preflib import KINDS, read_preflib
from ranklib.io._sheet import Sheet, with_header
from ranklib.io._text import decode
from ranklib.rankings import Rankings


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Put the file's name on any complaint about it."""
    try:
        yield Path(path).expanduser()
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx table, as for the MUB and joint models. Options are as in `read_rankings`.

    The index holds line numbers, so that a later complaint about a row names its line.
    ``table.attrs["notes"]`` says how the file was understood.
    """
    one_of("decimal", decimal, [".", ",", None])
    with _naming(path) as file:
        found = with_header(
            read_grid(read_bytes(file), encoding, delimiter, sheet), header, decimal
        )
        table = _frame(found, list(range(len(found.names))))
    for name in (
        name for name in table if _words.key(name) == "rank" and table[name].dtype == "str"
    ):
        ranks = {text: _words.rank(text) for text in table[name].dropna().unique()}
        table[name] = (
            table[name] if None in ranks.values() else table[name].map(ranks).astype(float)
        )
    table.attrs["notes"] = tuple(found.notes)
    return table


def _frame(sheet: Sheet, columns: list[int]) -> pd.DataFrame:
    values: dict[str, Any] = {}
    for i in columns:
        name, copy = sheet.names[i], 1
        while name in values:
            name = f"{sheet.names[i]} ({(copy := copy + 1)})"
        if copy > 1:
            sheet.notes.append(f"A second column called {sheet.names[i]!r} is named {name!r}.")
        values[name] = sheet.values(i)
    return pd.DataFrame(values, sheet.lines)


def _named_question(sheet: Sheet, columns: list[int], layout: str | None) -> list[Question]:
    if layout == "long" and len(columns) != 3 or layout == "cell" and len(columns) != 1:
        raise DataError(
            'columns must be [rater, item, rank] for layout="long", and one column for "cell".'
        )
    blocks = list(_detect.split_names(sheet, columns).items())
    whole = len(blocks) == 1 and len(blocks[0][1][0]) == len(columns)
    title, labels = (
        (blocks[0][0], blocks[0][1][1]) if whole else ("", [sheet.names[i] for i in columns])
    )
    if layout is None:
        found = _detect.questions(sheet, set(range(len(sheet.names))) - set(columns))
        if exact := [question for question in found if sorted(question.columns) == sorted(columns)]:
            return exact
    return [Question(layout or ("cell" if len(columns) == 1 else "ranks"), title, columns, labels)]


def _choose(
    sheet: Sheet, found: list[Question], question: str | None, layout: str | None
) -> Question:
    if layout is not None:
        alike = {
            "ranks": ["unclear", "positions"],
            "positions": ["unclear", "ranks"],
            "cell": ["unclear"],
        }
        same = [q for q in found if q.layout == layout]
        near = [
            q
            for q in found
            if q.layout in alike.get(layout, []) and (len(q.columns) == 1) == (layout == "cell")
        ]
        found = [
            q._replace(layout=layout)
            for q in same + [q for q in near if q.layout == "unclear"] or near
        ]
    titles = [q.title for q in found]
    if question is not None and found:
        wanted = _words.key(str(question))
        exact = [
            q
            for q in found
            if wanted in (_words.key(q.title), _words.key(sheet.codes[q.columns[0]]).split("_")[0])
        ]
        found = exact or [q for q in found if wanted in _words.key(q.title)]
        if not found:
            raise DataError(
                f"No ranking question matches {question!r}. The questions are: {listing(titles)}."
            )
    if not found:
        raise DataError(
            f"Found no rankings among the columns {listing(sheet.names)}. Name the question's columns "
            f"with columns=, and their layout= as one of {listing(LAYOUTS)}."
        )
    if len(found) > 1:
        raise DataError(
            f"There are several ranking questions: {listing(q.title for q in found)}. "
            "Choose one with question= or columns=."
        )
    if found[0].layout == "unclear":
        names = listing((sheet.names[i] for i in found[0].columns), 4)
        if len(found[0].columns) == 1:
            raise DataError(
                f"The numbers in {names} could be ranks or item codes. "
                'If they are codes, best first, pass layout="cell".'
            )
        raise DataError(
            f"The numbers under {names} could be ranks, with a column an item, or item codes, with a "
            'column a place. Pass layout="ranks" or layout="positions".'
        )
    return found[0]


def _counts(reading: Reading, i: int) -> np.ndarray:
    sheet, column = reading.sheet, reading.sheet.columns[i]

    def value(text: str) -> float:
        # A count is whole, so 1,234 and 1.234 can only be thousands. But 1.000 may be one.
        grouped = re.fullmatch(r"[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*", text)
        if grouped and sheet.decimal is None and re.fullmatch(r"\d+[.,]000", text):
            raise DataError(
                f"The count {text} could be {text[:-4]} or {text[:-4]}000. "
                'Pass decimal="." or decimal=",".'
            )
        thousands = grouped and grouped[1] != (sheet.decimal or ".")
        number = _words.number(text.replace(grouped[1], "") if grouped and thousands else text)
        return number if number is not None and number >= 0 and number.is_integer() else np.nan

    values = column.map(value)
    reading.fault(
        np.isnan(values),
        lambda row: f", column {sheet.names[i]!r}: {column.at(row)!r} is not a count",
        "If this column does not hold counts, pass counts=False. "
        'If 1.234 means thousands, pass decimal=",".',
    )
    _limits.within(np.nansum(values), _limits.RATERS, "raters")
    sheet.notes.append(f"Column {sheet.names[i]!r} says how many raters each row stands for.")
    return np.nan_to_num(values).astype(np.int64)


def _valid_rows(reading: Reading, who: np.ndarray, drop: bool) -> np.ndarray:
    """Which raters to keep. Unless told to drop them, the first faulty line is an error."""
    faults = sorted(
        (fault for fault in reading.faults if fault[0].any()), key=lambda f: f[0].argmax()
    )
    keep = np.ones(who.max() + 1, bool)
    for bad, cause, cure in faults:
        refuse_rows(
            bad & (not drop),
            reading.sheet.lines,
            cause,
            f'{cure} To leave such rows out, pass invalid="drop".',
        )
        keep[who[bad]] = False
    if not keep.any():
        raise DataError('Every row is invalid. Leave out invalid="drop" to see why.')
    if faults:
        lines = reading.sheet.lines[np.any([fault[0] for fault in faults], axis=0)]
        reading.sheet.notes.append(
            f"Dropped {count(int((~keep).sum()), 'invalid row')}, on these lines: {listing(lines, 5)}."
        )
    return keep


def _covariates(
    sheet: Sheet, others: list[int], named: bool, who: np.ndarray, first: np.ndarray
) -> pd.DataFrame:
    def wanted(i: int) -> bool:
        kept = not _detect.BOOKKEEPING.fullmatch(_words.key(sheet.names[i]))
        return named or (kept and any(sheet.columns[i].texts) and not _detect.is_text_box(sheet, i))

    table = _frame(sheet, [i for i in others if wanted(i)])
    if len(first) < len(
        who
    ):  # in the long layout, a covariate is the same on all of a rater's rows
        varying = [name for name in table if table[name].groupby(who).nunique().max() > 1]
        if varying and named:
            raise DataError(f"Covariate {varying[0]!r} changes between one rater's rows.")
        table = table.drop(columns=varying).groupby(who).first()
    if unused := [sheet.names[i] for i in others if sheet.names[i] not in table]:
        sheet.notes.append(f"Not kept as covariates: {listing(unused, 8)}.")
    return table.reset_index(drop=True)


def read_rankings(
    path: str | os.PathLike[str],
    *,
    layout: str | None = None,
    question: str | None = None,
    columns: Sequence[str] | None = None,
    items: Sequence[str] | None = None,
    covariates: Sequence[str] | None = None,
    counts: str | bool | None = None,
    unranked: str | None = None,
    best: str | None = None,
    missing: Sequence[Any] = (),
    recode: bool = False,
    invalid: str = "raise",
    sheet: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Rankings:
    """Read rankings from a CSV, TSV, xlsx or PrefLib file. Its ``notes`` say how it was understood.

    Most files need no option. Where one is needed, the error names it.

    Parameters
    ----------
    layout : {"ranks", "positions", "cell", "long"}, optional
        A column an item, a column a place, an ordering in one cell, or a row a rater and item.
    question : str, optional
        Part of the title of the question to read, if there are several.
    columns : list of str, optional
        The question's columns. For the long layout: the rater, the item and the rank.
    items : list of str, optional
        All the items, in the order wanted. Any other name in the cells is invalid.
    covariates : list of str, optional
        By default, every other column but ids, times and the like.
    counts : str or False, optional
        The column that says how many raters a row stands for. By default one with a name like "count".
    unranked : {"last", "unknown"}, optional
        What it means when an item is not ranked.
    best : {"low", "high"}, optional
        Which numbers are best: low, unless the question's title says otherwise.
    missing : list, optional
        Further marks for no answer, such as 0. Blanks, -99 and NA need no listing.
    recode : bool
        Keep only the order of each row's numbers, so that (1, 2, 2) is a tie and not an error.
    invalid : {"raise", "drop"}
        What to do about an invalid row. Dropped rows are counted in the notes.
    sheet, header, encoding, delimiter, decimal : optional
        A workbook's sheet; the header's line number, or 0 for none; and the text's conventions.
    """
    one_of("layout", layout, [*LAYOUTS, None])
    one_of("best", best, ["low", "high", None])
    one_of("invalid", invalid, ["raise", "drop"])
    one_of("decimal", decimal, [".", ",", None])
    with _naming(path) as file:
        content, suffix = read_bytes(file), file.suffix[1:].lower()
        if suffix in KINDS or b"ALTERNATIVE NAME" in content[:5000].replace(b"\0", b""):
            text, notes = decode(content, encoding)
            data = read_preflib(text, suffix, unranked, invalid == "drop", notes)
            return data if items is None else data.select(items)
        table = with_header(read_grid(content, encoding, delimiter, sheet), header, decimal)
        del content
        named = [table.find(name) for name in as_list(covariates)]
        tally = [] if counts is None or isinstance(counts, bool) else [table.find(counts)]
        if (
            columns is None
            and items is not None
            and {_words.key(str(i)) for i in items} <= set(map(_words.key, table.names))
        ):
            columns = items
        if columns is not None:
            found = _named_question(table, [table.find(name) for name in as_list(columns)], layout)
        else:
            found = _detect.questions(table, {*named, *tally})
        chosen = _choose(table, found, question, layout)
        title = f"{chosen.title!r}" if chosen.title else "the columns given"
        table.notes.append(f"Read {title} as {DESCRIPTIONS[chosen.layout]}.")

        marks = {_words.key(str(mark)) for mark in np.atleast_1d(np.array(missing, object))}
        reading = Reading(table, best, marks, items, recode)
        names, ranks, who = LAYOUTS[chosen.layout](reading, chosen)
        who = np.arange(len(ranks)) if who is None else who
        first = np.flatnonzero(~pd.Series(who).duplicated())
        others = [
            i
            for i in range(len(table.names))
            if all(i not in q.columns for q in [chosen, *found]) and i not in named + tally
        ]
        if counts is None or counts is True:
            tally = [i for i in others if _detect.COUNT.fullmatch(_words.key(table.names[i]))]
            if len(tally) > 1:
                raise DataError(
                    f"Each of {listing(table.names[i] for i in tally)} could hold counts. "
                    "Name one with counts=, or pass counts=False."
                )
        weights = _counts(reading, tally[0])[first] if tally else np.ones(len(ranks), np.int64)
        keep = _valid_rows(reading, who, invalid == "drop")
        if silent := int(weights[keep & np.isnan(ranks).all(axis=1)].sum()):
            table.notes.append(f"{count(silent, 'rater')} ranked nothing.")
        known = _covariates(
            table,
            named if covariates is not None else [i for i in others if i not in tally],
            covariates is not None,
            who,
            first,
        )
        known = known.rename(columns=lambda name: f"{name} (covariate)" if name in names else name)[
            keep
        ]
        data = Rankings(
            item_names(names),
            ranks[keep],
            weights[keep],
            known.reset_index(drop=True),
            unranked,
            tuple(table.notes),
        )
        return (
            data
            if items is None or chosen.layout != "ranks" or columns is items
            else data.select(items)
        )
