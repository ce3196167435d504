"""Fits against a known truth, for ``ranklib check`` and ``ranklib calibrate``."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtr

from ranklib import luce
from ranklib._core.calibration import Outcome, hide
from ranklib.rankings import Rankings


def self_check() -> bool:
    data = Rankings.from_orderings(["a > b", "b > a"], counts=[3, 1])
    return np.allclose(luce.fit(data).worths(), [0.75, 0.25])


def replicate(rng: Generator, partial: bool, planted: bool, **_: object) -> Outcome:
    """No prior here: the truth is fixed, and the normal law of the Wald intervals is judged."""
    truth, x = np.array([[0, 0.5, -0.5, 1], [0, 0.4, 0, -0.6]]), rng.integers(-1, 2, 400)
    noisy = truth[0] + np.outer(x, truth[1]) + rng.gumbel(size=(400, 4))
    # The mistake is to read the ranks upside down, and the estimates with their signs turned.
    ranks = pd.DataFrame(noisy if planted else -noisy, columns=list("ABCD")).rank(axis=1)
    data = Rankings.from_ranks(ranks, {"x": x})
    data = hide(rng, data, rng.choice(["last", "unknown"])) if partial else data
    fit = luce.fit(data, "item * x")
    estimates = -fit.params if planted else fit.params
    return ndtr((truth[:, 1:].ravel() - estimates) / fit.bse).to_dict(), fit.converged
