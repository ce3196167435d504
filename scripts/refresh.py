"""Rebuild notebooks from their text twins and run them: python -m scripts.refresh [03 ...]"""

import sys

import nbformat

from scripts import chapters


def main(wanted: list[str]) -> None:
    every = chapters.sources() + chapters.templates()
    chosen = [s for s in every if not wanted or s.name.startswith(tuple(wanted))]
    if not chosen:
        sys.exit(f"No chapter's name starts with {' or '.join(wanted)}.")
    for source, notebook in chapters.execute_all(chosen).items():
        nbformat.write(notebook, source.with_suffix(".ipynb"))


if __name__ == "__main__":
    main(sys.argv[1:])
