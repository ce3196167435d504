"""What everything uses. Look a file up when another imports it:

- ``errors``, ``arguments``, ``columns``: checks, and their messages.
- ``midranks``, ``orderings``, ``matches``, ``groups``, ``weights``, ``descriptive``: rank data.
- ``formula``, ``likelihood``, ``rank_intervals``, ``held_out``, ``mallows``, ``calibration``: statistics.
- ``display``, ``drawing``, ``estimate``, ``progress``: what the user sees.
- ``files``, ``storage``, ``models``, ``notebooks``: writing files, and finding ranklib's own parts.
- ``jit``, ``numba_internals``: compiling.
"""

VERSION = "0.1.0"
