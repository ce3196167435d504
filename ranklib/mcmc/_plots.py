"""Pictures of chains."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ranklib._core import drawing as draw

_MOST_ROWS = 24


def traces(quantities: Mapping[str, np.ndarray], ax: Any) -> np.ndarray:
    rows = len(quantities)
    if rows > _MOST_ROWS:
        first = next(iter(quantities))
        raise ValueError(f"{rows} traces are too many to read. Name some, such as {first!r}.")
    if ax is None:
        size = (7.5, 0.6 + 1.3 * rows)
        ax = plt.subplots(rows, 2, figsize=size, width_ratios=[3, 1], layout="constrained")[1]
    grid = np.reshape(ax, (rows, 2))
    for (trace, density), (name, draws) in zip(grid, quantities.items(), strict=True):
        shown = np.arange(0, draws.shape[1], max(1, draws.shape[1] // 500))
        bins = np.histogram_bin_edges(draws, 40)
        for c, chain in enumerate(draws):
            trace.plot(shown, chain[shown], color=draw.colour(c), linewidth=0.5, alpha=0.7)
            heights = np.histogram(chain, bins, density=True)[0]
            density.stairs(heights, bins, orientation="horizontal", color=draw.colour(c))
        trace.set_ylabel(draw.text(name, 18))
        density.set(ylim=trace.get_ylim(), yticklabels=[])
    grid[-1, 0].set_xlabel("draw (a colour for each chain)")
    grid[-1, 1].set_xlabel("density")
    return grid
