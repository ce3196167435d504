"""From bytes to text, and how that text separates its cells."""

import codecs
import csv
import io
import re
from collections import Counter

from ranklib._core.errors import DataError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_LATIN = ["cp1252", "cp1250", "mac_roman", "cp850"]
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SIGNS = "€£¥°©®™§±×÷·•–—‘’“”«»¿¡…½¼¾²ºª\xa0"


def _reads_naturally(word: str) -> bool:
    """Whether a word could be from a language with a Latin alphabet."""
    odd = [c for c in word if not c.isascii() and c not in _SIGNS]
    if not all(c.isalpha() for c in odd) or (
        len(word) > 2 and sum(not c.isascii() for c in word) > 0.7 * len(word)
    ):
        return False
    if re.search(r"[a-z][£¥°©®§±×÷½¼¾²¿¡]\w", word):
        return False
    return not any(
        a.islower() and b.isupper() and b in odd for a, b in zip(word, word[1:], strict=False)
    )


def _code_page(content: bytes) -> str:
    # Only words with other than ASCII tell the code pages apart.
    start = re.search(rb"[\x80-\xff]", content).start()  # type: ignore[union-attr]
    found = re.findall(rb"[^\x00-\x40]+", content[max(start - 100, 0) : start + 2_000_000])
    words = list(dict.fromkeys(word for word in found if not word.isascii()))[:2000]
    for name in _LATIN:
        try:
            if sum(_reads_naturally(word.decode(name)) for word in words) >= 0.95 * len(words):
                return name
        except UnicodeDecodeError:
            continue
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_OTHERS).best()
    if best is None:
        raise DataError("The text is not UTF-8, and its code page is unclear. Pass encoding=.")
    # Chinese also decodes as Korean, but then some of it falls outside the Korean alphabet.
    strays = any(not c.isascii() and not "가" <= c <= "힣" for c in str(best))
    return "gbk" if best.encoding == "cp949" and strays else best.encoding


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and notes on how it was decoded."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if marked is None and max(even, odd) > len(content[:2000]) / 5:
        marked = "utf-16-be" if even > odd else "utf-16-le"
    name, note = encoding or marked or "utf-8", "Decoded as {}."
    try:
        try:
            text = content.decode(name)
        except UnicodeDecodeError:
            if encoding or marked:
                raise
            if b"\0" in content:
                raise DataError("This is not a text file or an xlsx workbook.") from None
            name = _code_page(content)
            note = "Not UTF-8, so decoded as {}. If names look wrong, pass encoding=."
            text = content.decode(name)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DataError(f"Line {line} is not valid {name}. Pass the right encoding=.") from None
    except LookupError:
        raise DataError(f"There is no encoding called {name!r}.") from None
    if "\0" in text:
        raise DataError(
            "This is not a text file or an xlsx workbook. If it is text, pass encoding=."
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), [] if name == "utf-8" else [note.format(name)]


def _regularity(sample: str, delimiter: str) -> tuple[float, int]:
    """How evenly this delimiter cuts the lines."""
    widths, stray = Counter[int](), 0
    try:
        for row in csv.reader(
            io.StringIO(sample, newline=None), delimiter=delimiter, skipinitialspace=True
        ):
            if any(cell.strip() for cell in row):
                widths[len(row)] += 1
                stray += any(cell.count('"') % 2 for cell in row)
    except csv.Error:
        return 0, 0
    split = {width: n for width, n in widths.items() if width > 1}
    if 2 * sum(split.values()) < widths.total() or not split:
        return 0, 0
    width = max(split, key=split.__getitem__)
    return (split[width] + sum(split.values()) - stray / 2) / widths.total(), width


def delimiter_of(text: str) -> str | None:
    """None for a file of one column."""
    sample = text[:100_000].rpartition("\n")[0] if len(text) > 100_000 else text
    scores = {delimiter: _regularity(sample or text[:100_000], delimiter) for delimiter in "\t;,|"}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] > 0 else None
