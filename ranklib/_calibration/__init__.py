"""Whether the fits' uncertainty is right, judged on data simulated from a known truth."""
