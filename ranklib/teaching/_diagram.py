"""A model as a directed graph."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

_ARROW = {"arrowstyle": "-|>", "color": "black"}


def diagram(
    nodes: Mapping[str, tuple[float, float]],
    arrows: Sequence[tuple[str, str]],
    observed: Sequence[str] = (),
    plates: Mapping[str, Sequence[str]] | None = None,
    ax: Any = None,
) -> Any:
    """Draw each node at its (x, y), about 1 apart, with arrows from causes to effects.

    ``observed`` nodes are shaded. Each of ``plates`` is a label, and the nodes that are repeated
    for it; list an inner plate before the one around it. Labels may hold maths.
    """
    from matplotlib.patches import Circle, Rectangle

    from ranklib._core.drawing import GREY, SKY, axes

    width, height = np.ptp(list(nodes.values()), axis=0) + 1.5
    ax, circles = axes(ax, width, height), {}
    for name, at in nodes.items():
        fill = SKY if name in observed else "white"
        circles[name] = ax.add_patch(Circle(at, 0.27, facecolor=fill, edgecolor="black"))
        ax.text(*at, name, ha="center", va="center", fontsize=12)
    for cause, effect in arrows:
        ends = {"patchA": circles[cause], "patchB": circles[effect]}
        ax.annotate("", nodes[effect], nodes[cause], arrowprops=_ARROW | ends)
    for k, (label, members) in enumerate((plates or {}).items()):
        inner = sum(set(other) <= set(members) for other in list((plates or {}).values())[:k])
        points = np.array([nodes[name] for name in members])
        low = points.min(axis=0) - [0.38 + 0.08 * inner, 0.52 + 0.24 * inner]
        high = points.max(axis=0) + 0.38 + 0.08 * inner
        ax.add_patch(Rectangle(low, *(high - low), fill=False, edgecolor=GREY))
        ax.text(high[0] - 0.04, low[1] + 0.04, label, ha="right", va="bottom", fontsize=8.5)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax
