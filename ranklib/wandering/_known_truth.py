"""Fits against a known truth, for ``ranklib check`` and ``ranklib calibrate``."""

import math

import numpy as np
from numpy.random import Generator

from ranklib import wandering
from ranklib._core.calibration import Outcome, hide, liking_of, places_of, truth_first


def self_check() -> bool:
    data = wandering.simulate([1.0], [-1, 0, 1], 300, seed=1)
    fits = [wandering.fit(data, 1, sampler=sampler, seed=1) for sampler in ("collapsed", "gibbs")]
    fits[0].judges()
    near = all(np.allclose(fit.utilities()["mean"], [1, 0, -1], atol=0.4) for fit in fits)
    return near and fits[0].log_evidence(samples=100).value > -300 * math.log(6)


def replicate(rng: Generator, partial: bool, planted: bool) -> Outcome:
    items, dims, variance = 5, int(rng.integers(1, 3)), 4.0
    mean, points = rng.normal(0, variance**0.5, dims), rng.normal(0, variance**0.5, (items, dims))
    points[-1, :-1] = 0
    points[0] = -points[1:].sum(axis=0)
    data = wandering.simulate(np.abs(mean), points, 40, seed=rng)
    data = hide(rng, data, rng.choice(["last", "unknown"])) if partial else data
    assumed = variance**0.5 if planted else variance
    fit = wandering.fit(data, dims, assumed, chains=2, seed=rng, progress=False)
    mean = truth_first(np.abs(mean), fit.posterior["mean_vector"])
    points = truth_first(points, fit.posterior["points"])
    utility, liking = (points * mean[:, None]).sum(axis=2), liking_of(data)
    quantities = {
        "an expected utility": utility[:, 1],
        "a coordinate": points[:, 2, 0],
        "length of the mean vector": np.linalg.norm(mean, axis=1),
        "spread of the points": np.linalg.norm(points, axis=(1, 2)),
        "agreement with the mean ranks": utility @ liking.sum(axis=0),
        "agreement with their spread": np.linalg.norm(
            (liking - liking.mean(axis=0)) @ points, axis=(1, 2)
        ),
    }
    return places_of(rng, quantities), fit.converged
