"""The words of all languages, from words.toml, which is read when the first word is needed."""

import re
import unicodedata
from functools import cache
from typing import Any


def unaccented(text: str) -> str:
    """Return the text without accents, in lower case."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


@cache
def _languages() -> dict[str, Any]:
    # Scoring a JSON plan needs no words, and should not wait for these modules either.
    import tomllib
    from importlib.resources import files

    return tomllib.loads((files("plp_data.tables.cells") / "words.toml").read_text("utf-8"))


def _entries(key: str) -> list[Any]:
    """Return what each language has under a dotted key."""
    entries = list(_languages().values())
    for part in key.split("."):
        entries = [entry[part] for entry in entries if part in entry]
    return entries


def has_words(key: str) -> bool:
    return bool(_entries(key))


def _split(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def ranked_words(key: str) -> list[tuple[int, str]]:
    """Return the words under a key with their ranks, by rank and then by language. There may be none."""
    ranked = [
        (int(rank), text)
        for entry in _entries(key)
        for rank, text in (entry.items() if isinstance(entry, dict) else [(1, entry)])
    ]
    return [(rank, word) for rank, text in sorted(ranked, key=lambda pair: pair[0]) for word in _split(text)]


@cache
def words(key: str) -> tuple[str, ...]:
    """Return the words under a key such as "totals.carried", by their rank and then by their language."""
    if not has_words(key):
        raise KeyError(key)
    return tuple(word for _, word in ranked_words(key))


@cache
def pattern(template: str) -> re.Pattern[str]:
    """Compile a regular expression in which a key such as `<dates.week>` stands for any of its words."""
    return re.compile(re.sub(r"<(\w+(?:\.\w+)+)>", lambda key: f"(?:{'|'.join(words(key[1]))})", template))


@cache
def month_numbers() -> dict[str, int]:
    """Return the number of the month for each of its unaccented names."""
    return {
        name: number
        for months in _entries("dates.months")
        for number, names in enumerate(_split(months), 1)
        for name in unaccented(names).split()
    }


@cache
def date_fillers() -> frozenset[str]:
    """Return the unaccented words that add nothing to a date, such as "Monday" and "of"."""
    return frozenset(map(unaccented, words("dates.weekdays") + words("dates.fillers")))


@cache
def zone_offsets() -> dict[str, float]:
    """Return the hours by which each known time zone is ahead of UTC."""
    return {zone: hours for zones in _entries("dates.zones") for zone, hours in zones.items()}


@cache
def unit_names() -> dict[str, str]:
    """Return the usual name of a unit of measure for each of its spellings."""
    return {
        spelling: name
        for units in _entries("units")
        for name, spellings in units.items()
        for spelling in (name, *_split(spellings))
    }
