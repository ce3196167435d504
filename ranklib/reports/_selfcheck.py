"""A small fit of each model against a known answer. It also fills numba's cache."""

import importlib.util
import platform
import time
import warnings

import ranklib as rl
from ranklib._core.models import MODELS, part


def check_install() -> bool:
    print(f"ranklib {rl.__version__} on Python {platform.python_version()}, {platform.system()}")
    print("The first run compiles each model, which takes about a minute in all.", flush=True)
    passed = True
    for model in MODELS:
        began = time.perf_counter()
        try:
            with warnings.catch_warnings(action="ignore"):
                right = part(model, "_calibration").self_check()
                verdict = "ok" if right else "FAILED: a wrong answer"
        except Exception as error:  # report every model, whatever became of the others
            verdict = f"FAILED: {type(error).__name__}: {error}"
        passed &= verdict == "ok"
        print(f"  {model:13} {verdict} ({time.perf_counter() - began:.0f} s)", flush=True)
    found = importlib.util.find_spec("jupyterlab") is not None
    print("  jupyterlab   ", "ok" if found else "not installed; the chapters need the extra [lab]")
    for name in (name for name in rl.datasets.names() if not rl.datasets.is_available(name)):
        print(f"  {name:13} not fetched; to get it, run: ranklib fetch {name}")
    return passed
