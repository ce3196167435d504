"""How a result shows itself, as text and as HTML."""

from html import escape

import pandas as pd

# These classes keep MathJax from reading a label such as "$5 or $10" as a formula.
AS_TEXT = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def show(html: str, text: str) -> None:
    """Add an output to the notebook's current cell."""
    from IPython.display import display

    display({"text/html": AS_TEXT.format(html), "text/plain": text}, raw=True)


class Reported:
    """Shown as a title, a few sentences and a table."""

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, lines, table = self._report()
        text = table.to_string(max_rows=30, float_format=_number)
        return "\n".join([title, *lines, "", text])

    def _repr_html_(self) -> str:
        title, lines, table = self._report()
        text = "<br>".join([f"<strong>{escape(title)}</strong>", *map(escape, lines)])
        html = table.to_html(max_rows=30, float_format=_number, border=0)
        return AS_TEXT.format(f"<p>{text}</p>{html}")


def _number(value: float) -> str:
    return f"{value:.2e}" if 0 < abs(value) < 5e-4 else f"{value:.3f}"
