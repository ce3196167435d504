"""The wandering vector model in JAGS, with its glm module, which updates regressions in blocks."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

MODEL = """model {
  for (t in 1:dims) {
    mu[t] ~ dnorm(0, precision)
    for (i in 2:items) {
      free[i - 1, t] ~ dnorm(0, precision)
      theta[i, t] <- free[i - 1, t]
    }
    theta[1, t] <- -sum(free[, t])
  }
  for (j in 1:judges) {
    for (t in 1:dims) { x[j, t] ~ dnorm(mu[t], 1) }
    for (s in 1:items) { u[j, s] ~ dnorm(inprod(theta[order[j, s], ], x[j, ]), 1) }
    for (s in 2:items) { above[j, s - 1] ~ dinterval(u[j, s - 1], u[j, s]) }
  }
}"""

# JAGS has no clock, but the files that it writes before and after sampling have times.
SCRIPT = """load glm
model in "model"
data in "data"
compile
parameters in "start"
initialize
update {warmup}
monitor mu
monitor theta
parameters to "began"
update {draws}
parameters to "ended"
coda *
"""


def _dump(**arrays: object) -> str:
    """As R writes them."""
    lines = []
    for name, values in arrays.items():
        array = np.atleast_1d(values)
        numbers = ", ".join(map(str, array.ravel("F"))).replace("nan", "NA")
        shape = ", ".join(map(str, array.shape))
        lines.append(f"{name} <- structure(c({numbers}), .Dim = c({shape}))")
    return "\n".join(lines) + "\n"


def run(
    ranks: np.ndarray,
    mean_vector: np.ndarray,
    points: np.ndarray,
    variance: float,
    draws: int,
    warmup: int,
    seed: int,
) -> dict[str, np.ndarray]:
    """The chain starts at ``mean_vector`` and ``points``, whose zeros are the constraints."""
    (judges, items), dims, pinned = ranks.shape, len(mean_vector), points[1:] == 0
    spread = np.sqrt(1 + (points**2).sum(axis=1).mean() + (points @ mean_vector).var())
    utilities = np.linspace(1.5, -1.5, items) * np.full((judges, 1), spread)
    files = {
        "model": MODEL,
        "script": SCRIPT.format(warmup=warmup, draws=draws),
        "data": _dump(
            judges=judges,
            items=items,
            dims=dims,
            precision=1 / variance,
            order=ranks.argsort(axis=1) + 1,
            above=np.ones((judges, items - 1)),
            free=np.where(pinned, 0, np.nan),
        ),
        "start": _dump(mu=mean_vector, free=np.where(pinned, np.nan, points[1:]), u=utilities)
        + f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n',
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
        done = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
        if not (folder / "CODAchain1.txt").exists():
            raise RuntimeError(f"JAGS failed:\n{done.stdout}{done.stderr}")
        seconds = (folder / "ended").stat().st_mtime - (folder / "began").stat().st_mtime
        values = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(-1, draws).T
    return {
        "seconds": np.array(seconds),
        "mean_vector": values[:, :dims],
        "points": values[:, dims:].reshape(draws, dims, items).transpose(0, 2, 1),
    }
