"""What a reader waits for, the import and a first fit, and the memory that each chapter needs."""

import statistics
import tempfile

from scripts import chapters as book
from tests.benchmarks.measuring import python, rounded, table, timed

FIRST_FITS = {
    "perturbation": "rl.perturbation.fit(rl.perturbation.from_table([[40, 10], [14, 36]]), 'group')",
    "wandering": "rl.wandering.fit(rl.wandering.simulate([1], [-1, 0, 1], 50), 1)",
    "joint": "rl.joint.fit(rl.datasets.load('primates'), draws=100, warmup=100)",
    "mub": "rl.mub.fit_counts([15, 35, 35, 15])",
}
_CHAPTER = """
import pathlib, resource, sys
from scripts import chapters
chapters.execute(pathlib.Path(sys.argv[1]))
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _under(seconds: float, limit: float) -> list[str]:
    return [f"{rounded(seconds)} s", f"under {limit} s" + ", missed" * (seconds >= limit)]


def waiting() -> str:
    """Each time is that of a whole new process."""
    imported = statistics.median(timed(python, "-c", "import ranklib")[0] for _ in range(5))
    rows = [["`import ranklib`", *_under(imported, 1), ""]]
    for model, call in FIRST_FITS.items():
        with tempfile.TemporaryDirectory() as cache:
            code = f"import ranklib as rl; print({call})"
            first, later = (timed(python, "-c", code, NUMBA_CACHE_DIR=cache)[0] for _ in range(2))
        rows.append([f"a small {model} fit", *_under(first, 20), f"{rounded(later)} s"])
    return table(["job", "first process", "target", "later ones"], rows)


def chapters() -> str:
    python("-m", "ranklib", "check")  # fills the cache
    rows = []
    for source in book.sources():
        printed = python("-c", _CHAPTER, source)
        megabytes = int(printed.split()[-1]) / 1024
        memory = f"{rounded(megabytes)} MB" + ", missed" * (megabytes >= 1500)
        rows.append([source.stem, memory])
    return table(["chapter", "peak memory"], rows)
