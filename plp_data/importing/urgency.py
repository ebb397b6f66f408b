"""Priorities from a column of numbers, of words or of due dates."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from plp_data.importing.dates import is_day_first, read_date
from plp_data.importing.quantities import decimal_mark, looks_like_number, read_number
from plp_data.model.errors import InputError, shown, shown_some
from plp_data.model.limits import MAX_PRIORITY
from plp_data.tables.delimited import column_key

# The most urgent first; the words of one entry mean the same.
_USUAL_WORDS = (
    "critical c kritisch",
    "urgent highest veryhigh dringend",
    "high h hoch",
    "medium m med normal standard mittel",
    "low l niedrig",
    "lowest verylow",
    "notspecified none",
)

# The distinct texts of a column, each with the first place where it stands.
Texts = Mapping[str, str]


class Urgency(NamedTuple):
    """A priority for each text that could be read."""

    priorities: dict[str, int]
    meaning: str
    expected: str
    negated: bool = False


def _ranked(values: Mapping[str, Any], *, rising: bool) -> dict[str, int]:
    usable = {text: value for text, value in values.items() if value is not None}
    rank_of = {value: rank for rank, value in enumerate(sorted(set(usable.values()), reverse=not rising), 1)}
    return {text: rank_of[value] for text, value in usable.items()}


def _numbers(texts: Texts, mark: str | None) -> dict[str, Any]:
    mark = decimal_mark(((place, text) for text, place in texts.items()), mark)
    return {text: read_number(text, mark) for text in texts}


def from_priorities(
    texts: Texts, words: Sequence[str] | None, mark: str | None, *, low_is_urgent: bool
) -> Urgency:
    if words is not None or 2 * sum(map(looks_like_number, texts)) < len(texts):
        return _from_words(texts, words)
    values = {text: value for text, value in _numbers(texts, mark).items() if value is not None}
    meaning = (
        "smaller is more urgent" if low_is_urgent else "larger is more urgent (--low-is-urgent turns that)"
    )
    if all(value.denominator == 1 and abs(value) <= MAX_PRIORITY for value in values.values()):
        priorities = {text: -int(value) if low_is_urgent else int(value) for text, value in values.items()}
        return Urgency(priorities, meaning, "a number", negated=low_is_urgent)
    return Urgency(_ranked(values, rising=not low_is_urgent), meaning, "a number")


def _from_words(texts: Texts, words: Sequence[str] | None) -> Urgency:
    def key(text: str) -> str:
        # A usual word may come with its number, as in "2-HIGH".
        return text.strip().casefold() if words else column_key(re.sub(r"^[0-9]+\W+", "", text))

    levels = [[key(word)] for word in words] if words else [entry.split() for entry in _USUAL_WORDS]
    level_of = {word: level for level, entry in enumerate(levels) for word in entry}
    if unknown := [text for text in texts if key(text) not in level_of]:
        raise InputError(
            f"{texts[unknown[0]]}: unknown priority {shown_some(unknown)}; list all words, the most urgent "
            "first, as in --priority-words 'Rush,Normal,Stock'"
        )
    priorities = _ranked({text: level_of[key(text)] for text in texts}, rising=False)
    examples = {priority: text for text, priority in priorities.items()}
    return Urgency(
        priorities, " before ".join(shown(examples[p]) for p in sorted(examples, reverse=True)), "a word"
    )


def from_due_dates(texts: Texts, mark: str | None, day_first: bool | None) -> Urgency:
    dated = sum(any(read_date(text, day_first=first) for first in (True, False)) for text in texts)
    if texts and 2 * dated < len(texts) and 2 * sum(map(looks_like_number, texts)) >= len(texts):
        return Urgency(_ranked(_numbers(texts, mark), rising=False), "smaller is more urgent", "a number")
    first = is_day_first(((place, text) for text, place in texts.items()), day_first)
    dates = {text: read_date(text, day_first=first) for text in texts}
    usable = sorted(date for date in dates.values() if date)
    span = f", from {usable[0].date()} to {usable[-1].date()}" if usable else ""
    return Urgency(_ranked(dates, rising=False), f"earlier is more urgent{span}", "a date")
