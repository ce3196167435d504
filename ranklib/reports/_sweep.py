"""Running a template over a grid of files and parameters."""

import itertools
import json
from pathlib import Path
from typing import Any

import pandas as pd

from ranklib._core.arguments import threads
from ranklib._core.files import write_csv
from ranklib.reports import _execute
from ranklib.reports._execute import Job
from ranklib.reports._workers import completed, worker_count


def sweep(
    model: str,
    files: list[Path],
    grid: list[list[str]],
    folder: Path,
    workers: int | None,
    scheduler: str | None,
) -> pd.DataFrame:
    """Run what the folder does not hold yet. Each row of ``grid`` is a name and its values."""
    workers = worker_count(workers)
    share = None if scheduler else max(threads() // workers, 1)
    choices = [[(name, value) for value in dict.fromkeys(values)] for name, *values in grid]
    settings = [
        _execute.checked_parameters(model, list(pairs)) for pairs in itertools.product(*choices)
    ]

    rows: list[dict[str, Any]] = []
    pending: dict[str, tuple[Job, list[dict[str, Any]]]] = {}

    def finished(name: str) -> dict[str, Any]:
        return {"status": "done"} | json.loads((folder / name / "headline.json").read_bytes())

    sources: list[Path | None] = [*dict.fromkeys(files)]
    for file in sources or [None]:
        try:
            content, fault = _execute.content_of(file), None
        except (ValueError, OSError) as error:
            content, fault = b"", {"status": "failed", "error": str(error)}
        for parameters in settings:
            job = Job(model, file.name if file else None, content, parameters, share)
            name = f"run-{job.identity()}"
            row = {"run": name, "file": file and str(file), **parameters, "status": "waiting"}
            rows.append(row)
            if fault or _execute.record_of(folder / name).get("identity") == job.identity():
                row |= fault or finished(name)
            else:
                pending.setdefault(name, (job, []))[1].append(row)

    def gathered() -> pd.DataFrame:
        table = pd.DataFrame(rows, dtype=object)
        write_csv(table, folder / "sweep.csv", index=False)
        return table

    table, names = gathered(), list(pending)
    print(f"{len(rows)} runs, of which {len(names)} are to do.", flush=True)
    jobs = [job for job, _ in pending.values()]
    for i, result in completed(_outcome, jobs, workers, scheduler, waits=True):
        if isinstance(result, BaseException):
            outcome = {"status": "failed", "error": str(result) or type(result).__name__}
        else:
            _execute.publish(jobs[i], result, folder / names[i])
            outcome = finished(names[i])
        for row in pending[names[i]][1]:
            row |= outcome
        table = gathered()
        print(f"{names[i]}: {outcome.get('error', 'done')}", flush=True)
    return table


def _outcome(job: Job) -> dict[str, bytes]:
    try:
        return _execute.execute(job)
    except KeyboardInterrupt:  # only this run's kernel was stopped
        raise RuntimeError("The run was interrupted.") from None
