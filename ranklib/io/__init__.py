"""Files in: tables and rankings as people save them, and fitted models. Read in this order:

- ``_read``, ``_options``, ``_asking``: the entry points, and what happens when two readings fit.
- ``_encoding``, ``_binary``, ``_grid``, ``_limits``: from bytes to a grid of texts.
- ``_header``, ``_sheet``: from a grid to named columns.
- ``_words``, ``_titles``, ``_numbers``, ``_lists``: what cells and headings mean.
- ``_detect``, with ``_long``, ``_pairs`` and ``_best_worst``: every question that a sheet may hold.
- ``_assemble``, ``_layouts``: choosing one, and turning its columns into `Rankings`.
- ``_ballots``, ``_blt``: PrefLib and BLT files, which need no guessing.
"""

from ranklib._core.storage import load
from ranklib.io._read import read_rankings, read_table

__all__ = ["load", "read_rankings", "read_table"]
