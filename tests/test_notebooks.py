"""The chapters' form. nbval checks their outputs."""

import ast
import re
import tomllib

import jupytext
import nbformat
import papermill
import pytest
import yaml
from packaging.requirements import Requirement

from scripts import chapters

each_chapter = pytest.mark.parametrize(
    "source", chapters.sources() + chapters.templates(), ids=lambda path: path.stem
)
each_lesson = pytest.mark.parametrize("source", chapters.sources(), ids=lambda path: path.stem)


def saved(source):
    return nbformat.read(source.with_suffix(".ipynb"), 4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell):
    return cell.metadata.get("tags", [])


def test_every_notebook_has_a_twin_and_a_place_in_the_book():
    listed = chapters.sources()
    numbered = [source for source in listed if source.parent == chapters.NOTEBOOKS]
    assert numbered == sorted(numbered)
    for suffix in (".py", ".ipynb"):
        found = [
            *chapters.NOTEBOOKS.glob(f"[0-9]*{suffix}"),
            *chapters.NOTEBOOKS.glob(f"primers/*{suffix}"),
        ]
        assert sorted(found) == sorted(source.with_suffix(suffix) for source in listed)


@each_chapter
def test_the_pair_agrees(source):
    def content(notebook):
        return [(c.cell_type, c.source, tags(c), c.metadata.get("alt")) for c in notebook.cells]

    assert content(jupytext.read(source)) == content(saved(source)), "run `make refresh`"


@each_chapter
def test_it_ran_from_top_to_bottom_without_complaint(source):
    cells = code_cells(saved(source))
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
    assert all(cell.outputs[0].text == "Correct.\n" for cell in cells if "check" in tags(cell))


@each_chapter
def test_papermill_sees_every_parameter(source):
    cells = code_cells(saved(source))
    assert [i for i, cell in enumerate(cells) if "parameters" in tags(cell)] == [1]
    assigned = [statement.targets[0].id for statement in ast.parse(cells[1].source).body]
    assert list(papermill.inspect_notebook(source.with_suffix(".ipynb"))) == assigned


@each_chapter
def test_an_output_that_nbval_passes_over_is_asserted(source):
    cells = code_cells(saved(source))
    for i, cell in enumerate(cells):
        assert "NBVAL" not in cell.source and "nbval-skip" not in tags(cell)
        if "nbval-ignore-output" in tags(cell):
            assert any(re.search(r"^\s*assert ", c.source, re.M) for c in cells[i : i + 2])


@each_chapter
def test_figures_have_alt_text(source):
    for cell in code_cells(saved(source)):
        drawn = any("image/png" in output.get("data", {}) for output in cell.outputs)
        assert drawn == ("alt" in cell.metadata), cell.source


@each_lesson
def test_code_fits_the_page(source):
    lines = [line for cell in code_cells(saved(source)) for line in cell.source.splitlines()]
    assert [line for line in lines if len(line) > 84] == []


@each_lesson
def test_it_has_four_exercises_that_a_student_can_check_and_one_is_a_derivation(source):
    exercises = []
    for cell in saved(source).cells:
        if re.search(r"^\*\*Exercise \d", cell.source, re.M):
            exercises.append([])
        if exercises:
            exercises[-1].append(cell)
    assert len(exercises) >= 4
    assert all(any("check" in tags(cell) for cell in cells) for cells in exercises)
    derivations = [cells for cells in exercises if "a derivation).**" in cells[0].source]
    assert any(
        cell.cell_type == "markdown" and "solution" in tags(cell)
        for cells in derivations
        for cell in cells
    )


def test_papermill_reruns_a_chapter_with_another_seed_and_size(tmp_path):
    path = chapters.NOTEBOOKS / "04-sandwich-and-beyond.ipynb"
    parameters = {"seed": 7, "draws": 700, "tables": 3}
    rerun = papermill.execute_notebook(path, tmp_path / "out.ipynb", parameters, progress_bar=False)
    shown = str([cell.outputs for cell in code_cells(rerun)])
    assert "40 chains of 700 draws" in shown and "failures in 3" in shown


def test_conda_and_make_install_the_same_pins_and_they_meet_the_requirements():
    conda = yaml.safe_load((chapters.ROOT / "environment.yml").read_text())
    assert {"pip": ["-r requirements.txt", "-e ."]} in conda["dependencies"]
    lines = (chapters.ROOT / "requirements.txt").read_text().splitlines()
    pins = dict(line.split(" ;")[0].split("==") for line in lines)
    project = tomllib.loads((chapters.ROOT / "pyproject.toml").read_text())["project"]
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for needed in map(Requirement, group):
            assert pins[needed.name] in needed.specifier
