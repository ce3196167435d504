"""Copies of the notebooks for readers and students."""

import json
import re
from pathlib import Path
from typing import Any

from ranklib._core.errors import DataError, listing
from ranklib._core.files import write
from ranklib._core.notebooks import shipped, tags


def for_students(notebook: Any) -> None:
    """Replace each solution by an empty place for an answer, and clear the checks' outputs."""
    import nbformat

    cells, solving = [], False
    for cell in notebook.cells:
        if "solution" in tags(cell):
            if not solving:
                cells.append(nbformat.v4.new_code_cell("# Your work here.", id=cell.id))
            solving = True
            continue
        if "check" in tags(cell):
            cells[-1].source += "\nanswer = None"
            cell.outputs, cell.execution_count = [], None
        cells.append(cell)
        solving = False
    notebook.cells = cells


def reseed(notebook: Any, seed: int) -> None:
    """Set the seed, and clear the outputs that came from the old one."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        if "parameters" in tags(cell):
            cell.source = re.sub(r"(?m)^seed = \d+", f"seed = {seed}", cell.source)
        cell.outputs, cell.execution_count = [], None


def _contents(root: Path) -> str:
    """The chapters in order, since their files' names do not give it."""
    lines, contents = ["# Contents"], (shipped("book") / "_toc.yml").read_text("utf-8")
    for part, name in re.findall(r"caption: ([IVX]+\. .*)|notebooks/(\S+)", contents):
        if part:
            lines += ["", f"## {part}", ""]
        else:
            first = json.loads((root / f"{name}.ipynb").read_bytes())["cells"][0]["source"][0]
            lines.append(f"- [{first.strip('# ').strip()}]({name}.ipynb)")
    return "\n".join(lines) + "\n"


def copy_notebooks(folder: Path, student: bool, seed: int | None, force: bool) -> int:
    """Write the chapters, the templates, and the pages that they link to. Returns how many files."""
    import nbformat

    files, root = {}, shipped("notebooks")
    for path in [*root.glob("*.ipynb"), *root.glob("[a-z]*/*.ipynb")]:
        notebook = nbformat.read(path, 4)
        notebook.metadata.pop("jupytext", None)  # the text twin, with its solutions, stays behind
        if student:
            for_students(notebook)
        if seed is not None:
            reseed(notebook, seed)
        for cell in notebook.cells:
            cell.source = cell.source.replace("../book/", "book/")
        files[folder / path.relative_to(root)] = (nbformat.writes(notebook) + "\n").encode()
    for path in [*shipped("book").glob("*.md"), *shipped("book").glob("_static/*.png")]:
        content = path.read_bytes().replace(b"](../notebooks/", b"](../")
        files[folder / "book" / path.relative_to(shipped("book"))] = content
    files[folder / "contents.md"] = _contents(root).encode()

    changed = [path.name for path in files if path.exists() and path.read_bytes() != files[path]]
    if changed and not force:
        raise DataError(
            f"{folder} already has different copies of {listing(sorted(changed), 3)}, so nothing "
            "was written. Choose another folder, or pass --force to replace them."
        )
    for path, content in files.items():
        write(path, content)
    return len(files)
