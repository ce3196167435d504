"""The perturbation model of Laha, Dutta and Roy (2017).

Each group of raters has a central ranking, and each rater reports it after a random permutation,
the error. All groups share one distribution of errors, theta.
"""

from ranklib.perturbation._events import Event, placed, prefers
from ranklib.perturbation._exact import ExactPosterior, exact
from ranklib.perturbation._fit import estimate_precision, fit, mallows
from ranklib.perturbation._precision import PrecisionEstimate
from ranklib.perturbation._prior import concentration
from ranklib.perturbation._result import PerturbationFit
from ranklib.perturbation._simulate import from_table, simulate
from ranklib.perturbation._spectrum import spectrum, transition_matrix
from ranklib.perturbation._urn_result import CollapsedFit

__all__ = [
    "CollapsedFit",
    "Event",
    "ExactPosterior",
    "PerturbationFit",
    "PrecisionEstimate",
    "concentration",
    "estimate_precision",
    "exact",
    "fit",
    "from_table",
    "mallows",
    "placed",
    "prefers",
    "simulate",
    "spectrum",
    "transition_matrix",
]
