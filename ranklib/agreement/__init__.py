"""Methods that need no model. Read in this order:

- ``_tests``: whether raters agree, and whether groups of them differ.
- ``_pairwise``: which items differ.
- ``_consensus``: which ordering sums the raters up.
"""

from ranklib.agreement._consensus import Condorcet, Consensus, condorcet, consensus
from ranklib.agreement._pairwise import Pairwise, pairwise
from ranklib.agreement._tests import Between, Uniformity, between, uniformity

__all__ = [
    "Between",
    "Condorcet",
    "Consensus",
    "Pairwise",
    "Uniformity",
    "between",
    "condorcet",
    "consensus",
    "pairwise",
    "uniformity",
]
