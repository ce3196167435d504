"""Handing returned notebooks to nbgrader, one at a time, and gathering its marks."""

import json
import os
import re
import shutil
import subprocess
import sys
from html import escape, unescape
from pathlib import Path
from typing import Any

import pandas as pd

from ranklib._core.errors import DataError
from ranklib._core.files import write_csv
from ranklib.io import read_table
from ranklib.teaching._course import Course

MARKED = "marked"
# As in `cli.main`, this leaves out an unused package that takes over two seconds to import.
_NBGRADER = "import sys; sys.modules['rfc3987_syntax'] = None; import nbgrader.__main__"


def _owners(course: Course, file: Path) -> list[str]:
    """The students whose ids are in the file, or else in its name."""
    for text in (file.read_bytes().decode(errors="replace"), file.name):
        if found := set(re.findall(r"s[0-9a-f]{10}", text)) & set(course.students):
            return sorted(found)
    return []


def _cleaned(course: Course, student: str, file: Path) -> Any:
    """The notebook that she was given, with her answers and her own cells. No other edit counts."""
    from nbformat.v4 import new_code_cell, new_markdown_cell

    given = json.loads(course.notebook("release", student).read_text("utf-8"))
    places = {cell["id"]: k for k, cell in enumerate(given["cells"])}
    groups, at = [[cell] for cell in given["cells"]], 0
    for cell in json.loads(file.read_bytes())["cells"]:
        source = "".join(cell["source"])
        name = cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", cell.get("id"))
        if name in places:
            at = places.pop(name)
            if groups[at][0]["metadata"].get("nbgrader", {}).get("solution"):
                groups[at][0]["source"] = source
        else:
            make = new_code_cell if cell["cell_type"] == "code" else new_markdown_cell
            groups[at].append(make(source, id=f"own-{at}-{len(groups[at])}"))
    return given | {"cells": sum(groups, [])}


def _autograde(course: Course, student: str, file: Path, seconds: int) -> str:
    """Run her notebook in a process of its own, unless it is marked already. Returns its status."""
    try:
        notebook = _cleaned(course, student, file)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return "not a readable notebook"
    submitted, graded = (course.notebook(stage, student) for stage in ("submitted", "autograded"))
    if graded.exists() and json.loads(submitted.read_text("utf-8")) == notebook:
        return MARKED
    graded.unlink(missing_ok=True)
    course.write("submitted", student, notebook)
    command = [sys.executable, "-c", _NBGRADER, "autograde", course.assignment(student), "--force"]
    command += ["--Execute.timeout=-1", "--Execute.execute_retries=0"]
    own_python = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
    quiet: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    try:
        subprocess.run(
            command, cwd=course.root, env=own_python, timeout=seconds, check=True, **quiet
        )
    except subprocess.SubprocessError as error:
        graded.unlink(missing_ok=True)  # nbgrader copies it there before it runs
        late = isinstance(error, subprocess.TimeoutExpired)
        return f"did not end in {seconds} s" if late else "stopped its kernel"
    return MARKED


def _entered(file: Path) -> pd.DataFrame:
    """The lecturer's marks and comments so far, by student and cell."""
    columns = ["id", "cell", "marks", "comment"]
    table = read_table(file, header=1, footer=0) if file.exists() else pd.DataFrame(columns=columns)
    marks = pd.to_numeric(table["marks"], errors="coerce")
    for line in table.index[table["marks"].notna() & ~marks.between(0, table.get("out of", 0))]:
        raise DataError(f"{file}, line {line}: a mark is a number from 0 to that under 'out of'.")
    return table.assign(marks=marks).set_index(["id", "cell"])


def _written_work(
    course: Course, student: str, book: Any, entered: pd.DataFrame
) -> list[dict[str, Any]]:
    """Put the lecturer's marks in the gradebook, and return a row for each written answer."""
    import nbformat

    source = nbformat.read(course.notebook("source", student), 4)
    graded = nbformat.read(course.notebook("autograded", student), 4)
    answers, rows = {cell.id: cell.source for cell in graded.cells}, []
    for cell in (c for c in source.cells if c.cell_type == "markdown"):
        if cell.metadata.get("nbgrader", {}).get("grade"):
            where = cell.id, course.name, course.assignment(student), student
            grade, comment = book.find_grade(*where), book.find_comment(*where)
            if (student, cell.id) in entered.index:
                marks, words = entered.loc[(student, cell.id), ["marks", "comment"]]
                grade.manual_score = None if pd.isna(marks) else float(marks)
                comment.manual_comment = None if pd.isna(words) else escape(str(words))
            blank = grade.auto_score == 0  # nbgrader found the cell unchanged
            grade.needs_manual_grade = grade.manual_score is None and not blank
            row = {"id": student, "name": course.students[student], "cell": cell.id}
            row |= {"marks": grade.manual_score, "out of": grade.max_score}
            row["comment"] = unescape(comment.manual_comment or "")
            row["answer"] = "" if blank else answers[cell.id]
            row["scheme"] = re.sub("### .*", "", cell.source).strip()
            rows.append(row)
    book.db.commit()
    return rows


def mark(name: str, returned: Path, folder: Path, seconds: int) -> pd.DataFrame:
    """Write the table of marks, the sheet for written answers, and each student's feedback."""
    if not (folder / name / "students.json").exists():
        raise DataError(f"{folder} has no set {name!r}. Name the folder that ranklib assign made.")
    if not returned.is_dir():
        raise DataError(f"{returned} is not a folder.")
    course, strays = Course(folder, name), list[Path]()
    entered = _entered(sheet := course.folder / "by-hand.csv")
    files: dict[str, list[Path]] = {student: [] for student in course.students}
    for file in sorted(returned.rglob("*")):
        if file.is_file() and ".ipynb_checkpoints" not in file.parts:
            owners = _owners(course, file)
            (files[owners[0]] if len(owners) == 1 else strays).append(file)
    rows, written = [], []
    for student, own in files.items():
        status = "returned more than once" if own else "not returned"
        if len({file.read_bytes() for file in own}) == 1:
            status = _autograde(course, student, own[0], seconds)
        row = {"name": course.students[student], "id": student, "status": status, "total": 0.0}
        feedback = course.folder / "feedback" / f"{course.file_name(student)}.html"
        feedback.parent.mkdir(exist_ok=True)
        feedback.write_text(f"<!DOCTYPE html><p>No marks were given. The notebook: {status}.</p>")
        if status == MARKED:
            with course.api.gradebook as book:
                written += _written_work(course, student, book, entered)
                found = book.find_submission_notebook(name, course.assignment(student), student)
                waiting = [g.max_score for g in found.grades if g.needs_manual_grade]
                row |= {"total": found.score, "out of": found.max_score}
                row |= {"by machine": found.code_score, "by hand": found.written_score}
                row["still to mark"] = sum(waiting)
            made = course.api.generate_feedback(course.assignment(student), student)
            if not made["success"]:
                raise RuntimeError(f"nbgrader could not write the feedback: {made['log']}")
            shutil.copyfile(course.notebook("feedback", student).with_suffix(".html"), feedback)
        rows.append(row | {"file": "; ".join(str(file.relative_to(returned)) for file in own)})
        print(f"{course.file_name(student)}: {status}", flush=True)
    for file in strays:
        rows.append({"status": "whose is this?", "file": str(file.relative_to(returned))})
    # Marks that were entered for a notebook that is now absent or unreadable are kept.
    absent = entered.drop([row["id"] for row in written], level="id", errors="ignore")
    if written := written + absent.reset_index().to_dict("records"):
        write_csv(pd.DataFrame(written), sheet, index=False)
    write_csv(table := pd.DataFrame(rows), course.folder / "marks.csv", index=False)
    return table
