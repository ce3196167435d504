"""ranklib as a user gets it: built, installed into a new environment, and run elsewhere."""

import math
import os
import shutil
import subprocess
import sys

import pytest

from scripts import chapters


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_a_new_environment_makes_a_report(route, tmp_path):
    uv, source, environment = (
        [sys.executable, "-m", "uv", "-q"],
        tmp_path / "source",
        tmp_path / "env",
    )
    for name in ["ranklib", "notebooks", "book"]:
        shutil.copytree(
            chapters.ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ["pyproject.toml", "README.md", "LICENSE"]:
        shutil.copy(chapters.ROOT / name, source)
    if route == "wheel":
        run(*uv, "build", source)  # by way of the source distribution
        package = next(source.glob("dist/*.whl"))
    else:
        for command in (["init"], ["add", "."], ["commit", "-m", "A copy"]):
            run(
                "git",
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@localhost",
                *command,
                cwd=source,
            )
        package = f"git+{source.as_uri()}"
    run(*uv, "venv", "--python", sys.executable, environment)
    run(
        *uv,
        "pip",
        "install",
        "--python",
        environment,
        "-c",
        chapters.ROOT / "requirements.txt",
        package,
    )
    shutil.rmtree(source, ignore_errors=True)

    installed = run(*uv[:-1], "pip", "list", "--python", environment)
    assert not any(heavy in installed for heavy in ["jupyterlab", "jupyter-book", "dask"])
    ranklib = environment / ("Scripts" if os.name == "nt" else "bin") / "ranklib"
    shutil.copy(chapters.ROOT / "tests" / "data" / "exports" / "microsoft-forms.xlsx", tmp_path)
    run(ranklib, "report", "mub", "microsoft-forms.xlsx", "-p", "response", "Tea", cwd=tmp_path)
    assert "8 raters" in (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    run(ranklib, "notebooks", "course", cwd=tmp_path)
    assert len(list(tmp_path.glob("course/**/*.ipynb"))) == len(chapters.sources()) + 4


def test_a_read_only_install_caches_for_the_user_or_else_compiles_afresh(tmp_path):
    package, home = tmp_path / "ranklib", tmp_path / "home"
    shutil.copytree(
        chapters.ROOT / "ranklib", package, ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file where a folder is wanted stops even root, whom permissions do not.
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    code = "import ranklib as rl; print(rl.__file__, rl.mub.fit_counts([15, 35, 35, 15]).llf)"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}

    def cached():
        file, llf = run(sys.executable, "-c", code, cwd=tmp_path, env=environment).split()
        assert file == str(package / "__init__.py")
        assert float(llf) == pytest.approx(30 * math.log(0.15) + 70 * math.log(0.35))
        return {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}

    home.touch()
    assert cached() == {}
    home.unlink()
    assert cached() == cached() != {}


def test_importing_loads_nothing_heavy():
    loaded = run(sys.executable, "-c", "import sys, ranklib; print(*sys.modules)").split()
    assert not {"numba", "scipy", "matplotlib", "xarray", "formulaic", "IPython"} & set(loaded)
