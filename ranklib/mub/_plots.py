"""Pictures of MUB fits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import expit

from ranklib._core import drawing as draw


def _scale(ax: Axes, answers: pd.Index, response: str, ylabel: str) -> None:
    step = len(answers) // 21 + 1
    ax.set_xticks(range(0, len(answers), step), [draw.text(a, 11) for a in answers[::step]])
    ax.set(xlabel=draw.text(response), ylabel=ylabel, ylim=(0, None))


def observed_and_fitted(table: pd.DataFrame, response: str, ax: Axes | None) -> Axes:
    ax, answers = draw.axes(ax, 7, 3.2), table.index.unique("answer")
    groups = table.index.unique(0) if table.index.nlevels > 1 else ["observed"]
    shares, width = table.to_numpy().reshape(len(groups), -1, 2), 0.8 / len(groups)
    bars = []
    for g, (observed, fitted) in enumerate(shares.transpose(0, 2, 1)):
        at = np.arange(len(answers)) + (g + 0.5) * width - 0.4
        colour = draw.colour(g) if len(groups) > 1 else draw.SKY
        bars.append(ax.bar(at, observed, width, color=colour, alpha=0.8))
        (dots,) = ax.plot(at, fitted, "o", color="black", markersize=4)
    title = table.index.names[0] if len(bars) > 1 else ""
    draw.legend(ax, [*bars, dots], [*groups, "fitted"], title)
    _scale(ax, answers, response, "share of raters")
    return ax


def _profile_name(label: object, covariates: pd.Series) -> str:
    if isinstance(label, str):
        return label
    return ", ".join(
        f"{name} = {value:.3g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in covariates.items()
    )


def profiles(table: pd.DataFrame, raters: pd.DataFrame, response: str, ax: Axes | None) -> Axes:
    ax, answers, lines = draw.axes(ax, 7, 3.2), table.index.unique("answer"), []
    curves = table.to_numpy().reshape(len(raters), -1, 3).transpose(0, 2, 1)
    for i, (value, lower, upper) in enumerate(curves):
        lines += ax.plot(value, "os^Dv<>"[i % 7] + "-", color=draw.colour(i), markersize=4)
        ax.fill_between(range(len(answers)), lower, upper, color=draw.colour(i), alpha=0.2, lw=0)
    draw.legend(ax, lines, [_profile_name(*row) for row in raters.astype(object).iterrows()], "")
    _scale(ax, answers, response, "probability")
    return ax


def plane(
    points: Mapping[str, tuple[np.ndarray, np.ndarray]],
    level: float,
    high_is_best: bool,
    ax: Axes | None,
) -> Axes:
    ax, signs = draw.axes(ax, 6, 4.2), np.array([-1, -1 if high_is_best else 1])
    for i, (centre, covariance) in enumerate(points.values()):
        ax.plot(*expit(signs * centre), "o", color=draw.colour(i), markersize=4)
        if np.isfinite(covariance).all():  # a fit on a boundary has no region
            outline = expit(signs * draw.ellipse(centre, covariance, level))
            ax.fill(*outline.T, color=draw.colour(i), alpha=0.25, lw=0)
    ax.margins(0.15)
    ax.set(xlabel="uncertainty, 1 − π", ylabel="feeling, " + ("1 − ξ" if high_is_best else "ξ"))
    draw.label_points(ax, [expit(signs * centre) for centre, _ in points.values()], points)
    return ax
