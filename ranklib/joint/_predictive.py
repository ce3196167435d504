"""Scoring assessments that a fit has not seen."""

import math

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ranklib._core.errors import warn
from ranklib.joint import _likelihood
from ranklib.joint._design import Design, key_index
from ranklib.joint._state import Priors
from ranklib.mcmc._chains import in_parallel


def summed_effects(
    design: Design,
    rows: pd.DataFrame,
    effects: np.ndarray,
    shares: np.ndarray,
    rng: np.random.Generator,
    integrate: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Draws of each row's summed effects, in which a level that the data lack is drawn from its prior.

    With ``integrate``, a new level that only one row has is returned as a variance instead.
    """
    level = design.level_of(rows)
    total, variance = np.zeros((2, len(effects), len(rows)))
    for p, columns in enumerate(design.schema.effects.values()):
        seen = level[:, p] >= 0
        total[:, seen] += effects[:, level[seen, p]]
        if seen.all():  # pandas 2 cannot factorize an empty MultiIndex
            continue
        codes, new = key_index(rows.loc[~seen, columns]).factorize()
        alone = integrate & (np.bincount(codes)[codes] == 1)
        drawn = np.sqrt(shares[:, [p]]) * rng.standard_normal((len(shares), len(new)))
        total[:, ~seen] += drawn[:, codes] * ~alone
        variance[:, ~seen] += shares[:, [p]] * alone
    return total, variance


def _blocks(new: Design) -> list[tuple[int, np.ndarray]]:
    """Each assessment's cells, in random sets of a few subjects that do not depend on the model.

    Averaging over draws would badly underestimate the probability of many responses at once.
    """
    subject = new.observed.groupby(new.schema.subject, observed=True).ngroup().to_numpy()
    rng = np.random.default_rng(0)
    found = []
    for j in range(new.assessment.max() + 1):
        cells = np.flatnonzero(new.assessment == j)
        present = rng.permutation(np.unique(subject[cells]))
        size = 12 if new.layout.trials[cells].sum() == len(present) else 4
        for members in np.array_split(present, math.ceil(len(present) / size)):
            found.append((j, cells[np.isin(subject[cells], members)]))
    return found


def log_predictive(
    design: Design,
    new: Design,
    priors: Priors,
    effects: np.ndarray,
    shares: np.ndarray,
    rng: np.random.Generator,
) -> pd.Series:
    layout, blocks, sds = new.layout, _blocks(new), np.sqrt(shares[:, -1])
    rngs = rng.spawn(len(blocks))

    def score(b: int) -> list[float]:
        (j, cells), rng = blocks[b], rngs[b]
        means, extras = summed_effects(design, new.observed.iloc[cells], effects, shares, rng, True)
        if j >= len(new.ranked):
            responses = layout.successes[cells], layout.trials[cells]
            return [
                _likelihood.log_trials(m, v, *responses, sd, priors)
                for m, v, sd in zip(means, extras, sds, strict=True)
            ]
        tier = np.searchsorted(layout.tiers, cells, side="right")
        tiers = np.append(np.unique(tier, return_index=True)[1], len(cells))
        kappas = rng.gamma(priors.shape, 1 / priors.rate, len(sds)).clip(1e-9 * bool(priors.shape))
        draws = zip(means, np.sqrt(extras + shares[:, [-1]]), kappas, strict=True)
        return [_likelihood.log_ranking(rng, m, tiers, sd, kappa) for m, sd, kappa in draws]

    logs = np.array(in_parallel(score, range(len(blocks))))
    totals = logsumexp(logs, axis=1)
    useful = np.exp(2 * totals - logsumexp(2 * logs, axis=1))
    if (frail := np.mean(~(useful > 3))) > 0.2:
        warn(
            f"{frail:.0%} of the held-out probabilities rest on a handful of draws, "
            "so the score may be too low."
        )
    by_assessment = np.bincount([j for j, _ in blocks], totals - math.log(len(sds)))
    return pd.Series(by_assessment, new.assessments, name="log_probability")
