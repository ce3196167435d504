"""Writing files: each is whole or untouched, and a spreadsheet runs none of its text."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside ``path``, which takes its place and its mode if the block succeeds."""
    path = path.resolve()  # so that a link stays a link
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        scratch.touch(0o600 if path.exists() else 0o666)
        yield scratch
        if path.exists():
            shutil.copymode(path, scratch)
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _inert(value: Any) -> Any:
    is_formula = isinstance(value, str) and re.match(r"[\t\r]|\s*[=+@-]", value)
    return f"'{value}" if is_formula else value


def write_csv(table: pd.DataFrame, path: Path, index: bool = True) -> None:
    flat = table.reset_index(allow_duplicates=True) if index else table
    safe = flat.astype(object).map(_inert).set_axis([_inert(name) for name in flat.columns], axis=1)
    write(path, safe.to_csv(index=False).encode("utf-8-sig"))  # the mark makes Excel read UTF-8
