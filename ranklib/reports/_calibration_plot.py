"""The picture of a calibration."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from ranklib._core.drawing import GREY, colour


def plot(places: pd.DataFrame) -> Figure:
    """For each quantity, the share of replicates below each level, less that level.

    The grey band holds all of a panel's curves 95 times in 100, if the model is calibrated.
    """
    models, level = places.groupby("model", sort=False), np.linspace(0, 1, 201)
    figure = Figure((9, 0.5 + 1.9 * models.ngroups), layout="constrained")
    panels = figure.subplots(models.ngroups, 2, sharex=True, sharey="row", squeeze=False)
    for row, (model, cases) in zip(panels, models, strict=True):
        for ax, (data, case) in zip(row, cases.groupby("data", sort=False), strict=True):
            curves = case.groupby("quantity", sort=False)["place"]
            reach = stats.kstwo.isf(0.05 / curves.ngroups, case["replicate"].nunique())
            ax.axhspan(-reach, reach, color=GREY, alpha=0.18, linewidth=0)
            for i, (name, values) in enumerate(curves):
                below = (values.to_numpy()[:, None] <= level).mean(axis=0)
                ax.plot(level, below - level, color=colour(i), linewidth=1.1, label=name)
            ax.set_xlim(0, 1)
            ax.set_title(f"{model}, {data} data", fontsize="medium")
        row[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    for ax in panels[-1]:
        ax.set_xlabel("level")
    figure.supylabel("share of replicates below the level, less the level", fontsize="medium")
    return figure
