"""The Plackett-Luce model, which on pairs is Bradley and Terry's.

A rater picks her favourite with a chance in proportion to the items' worths, then the next from
those that are left, and so on. Read in this order:

- ``_simulate``, ``_likelihood``: the model, and an answer's probability with its derivatives.
- ``_design``, ``_model``: from a formula to log worths, and the log-likelihood of all the data.
- ``_fit``: Newton's method, and EM for a mixture.
- ``_result``, with ``_predictions``, ``_quasi_variances`` and ``_leaderboard``: what comes back.
- ``_contest_model``, ``_contest_result``: the same for matches, on sparse matrices.
- ``_saving``, ``_calibration``: saved fits, and calibration.
"""

from ranklib.luce._design import attributes
from ranklib.luce._fit import fit
from ranklib.luce._result import LuceFit
from ranklib.luce._simulate import simulate

__all__ = ["LuceFit", "attributes", "fit", "simulate"]
