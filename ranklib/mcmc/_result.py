"""The base of every sampled result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from ranklib._core.arguments import tails
from ranklib._core.display import Reported
from ranklib._core.errors import count, unknown, warn
from ranklib._core.storage import Saved
from ranklib.mcmc._chains import Plan
from ranklib.mcmc._diagnostics import ESS_LIMIT, RHAT_LIMIT, judge, moments, problems_in

if TYPE_CHECKING:
    import xarray as xr


def dataset(variables: dict[str, tuple], **labels: Any) -> xr.Dataset:
    """Each variable is its dimensions after chain and draw, and then its draws."""
    import xarray as xr

    def variable(dims: tuple, values: np.ndarray) -> xr.Variable:
        # Or xarray would import Dask, which is slow, to see if the array is Dask's.
        return xr.Variable(dims, values, fastpath=values.dtype.kind not in "OMm")

    arrays = {name: variable(("chain", "draw", *v[:-1]), v[-1]) for name, v in variables.items()}
    chains, draws = next(iter(arrays.values())).shape[:2]
    labels = {"chain": np.arange(chains), "draw": np.arange(draws)} | labels
    return xr.Dataset(arrays, {dim: variable((dim,), np.asarray(at)) for dim, at in labels.items()})


def labelled(array: xr.DataArray) -> dict[str, np.ndarray]:
    """Each scalar of a (chain, draw, ...) array, under a name such as 'theta[123]'."""
    labels = [array[dim].to_numpy() for dim in array.dims[2:]]
    values, scalars = array.to_numpy(), {}
    for at in np.ndindex(*array.shape[2:]):
        inside = ", ".join(str(names[i]) for names, i in zip(labels, at, strict=True))
        scalars[f"{array.name}[{inside}]" if at else str(array.name)] = values[:, :, *at]
    return scalars


def intervals(draws: np.ndarray, index: pd.Index, level: float) -> pd.DataFrame:
    """Mean, sd and central interval of each entry of (chain, draw, entry) draws."""
    flat = draws.reshape(math.prod(draws.shape[:-1]), len(index))
    lower, upper = np.quantile(flat, tails(level), axis=0)
    columns = {"mean": flat.mean(axis=0), "sd": flat.std(axis=0, ddof=1)}
    return pd.DataFrame(columns | {"lower": lower, "upper": upper}, index=index)


@dataclass(repr=False, eq=False)
class SampledFit(Reported, Saved):
    """Posterior draws, and the verdict on whether to trust them."""

    posterior: xr.Dataset
    _plan: Plan

    def _cure(self) -> str:
        return "Run longer chains, with more draws and warmup."

    @property
    def seed(self) -> int:
        """The seed that repeats this fit, also when none was given."""
        return self._plan.seed

    def _flat(self, name: str, most: int | None = None, posterior: Any = None) -> np.ndarray:
        """A variable's draws from all chains together, evenly thinned to about ``most``."""
        step = max(1, self._plan.chains * self._plan.draws // most) if most else 1
        draws = (self.posterior if posterior is None else posterior)[name].to_numpy()
        return np.concatenate(draws[:, ::step])

    def _one_draw(self, rng: np.random.Generator, *names: str) -> list[np.ndarray]:
        at = tuple(rng.integers([self._plan.chains, self._plan.draws]))
        return [self.posterior[name].to_numpy()[at] for name in names]

    def _monitored(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        """The (chain, draw) arrays on which convergence is judged."""
        raise NotImplementedError

    def _other_problems(self) -> list[str]:
        return []

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Mean, sd, Monte Carlo error, effective sample size and R-hat of what is monitored."""
        return moments(self._monitored(self.posterior)).join(self._judged_in_full)

    @cached_property
    def _judged_in_full(self) -> pd.DataFrame:
        return judge(self._monitored(self.posterior))

    @cached_property
    def problems(self) -> list[str]:
        """Every reason found to doubt the draws."""
        return problems_in(self._judged) + self._other_problems()

    @cached_property
    def _judged(self) -> pd.DataFrame:
        """The verdict's diagnostics: those of thinned draws, if they pass with room to spare."""
        step = self._plan.draws // max(4000 // self._plan.chains, 500)
        if step >= 3:
            table = judge(self._monitored(self.posterior.isel(draw=slice(None, None, step))))
            if ((table["r_hat"] < (1 + RHAT_LIMIT) / 2) & (table["ess"] > 2 * ESS_LIMIT)).all():
                return table
        return self._judged_in_full

    @property
    def converged(self) -> bool:
        """Whether no problem was found."""
        return not self.problems

    def _verdict(self) -> list[str]:
        run = f"{count(self._plan.chains, 'chain')} of {count(self._plan.draws, 'draw')}"
        if self.problems:
            return [f"NOT CONVERGED after {run}.", *self.problems]
        worst, least = self._judged["r_hat"].max(), self._judged["ess"].min()
        rounded = np.floor(least / 100) * 100
        return [f"Converged: {run}, R-hat at most {worst:.3f}, ESS at least {rounded:,.0f}."]

    def _scalars(self, name: str) -> dict[str, np.ndarray]:
        """The draws of a whole variable, or of one scalar such as 'theta[123]'."""
        variable = name.partition("[")[0]
        if variable not in self.posterior.data_vars:
            raise ValueError(unknown("variable", variable, self.posterior.data_vars))
        scalars = labelled(self.posterior[variable])
        if name != variable and name not in scalars:
            raise ValueError(unknown("quantity", name, scalars))
        return scalars if name == variable else {name: scalars[name]}

    def plot_trace(self, *names: str, ax: Any = None) -> np.ndarray:
        """Each chain's trace and density, a row a quantity; ``ax`` has shape (rows, 2).

        Name variables of ``posterior`` or rows of ``diagnostics``, such as ``"theta[123]"``.
        With no name it shows the three quantities with the smallest effective sample size.
        """
        from ranklib.mcmc._plots import traces

        monitored = self._monitored(self.posterior)
        chosen: dict[str, np.ndarray] = {}
        for name in names or self.diagnostics["ess"].nsmallest(3).index:
            chosen |= {name: 1.0 * monitored[name]} if name in monitored else self._scalars(name)
        return traces(chosen, ax)


_Fit = TypeVar("_Fit", bound=SampledFit)


def first_converged(fits: Iterable[_Fit]) -> _Fit:
    """The first that passes the diagnostics, or else the last, with a warning."""
    for fit in fits:
        if fit.converged:
            return fit
    warn(" ".join([*fit.problems, fit._cure()]))
    return fit
