"""Keeping a chapter true when it is rerun with other parameters."""

from html import escape
from typing import Any

from ranklib._core.display import show


def _show(text: str, colour: str) -> None:
    style = f"border-left:4px solid {colour};padding:.3em .8em;margin:.4em 0"
    show(f'<p class="finding" style="{style}">{escape(text)}</p>', text)


def say(*sentences: str) -> None:
    """Show sentences that were computed from this run, as a paragraph with a green bar."""
    _show(" ".join(filter(None, sentences)), "#009E73")


def is_default_run(given: dict[str, Any], /, **defaults: Any) -> bool:
    """Whether ``given``, a notebook's ``globals()``, has these values. If not, it shows a notice."""
    changed = [
        f"{name} = {given[name]!r} (the book has {value!r})"
        for name, value in defaults.items()
        if given[name] != value
    ]
    if changed:
        _show(
            f"This is not the book's default run: here {', and '.join(changed)}. The outputs, the "
            "findings with a green bar and the exercises' checks follow these parameters. Wherever "
            "the text or a caption reports a result, it describes the default run, and may not "
            "hold for this one.",
            "#D55E00",
        )
    return not changed
