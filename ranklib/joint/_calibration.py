"""Fits against a known truth, for ``ranklib check`` and ``ranklib calibrate``."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from ranklib import joint
from ranklib._core.calibration import Outcome, places_of, truth_first


def self_check() -> bool:
    responses = {"rank": [1, 2.5, 2.5, 1, 2, 3] + [None] * 3, "successes": [None] * 6 + [2, 1, 0]}
    table = pd.DataFrame(
        {"subject": list("abc") * 3, "assessment": np.repeat([1, 2, 3], 3), "trials": 2} | responses
    )
    fit = joint.fit(table, kappa_prior=(2, 4), seed=1)
    near = abs(fit.summary()["mean"].iloc[0] - 0.64) < 0.03
    return near and bool(np.isfinite(fit.log_predictive(table)).all())


def replicate(rng: Generator, partial: bool, planted: bool, **run: Any) -> Outcome:
    rows = pd.DataFrame(np.indices((8, 6)).reshape(2, -1).T, columns=["subject", "assessment"])
    rows["species"] = rows["subject"] // 2
    rows["trials"] = np.where(rows["assessment"] < 4, np.nan, 3)
    if partial:  # the first two subjects link all assessments
        rows = rows[(rows["subject"] < 2) | (rng.random(len(rows)) < 0.65)]
    effects, shape, rate = ["subject", "species"], 2, 5
    shares = rng.dirichlet([1, 1, 1])
    kappa = rng.gamma(shape, 1 / rate, 4)
    cutpoint = rng.standard_cauchy(2)
    by_effect = dict(zip(effects, shares, strict=False))
    by_assessment = dict(enumerate(kappa)), dict(enumerate(cutpoint, 4))
    table, truth = joint.simulate(rows, by_effect, *by_assessment, seed=rng)
    # Leaving the Hastings factor out of equation 9 lowers the prior's shape by one.
    run |= {"thin": 5, "chains": 2}
    fit = joint.fit(table, effects, (shape - planted, rate), **run)
    effect = np.concatenate([truth[name] for name in effects])
    effect = truth_first(effect, fit.posterior["effect"])
    shares = truth_first(shares, fit.posterior["variance_share"])
    kappa = truth_first(kappa, fit.posterior["kappa"])
    cutpoint = truth_first(cutpoint, fit.posterior["cutpoint"])
    ranks = table.groupby("assessment")["rank"]
    merit = (ranks.transform("mean") - table["rank"]).groupby(table["subject"]).sum().to_numpy()
    quantities = {
        "share of the subject": shares[:, 0],
        "share of the error": shares[:, -1],
        "a subject's effect": effect[:, 0],
        "product of the kappas": kappa.prod(axis=1),
        "a cutpoint": cutpoint[:, 0],
        "agreement with the ranks": effect[:, : len(merit)] @ merit,
    }
    return places_of(rng, quantities), fit.converged
