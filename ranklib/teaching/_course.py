"""Making a problem set for each student of a class, as an nbgrader course."""

import hmac
import json
import os
import re
import secrets
import sysconfig
import unicodedata
from pathlib import Path
from typing import Any

from ranklib._core.errors import DataError, listing
from ranklib._core.files import write
from ranklib.io._encoding import decode
from ranklib.io._grid import read_bytes
from ranklib.teaching._problem_sets import require_set, source_notebook

_SIGN = re.compile(r"[!-/:-@\[-`{-~]")  # which Markdown might act on


class Course:
    """One problem set in a course's folder. Each student's version is an assignment of its own."""

    def __init__(self, folder: Path, name: str) -> None:
        try:
            from nbgrader.apps import NbGraderAPI
            from traitlets.config import Config
        except ImportError:
            raise DataError("Problem sets need nbgrader, in ranklib's extra [marking].") from None
        self.name, self.folder, self.root = name, folder / name, (folder / "nbgrader").resolve()
        config = Config({"CourseDirectory": {"root": str(self.root), "course_id": "ranklib"}})
        config.HTMLExporter.sanitize_html = True  # what a student wrote stays text in her feedback
        config.NbGraderAPI.log_level = "ERROR"
        config.Exchange.root = config.Exchange.cache = str(self.root / "exchange")
        (self.root / "exchange").mkdir(parents=True, exist_ok=True)
        # nbgrader runs alembic, which is on the path only if this environment is activated.
        os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
        self.api = NbGraderAPI(config=config)
        roster = self.folder / "students.json"
        self.students = json.loads(roster.read_bytes()) if roster.exists() else {}  # names by id

    def assignment(self, student: str) -> str:
        return f"{self.name}-{student}"

    def notebook(self, stage: str, student: str) -> Path:
        own = [] if stage in ("source", "release") else [student]
        return self.root.joinpath(stage, *own, self.assignment(student), f"{self.name}.ipynb")

    def file_name(self, student: str) -> str:
        """Her name's letters and digits, and her id."""
        return "-".join([*re.findall(r"\w+", self.students[student][:40]), student])

    def write(self, stage: str, student: str, notebook: Any) -> None:
        write(self.notebook(stage, student), json.dumps(notebook, indent=1).encode())


def _names(file: Path) -> list[str]:
    try:
        lines = decode(read_bytes(file), None)[0].splitlines()
    except DataError as error:
        raise DataError(f"{file}: {error}") from None
    names = [" ".join(unicodedata.normalize("NFC", line).split()) for line in lines if line.strip()]
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise DataError(f"{file} has {listing(twice)} twice. Add something that tells them apart.")
    if not names:
        raise DataError(f"{file} holds no names. Give each student a line.")
    return names


def _secret(file: Path) -> bytes:
    if not file.exists():
        file.touch(0o600)
        file.write_text(secrets.token_hex(16))
    if not (secret := file.read_bytes().strip()):
        raise DataError(f"{file} is empty. Put a secret in it, or delete it to get a new one.")
    return secret


def assign(name: str, names_file: Path, folder: Path) -> Path:
    """Write a notebook for each student who has none yet. Returns the folder of those to hand out."""
    from nbformat.v4 import new_markdown_cell

    require_set(name)
    names, course = _names(names_file), Course(folder, name)
    secret = _secret(folder / "secret.txt")
    for person in names:
        digest = hmac.digest(secret, f"{name}\n{person}".encode(), "sha256")
        student, seed = f"s{digest[:5].hex()}", int.from_bytes(digest[5:9])
        if student not in course.students:
            if person in course.students.values():
                raise DataError(f"{folder / 'secret.txt'} has changed since this set was made.")
            notebook = source_notebook(name, seed)
            as_text = _SIGN.sub(lambda sign: f"<span>&#{ord(sign[0])};</span>", person)
            about = f"These data are for {as_text} alone. Keep this line: your id is {student}."
            notebook.cells.insert(1, new_markdown_cell(about, id="student"))
            notebook.metadata["ranklib_student"] = student
            course.write("source", student, notebook)
            if not (made := course.api.generate_assignment(course.assignment(student)))["success"]:
                raise RuntimeError(f"nbgrader could not make the notebook: {made['log']}")
            course.students[student] = person
            write(course.folder / "students.json", json.dumps(course.students, indent=1).encode())
        released = course.notebook("release", student).read_bytes()
        write(course.folder / "hand-out" / f"{course.file_name(student)}.ipynb", released)
    return course.folder / "hand-out"
