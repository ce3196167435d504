"""Fits against a known truth, for ``ranklib check`` and ``ranklib calibrate``."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from ranklib import permutations, perturbation
from ranklib._core.calibration import Outcome, hide, liking_of, places_of, truth_first
from ranklib.rankings import Rankings


def self_check() -> bool:
    data = perturbation.from_table([[40, 10], [14, 36]])
    exact = perturbation.exact(data, "group", 0.7).central()
    perturbation.estimate_precision(data, "group", seed=1)
    return np.allclose(perturbation.fit(data, "group", 0.7, seed=1).central(), exact, atol=0.03)


def replicate(rng: Generator, partial: bool, planted: bool) -> Outcome:
    items = int(rng.integers(3, 5 if partial else 6))
    errors = str(rng.choice(["positions", "items"]))
    ranks, group = permutations.all_permutations(items), np.repeat([0, 1, 2], [8, 30, 100])
    theta = rng.dirichlet(perturbation.concentration(items, 0.7))
    central = rng.integers(len(ranks), size=3)
    error = ranks[rng.choice(len(ranks), len(group), p=theta)] - 1
    centre = ranks[central[group]] - 1
    if errors == "positions":
        places = np.take_along_axis(error, centre, axis=1)
    else:
        places = np.take_along_axis(error, centre.argsort(axis=1), axis=1).argsort(axis=1)
    data = Rankings.from_ranks(pd.DataFrame(places + 1).add_prefix("item "), {"group": group})
    data = hide(rng, data, rng.choice(["last", "unknown"])) if partial else data
    sampler = "gibbs" if planted else "tempered"
    fit = perturbation.fit(
        data, "group", 0.7, errors, sampler, draws=1000, chains=2, seed=rng, progress=False
    )
    theta = truth_first(theta, fit.posterior["theta"])
    centre = ranks[truth_first(central, fit.posterior["central"])]
    liking = pd.DataFrame(liking_of(data)).groupby(data.to_frame()["group"]).sum().to_numpy()
    quantities = {
        "chance of no error": theta[:, 0],
        "chance of a reversal": theta[:, -1],
        "entropy of the errors": -(theta * np.log(theta)).sum(axis=1),
        "an item's central rank": centre[:, 0, 0],
        "distance between centres": np.abs(centre[:, 1] - centre[:, 2]).sum(axis=1),
        "agreement with the data": -(centre * liking).sum(axis=(1, 2)).round(6),
    }
    return places_of(rng, quantities), fit.converged
