"""What the report templates are built from, and the commands' work. Read in this order:

- ``_overview``, with ``_order``, ``_differences`` and ``_contest``: the findings of an overview.
- ``_report``, ``_parameters``: the helper that a template writes through.
- ``_execute``, ``_page``: ``ranklib report``, which runs one template.
- ``_sweep``, ``_calibrate`` with ``_calibration_plot``, ``_selfcheck``: the other commands.
- ``_workers``: running their jobs, here or on a cluster.
"""

from ranklib.reports._overview import Overview
from ranklib.reports._report import Report

__all__ = ["Overview", "Report"]
