"""One replicate of each model: draw a truth, simulate data, fit, and see where the truth falls.

Each function returns, for every quantity, the share of the posterior below the truth, and whether
the fit converged. If all is well those shares are uniform (Talts and others, 2018). ``partial``
hides some of the data. ``planted`` makes a known mistake, which the check should then find.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr

import ranklib as rl

Outcome = tuple[dict[str, float], bool]
_KEPT = 100  # draws, far enough apart to count as independent


def _truth_first(truth: np.ndarray, draws: ArrayLike) -> np.ndarray:
    flat = np.concatenate(np.asarray(draws))
    return np.concatenate([[truth], flat[:: len(flat) // _KEPT]])


def _places(rng: Generator, quantities: Mapping[str, np.ndarray]) -> dict[str, float]:
    """Where each first value falls among all, with ties and rounding spread at random."""
    return {
        name: ((values < values[0]).sum() + rng.random() * (values == values[0]).sum())
        / len(values)
        for name, values in quantities.items()
    }


def _hide(rng: Generator, data: rl.Rankings, unranked: str) -> rl.Rankings:
    """Tie neighbours and leave items out, at random and whatever the items are."""
    frame = data.to_frame()
    place = frame[data.items].to_numpy(int) - 1
    tiers = np.cumsum(rng.random(place.shape) < 0.75, axis=1)
    if unranked == "last":
        hidden = place > rng.integers(place.shape[1], size=(len(place), 1))
    else:
        hidden = rng.random(place.shape) < 0.2
    frame[data.items] = np.where(hidden, np.nan, np.take_along_axis(tiers, place, axis=1))
    others = [name for name in frame if name not in data.items]
    return rl.Rankings.from_ranks(frame, others or None, unranked=unranked, recode=True)


def _liking(data: rl.Rankings) -> np.ndarray:
    """How far above a rater's middle each item stands, as (rater, item); 0 if it is unranked."""
    ranks = data.to_frame()[data.items]
    return ranks.rsub(ranks.mean(axis=1), axis=0).fillna(0).to_numpy()


def perturbation(rng: Generator, partial: bool, planted: bool) -> Outcome:
    items, errors = (
        int(rng.integers(3, 5 if partial else 6)),
        str(rng.choice(["positions", "items"])),
    )
    ranks, group = rl.permutations.all_permutations(items), np.repeat([0, 1, 2], [8, 30, 100])
    theta = rng.dirichlet(rl.perturbation.concentration(items, 0.7))
    central = rng.integers(len(ranks), size=3)
    error, centre = (
        ranks[rng.choice(len(ranks), len(group), p=theta)] - 1,
        ranks[central[group]] - 1,
    )
    if errors == "positions":
        places = np.take_along_axis(error, centre, axis=1)
    else:
        places = np.take_along_axis(error, centre.argsort(axis=1), axis=1).argsort(axis=1)
    data = rl.Rankings.from_ranks(pd.DataFrame(places + 1).add_prefix("item "), {"group": group})
    data = _hide(rng, data, rng.choice(["last", "unknown"])) if partial else data
    sampler = "gibbs" if planted else "tempered"
    fit = rl.perturbation.fit(
        data, "group", 0.7, errors, sampler, draws=1000, chains=2, seed=rng, progress=False
    )
    theta = _truth_first(theta, fit.posterior["theta"])
    centre = ranks[_truth_first(central, fit.posterior["central"])]
    liking = pd.DataFrame(_liking(data)).groupby(data.to_frame()["group"]).sum().to_numpy()
    quantities = {
        "chance of no error": theta[:, 0],
        "chance of a reversal": theta[:, -1],
        "entropy of the errors": -(theta * np.log(theta)).sum(axis=1),
        "an item's central rank": centre[:, 0, 0],
        "distance between centres": np.abs(centre[:, 1] - centre[:, 2]).sum(axis=1),
        "agreement with the data": -(centre * liking).sum(axis=(1, 2)).round(6),
    }
    return _places(rng, quantities), fit.converged


def wandering(rng: Generator, partial: bool, planted: bool) -> Outcome:
    items, dims, variance = 5, int(rng.integers(1, 3)), 4.0
    mean, points = rng.normal(0, variance**0.5, dims), rng.normal(0, variance**0.5, (items, dims))
    points[-1, :-1] = 0
    points[0] = -points[1:].sum(axis=0)
    data = rl.wandering.simulate(np.abs(mean), points, 40, seed=rng)
    data = _hide(rng, data, rng.choice(["last", "unknown"])) if partial else data
    assumed = variance**0.5 if planted else variance
    fit = rl.wandering.fit(data, dims, assumed, chains=2, seed=rng, progress=False)
    mean = _truth_first(np.abs(mean), fit.posterior["mean_vector"])
    points = _truth_first(points, fit.posterior["points"])
    utility, liking = (points * mean[:, None]).sum(axis=2), _liking(data)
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
    return _places(rng, quantities), fit.converged


def joint(rng: Generator, partial: bool, planted: bool) -> Outcome:
    rows = pd.DataFrame(np.indices((8, 6)).reshape(2, -1).T, columns=["subject", "assessment"])
    rows = rows.assign(
        species=rows["subject"] // 2, trials=np.where(rows["assessment"] < 4, np.nan, 3)
    )
    if partial:  # the first two subjects link all assessments
        rows = rows[(rows["subject"] < 2) | (rng.random(len(rows)) < 0.65)]
    effects, shape, rate = ["subject", "species"], 2, 5
    shares, kappa, cutpoint = (
        rng.dirichlet([1, 1, 1]),
        rng.gamma(shape, 1 / rate, 4),
        rng.standard_cauchy(2),
    )
    table, truth = rl.joint.simulate(
        rows,
        dict(zip(effects, shares, strict=False)),
        dict(enumerate(kappa)),
        dict(enumerate(cutpoint, 4)),
        seed=rng,
    )
    # Leaving the Hastings factor out of equation 9 lowers the prior's shape by one.
    fit = rl.joint.fit(
        table, effects, (shape - planted, rate), thin=5, chains=2, seed=rng, progress=False
    )
    shares, kappa, cutpoint, effect = (
        _truth_first(values, fit.posterior[name])
        for name, values in [
            ("variance_share", shares),
            ("kappa", kappa),
            ("cutpoint", cutpoint),
            ("effect", np.concatenate([truth[name] for name in effects])),
        ]
    )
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
    return _places(rng, quantities), fit.converged


def mub(rng: Generator, partial: bool, planted: bool) -> Outcome:
    """No prior here: the truth is fixed, and the normal law of the Wald intervals is judged."""
    truth, raters, m = np.array([0.6, 0.5, 0.5, -1.0, -0.4, 0.8]), 2000, 7
    frame = pd.DataFrame({"x": rng.normal(size=raters), "g": rng.integers(2, size=raters)})
    pi, xi = expit(truth.reshape(2, 3) @ np.vstack([np.ones(raters), frame.T]))
    answer = rl.mub.simulate(m, pi, xi, seed=rng)
    data, response = frame.assign(answer=answer), "answer"
    if (
        partial
    ):  # the answer is the first item's place in a ranking, which is then tied and cut short
        places = (answer[:, None] - 1 + np.arange(m)) % m + 1
        items = pd.DataFrame(places, columns=[response, *"ABCDEF"])
        data = _hide(rng, rl.Rankings.from_ranks(items, frame), "last")
    kind = "paper" if planted else "observed"
    fit = rl.mub.fit(data, response, m, "x + g", "x + g", information=kind)
    return ndtr((truth - fit.params) / fit.bse).to_dict(), fit.converged


REPLICATES: dict[str, Callable[[Generator, bool, bool], Outcome]] = {
    "perturbation": perturbation,
    "wandering": wandering,
    "joint": joint,
    "mub": mub,
}
