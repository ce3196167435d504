"""The wandering vector model by NumPyro's NUTS.

It is written to suit NUTS: each judge's vector and overall level are integrated out, and the gaps
between her utilities are the latent variables, so that no constraint binds.
"""

import time

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions
from numpyro.infer import MCMC, NUTS, init_to_value

numpyro.enable_x64()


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
    (judges, items), dims = ranks.shape, len(mean_vector)
    free = np.nonzero(points[1:])
    prior = distributions.Normal(0, np.sqrt(variance))
    # Gap s lifts the items ranked above it. Judges lie along the last axis, which vectorises.
    lifts = 1.0 * (np.arange(1, items)[:, None, None] >= ranks.T)
    lifts -= lifts.mean(axis=1, keepdims=True)

    def model() -> None:
        mean = numpyro.sample("mean_vector", prior.expand([dims]))  # its signs change nothing
        rest = jnp.zeros((items - 1, dims))
        rest = rest.at[free].set(numpyro.sample("free", prior.expand([len(free[0])])))
        where = numpyro.deterministic("points", jnp.vstack([-rest.sum(axis=0), rest]))
        positive = distributions.constraints.positive
        gaps = numpyro.sample(
            "gaps", distributions.ImproperUniform(positive, (), (items - 1, judges))
        )
        residual = sum(lifts[s] * gaps[s] for s in range(items - 1)) - (where @ mean)[:, None]
        root = jnp.linalg.cholesky(jnp.eye(dims) + where.T @ where)
        along = jax.scipy.linalg.solve_triangular(root, where.T, lower=True) @ residual
        squares = (residual**2).sum() - (along**2).sum()
        numpyro.factor("utilities", -squares / 2 - judges * jnp.log(jnp.diag(root)).sum())

    start = {
        "mean_vector": mean_vector,
        "free": points[1:][free],
        "gaps": np.ones((items - 1, judges)),
    }
    kernel = NUTS(
        model, init_strategy=init_to_value(values=start), dense_mass=[("mean_vector", "free")]
    )
    mcmc = MCMC(kernel, num_warmup=warmup, num_samples=1, progress_bar=False)
    mcmc.warmup(jax.random.key(seed))

    def step(state: object, _: None) -> tuple[object, dict[str, jax.Array]]:
        state = kernel.sample(state, (), {})
        drawn = kernel.postprocess_fn((), {})(state.z)
        return state, {name: drawn[name] for name in ("mean_vector", "points")}

    # Compiled ahead of time, so that the clock sees sampling alone.
    chain = jax.jit(lambda state: jax.lax.scan(step, state, length=draws)[1])
    compiled = chain.lower(mcmc.last_state).compile()
    began = time.perf_counter()
    found = {name: np.asarray(values) for name, values in compiled(mcmc.last_state).items()}
    return found | {"seconds": np.array(time.perf_counter() - began)}
