"""MUB with covariates, by cubmods."""

import time

import numpy as np
import pandas as pd
from cubmods import gem


def run(table: np.ndarray, repeats: int) -> dict[str, np.ndarray]:
    """The median time of a fit, with its estimates and their errors."""
    frame = pd.DataFrame(table, columns=["officeho", "lage", "gender", "freqserv"])
    frame, times = frame.astype({"officeho": int}), []
    for _ in range(repeats):
        began = time.perf_counter()
        fit = gem.estimate("officeho ~ lage + gender | lage + freqserv", frame, m=7)
        times.append(time.perf_counter() - began)
    return {"seconds": np.median(times), "params": fit.estimates, "bse": fit.stderrs}
