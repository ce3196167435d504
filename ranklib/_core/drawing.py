"""What all plots share: colours, axes, and labels that stay text."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from ranklib._core.groups import group_names

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#F0E442"]
BLUE, ORANGE, GREEN, PINK, SKY, RED = PALETTE[:6]
GREY = "#777777"


def colour(i: int) -> str:
    return PALETTE[i % len(PALETTE)]


def axes(ax: Axes | None, width: float = 7, height: float = 3.5) -> Axes:
    return plt.subplots(figsize=(width, height), layout="constrained")[1] if ax is None else ax


def row_axes(ax: Axes | None, rows: int, width: float = 7) -> Axes:
    """Axes tall enough for one label a row."""
    return axes(ax, width, min(1.3 + 0.3 * rows, 30))


def text(value: Any, width: int = 60) -> str:
    """A user's label, wrapped. matplotlib would read a pair of dollar signs as a formula."""
    return textwrap.fill(str(value), width, break_long_words=False).replace("$", r"\$")


def label_rows(ax: Axes, labels: Iterable[Any]) -> None:
    names = [text(name) for name in labels]
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def legend(ax: Axes, handles: Sequence[Any], labels: Iterable[Any], title: str = "") -> None:
    """A legend to the right of the axes."""
    # The labels are set afterwards because matplotlib hides those that start with "_".
    box = ax.legend(handles, ["-"] * len(handles), loc="upper left", bbox_to_anchor=(1, 1))
    for entry, name in zip(box.get_texts(), labels, strict=True):
        entry.set_text(text(name, 45))
    box.set_title(text(title))
    box.set_frame_on(False)


def stacked_bars(ax: Axes | None, table: pd.DataFrame, colours: Sequence[Any], title: str) -> Axes:
    """A bar for each row of a table of shares."""
    ax = row_axes(ax, max(table.shape), width=7.5)
    shares = np.nan_to_num(table.to_numpy())
    left = shares.cumsum(axis=1) - shares
    bars = [
        ax.barh(range(len(table)), shares[:, k], left=left[:, k], color=colours[k], edgecolor="w")
        for k in range(table.shape[1])
    ]
    label_rows(ax, group_names(table.index))
    ax.set(xlim=(0, 1), ylabel=text(", ".join(map(str, table.index.names))))
    legend(ax, bars, table.columns, title)
    return ax


def rank_shares(ax: Axes | None, table: pd.DataFrame) -> Axes:
    """For each item (row), the share of raters who gave it each rank."""
    colours = list(plt.colormaps["cividis"](np.linspace(0, 0.95, len(table))))
    ax = stacked_bars(ax, table, colours, "rank")
    ax.set_xlabel("share of raters")
    return ax


def heatmap(ax: Axes | None, table: pd.DataFrame, label: str) -> Axes:
    """A square table of probabilities, coloured by their side of one half."""
    n = len(table)
    ax = axes(ax, min(3.6 + 0.4 * n, 16), min(2.3 + 0.35 * n, 14))
    values = table.to_numpy(float)
    image = ax.imshow(values, cmap="PuOr_r", vmin=0, vmax=1, aspect="auto")
    for (i, j), value in np.ndenumerate(values):
        if n <= 14 and not np.isnan(value):
            ink = "white" if abs(value - 0.5) > 0.3 else "black"
            ax.text(j, i, f"{value:.2f}", ha="center", va="center", color=ink, fontsize=8)
    label_rows(ax, table.index)
    ax.set_xticks(range(n), [text(c) for c in table.columns], rotation=40, ha="right")
    ax.set(xlabel=text(table.columns.name), ylabel=text(table.index.name))
    ax.figure.colorbar(image, ax=ax, label=label)
    return ax


def ellipse(centre: np.ndarray, covariance: np.ndarray, level: float) -> np.ndarray:
    """The outline of the region that holds this share of a bivariate normal."""
    angles = np.linspace(0, 2 * np.pi, 100)
    values, vectors = np.linalg.eigh(covariance)
    radii = np.sqrt(-2 * np.log1p(-level) * values.clip(0))
    return centre + (np.column_stack([np.cos(angles), np.sin(angles)]) * radii) @ vectors.T


def label_points(ax: Axes, points: Any, labels: Iterable[Any]) -> list[Any]:
    """Put each label at the nearest spot where it covers no point and no other label."""
    style: Any = {"textcoords": "offset points", "ha": "center", "va": "center", "in_layout": False}
    style["path_effects"] = [withStroke(linewidth=2.5, foreground="white")]
    named = zip(points, labels, strict=True)
    notes = [ax.annotate(text(name, 24), at, (0, 0), **style) for at, name in named]
    ax.figure.get_figure(root=True).draw_without_rendering()
    pixels, frame = ax.figure.dpi / 72, ax.get_window_extent()
    taken = [Bbox([at - 3, at + 3]) for at in ax.transData.transform(points)]
    angles = np.radians([45, 135, -45, -135, 90, -90, 0, 180])
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    for note, at in zip(notes, points, strict=True):
        box = note.get_window_extent().padded(1)
        beside = np.sign(directions.round(6)) * box.size / 2
        shifts = [shift for gap in (5, 14, 26, 42, 64, 90) for shift in beside + gap * directions]
        places = [box.translated(*shift) for shift in shifts]
        clashes = [p.count_overlaps(taken) + 4 - frame.count_contains(p.corners()) for p in places]
        best = int(np.argmin(clashes))
        taken.append(places[best])
        note.set_position(shifts[best] / pixels)
        if best >= len(directions):  # too far to be sure whose label it is
            edge = (shifts[best] - beside[best % len(directions)]) / pixels
            line = {"arrowstyle": "-", "color": GREY, "lw": 0.5, "shrinkA": 0}
            ax.annotate("", at, edge, textcoords="offset points", arrowprops=line)
    return notes


def forest(ax: Axes | None, table: pd.DataFrame, xlabel: str) -> Axes:
    """A dot and a line for each row's mean, lower and upper."""
    ax, at = row_axes(ax, len(table)), range(len(table))
    ax.hlines(at, table["lower"], table["upper"], color=SKY, linewidth=3)
    ax.plot(table["mean"], at, "o", color=BLUE)
    label_rows(ax, group_names(table.index))
    ax.set(xlabel=text(xlabel), ylabel=text(", ".join(str(n) for n in table.index.names if n)))
    return ax


def dot_rows(ax: Axes | None, table: pd.DataFrame, xlabel: str) -> Axes:
    """A row of dots for each row of a table, with a shape and a colour for each column."""
    ax = row_axes(ax, max(table.shape))
    dots = [
        ax.plot(table.iloc[:, i], range(len(table)), "os^Dv<>"[i % 7], color=colour(i))[0]
        for i in range(table.shape[1])
    ]
    label_rows(ax, group_names(table.index))
    legend(ax, dots, table.columns)
    ax.grid(axis="y", alpha=0.3)
    ax.set(xlabel=xlabel, ylabel=text(", ".join(map(str, table.index.names))))
    return ax
