"""The words of order books in several languages, from vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Headers(NamedTuple):
    """What the columns of one role are called. The table explains the members."""

    usual: dict[str, list[tuple[int, str]]]  # by key: its rank, and the header that has to stand beside it
    weak: list[str]
    hints: re.Pattern[str]
    unless: re.Pattern[str]


class Vocabulary(NamedTuple):
    headers: dict[str, Headers]
    months: dict[str, int]
    date_fillers: frozenset[str]
    zones: dict[str, float]
    units: dict[str, str]  # by spelling, the first one


def unaccented(text: str) -> str:
    """In lower case, too."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def header_words(name: str) -> list[str]:
    """Without case, accents, and the small words of "Date de la commande"."""
    words = re.findall(r"[^\W_]+", unaccented(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))
    return [word for word in words if word not in ("de", "du", "d", "di", "del", "della", "la", "of")]


def _headers(entry: dict[str, str]) -> Headers:
    usual: dict[str, list[tuple[int, str]]] = {}
    for rank, phrase in enumerate(entry["usual"].split(",")):
        name, _, beside = phrase.partition("&")
        for key in {"".join(header_words(name)), re.sub(r"[\W_]", "", unaccented(name))}:
            usual.setdefault(key, []).append((rank, "".join(header_words(beside))))
    weak = ["".join(header_words(name)) for name in entry.get("weak", "").split(",") if name.strip()]
    hints, unless = (re.compile("|".join(entry.get(key, "(?!)").split())) for key in ("hints", "unless"))
    return Headers(usual, weak, hints, unless)


@cache
def vocabulary() -> Vocabulary:
    table = tomllib.loads((files("plp_data.planning.layout") / "vocabulary.toml").read_text("utf-8"))
    dates = table["dates"]
    return Vocabulary(
        {role: _headers(entry) for role, entry in table["headers"].items()},
        {word: month for month, words in enumerate(dates["months"], 1) for word in unaccented(words).split()},
        frozenset(unaccented(dates["fillers"]).split()),
        dates["zones"],
        {word: words.split()[0] for words in table["units"]["spellings"] for word in words.split()},
    )
