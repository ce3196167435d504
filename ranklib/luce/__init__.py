"""The Plackett-Luce model, which on pairs is Bradley and Terry's.

Each item has a worth. A rater picks her favourite with a chance in proportion to the worths, then
the next from those that are left, and so on.
"""

from ranklib.luce._design import attributes
from ranklib.luce._fit import fit
from ranklib.luce._result import LuceFit
from ranklib.luce._simulate import simulate

__all__ = ["LuceFit", "attributes", "fit", "simulate"]
