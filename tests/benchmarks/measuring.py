"""What the parts of the benchmark share: cores, clocks, other processes and tables."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).parents[2]
PEERS = ROOT / "build" / "peers" / "bin" / "python"


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Keep this thread, and the threads and processes that it starts, to so many cores."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) < count:
        raise RuntimeError(f"This needs {count} cores, and there are {len(allowed)}.")
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - began, result


def python(*arguments: Any, executable: Any = sys.executable, **environment: str) -> str:
    """What a new Python process prints."""
    command = [str(part) for part in (executable, *arguments)]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def in_own_environment(peer: str, **given: Any) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "given.npz"), Path(folder, "found.npz")
        np.savez(source, **given)
        python("-m", "tests.benchmarks.peers", peer, source, target, executable=PEERS)
        with np.load(target) as found:
            return dict(found)


def rounded(value: float, digits: int = 2) -> str:
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def ratio(value: float) -> str:
    """Rounded down, so that it never flatters."""
    shown = f"{np.floor(value * 10) / 10:.1f}×" if value < 10 else f"{int(value):,}×"
    return f"{np.floor(value * 100) / 100:.2f}×" if value < 0.1 else shown


def table(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    header = list(header)
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def peak_kilobytes() -> int:
    """This process's own peak of memory. ``getrusage`` would count that of the one that started it."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
