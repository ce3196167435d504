"""What the chapters are written with, and a course is run with. Read in this order:

- ``_check``, ``_findings``: exercises' checks, and sentences that follow the parameters.
- ``_diagram``, ``_explore``: a model's graph, and figures that move.
- ``_edition``: copies of the notebooks, with or without solutions.
- ``_problem_sets``, ``_course``, ``_marking``: making, handing out and marking homework.
"""

from ranklib.teaching._check import check
from ranklib.teaching._diagram import diagram
from ranklib.teaching._explore import explore, step_through
from ranklib.teaching._findings import is_default_run, say

__all__ = ["check", "diagram", "explore", "is_default_run", "say", "step_through"]
