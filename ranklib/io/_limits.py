"""Sizes beyond which a file is refused, before time or memory is spent on it."""

from ranklib._core.errors import DataError

BYTES = 1_000_000_000  # of a file, and of a workbook once unpacked
ROWS = 20_000_000
COLUMNS = 5_000
CELLS = 200_000_000  # of the table, and of rows times items
ITEMS = 1_000
RATERS = 100_000_000


def within(size: float, most: int, what: str) -> None:
    if size > most:
        raise DataError(f"There are too many {what}: the most is {most:,}.")


def check_shape(rows: int, items: int) -> None:
    within(items, ITEMS, f"items ({items:,})")
    within(rows * items, CELLS, f"rows times items ({rows:,} × {items:,})")
