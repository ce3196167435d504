"""What a reader waits for, beside the first release, and the memory that each chapter needs."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scripts import chapters as book
from tests.benchmarks.contest import ROUNDS
from tests.benchmarks.measuring import ROOT, python, rounded, table, timed

RELEASE = "fed781e"
FIRST_FITS = {
    "perturbation": "rl.perturbation.fit(rl.perturbation.from_table([[40, 10], [14, 36]]), 'group')",
    "wandering": "rl.wandering.fit(rl.wandering.simulate([1], [-1, 0, 1], 50), 1)",
    "joint": "rl.joint.fit(rl.datasets.load('primates'), draws=100, warmup=100)",
    "mub": "rl.mub.fit_counts([15, 35, 35, 15])",
}
# What any sampled fit must import, and one tiny kernel from the cache.
_FLOOR = "import xarray, ranklib.mcmc._normal as normal; normal.cdf(0.0)"
_CHAPTER = """
import pathlib, resource, sys
from scripts import chapters
chapters.execute(pathlib.Path(sys.argv[1]))
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@contextmanager
def _checkouts() -> Iterator[list[Path]]:
    """Fresh copies of this commit and of the release, with nothing cached."""
    with tempfile.TemporaryDirectory() as scratch:
        for commit in ("HEAD", RELEASE):
            (folder := Path(scratch, commit)).mkdir()
            packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
            subprocess.run(["tar", "-x"], input=packed.stdout, cwd=folder, check=True)
        yield [Path(scratch, commit) for commit in ("HEAD", RELEASE)]


def _seconds(checkout: Path, *arguments: str) -> float:
    """Of a whole new process."""
    unusual = ["NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE"]
    environment = {name: value for name, value in os.environ.items() if name not in unusual}
    options = {"cwd": checkout, "env": environment | {"PYTHONPATH": str(checkout)}}
    command = [sys.executable, *arguments]
    seconds, done = timed(subprocess.run, command, capture_output=True, text=True, **options)
    print(f"  {checkout.name}: {seconds:.1f} s", flush=True)
    if done.returncode:
        raise RuntimeError(f"{checkout.name} failed:\n{done.stdout}{done.stderr}")
    return seconds


def _row(job: str, ours: float, release: float, most: float) -> list[str]:
    target = f"{most:.2f}" + ", missed" * (ours > most * release)
    return [job, f"{rounded(ours)} s", f"{rounded(release)} s", f"{ours / release:.2f}", target]


HEADER = ["job", "time", "the first release", "share", "target"]


def _medians(turns: list[list[float]]) -> list[float]:
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def waiting() -> str:
    rows = []
    for model, call in FIRST_FITS.items():
        code, first, later = f"import ranklib as rl; print({call})", [], []
        floor = _FLOOR if model != "mub" else "import pandas, scipy.linalg, scipy.special"
        for _ in range(ROUNDS):
            with _checkouts() as both:
                first.append([_seconds(checkout, "-c", code) for checkout in both])
                _seconds(both[0], "-c", floor)
                jobs = [(both[0], code), (both[1], code), (both[0], floor)]
                later += [[_seconds(at, "-c", job) for at, job in jobs] for _ in range(2)]
        ours, release, least = _medians(later)
        rows.append([*_row(f"{model}, with an empty cache", *_medians(first), 1 / 3), ""])
        rows.append(
            [*_row(f"{model}, in a later process", ours, release, 1 / 2), f"{least / release:.2f}"]
        )
    return table([*HEADER, "imports alone"], rows)


def building() -> str:
    """`make book` and `make html`, once the environment is installed."""
    with _checkouts() as both:
        # The release's chapter 14 needs a package that ours does not.
        extra = ["--no-deps", "--python", sys.executable, "--target", both[1], "choix==0.4.1"]
        python("-m", "uv", "pip", "install", *extra)
        whole = [_seconds(checkout, "-m", "scripts.build_book") for checkout in both]
        saved = _seconds(both[0], "-m", "scripts.build_book", "--saved")
    html = ["`make html`", f"{rounded(saved)} s", "", "", "60 s" + ", missed" * (saved > 60)]
    return table(HEADER, [_row("`make book`, with an empty cache", *whole, 1), html])


def chapters() -> str:
    python("-m", "ranklib", "check")  # fills the cache
    rows = []
    for source in book.sources():
        printed = python("-c", _CHAPTER, source)
        megabytes = int(printed.split()[-1]) / 1024
        memory = f"{rounded(megabytes)} MB" + ", missed" * (megabytes >= 1500)
        rows.append([source.stem, memory])
    return table(["chapter", "peak memory"], rows)
