"""The MUB model of Piccolo (2003), now called CUB: one item's ranks, or one question's ratings.

An answer is a shifted binomial with probability pi, and otherwise uniform.
"""

from ranklib._core.likelihood import LikelihoodRatio
from ranklib.mub._distribution import Distribution, simulate
from ranklib.mub._fit import fit, fit_counts, fit_items
from ranklib.mub._result import MubFit, plot_items

__all__ = [
    "Distribution",
    "LikelihoodRatio",
    "MubFit",
    "fit",
    "fit_counts",
    "fit_items",
    "plot_items",
    "simulate",
]
