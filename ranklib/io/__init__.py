"""Files in and out: tables and rankings as people save them, and fitted models."""

from ranklib._core.storage import load
from ranklib.io._read import read_rankings, read_table

__all__ = ["load", "read_rankings", "read_table"]
