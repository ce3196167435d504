"""Downloading the data sets that may not be bundled."""

import hashlib
import tempfile
import zipfile
from pathlib import Path

from ranklib._core.errors import DataError
from ranklib._core.files import write
from ranklib.datasets._load import describe, entry, path_of
from ranklib.datasets._tidy import TIDY

_LARGEST_MEMBER = 50_000_000  # bytes; anything longer is not the file we know


def fetch(name: str, source: str | Path | None = None) -> Path:
    """Show a data set's terms, download and verify it, and write its table into `folder`.

    ``source`` is another address, or the path of a copy that you downloaded yourself, packed
    or not. It must have the original's checksum. Returns the path of the table.
    """
    about, path = entry(name), path_of(name)
    print(describe(name), end="\n\n", flush=True)
    if about.url is None:
        print(f"{name} comes with ranklib, so there is nothing to download.")
        return path
    origin = str(source or about.url)
    with tempfile.TemporaryDirectory() as scratch:
        copy = _download(origin, Path(scratch)) if "://" in origin else Path(origin)
        if copy.is_dir() and "" in about.checksums:
            copy /= about.url.rpartition("/")[2]
        contents = [_verified(copy, origin, *member) for member in about.checksums.items()]
    write(path, TIDY[name](*contents).to_csv(index=False, lineterminator="\n").encode())
    print(f"Wrote {path}")
    return path


def _download(url: str, scratch: Path) -> Path:
    import pooch

    try:
        pooch.HTTPDownloader(timeout=60)(url, scratch / "download", None)
    except OSError as error:
        raise DataError(
            f"Could not download {url}, so nothing was saved. Try again, or download it yourself "
            f"and pass its path as the source (--source). The cause: {error}"
        ) from error
    return scratch / "download"


def _verified(copy: Path, origin: str, member: str, checksum: str) -> bytes:
    try:
        if copy.is_dir():  # the archive, unpacked: its own folder, or the one above
            copy = copy / member if (copy / member).exists() else copy / Path(member).name
        packed = member and copy.name != Path(member).name
        with zipfile.ZipFile(copy).open(member) if packed else copy.open("rb") as file:
            content = file.read(_LARGEST_MEMBER)
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        raise DataError(f"Could not read {origin}, so nothing was saved: {error}") from error
    if (found := hashlib.sha256(content).hexdigest()) != checksum:
        raise DataError(
            f"{member or origin} has the SHA-256 checksum {found}, not {checksum}. It is damaged "
            "or has changed at its source, so nothing was saved."
        )
    return content
