"""What the report templates are built from. ``ranklib report`` and ``ranklib sweep`` run them."""

from ranklib.reports._overview import Overview
from ranklib.reports._report import Report

__all__ = ["Overview", "Report"]
