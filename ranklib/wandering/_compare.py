"""Choosing the number of dimensions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import fixed_seed, whole
from ranklib._core.errors import DataError
from ranklib._core.held_out import held_out_table
from ranklib.rankings import Rankings, require_rankings
from ranklib.wandering._fit import checked_dims, fit, sample


def compare(
    data: Rankings,
    dims: Sequence[int] | None = None,
    *,
    folds: int = 5,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit each number of dimensions, and score it in two ways. Higher is better in both.

    ``dims`` is by default 1 to 3, as far as the number of items allows.

    ``log_evidence`` is Chib's estimate, with its ``mcse``, and ``bridge`` is a second estimate.
    ``held_out`` is the log probability of each judge's ranking under a fit to the other folds,
    summed over judges. ``behind`` is its distance from the best, and ``se`` that distance's
    standard error over judges. Options are those of `fit`; a fold's fit is half as long, with two
    chains.
    """
    require_rankings(data)
    dims = range(1, min(max(len(data.items) - 1, 2), 4)) if dims is None else dims
    wanted = [checked_dims(d, len(data.items)) for d in np.ravel(dims).tolist()]
    if whole("folds", folds, 2) > data.n_raters:
        raise DataError(f"{data.n_raters} judges cannot be split into {folds} folds.")
    seed = fixed_seed(seed)
    rows = np.repeat(np.arange(len(data.counts)), data.counts)
    shuffled = np.random.default_rng(seed).permutation(rows)
    tests = [np.bincount(shuffled[f::folds], minlength=len(data.counts)) for f in range(folds)]

    table, scores = {}, {}
    for d in wanted:
        full = fit(data, d, seed=seed, progress=progress, **options)
        evidence, parts = full.log_evidence(), []
        for f, test in enumerate(tests):
            plan = replace(
                full._plan, draws=max(full._plan.draws // 2, 4), chains=2, seed=seed + f + 1
            )
            training = replace(data, counts=data.counts - test)
            part = sample(training, full._prior, full.sampler, full.thin, plan, progress)
            parts.append(np.repeat(part.log_predictive(data.subset(test > 0)), test[test > 0]))
        scores[d] = np.concatenate(parts)
        bridge = full.evidence_table().loc["bridge", "log_evidence"]
        table[d] = {"log_evidence": evidence.value, "mcse": evidence.mcse, "bridge": bridge}
    return pd.DataFrame(table).T.join(held_out_table(scores)).rename_axis("dims")
