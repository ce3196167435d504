"""Time and peak memory as the data grow. Each size runs in a process of its own."""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import ranklib as rl
from tests.benchmarks.measuring import cores, peak_kilobytes, python, rounded, table, timed


def perturbation(raters: int = 6000, items: int = 4, groups: int = 6) -> partial:
    rng = np.random.default_rng(1)
    centres = {j: list(rng.permutation(list("abcdefg"[:items]))) for j in range(groups)}
    data = rl.perturbation.simulate(centres, raters // groups, 1.0, seed=rng)
    return partial(rl.perturbation.fit, data, "group", 1.0)


def wandering(raters: int = 1000, items: int = 5) -> partial:
    points = np.random.default_rng(1).normal(size=(items, 2))
    return partial(
        rl.wandering.fit, rl.wandering.simulate([1, 0.5], points, raters, seed=1), thin=1
    )


def many(raters: int = 300, items: int = 10) -> partial:
    """The perturbation model with a free mass."""
    ranks = luce(raters, items).args[0].to_frame()
    data = rl.Rankings.from_ranks(ranks, {"group": np.arange(raters) % 2})
    return partial(rl.perturbation.fit, data, "group", 0.2, distance="kendall", mass=1000)


def luce(raters: int = 5000, items: int = 10) -> partial:
    scores = np.random.default_rng(1).gumbel(np.linspace(2, 0, items), size=(raters, items))
    ranks = pd.DataFrame((-scores).argsort().argsort() + 1).add_prefix("item ")
    return partial(rl.luce.fit, rl.Rankings.from_ranks(ranks))


def joint(subjects: int = 200, assessments: int = 10, groups: int = 5) -> partial:
    subject, assessment = np.indices((subjects, assessments)).reshape(2, -1)
    rows = pd.DataFrame({"subject": subject, "assessment": assessment, "group": subject % groups})
    rows["trials"] = np.where(assessment % 2, 2, np.nan)
    shares = {"subject": 0.4, "group": 0.2}
    return partial(
        rl.joint.fit, rl.joint.simulate(rows, shares, 0.01, seed=1).table, [*shares], thin=1
    )


def mub(raters: int = 20_000, items: int = 7, groups: int = 2) -> partial:
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"x": rng.normal(size=raters), "g": rng.integers(groups, size=raters)})
    frame["r"] = rl.mub.simulate(
        items, expit(1 + frame["x"]), expit(frame["g"] / groups - 1), seed=rng
    )
    return partial(rl.mub.fit, frame, "r", items, "x", "x + C(g)")


SERIES: list[tuple[Callable[..., partial], str, tuple[int, int, int]]] = [
    (perturbation, "raters", (6000, 60_000, 600_000)),
    (perturbation, "items", (3, 5, 7)),
    (perturbation, "groups", (3, 30, 300)),
    (many, "raters", (300, 1000, 3000)),
    (many, "items", (10, 30, 100)),
    (luce, "raters", (5000, 50_000, 500_000)),
    (luce, "items", (10, 30, 100)),
    (wandering, "raters", (1000, 10_000, 100_000)),
    (wandering, "items", (5, 15, 50)),
    (joint, "subjects", (200, 2000, 20_000)),
    (joint, "assessments", (10, 100, 1000)),
    (joint, "groups", (2, 10, 50)),
    (mub, "raters", (20_000, 200_000, 2_000_000)),
    (mub, "items", (5, 20, 80)),
    (mub, "groups", (2, 10, 50)),
]


def _seconds(fit: partial) -> float:
    """For a whole maximum likelihood fit. For a sampler, what each further sweep of warm-up adds to a fit."""
    if fit.func in (rl.mub.fit, rl.luce.fit):
        return min(timed(lambda: fit().bse)[0] for _ in range(4))

    def after(sweeps: int) -> float:
        return timed(fit, draws=4, warmup=sweeps, chains=1, seed=1, progress=False)[0]

    base, sweeps = min(after(0) for _ in range(3)), 2
    while after(sweeps) < base + max(1.0, base):
        sweeps *= 3
    return (min(after(sweeps) for _ in range(2)) - base) / sweeps


def growth() -> str:
    rows = []
    for make, what, sizes in SERIES:
        with cores(1):
            found = [python("-m", __name__, make.__name__, what, size).split() for size in sizes]
        seconds, kilobytes = np.array(found, float).T
        cells = (
            [f"{size:,}" for size in sizes],
            map(rounded, 1000 * seconds),
            map(rounded, kilobytes / 1024),
        )
        name = "perturbation, free mass" if make is many else make.__name__
        rows.append([name, what, *map(" / ".join, cells)])
    return table(["model", "what grows", "sizes", "time, ms", "peak memory, MB"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    model, what, size = sys.argv[1:]
    taken = _seconds(globals()[model](**{what: int(size)}))
    print(taken, peak_kilobytes())
