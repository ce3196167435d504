import dataclasses
import hashlib
import io
import os
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import ranklib as rl
from ranklib.cli import main
from ranklib.datasets._catalogue import CATALOGUE

# Three made-up respondents in the sushi archive's format.
ORDER = b"10 1\n0 10 7 0 2 3 4 8 5 6 1 9\n0 10 9 8 7 6 5 4 3 2 1 0\n0 10 0 7 3 2 8 4 1 5 6 9\n"
PEOPLE = (
    b"1\t1\t0\t9\t1\t1\t0\t1\t1\t1\t0\n2\t0\t5\t9\t1\t1\t1\t1\t1\t0\t0\n"
    b"3\t1\t0\t9\t1\t1\t0\t1\t1\t1\t0\n"
)
TABLE = (
    "anago,maguro,toro,tekka_maki,gender,age,region,count\n"
    "4,2,1,3,female,15-19,west,2\n4,3,2,1,male,60+,east,1\n"
)


def archive(order=ORDER):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as file:
        for name, data in zip(CATALOGUE["sushi"].checksums, [order, PEOPLE], strict=True):
            file.writestr(name, data)
    return content.getvalue()


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Point the sushi entry at a loopback server, whose replies the test sets."""
    reply = {"status": 200, "body": archive(), "missing": 0, "requests": 0}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply["requests"] += 1
            self.send_response(reply["status"])
            self.send_header("Content-Length", str(len(reply["body"]) + reply["missing"]))
            self.end_headers()
            self.wfile.write(reply["body"])

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=[0.01], daemon=True).start()
        sums = [hashlib.sha256(data).hexdigest() for data in (ORDER, PEOPLE)]
        made_up = dataclasses.replace(
            CATALOGUE["sushi"],
            url=f"http://127.0.0.1:{httpd.server_port}/sushi.zip",
            checksums=dict(zip(CATALOGUE["sushi"].checksums, sums, strict=True)),
        )
        monkeypatch.setitem(CATALOGUE, "sushi", made_up)
        monkeypatch.setenv("RANKLIB_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield reply
        httpd.shutdown()


def test_fetch_shows_the_terms_and_writes_the_table(server, capsys):
    assert main(["fetch", "sushi"]) == 0
    assert "Do not redistribute" in capsys.readouterr().out
    assert (rl.datasets.folder() / "sushi.csv").read_text() == TABLE
    assert rl.datasets.load("sushi").frequencies().iloc[0] == 2


def test_fetch_takes_a_local_copy(server, tmp_path):
    (tmp_path / "copy.zip").write_bytes(archive())
    assert rl.datasets.fetch("sushi", tmp_path / "copy.zip").read_text() == TABLE
    assert server["requests"] == 0


@pytest.mark.parametrize(
    "fault, message",
    [
        ({"body": archive(ORDER + b"\n")}, "checksum"),
        ({"body": archive()[:100], "missing": 400}, "Could not download"),
        ({"body": b"<html>Moved</html>"}, "not a zip file"),
        ({"status": 404}, "404"),
    ],
)
def test_a_failed_fetch_keeps_the_earlier_table(server, capsys, fault, message):
    path = rl.datasets.fetch("sushi")
    server.update(fault)
    assert main(["fetch", "sushi"]) == 1
    assert message in capsys.readouterr().err
    assert list(path.parent.iterdir()) == [path] and path.read_text() == TABLE


def test_load_names_the_command_and_downloads_nothing(server):
    with pytest.raises(rl.DataError, match="ranklib fetch sushi"):
        rl.datasets.load("sushi")
    assert server["requests"] == 0


def test_minneapolis():
    data = rl.datasets.load("minneapolis")
    assert (len(data), len(data.complete()), data.covariates["precinct"].nunique()) == (
        5650,
        2599,
        9,
    )


def test_san_francisco():
    data = rl.datasets.load("san_francisco")
    assert (len(data), len(data.items)) == (254_016, 8) and np.nanmax(data.ranks) == 3
    assert rl.agreement.consensus(data).ordering[:3] == ["Breed", "Leno", "Kim"]  # as they finished


@pytest.mark.parametrize("inner", ["", "sushi3-2016"])
def test_fetch_takes_an_unpacked_folder(server, tmp_path, inner):
    zipfile.ZipFile(io.BytesIO(archive())).extractall(tmp_path / "copy")
    assert rl.datasets.fetch("sushi", tmp_path / "copy" / inner).read_text() == TABLE


def test_sushi(fetched):
    data = fetched("sushi")
    oldest = data.subset({"gender": "female", "age": "60+"}).to_frame()["region"].value_counts()
    assert len(data) == 5000 and oldest.to_dict() == {"east": 12, "west": 5}  # as in the paper


def test_burlington_and_anes96():
    ballots = rl.datasets.load("burlington")
    assert (len(ballots), len(ballots.complete())) == (8980, 3760)
    assert (ballots.pairwise().loc["Montroll"].dropna() > 0.5).all()  # the well-known result
    assert rl.datasets.load("anes96").shape == (944, 10)


@pytest.mark.parametrize(
    "name, original",
    [
        ("goldberg", "d_occup.RData"),
        ("univer", "univer.rda"),
        ("game", "Game.rda"),
        ("sports", "ranks_sports.RData"),
        ("potato", "potato_visual.rda"),
    ],
)
def test_r_files_become_the_expected_tables(fetched, monkeypatch, tmp_path, name, original):
    fetched(name)
    folder = rl.datasets.folder()
    if not (folder / "originals" / original).exists() and not os.environ.get("CI"):
        pytest.skip(f"needs the download itself, as originals/{original} in the data folder")
    monkeypatch.setenv("RANKLIB_DATA", str(tmp_path))
    written = rl.datasets.fetch(name, folder / "originals" / original)
    assert written.read_text() == (folder / f"{name}.csv").read_text()
