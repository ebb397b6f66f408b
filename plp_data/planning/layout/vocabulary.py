"""Prepares the known names of columns, from `tables/cells/words.toml`, for comparison with a header."""

import re
from functools import cache
from typing import NamedTuple

from plp_data.tables.cells.words import has_words, pattern, unaccented, words


class Headers(NamedTuple):
    """Holds what the columns of one role are called. words.toml explains the members."""

    usual: dict[str, list[tuple[int, str]]]  # by key: its rank, and the header that has to stand beside it
    weak: list[str]
    hints: re.Pattern[str]
    unless: re.Pattern[str]


def header_words(name: str) -> list[str]:
    """Return the words of a name without case, accents, and small words as in "Date de la commande"."""
    found = re.findall(r"[^\W_]+", unaccented(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))
    return [word for word in found if word not in words("headers.small_words")]


def _headers(role: str) -> Headers:
    usual: dict[str, list[tuple[int, str]]] = {}
    for rank, phrase in enumerate(words(f"headers.{role}.usual")):
        name, _, beside = phrase.partition("&")
        for key in {"".join(header_words(name)), re.sub(r"[\W_]", "", unaccented(name))}:
            usual.setdefault(key, []).append((rank, "".join(header_words(beside))))
    weak = words(f"headers.{role}.weak") if has_words(f"headers.{role}.weak") else ()
    hints, unless = (
        pattern(f"<{key}>" if has_words(key) else "(?!)")
        for key in (f"headers.{role}.hints", f"headers.{role}.unless")
    )
    return Headers(usual, ["".join(header_words(name)) for name in weak], hints, unless)


@cache
def known_headers() -> dict[str, Headers]:
    """Return the known names of the columns of each role."""
    return {role: _headers(role) for role in ("demand", "product", "priority", "due", "id", "unit")}
