"""A class of made-up submissions, from `ranklib assign` to `ranklib mark`."""

import hmac
import json
import re

import nbformat
import pandas as pd
import pytest

from ranklib.cli import main

SET = "1-describing"
NAMES = ["Right", "Wrong", "Blank", "Corrupt", "Hanging", "Cheat", "Absent", "=1+1 ../<b>$x$ Zoë"]


def answer(course, student, file):
    """Her notebook, with the model answers to her own data."""
    source = nbformat.read(course / "nbgrader" / "source" / f"{SET}-{student}" / f"{SET}.ipynb", 4)
    solutions, notebook = {cell.id: cell.source for cell in source.cells}, nbformat.read(file, 4)
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = solutions[cell.id]
    return notebook


def role(notebook, **wanted):
    about = [(cell, cell.metadata.get("nbgrader", {})) for cell in notebook.cells]
    return [c for c, own in about if c.cell_type == "code" and wanted.items() <= own.items()]


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    (folder / "names.txt").write_text("\n".join(NAMES), "utf-8-sig")
    assert main(["assign", SET, str(folder / "names.txt"), "-o", str(folder / "course")]) == 0
    return folder / "course"


def handed_out(course):
    students = json.loads((course / SET / "students.json").read_text("utf-8"))
    return {
        name: (s, next((course / SET / "hand-out").glob(f"*{s}.ipynb")))
        for s, name in students.items()
    }


def test_a_released_notebook_holds_no_answer_and_no_secret(course):
    secret, data = (course / "secret.txt").read_text(), set()
    for name, (student, file) in handed_out(course).items():
        text, digest = (
            file.read_text("utf-8"),
            hmac.digest(secret.encode(), f"{SET}\n{name}".encode(), "sha256"),
        )
        assert re.fullmatch(r"[\w-]+", file.stem) and "<b>" not in text
        for hidden in [
            secret,
            str(int.from_bytes(digest[5:9])),
            "Mark scheme",
            "expected = ",
            "SOLUTION",
        ]:
            assert hidden not in text
        assert len(role(answer(course, student, file), solution=True)) >= 3
        data.add(next(c.source for c in nbformat.read(file, 4).cells if "jupyter" in c.metadata))
    assert len(data) == len(NAMES)


def test_a_class_is_marked_and_nobody_is_lost(course, tmp_path):
    given = handed_out(course)
    solved = {name: answer(course, *given[name]) for name in NAMES}
    for name in ["Wrong", "Cheat"]:
        for cell in role(solved[name], solution=True):
            cell.source += f"\n{cell.source.split(' = ')[0]} += 1000"
    edited, skipped, deleted, *_ = role(solved["Cheat"], grade=True)
    edited.source, edited.metadata.nbgrader.points = "pass", 100
    skipped.metadata["tags"] = ["skip-execution"]
    solved["Cheat"].cells.remove(deleted)
    solved["Hanging"].cells.append(nbformat.v4.new_code_cell("while True: pass"))
    solved["Blank"] = nbformat.read(given["Blank"][1], 4)
    for name in set(NAMES) - {"Absent", "Hanging"}:
        text = nbformat.writes(solved[name])
        file = "Untitled (2).ipynb" if name == NAMES[-1] else given[name][1].name
        (tmp_path / file).write_text(text[:200] if name == "Corrupt" else text, "utf-8")
    (tmp_path / "notes.txt").write_text("no id")

    def marks(*flags):
        assert main(["mark", SET, str(tmp_path), "-o", str(course), *flags]) == 0
        return pd.read_csv(course / SET / "marks.csv").set_index("name")

    table, most = (
        marks(),
        sum(c.metadata.nbgrader.points for c in role(solved["Right"], grade=True)),
    )
    assert table.index[7] == f"'{NAMES[-1]}" and table["file"].iloc[8] == "notes.txt"
    assert table["total"][:8].tolist() == [most, 0, 0, 0, 0, 0, 0, most]
    assert table["status"][3:7].tolist() == [
        "not a readable notebook",
        "not returned",
        "marked",
        "not returned",
    ]
    assert table.loc[["Right", "Blank"], "still to mark"].tolist() == [
        table["out of"].iloc[0] - most,
        0,
    ]
    assert len(list((course / SET / "feedback").glob("*.html"))) == len(NAMES)

    nbformat.write(solved["Hanging"], tmp_path / "late.ipynb")
    sheet = pd.read_csv(course / SET / "by-hand.csv").astype({"comment": object})
    sheet.loc[0, ["marks", "comment"]] = [1.5, "Say why <script>it</script> holds."]
    sheet.to_csv(course / SET / "by-hand.csv", index=False, sep=";", decimal=",")
    table = marks("--seconds", "6")  # the others are marked already, and do not run again
    assert table.loc[["Right", "Hanging"], "total"].tolist() == [most + 1.5, 0]
    assert table.loc["Hanging", "status"] == "did not end in 6 s"
    feedback = next((course / SET / "feedback").glob("Right*")).read_text("utf-8")
    assert "Say why" in feedback and "<script>it" not in feedback


def test_bad_input_names_its_cause(tmp_path, capsys):
    (names := tmp_path / "names.txt").write_text("Twin\nTwin\n")
    for command, cause in [
        (["assign", SET, str(names)], "'Twin' twice"),
        (["assign", "describe", str(names)], f"Did you mean '{SET}'"),
        (["mark", SET, str(tmp_path)], "ranklib assign"),
    ]:
        assert main([*command, "-o", str(tmp_path / "course")]) == 1
        assert cause in capsys.readouterr().err
