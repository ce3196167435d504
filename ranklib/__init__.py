"""Statistical analysis of rank data. Rank 1 is best everywhere."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ranklib._core import VERSION
from ranklib._core.errors import ConvergenceWarning, DataError
from ranklib._core.estimate import Estimate
from ranklib._core.models import MODELS
from ranklib.io import load, read_rankings, read_table
from ranklib.rankings import Rankings

if TYPE_CHECKING:
    from ranklib import agreement, datasets, mcmc, permutations, plots, reports, teaching

__version__ = VERSION
__all__ = ["ConvergenceWarning", "DataError", "Estimate", "Rankings"]
__all__ += ["load", "read_rankings", "read_table"]
__all__ += ["agreement", "datasets", "mcmc", "permutations", "plots", "reports", "teaching"]
__all__ += MODELS


def __getattr__(name: str) -> Any:
    # Subpackages load on first use, so that importing ranklib loads neither numba nor matplotlib.
    if name in __all__:
        return import_module(f"ranklib.{name}")
    raise AttributeError(f"module 'ranklib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
