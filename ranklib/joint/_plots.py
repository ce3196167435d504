"""Pictures that only the joint model has."""

import numpy as np
from matplotlib.axes import Axes

from ranklib._core import drawing as draw


def tie_curves(kappa: np.ndarray, ax: Axes | None) -> Axes:
    if not kappa.any():
        raise ValueError("This fit has no rankings that can tie, so it has no ties to plot.")
    ax, gaps = draw.axes(ax, 6, 3), np.linspace(0, 4 * kappa.mean(axis=0).max(), 100)
    curves = [np.exp(-gap / kappa).mean(axis=0) for gap in gaps]
    ax.plot(gaps, curves, color=draw.BLUE, alpha=max(0.15, kappa.shape[1] ** -0.4))
    ax.set(
        xlabel="gap on the latent scale", ylabel="chance of a tie (a line a ranking)", ylim=(0, 1)
    )
    return ax
