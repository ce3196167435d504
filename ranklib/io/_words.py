"""What one cell's text means."""

import math
import re
import unicodedata

# Survey software writes the first set for an answer that was skipped. The second may be real names.
SKIPPED = {
    "",
    "-99",
    "-999",
    "-98",
    "-88",
    "-77",
    "-66",
    "-",
    "--",
    "–",
    "—",
    ".",
    "#n/a",
    "#null!",
}
SKIPPED |= {"undervote", "overvote", "skipped", "not ranked", "unranked", "no answer", "(blank)"}
NULLS = {"na", "n/a", "n.a.", "nan", "null", "none", "nil", "<na>"}

_WORDS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_WORDS += ["tenth", "eleventh", "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth"]
_WORDS += ["seventeenth", "eighteenth", "nineteenth", "twentieth"]
_NOUN = r"(?:rank(?:ed|ing)?|choice|place|position|pref(?:erence)?|pick|priority|no\.?|#)"
_ORDINAL = re.compile(rf"(?<![a-z\d])(?:(\d+) ?(?:st|nd|rd|th|º|°)|({'|'.join(_WORDS)}))(?![a-z])")
_RANK = re.compile(rf"(?:{_NOUN} ?)?(\d+)(?:[.)]| {_NOUN})?(?: ?(?:[-–:=] ?[^\d\s].*|\(.*\)))?")
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def tidy(text: str) -> str:
    """Without stray spaces, invisible marks, or the wrapping that keeps a spreadsheet's hands off."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def key(text: str) -> str:
    """What must match for two spellings to be one name."""
    return tidy(text).casefold().replace("−", "-")


def is_skipped(text: str) -> bool:
    return re.sub(r"(?<=\d)[.,]0+$", "", key(text)) in SKIPPED


def number(text: str) -> float | None:
    """With a decimal point or a decimal comma."""
    plain = text.lower().replace("−", "-").removeprefix("'")
    value = float(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else math.inf
    return value if math.isfinite(value) else None


def ordinal(text: str) -> int | None:
    """The place that '2nd' or 'Second choice' names."""
    found = _ORDINAL.search(key(text).replace("_", " "))
    return None if found is None else int(found[1]) if found[1] else _WORDS.index(found[2]) + 1


def rank(text: str) -> float | None:
    """A number, '2nd', 'Second choice', 'Rank 2' or '1 (best)'. NaN if empty; None if unreadable."""
    text = key(text)
    if text in NULLS or is_skipped(text):
        return math.nan
    if (value := number(text)) is not None:
        return value
    if found := _RANK.fullmatch(text):
        return float(found[1])
    return ordinal(text) if _ORDINAL.match(text) and len(text) < 40 else None


def without_ordinal(text: str) -> str:
    return _ORDINAL.sub("", key(text).replace("_", " "))
