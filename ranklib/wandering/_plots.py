"""Maps of items and judges."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ranklib._core import drawing as draw
from ranklib._core.arguments import tails


def _checked_axes(axes: tuple[int, int], dims: int) -> list[int]:
    if len(set(axes)) != 2 or not set(axes) <= set(range(1, dims + 1)):
        raise ValueError(f"axes must be two different dimensions from 1 to {dims}, not {axes!r}.")
    return [axis - 1 for axis in axes]


def biplot(
    items: list[str],
    points: np.ndarray,
    mean: np.ndarray,
    judges: np.ndarray | None,
    counts: np.ndarray,
    axes: tuple[int, int],
    level: float,
    ax: Axes | None,
    effects: Mapping[str, np.ndarray] | None = None,
) -> Axes:
    """``points`` is (draw, item, dimension). With one draw there are no regions."""
    # Only a vector's direction and relative length matter, so they are scaled to suit the points.
    vectors = np.vstack([mean] if judges is None else [mean, judges])
    furthest = np.linalg.norm(points.mean(axis=0), axis=1).max()
    scale = furthest / np.linalg.norm(vectors, axis=1).max()
    pair = _checked_axes(axes, len(mean))
    points, mean = points[..., pair], mean[pair]
    ax, centres = draw.axes(ax, 6, 5), points.mean(axis=0)
    for axis in (ax.axhline, ax.axvline):
        axis(0, color="#DDDDDD", linewidth=0.8, zorder=0)
    if judges is not None:
        tips, index = np.unique(judges[:, pair] * scale, axis=0, return_inverse=True)
        weight = np.bincount(index, counts)
        areas = np.maximum(weight * min(12, 250 / weight.max()), 2) * (weight > 0)
        ax.scatter(tips[:, 0], tips[:, 1], areas, color=draw.ORANGE, alpha=0.45, linewidths=0)
    for i in range(len(items) if len(points) > 1 else 0):
        outline = draw.ellipse(centres[i], np.cov(points[:, i].T), 1 - 2 * tails(level)[0])
        ax.fill(*outline.T, color=draw.BLUE, alpha=0.2, linewidth=0)
    ax.plot(*centres.T, "o", color=draw.BLUE, markersize=4)
    arrow = {"arrowstyle": "-|>", "color": draw.RED, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tuple(mean * scale), (0, 0), arrowprops=arrow)
    heads = {name: effect[pair] * scale for name, effect in (effects or {}).items()}
    for head in heads.values():
        ax.annotate("", tuple(head), (0, 0), arrowprops=arrow | {"color": draw.GREEN})
    ax.update_datalim([mean * scale, *heads.values()])
    ax.margins(0.14)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xlabel=f"dimension {axes[0]}", ylabel=f"dimension {axes[1]}")
    places, names = [*centres, mean * scale, *heads.values()], [*items, "mean judge", *heads]
    for k, note in enumerate(draw.label_points(ax, places, names)[len(items) :]):
        note.set_color(draw.GREEN if k else draw.RED)
    return ax


def boxes(utilities: xr.DataArray, ax: Axes | None) -> Axes:
    items = utilities["item"].to_numpy()
    ax = draw.row_axes(ax, len(items))
    ax.boxplot(
        utilities.to_numpy().reshape(-1, len(items)),
        positions=range(len(items)),
        orientation="horizontal",
        showfliers=False,
        medianprops={"color": draw.BLUE},
    )
    draw.label_rows(ax, items)
    ax.set(xlabel="expected utility", ylabel="item")
    return ax
