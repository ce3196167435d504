"""Laha, Dutta and Roy's sandwich sampler (section 3.2), in vectorised NumPy."""

import itertools
import time

import numpy as np
from scipy.special import gammaln


def run(
    counts: np.ndarray, a: np.ndarray, draws: int, warmup: int, seed: int
) -> dict[str, np.ndarray]:
    """``counts`` is (group, ranking), with rankings in lexicographic order."""
    rng, (groups, size) = np.random.default_rng(seed), counts.shape
    items = next(p for p in itertools.count(2) if np.prod(range(1, p + 1)) == size)
    listed = list(itertools.permutations(range(items)))
    times = np.array([[listed.index(tuple(s[i] for i in r)) for r in listed] for s in listed])
    # Row (r, j) holds how often group j made each error, if its central ranking is r.
    errors = counts[:, times.T].transpose(1, 0, 2).astype(float, order="C")
    flat, group, after = errors.reshape(-1, size), np.arange(groups), times.T.copy()

    thetas, centrals = np.empty((draws, size)), np.empty((draws, groups), int)
    theta = rng.dirichlet(a)
    for step in range(-warmup, draws):
        if step == 0:
            began = time.perf_counter()
        logs = (flat @ np.log(theta)).reshape(size, groups)
        mass = np.exp(np.maximum(logs - logs.max(axis=0), -50)).cumsum(axis=0)
        central = (mass > rng.random(groups) * mass[-1]).argmax(axis=0)
        m, s = errors[central, group].sum(axis=0), int(rng.random() * size)
        moved = m[after[s]]
        if -rng.standard_exponential() < (gammaln(a + moved) - gammaln(a + m)).sum():
            central, m = times[s, central], moved
        theta = rng.standard_gamma(a + m)
        theta /= theta.sum()
        if step >= 0:
            thetas[step], centrals[step] = theta, central
    return {"seconds": np.array(time.perf_counter() - began), "theta": thetas, "central": centrals}
