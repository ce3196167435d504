"""Run one peer in the peers' own environment: the arguments and the result are .npz files."""

import sys
from importlib import import_module

import numpy as np

name, source, target = sys.argv[1:]
given = {key: value.item() if value.ndim == 0 else value for key, value in np.load(source).items()}
np.savez(target, **import_module(f"tests.benchmarks.peers.{name}").run(**given))
