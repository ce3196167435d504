"""Reading a file. Where two readings fit and differ, it shows both and asks."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of, whole
from ranklib._core.errors import DataError, count
from ranklib._core.groups import as_list
from ranklib.io import _words
from ranklib.io._assemble import assemble
from ranklib.io._grid import read_bytes, read_grid
from ranklib.io._header import with_header
from ranklib.io._layouts import LAYOUTS
from ranklib.io._options import Doubt, NotFound, Options, as_code
from ranklib.io._preflib import KINDS, read_preflib
from ranklib.io._sheet import Sheet
from ranklib.rankings import Rankings

Found = tuple[Rankings, pd.Index]  # and the line of each row


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Put the file's name on any complaint about it."""
    try:
        yield Path(path).expanduser()
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def _checked(given: dict[str, Any]) -> Options:
    options = Options(**given)
    one_of("decimal", options.decimal, [".", ",", None])
    for name in ("header", "footer"):
        vars(options)[name] = None if given[name] is None else whole(name, given[name], 0)
    options.encoding = options.encoding and str(options.encoding)
    options.missing = {_words.key(str(m)) for m in np.atleast_1d(np.array(options.missing, object))}
    return options


def read_table(
    path: str | os.PathLike[str],
    *,
    missing: Sequence[Any] = (),
    transpose: bool | None = None,
    sheet: str | None = None,
    header: int | None = None,
    footer: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read any table, as for the MUB and joint models. Options are as in `read_rankings`.

    The index holds line numbers, so that a later complaint about a row names its line.
    ``table.attrs["notes"]`` says how the file was understood.
    """
    options = _checked(locals())
    with _naming(path) as file:
        found = _table(read_bytes(file), options)
        found.refuse_formulas(range(len(found.names)))
        table = found.frame(list(range(len(found.names))), options.missing)
    for name in (n for n in table if _words.key(n) == "rank" and table[n].dtype.kind == "O"):
        ranks = {text: _words.rank(text) for text in table[name].dropna().unique()}
        if None not in ranks.values():
            table[name] = table[name].map(ranks).astype(float)
    table.attrs["notes"] = tuple(found.notes)
    return table


def _table(content: bytes, options: Options) -> Sheet:
    try:
        return with_header(read_grid(content, options), options)
    except Doubt as doubt:  # a sheet of notes has only one column
        sheets = [Options(**vars(options) | c) for c in doubt.choices if "sheet" in c]
        wide = [sheet for sheet in sheets if len(read_grid(content, sheet).columns) > 1]
        if len(wide) != 1:
            raise
        return _table(content, wide[0])


def _in_words(data: Rankings, lines: pd.Index, row: int) -> str:
    ranks, items = data.ranks[row], np.array(data.items, object)
    tiers = [items[ranks == rank] for rank in np.unique(ranks[~np.isnan(ranks)])]
    words = [" and ".join(tier) + " equally" * (len(tier) > 1) for tier in tiers]
    words = words if len(words) <= 8 else [*words[:6], f"{len(words) - 7} more", words[-1]]
    return f"Row {lines[row]} prefers {', then '.join(words) or 'nothing'}"


def _read(content: bytes, suffix: str, given: dict[str, Any]) -> Found:
    options = _checked(given)
    if suffix in KINDS or b"ALTERNATIVE NAME" in content[:5000].replace(b"\0", b""):
        data, lines = read_preflib(content, suffix, options)
    else:
        data, lines = assemble(with_header(read_grid(content, options), options), options)
    if options.items is not None and [str(item) for item in options.items] != data.items:
        known = {_words.key(item): item for item in data.items}
        data = data.select([known.get(_words.key(str(item)), item) for item in options.items])
    return data, lines


def _tried(
    content: bytes, suffix: str, given: dict[str, Any], choice: dict[str, Any]
) -> list[tuple[dict[str, Any], Found | None]]:
    """The readings that a choice leads to, through any further doubts. None if it has faults."""
    try:
        return [(choice, _read(content, suffix, given | choice | {"invalid": "drop"}))]
    except Doubt as doubt:
        further = [choice | more for more in doubt.choices if choice | more != choice]
        further = further[:4] if len(choice) < 4 else []  # a bound on the search
        return [found for more in further for found in _tried(content, suffix, given, more)]
    except NotFound:
        return []
    except DataError:
        return [(choice, None)]


def _same(one: Found | None, other: Found | None) -> bool:
    if one is None or other is None or sorted(one[0].items) != sorted(other[0].items):
        return False
    ranks = one[0].ranks, other[0].select(one[0].items).ranks
    return np.array_equal(*ranks, equal_nan=True) and np.array_equal(one[0].counts, other[0].counts)


def _settled(content: bytes, suffix: str, given: dict[str, Any]) -> Found:
    try:
        return _read(content, suffix, given)
    except Doubt as error:
        doubt = error
    tried = [(choice, _tried(content, suffix, given, choice)) for choice in doubt.choices[:12]]
    viable = [choice for choice, found in tried if found]
    readings = [reading for _, found in tried for reading in found]
    if not readings:
        raise NotFound(f"Found no rankings. {doubt}")
    agreed = len(viable) == 1 or all(_same(readings[0][1], found) for _, found in readings)
    if doubt.settles and agreed and given | viable[0] != given:
        return _settled(content, suffix, given | viable[0])
    # Show the first rater, or else the first on whom the readings differ.
    good = [(choice, *found) for choice, found in readings if found]
    rows = range(min([50, *(len(lines) for _, _, lines in good)]))
    row = next((r for r in rows if len({_in_words(*g[1:], r) for g in good}) > 1), 0)
    shown = [
        f"With {as_code(choice)}: {_in_words(data, lines, row)} ({count(len(data), 'rater')} in all)."
        for choice, data, lines in good
    ]
    choices = " or ".join(as_code(choice) for choice, _ in readings)
    raise DataError(" ".join([doubt.why, *shown, f"Pass {choices}."]))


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
    transpose: bool | None = None,
    sheet: str | None = None,
    header: int | None = None,
    footer: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Rankings:
    """Read rankings from a CSV, TSV, xlsx, SPSS, Stata or PrefLib file.

    Most files need no option. Where two readings fit, the error shows both, and the option that
    picks each. The result's ``notes`` say how the file was understood.

    Parameters
    ----------
    layout : {"ranks", "positions", "cell", "long", "marks"}, optional
        A column an item, a column a place, an ordering in one cell, a row a rater and item, or a
        column for each item and place.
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
        Of an item that a rater names twice, keep the first mention.
    invalid : {"raise", "drop"}
        What to do about an invalid row. Dropped rows are counted in the notes.
    transpose : bool, optional
        Whether each rater has a column, and not a row.
    header, footer : int, optional
        The header's line number, or 0 for none; and how many rows at the end are not raters.
    sheet, encoding, delimiter, decimal : optional
        A workbook's sheet, and the text's conventions.
    """
    given = dict(locals())
    one_of("layout", layout, [*LAYOUTS, None])
    one_of("best", best, ["low", "high", None])
    one_of("invalid", invalid, ["raise", "drop"])
    one_of("recode", recode, [True, False])
    one_of("transpose", transpose, [True, False, None])
    for name in ("columns", "items", "covariates"):
        given[name] = None if given[name] is None else as_list(given[name])
    with _naming(path) as file:
        data, lines = _settled(read_bytes(file), file.suffix[1:].lower(), given)
    row = int(np.argmax(np.isfinite(data.ranks).any(axis=1)))
    return replace(data, notes=(*data.notes, f"{_in_words(data, lines, row)}."))
