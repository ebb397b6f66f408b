"""Splits a column's name into the words of `tables/cells/words.toml`, and ranks it as the name of a role."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from plp_data.tables.cells.words import has_words, pattern, ranked_words, unaccented, words

_ROLES = ("demand", "product", "priority", "due", "id", "unit")
_LONGEST_WORD = 24

Rank = tuple[int, ...]  # smaller is surer


class Phrase(NamedTuple):
    """Words that name a role's column, such as "delivery date"."""

    words: frozenset[str]
    rank: int
    stands_alone: bool  # whether it is too vague to take other words, as "ID" is
    beside: str  # how another column's name has to begin, if the phrase needs that


class Headers(NamedTuple):
    """Holds what the columns of one role are called. words.toml explains the members."""

    usual: list[Phrase]
    companions: dict[str, tuple[int, int]]  # the words under `with`, each with its rank and its place
    phrase_words: frozenset[str]  # all words of those in `usual`
    weak: list[frozenset[str]]
    hints: re.Pattern[str]
    unless: re.Pattern[str]

    def ranks(self, name: frozenset[str], header: Sequence[str]) -> Iterator[Rank]:
        """Yield a rank for each usual phrase that a name holds, if its other words may stand with that.

        `header` has all the table's names, each with its words run together.
        """
        strangers = name.difference(self.companions)
        if not strangers <= self.phrase_words:
            return
        for place, phrase in enumerate(self.usual):
            if not strangers <= phrase.words <= name:
                continue
            others = sorted((self.companions[word] for word in name - phrase.words), reverse=True)
            if not (others and phrase.stands_alone) and any(key.startswith(phrase.beside) for key in header):
                rank = max([phrase.rank, *(rank for rank, _ in others)])
                yield (rank, place, *(place for _, place in others))


def _written_words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unaccented(name))


def _without_small_words(found: list[str]) -> list[str]:
    """Drop the small words that link others. At either end they mean something, as in the French "N° OF"."""
    small = words("headers.small_words")
    return [word for place, word in enumerate(found) if word not in small or place in (0, len(found) - 1)]


@cache
def _known_words() -> frozenset[str]:
    keys = [f"headers.{role}.{kind}" for role in _ROLES for kind in ("usual", "with", "weak")]
    keys += ["headers.identifier", "headers.other_words", "planning.shipped"]
    phrases = [phrase.partition("&")[0] for key in keys for _, phrase in ranked_words(key)]
    return frozenset(_written_words(" ".join([*phrases, *words("headers.small_words")])))


def _split_into_known(text: str) -> list[str] | None:
    """Return the fewest known words that spell a text such as "orderno", or None if none do."""
    known = _known_words()
    spelled: dict[int, list[str]] = {0: []}  # by the number of letters that they cover
    for start in range(len(text)):
        if (before := spelled.get(start)) is None:
            continue
        for end in range(start + 1, min(start + _LONGEST_WORD, len(text)) + 1):
            if text[start:end] in known and (end not in spelled or len(before) + 1 < len(spelled[end])):
                spelled[end] = [*before, text[start:end]]
    return spelled.get(len(text))


def header_words(name: str) -> list[str]:
    """Return the words of a name, however they are joined, without case, accents and small words."""
    if not name.isascii():
        name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    written = _written_words(re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name))
    if _known_words().issuperset(written):
        return _without_small_words(written)
    # The name is tried as a whole first, because a capital or a hyphen may stand inside a word, as in "UoM".
    found = _split_into_known("".join(written))
    if found is None or len(found) > len(written):
        found = [part for word in written for part in _split_word(word)]
    return _without_small_words(found)


def _split_word(word: str) -> list[str]:
    """Split a word into known ones, unless that leaves a letter in front or a small word at the end."""
    parts, small = _split_into_known(word), words("headers.small_words")
    return parts if parts and len(parts[0]) > 1 and parts[-1] not in small else [word]


def _phrase_words(phrase: str) -> frozenset[str]:
    return frozenset(_without_small_words(_written_words(phrase)))


def _headers(role: str) -> Headers:
    usual = []
    for rank, phrase in ranked_words(f"headers.{role}.usual"):
        name, _, beside = phrase.partition("&")
        is_vague = bool(beside) or _phrase_words(name) <= set(words("headers.identifier"))
        usual.append(Phrase(_phrase_words(name), rank, is_vague, "".join(_written_words(beside))))
    companions: dict[str, tuple[int, int]] = {}
    for place, (rank, word) in enumerate(ranked_words(f"headers.{role}.with")):
        companions.setdefault(unaccented(word), (rank, place))
    weak = [_phrase_words(name) for _, name in ranked_words(f"headers.{role}.weak")]
    hints, unless = (
        pattern(f"<{key}>" if has_words(key) else "(?!)")
        for key in (f"headers.{role}.hints", f"headers.{role}.unless")
    )
    phrase_words = frozenset(word for phrase in usual for word in phrase.words)
    return Headers(usual, companions, phrase_words, weak, hints, unless)


@cache
def known_headers() -> dict[str, Headers]:
    """Return the known names of the columns of each role."""
    return {role: _headers(role) for role in _ROLES}


@cache
def naming_words() -> frozenset[str]:
    """Return the words of which a usual or weak name of any role holds at least one."""
    return frozenset(
        word for known in known_headers().values() for word in known.phrase_words.union(*known.weak)
    )
