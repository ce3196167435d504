"""Write build/launch: copies of the notebooks that set themselves up on Colab and Binder.

Both services open notebooks from a repository, so the Pages workflow pushes these to a branch.
"""

import re
import shutil
import sys
from pathlib import Path
from urllib.parse import quote

import nbformat
import yaml

from ranklib.teaching._edition import copy_notebooks
from scripts import chapters

BRANCH = "launch"
CONFIG = chapters.ROOT / "book" / "_config.yml"


def address(config: Path = CONFIG) -> str:
    """The repository that the book's configuration names, or "" if it names none."""
    url = (yaml.safe_load(config.read_text(encoding="utf-8"))["repository"]["url"] or "").strip()
    url = url.rstrip("/").removesuffix(".git")
    if url and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url):
        sys.exit(f"Colab needs repository.url to be https://github.com/OWNER/NAME, not {url!r}.")
    return url


def links(url: str, name: str) -> str:
    """A line of Markdown for the top of a chapter's page."""
    repository = url.removeprefix("https://github.com/")
    colab = f"https://colab.research.google.com/github/{repository}/blob/{BRANCH}/{name}"
    binder = f"https://mybinder.org/v2/gh/{repository}/{BRANCH}?labpath={quote(name, safe='')}"
    return f"Run this chapter on [Colab]({colab}) or [Binder]({binder})."


def _setup(requirement: str, data: list[str]) -> str:
    lines = [
        "# Run this first. It installs ranklib if it is missing.",
        "import importlib.util",
        "",
        'if importlib.util.find_spec("ranklib") is None:',
        f'    %pip install -q "{requirement}"',
        "    importlib.invalidate_caches()",
    ]
    if data:
        lines += ["", "# This chapter's data are downloaded from their owner, on the terms shown."]
        lines += ["import ranklib", ""]
    for name in data:
        lines.append(f'if not ranklib.datasets.is_available("{name}"):')
        lines.append(f'    ranklib.datasets.fetch("{name}")')
    return "\n".join(lines)


def write(url: str, folder: Path) -> None:
    requirement = f"git+{url}"
    shutil.rmtree(folder, ignore_errors=True)
    copy_notebooks(folder, student=False, seed=None, force=False)
    (folder / "requirements.txt").write_text(f"{requirement}\n")  # Binder installs it in advance
    (folder / "runtime.txt").write_text("python-3.12\n")
    for source in chapters.sources():
        path = folder / chapters.name_of(source)
        notebook = nbformat.read(path, 4)
        setup = _setup(requirement, chapters.fetched_data(source))
        notebook.cells.insert(1, nbformat.v4.new_code_cell(setup, id="setup"))
        nbformat.write(notebook, path)


if __name__ == "__main__":
    if url := address():
        write(url, chapters.ROOT / "build" / BRANCH)
