"""Running chains side by side, so that one seed gives one result."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ranklib._core.arguments import fixed_seed, threads, whole
from ranklib._core.progress import progress_bar

_SLICE = 0.05  # seconds between a chain's chances to report progress and to stop
_MOST_BYTES = 1.2e9
LONGEST = 8  # times its first length, for a run that is left to find its own


@dataclass(frozen=True)
class Plan:
    """How long to run, and from which seed."""

    draws: int
    warmup: int
    chains: int
    seed: int

    @classmethod
    def checked(cls, draws: Any, warmup: Any, chains: Any, seed: Any) -> "Plan":
        sizes = whole("draws", draws, 4), whole("warmup", warmup, 0), whole("chains", chains, 1)
        return cls(*sizes, fixed_seed(seed))

    def generators(self) -> list[np.random.Generator]:
        """One for each chain."""
        return np.random.default_rng(self.seed).spawn(self.chains)

    def stream(self, purpose: int) -> np.random.Generator:
        """A generator for other work on the same fit, independent of the chains'."""
        return np.random.default_rng([self.seed, 0x5EED, purpose])

    def storage(self, *shape: int, dtype: Any = float) -> np.ndarray:
        """Room for one quantity's draws."""
        size = self.chains * self.draws * int(np.prod(shape)) * np.dtype(dtype).itemsize
        if size > _MOST_BYTES:
            raise ValueError(
                f"{self.chains} chains of {self.draws:,} draws would take {size / 1e9:.1f} GB. "
                f"Ask for at most {int(self.draws * _MOST_BYTES / size):,} draws."
            )
        return np.zeros((self.chains, self.draws, *shape), dtype)


class Chain:
    """One chain's state. Steps count from -warmup, so step t >= 0 is draw t.

    A run is cut into slices by the clock, so nothing may depend on where a slice ends.
    """

    out: Sequence[np.ndarray]  # where the draws go, a row a step

    def advance(self, start: int, stop: int) -> None:
        raise NotImplementedError

    def rows(self, start: int, stop: int) -> list[np.ndarray]:
        """The part of ``out`` for these steps, or in warm-up some scratch space."""
        if start >= 0:
            return [values[start:stop] for values in self.out]
        return [np.empty((stop - start, *values.shape[1:]), values.dtype) for values in self.out]

    def tune(self, steps: int) -> None:
        """Adapt to the last ``steps`` steps and reset the counters. Called in warm-up only."""


def _tuning_points(warmup: int) -> list[int]:
    """Windows double in length, and the last one ends with the warm-up."""
    ends = [warmup >> k for k in range(12) if k == 0 or warmup >> k >= 20]
    return [end - warmup for end in reversed(ends) if end]


def _drive(chain: Chain, plan: Plan, stop: threading.Event, report: Callable[[int], None]) -> None:
    at, length = -plan.warmup, 1
    tuning = _tuning_points(plan.warmup)
    for end in [*tuning, plan.draws]:
        window = end - at
        while at < end:
            if stop.is_set():
                return
            steps, began = min(length, end - at), time.perf_counter()
            chain.advance(at, at + steps)
            at += steps
            report(steps)
            pace = steps / max(time.perf_counter() - began, 1e-6)
            length = max(1, min(8 * length, int(_SLICE * pace)))
        if end in tuning:
            chain.tune(window)


def run(
    chains: Sequence[Chain], plan: Plan, progress: bool | None, title: str = "Sampling"
) -> None:
    """Run every chain to its end. Ctrl-C returns at once, and the chains stop soon after."""
    from ranklib._core.jit import INTERPRETED

    stop, done = threading.Event(), [0] * len(chains)
    if INTERPRETED:  # a debugger follows one thread; compiled code takes log(0) in silence
        with np.errstate(all="ignore"):
            for chain in chains:
                _drive(chain, plan, stop, lambda steps: None)
        return
    chains[0].advance(0, 0)  # compile here, where Ctrl-C can reach the compiler

    def job(c: int) -> None:
        _drive(chains[c], plan, stop, lambda steps: done.__setitem__(c, done[c] + steps))

    pool = ThreadPoolExecutor(min(len(chains), threads()), "ranklib-chain")
    try:
        with progress_bar(len(chains) * (plan.warmup + plan.draws), title, progress) as show:
            pending = {pool.submit(job, c) for c in range(len(chains))}
            while pending:
                finished, pending = wait(pending, 0.1, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                show(sum(done))
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def longer_runs(
    chains: Sequence[Chain],
    plan: Plan,
    shapes: Sequence[tuple],
    extend: bool,
    progress: bool | None,
    longest: int = LONGEST,
) -> Iterator[tuple[Plan, list[np.ndarray]]]:
    """The draws of a run; then, if ``extend``, those of the same run continued to twice the length.

    It stops at ``longest`` times the first length. Each of ``shapes`` is that of one quantity, with
    its type last.
    """
    kept, part, most = list[np.ndarray](), plan, plan.draws * (longest if extend else 1)
    while True:
        new = [part.storage(*shape, dtype=dtype) for *shape, dtype in shapes]
        for c, chain in enumerate(chains):
            chain.out = [values[c] for values in new]
        run(chains, part, progress, "Sampling further" if kept else "Sampling")
        if kept:
            new = [np.concatenate(pair, axis=1) for pair in zip(kept, new, strict=True)]
        kept, plan = new, replace(plan, draws=new[0].shape[1])
        yield plan, kept
        if 2 * plan.draws > most or 2 * sum(values.nbytes for values in kept) > _MOST_BYTES:
            return
        part = replace(plan, warmup=0)


def in_parallel(function: Callable[[Any], Any], jobs: Sequence[Any]) -> list[Any]:
    """Map over short jobs whose kernels release the interpreter's lock."""
    from ranklib._core.jit import INTERPRETED

    if len(jobs) <= 1 or threads() == 1 or INTERPRETED:
        with np.errstate(all="ignore"):  # as in `run`
            return [function(job) for job in jobs]
    first = function(jobs[0])  # compiles in this thread
    pool = ThreadPoolExecutor(threads(), "ranklib-job")
    try:
        return [first, *pool.map(function, jobs[1:])]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
