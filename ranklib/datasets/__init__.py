"""Real data: small bundled tables, and others that ``ranklib fetch`` downloads when asked.

``_catalogue`` lists them and ``_load`` reads them. ``_fetch`` downloads, and ``_tidy`` makes a table.
"""

from ranklib.datasets._fetch import fetch
from ranklib.datasets._load import describe, folder, is_available, load, names

__all__ = ["describe", "fetch", "folder", "is_available", "load", "names"]
