"""The fits that are timed. Each is a model's ``fit`` with its data and options filled in."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import ranklib as rl
from tests.benchmarks.measuring import ROOT


def sushi() -> partial:
    data = rl.datasets.load("sushi")
    return partial(rl.perturbation.fit, data, ["gender", "age", "region"], 0.175, "items")


def simulated() -> partial:
    data = rl.Rankings.from_ranks(pd.read_csv(ROOT / "tests" / "data" / "wandering-simulated.csv"))
    return partial(rl.wandering.fit, data, 2, 1000)


def goldberg() -> partial:
    return partial(rl.wandering.fit, rl.datasets.load("goldberg"), 3, 1000)


def primates() -> partial:
    return partial(rl.joint.fit, rl.datasets.load("primates"), ["subject", "subject:paradigm"])


def bakeoff() -> partial:
    effects = ["subject", "subject:episode"]
    return partial(rl.joint.fit, rl.datasets.load("bakeoff"), effects, (1, 200), (1.1, 0.2))


def univer(raters: int | None = None) -> partial:
    """The survey, or so many raters simulated from its fit, of whom no two are alike."""
    frame = rl.datasets.load("univer")
    frame = frame.assign(lage=np.log(frame["age"]) - np.log(frame["age"]).mean())
    if raters is not None:
        rng = np.random.default_rng(1)
        frame = frame.sample(raters, replace=True, random_state=rng, ignore_index=True)
        frame["lage"] += rng.uniform(-0.02, 0.02, raters)
        pi = expit(0.5649 + 1.2372 * frame["lage"] + 0.4956 * frame["gender"])
        xi = expit(-1.1467 - 0.5905 * frame["lage"] - 0.8228 * frame["freqserv"])
        frame["officeho"] = rl.mub.simulate(7, pi, xi, seed=rng)
    frame = frame[["officeho", "lage", "gender", "freqserv"]]
    return partial(rl.mub.fit, frame, "officeho", 7, "lage + gender", "lage + freqserv")
