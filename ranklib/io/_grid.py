"""A file's cells as text, with each row's line number. Nothing here knows what they mean."""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ranklib._core.errors import DataError, listing, unknown
from ranklib.io import _limits
from ranklib.io._text import decode, delimiter_of
from ranklib.io._words import key, tidy

Row = tuple[int, Sequence[str]]


class Column(NamedTuple):
    """Row i holds ``texts[codes[i]]``, so each distinct text is interpreted only once."""

    codes: np.ndarray
    texts: list[str]

    def rows(self, which: Any) -> "Column":
        codes, used = pd.factorize(self.codes[which])
        return Column(codes.astype(np.int32), [self.texts[i] for i in used])

    def map(self, function: Callable[[str], Any], dtype: Any = float) -> np.ndarray:
        return np.array([function(text) for text in self.texts], dtype)[self.codes]

    def at(self, row: int) -> str:
        return self.texts[self.codes[row]]


class Grid(NamedTuple):
    columns: list[Column]
    lines: np.ndarray
    widths: np.ndarray  # how many cells each row had, empty ones included
    notes: list[str]

    def row(self, i: int) -> list[str]:
        return [column.at(i) for column in self.columns]


def read_bytes(path: Path) -> bytes:
    if not path.is_file():
        raise DataError(
            "This is a folder, not a file." if path.is_dir() else "There is no such file."
        )
    _limits.within(path.stat().st_size, _limits.BYTES, "bytes")
    return path.read_bytes()


def _text_rows(text: str, delimiter: str | None, notes: list[str]) -> Iterator[Row]:
    stated = re.match(r'"?sep=(.)"?[^\S\r\n]*[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    delimiter = delimiter or (stated[1] if stated else delimiter_of(text))
    if delimiter is not None and len(delimiter) != 1:
        raise DataError(f"delimiter must be one character, not {delimiter!r}.")
    notes.append(
        f"Cells are separated by {delimiter!r}." if delimiter else "The file has one column."
    )
    # A final line of our own shows whether the last quotation was ever closed.
    lines = itertools.chain(io.StringIO(text, newline=None), ["\0"])
    reader, line = csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True), 1
    unclosed = "Line {}: a quotation mark opens a cell and is never closed, or the cell is huge."
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"]:
                    raise DataError(unclosed.format(line))
                return
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(unclosed.format(line)) from None


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value)


def _sheet_rows(content: bytes, sheet: str | None, notes: list[str]) -> Iterator[Row]:
    import openpyxl

    try:
        unpacked = sum(
            member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()
        )
        # Real workbooks shrink about tenfold.
        _limits.within(
            unpacked,
            min(_limits.BYTES, 20_000_000 + 100 * len(content)),
            "bytes in the unpacked workbook",
        )
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen = _chosen_sheet(book, sheet)
            notes.append(f"Read the sheet {chosen.title!r}.")
            for line, values in enumerate(chosen.values, 1):
                _limits.within(line, 2**20, "rows in the sheet")
                yield line, [_as_text(value) for value in values]
    except DataError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip and XML through as they come
        raise DataError(f"This is not a readable xlsx workbook ({error}).") from None


def _chosen_sheet(book: Any, wanted: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # a stated size can be wrong, or absurd
    if wanted is not None:
        if named := [title for title in sheets if key(title) == key(str(wanted))]:
            return sheets[named[0]]
        raise DataError(unknown("sheet", wanted, sheets))

    def full_rows(sheet: Any) -> int:
        rows = itertools.islice(sheet.values, 100)
        return sum(sum(value is not None for value in row) > 1 for row in rows)

    tables = [
        t for t, sheet in sheets.items() if sheet.sheet_state == "visible" and full_rows(sheet) > 1
    ]
    if len(tables) > 1:
        raise DataError(f"Several sheets hold tables: {listing(tables)}. Choose one with sheet=.")
    return sheets[tables[0]] if tables else book.active


def _gather(rows: Iterable[Row], notes: list[str]) -> Grid:
    """Encode rows a block at a time, so that memory grows with the distinct texts."""
    seen: list[dict[str, int]] = []
    blocks: list[list[np.ndarray]] = []
    lines, widths, done = [], [], 0
    filled = (row for row in rows if "".join(row[1]).strip())
    while block := list(itertools.islice(filled, max(2000 // (len(seen) // 50 + 1), 1))):
        lines.append(np.array([line for line, _ in block]))
        widths.append(np.array([len(cells) for _, cells in block], np.int32))
        _limits.within(width := max(int(widths[-1].max()), len(seen)), _limits.COLUMNS, "columns")
        _limits.within(done + len(block), _limits.ROWS, "rows")
        _limits.within((done + len(block)) * width, _limits.CELLS, "cells")
        while len(seen) < width:
            seen.append({"": 0})
            blocks.append([np.zeros(done, np.int32)])
        columns = itertools.zip_longest(*(cells for _, cells in block), fillvalue="")
        for codes, parts, cells in itertools.zip_longest(
            seen, blocks, columns, fillvalue=("",) * len(block)
        ):
            parts.append(np.array([codes.setdefault(cell, len(codes)) for cell in cells], np.int32))  # type: ignore[union-attr]
        done += len(block)
    if not done:
        raise DataError("The file is empty.")
    tidied = [
        Column(np.concatenate(parts), [tidy(text) for text in texts])
        for parts, texts in zip(blocks, seen, strict=True)
    ]
    return Grid(tidied, np.concatenate(lines), np.concatenate(widths), notes)


def read_grid(
    content: bytes, encoding: str | None, delimiter: str | None, sheet: str | None
) -> Grid:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    notes: list[str] = []
    if content.startswith(b"PK\x03\x04"):
        return _gather(_sheet_rows(content, sheet, notes), notes)
    text, notes = decode(content, encoding)
    return _gather(_text_rows(text, delimiter, notes), notes)
