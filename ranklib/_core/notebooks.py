"""The notebooks that come with ranklib."""

from pathlib import Path
from typing import Any


def shipped(folder: str) -> Path:
    """``notebooks`` or ``book``: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (package / "_shipped" if (package / "_shipped").is_dir() else package.parent) / folder


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])
