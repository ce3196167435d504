"""Running many replicates, here or on a Dask cluster, and judging them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ranklib._core.arguments import one_of, whole
from ranklib._core.errors import silenced
from ranklib._core.files import replacing, write_csv
from ranklib._core.models import MODELS, part
from ranklib._core.progress import progress_bar
from ranklib.reports._workers import completed, worker_count

FALSE_ALARM = 0.001  # the most that a sound model's chance of failing a case may be
CASE = ["model", "data"]


class Job(NamedTuple):
    model: str
    data: str
    replicate: int
    seed: int
    planted: bool
    draws: int | None


def _cases() -> dict[str, Any]:
    """Each model's ``replicate``, then its ``VARIANTS``, for options that change the sampler."""
    modules = {model: part(model, "_calibration") for model in MODELS}
    found = {model: module.replicate for model, module in modules.items()}
    for module in modules.values():
        found |= getattr(module, "VARIANTS", {})
    return found


def _replicate(job: Job) -> list[dict[str, Any]]:
    # Its own stream, so that a replicate is the same wherever it runs and whatever else does.
    partial = job.data == "partial"
    rng = np.random.default_rng([job.seed, list(_cases()).index(job.model), partial, job.replicate])
    run: dict[str, Any] = {"seed": rng, "progress": False}
    if job.draws:
        run |= {"draws": job.draws, "warmup": job.draws // 2, "chains": 2}
    with silenced():  # a doubtful fit is counted, and kept
        places, converged = _cases()[job.model](rng, partial, job.planted, **run)
    known = dict(model=job.model, data=job.data, replicate=job.replicate, converged=converged)
    return [known | {"quantity": name, "place": place} for name, place in places.items()]


def replicate(
    models: Sequence[str],
    replicates: int,
    seed: int = 0,
    planted: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    draws: int | None = None,
) -> pd.DataFrame:
    """A row for each model, kind of data, replicate and quantity, with the truth's place."""
    for model in models:
        one_of("MODEL", model, _cases())
    seed, draws = whole("--seed", seed, 0), None if draws is None else whole("--draws", draws, 50)
    jobs = [
        Job(model, data, number, seed, planted, draws)
        for model in dict.fromkeys(models or _cases())
        for data in ("complete", "partial")
        for number in range(whole("--replicates", replicates, 10))
    ]
    found = {}
    with progress_bar(len(jobs), "Calibrating", None) as show:
        for i, rows in completed(_replicate, jobs, worker_count(workers), scheduler):
            if isinstance(rows, BaseException):
                job = jobs[i]
                raise RuntimeError(
                    f"Replicate {job.replicate} of {job.model} on {job.data} data failed: {rows}"
                ) from rows
            found[i] = rows
            show(len(found))
    return pd.DataFrame([row for i in range(len(jobs)) for row in found[i]])


def p_value(places: np.ndarray) -> float:
    """Against uniformity, by three tests: of shape, of bias, and of too much or too little spread."""
    if np.isnan(places).any():  # a fit gave no interval
        return 0.0
    scores, n = stats.norm.ppf(places.clip(1e-12, 1 - 1e-12)), len(places)
    spread = stats.chi2.cdf(scores @ scores, n)
    tests = [
        stats.kstest(places, "uniform").pvalue,
        2 * stats.norm.sf(abs(scores.sum()) / np.sqrt(n)),
        2 * min(spread, 1 - spread),
    ]
    return min(len(tests) * min(tests), 1.0)


def judge(places: pd.DataFrame) -> pd.DataFrame:
    """A row a case. Its p-value is its worst quantity's, with Bonferroni's correction."""
    rows = []
    for (model, data), case in places.groupby(CASE, sort=False):
        table = case.pivot(index="replicate", columns="quantity", values="place")
        p, covered = table.apply(lambda x: p_value(x.to_numpy())), (abs(table - 0.5) < 0.475).mean()
        rows.append(
            {
                "model": model,
                "data": data,
                "replicates": len(table),
                "unconverged": case.loc[~case["converged"], "replicate"].nunique(),
                "least_coverage": covered.min(),
                "most_coverage": covered.max(),
                "worst": p.idxmin(),
                "p": min(len(p) * p.min(), 1.0),
                "calibrated": len(p) * p.min() >= FALSE_ALARM,
            }
        )
    return pd.DataFrame(rows)


def write(places: pd.DataFrame, verdicts: pd.DataFrame, folder: Path) -> None:
    from ranklib.reports._calibration_plot import plot

    write_csv(places, folder / "replicates.csv", index=False)
    write_csv(verdicts, folder / "calibration.csv", index=False)
    with replacing(folder / "calibration.png") as scratch:
        plot(places).savefig(scratch, format="png", dpi=110)
