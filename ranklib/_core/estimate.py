"""A simulated number and its error."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A number found by simulation, ``value``, and its Monte Carlo standard error, ``mcse``.

    >>> Estimate(0.37124, 0.0021)
    0.3712 ± 0.0021
    """

    value: float
    mcse: float

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        known = 0 < self.mcse < math.inf
        digits = min(max(1 - math.floor(math.log10(self.mcse)), 0), 4) if known else 4
        return f"{self.value:.{digits}f} ± {self.mcse:.{digits}f}"
