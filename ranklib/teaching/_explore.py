"""Explorers. Every position of the sliders is drawn in advance, so they need no running kernel."""

import base64
import io
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

import ranklib as rl
from ranklib._core.arguments import one_of

_SWITCH = (
    "let at=0;this.querySelectorAll('input').forEach(s=>{at=at*(+s.max+1)+(+s.value);"
    "s.nextSibling.textContent=s.dataset.values.split(',')[s.value]});"
    "this.querySelectorAll('svg').forEach((g,i)=>g.style.display=i==at?'block':'none')"
)
_BUTTON = (
    '<button type="button" aria-label="{0}" style="padding:0 .8em" onclick="let s=this.parentNode.'
    "querySelector('input');s.stepUp({1});s.dispatchEvent(new Event('input',{{bubbles:true}}))\">{2}</button>"
)
_BUTTONS = _BUTTON.format("back", -1, "◀") + " " + _BUTTON.format("forward", 1, "▶")


@dataclass(repr=False)
class Explorer:
    title: str
    sliders: dict[str, tuple[np.ndarray, int]]  # each one's values, and where it starts
    draw: Callable[..., str]
    size: tuple[int, int] = (400, 190)

    def __repr__(self) -> str:
        return f"{self.title} (to see the sliders, run this cell in Jupyter)"

    def _repr_html_(self) -> str:
        controls, frames = [], []
        for name, (values, start) in self.sliders.items():
            shown = [f"{value:g}" for value in values]
            controls.append(
                f'<div>{_BUTTONS} <label>{escape(name)} <input type="range" min="0" max="{len(values) - 1}" '
                f'value="{start}" data-values="{",".join(shown)}" autocomplete="off" '
                f'style="vertical-align:middle;margin:0 .6em"><output>{shown[start]}</output></label></div>'
            )
        first = tuple(values[start] for values, start in self.sliders.values())
        box = f'viewBox="0 0 {self.size[0]} {self.size[1]}" role="img" aria-label="{escape(self.title)}"'
        for at in itertools.product(*(values for values, _ in self.sliders.values())):
            display = "block" if at == first else "none"
            style = f"display:{display};max-width:{max(self.size[0], 420)}px"
            frames.append(f'<svg {box} style="{style}">{self.draw(*at)}</svg>')
        return (
            f'<div class="explorer" oninput="{escape(_SWITCH)}" '
            'style="fill:currentColor;text-anchor:middle;font-size:13px">'
            f"<p><strong>{escape(self.title)}</strong></p>{''.join(controls + frames)}</div>"
        )


def step_through(
    draw: Callable[[Any], Any], values: Sequence[float], title: str, name: str = "step"
) -> Explorer:
    """A figure that a reader can step through, with no kernel and no network.

    ``draw(value)`` makes one matplotlib figure, of the same size for each of the ``values``.
    """
    import matplotlib.pyplot as plt
    from PIL import Image

    frames = {}
    for value in values:
        draw(value)
        plt.savefig(full := io.BytesIO(), format="png", dpi=90, facecolor="white")
        plt.close()
        picture = Image.open(full).convert("RGB")
        # A palette makes each frame a third of the size.
        picture.quantize(128, Image.Quantize.FASTOCTREE).save(small := io.BytesIO(), "png")
        data = base64.b64encode(small.getvalue()).decode()
        frames[value] = f'<image width="100%" height="100%" href="data:image/png;base64,{data}"/>'
    return Explorer(title, {name: (np.array(values), 0)}, frames.__getitem__, picture.size)


def _bars(labels: Sequence[object], heights: np.ndarray) -> str:
    step, parts = 400 // len(labels), []
    for i, (label, height) in enumerate(zip(labels, heights, strict=True)):
        x, top = step * i + step // 2, round(170 - 150 * height + 1e-6)
        parts.append(f'<path d="M{x} 170V{top}" stroke="#56B4E9" stroke-width="{step * 2 // 3}"/>')
        parts.append(
            f'<text x="{x}" y="186">{label}</text><text x="{x}" y="{top - 4}">{height + 1e-9:.2f}</text>'
        )
    return "".join(parts)


def _errors(precision: float) -> str:
    a = rl.perturbation.concentration(3, precision)
    return _bars(["123", "132", "213", "231", "312", "321"], a / a.sum())


def _answers(pi: float, xi: float) -> str:
    return _bars(range(1, 8), rl.mub.Distribution(7, pi, xi).probabilities())


def _judge(degrees: float, length: float) -> str:
    points = np.array([[-2, 0.5], [1, -1], [0.5, 1], [0.5, -2.5], [0, 2]])
    judge = length * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    utilities = (points @ judge).round(6) + 0.0

    def at(point: np.ndarray) -> tuple[int, int]:
        return round(100 + 32 * point[0] + 1e-6), round(88 - 32 * point[1] + 1e-6)

    (x0, y0), (x1, y1) = at(0 * judge), at(judge)
    parts = [f'<path d="M{x0} {y0}L{x1} {y1}" stroke="#E69F00" stroke-width="3"/>']
    parts.append(f'<circle cx="{x1}" cy="{y1}" r="5" fill="#E69F00"/>')
    for place, k in enumerate(np.argsort(-utilities, kind="stable")):
        (x, y), name = at(points[k]), "ABCDE"[k]
        parts.append(
            f'<circle cx="{x}" cy="{y}" r="4" fill="#0072B2"/><text x="{x + 12}" y="{y}">{name}</text>'
        )
        parts.append(
            f'<text x="300" y="{45 + 24 * place}">{place + 1}. {name}, utility {utilities[k]:+.1f}</text>'
        )
    return "".join(parts)


def _ties(kappa: float) -> str:
    upper, lower = np.exp(-np.array([1.0, 0.2]) / kappa)
    labels = ["A &gt; B &gt; C", "A &gt; B = C", "A = B &gt; C", "A = B = C"]
    return _bars(labels, np.outer([1 - upper, upper], [1 - lower, lower]).ravel())


def explore(model: str) -> Explorer:
    """Sliders for ``"perturbation"``, ``"mub"``, ``"wandering"`` or ``"joint"``, to show in a notebook.

    >>> explore("mub")
    The probability of each answer (to see the sliders, run this cell in Jupyter)
    """
    tenths, kappas = np.arange(11) / 10, np.array([0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 2, 5, 10])
    judges = {"direction": (np.arange(0, 360, 15), 2), "length": (np.array([0.5, 1, 2]), 2)}
    explorers = {
        "perturbation": Explorer(
            "The prior mean of each error", {"λ": (np.arange(17) / 4, 2)}, _errors
        ),
        "mub": Explorer(
            "The probability of each answer", {"π": (tenths, 8), "ξ": (tenths, 7)}, _answers
        ),
        "wandering": Explorer("A judge's vector, and her order before noise", judges, _judge),
        "joint": Explorer("What is reported of scores 1, 0 and −0.2", {"κ": (kappas, 5)}, _ties),
    }
    one_of("model", model, explorers)
    return explorers[model]
