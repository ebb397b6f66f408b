"""Priorities from a column of numbers or words, from due dates, or from both in turn."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from plp_data.model.errors import InputError, shown, shown_some
from plp_data.model.limits import MAX_PRIORITY
from plp_data.model.option_names import setting
from plp_data.planning.findings import Findings, Reason
from plp_data.planning.values.date_columns import expected_date, read_due_dates
from plp_data.planning.values.quantities import decimal_mark
from plp_data.tables.cells.numbers import looks_like_number, read_number
from plp_data.tables.cells.words import unaccented
from plp_data.tables.cells.words import words as known_words
from plp_data.tables.delimited import column_key

# The levels of urgency that words.toml has words for, the most urgent first.
_LEVELS = ("critical", "urgent", "high", "medium", "low", "lowest", "unset")
_EXAMPLE_WORDS = "Rush,Normal,Stock"

_SERIALS = ((40_000, 55_000), (200_001, 209_953), (1_000_101, 1_991_231))  # the last is IBM's CYYMMDD

# The distinct texts of a column, each with the first place where it stands.
Texts = Mapping[str, str]


class Urgency(NamedTuple):
    """A priority for each text that could be read."""

    priorities: dict[str, int]
    meaning: str
    expected: Callable[[str], str]  # says what should stand in place of a text that could not be read
    negated: bool = False


def _ranked(values: Mapping[str, Any], *, rising: bool) -> dict[str, int]:
    """Return each text's rank from 1 by its value, leaving out the texts whose value is None."""
    usable = {text: value for text, value in values.items() if value is not None}
    rank_of = {value: rank for rank, value in enumerate(sorted(set(usable.values()), reverse=not rising), 1)}
    return {text: rank_of[value] for text, value in usable.items()}


def _numbers(texts: Texts, mark: str | None) -> dict[str, Any]:
    mark = decimal_mark(((place, text) for text, place in texts.items()), mark)
    return {text: read_number(text, mark) for text in texts}


def from_priorities(
    texts: Texts, words: Sequence[str] | None, mark: str | None, *, low_is_urgent: bool
) -> Urgency:
    """Read a priority column. It holds words if `words` are given, or if most texts are no numbers."""
    if words is not None or 2 * sum(map(looks_like_number, texts)) < len(texts):
        return _from_words(texts, words)
    values = {text: value for text, value in _numbers(texts, mark).items() if value is not None}
    meaning = (
        "smaller is more urgent"
        if low_is_urgent
        else f"larger is more urgent ({setting('low_is_urgent', True)} turns that)"
    )
    if all(value.denominator == 1 and abs(value) <= MAX_PRIORITY for value in values.values()):
        priorities = {text: -int(value) if low_is_urgent else int(value) for text, value in values.items()}
        return Urgency(priorities, meaning, lambda _: "a number", negated=low_is_urgent)
    return Urgency(_ranked(values, rising=not low_is_urgent), meaning, lambda _: "a number")


def _from_words(texts: Texts, words: Sequence[str] | None) -> Urgency:
    def key(text: str) -> str:
        # A usual word may come with its number, as in "2-HIGH".
        return text.strip().casefold() if words else column_key(unaccented(re.sub(r"^[0-9]+\W+", "", text)))

    levels = (
        [[key(word)] for word in words]
        if words
        else [list(known_words(f"urgency.{level}")) for level in _LEVELS]
    )
    level_of = {word: level for level, entry in enumerate(levels) for word in entry}
    if unknown := [text for text in texts if key(text) not in level_of]:
        raise InputError(
            f"{texts[unknown[0]]}: unknown priority {shown_some(unknown)}; list all words, the most urgent "
            f"first, as in {setting('priority_words', _EXAMPLE_WORDS, typed=repr(_EXAMPLE_WORDS))}"
        )
    priorities = _ranked({text: level_of[key(text)] for text in texts}, rising=False)
    examples = {priority: text for text, priority in priorities.items()}
    return Urgency(
        priorities,
        " before ".join(shown(examples[p]) for p in sorted(examples, reverse=True)),
        lambda _: "a word",
    )


def _unset_serials(values: Mapping[str, Any]) -> list[str]:
    """Return the texts that mean "no date", such as 0, in a column of day numbers or packed weeks."""
    early = [text for text, value in values.items() if value is not None and value <= 2]
    rest = [value for value in values.values() if value is not None and value > 2]
    are_dates = rest and any(low <= min(rest) and max(rest) <= high for low, high in _SERIALS)
    return early if are_dates else []


def from_due_dates(
    texts: Texts, mark: str | None, day_first: bool | None, findings: Findings, name: str
) -> Urgency:
    """Read a due column, whose header is `name`. The earliest date or smallest number is most urgent."""
    dates = read_due_dates(texts, day_first, findings, name)
    if dates is None:
        values = _numbers(texts, mark)
        unset = _unset_serials(values)
        priorities = _ranked(values | dict.fromkeys(unset), rising=False) | dict.fromkeys(unset, 0)
        empty = f"; {shown_some(unset)} taken for no date" if unset else ""
        return Urgency(priorities, f"smaller is more urgent{empty}", lambda _: "a number")
    priorities = _ranked(dates.moments, rising=False) | dict.fromkeys(dates.empty, 0)
    empty = f"; {shown_some(dates.empty, 3)} taken for no date" if dates.empty else ""
    return Urgency(priorities, f"earlier is more urgent{dates.span}{empty}", expected_date)


class Ranking(NamedTuple):
    """The priorities of all rows, with an account of how they were read."""

    priorities: list[int]  # for each row; meaningless for a row in `unusable`
    meanings: dict[str, str]  # by role, in words
    unusable: dict[int, str]  # by row number, the reason
    negated: bool  # priorities are the user's numbers, negated


def read_urgency(
    columns: Mapping[str, Sequence[str]],
    numbers: Sequence[int],
    findings: Findings,
    *,
    words: Sequence[str] | None = None,
    mark: str | None = None,
    day_first: bool | None = None,
    low_is_urgent: bool = False,
    due_name: str = "",
) -> Ranking:
    """Return a priority for each row.

    `columns` has the cells of "priority", of "due", of both or of neither. With both, the due date breaks
    ties of priority.
    """
    unusable: dict[int, str] = {}
    meanings, levels, negated = {}, [], False
    for role in (role for role in ("priority", "due") if role in columns):
        cells = columns[role]
        first_rows = dict(zip(reversed(cells), reversed(numbers), strict=True))
        texts = {cell: f"row {first_rows[cell]}" for cell in dict.fromkeys(cells) if cell}
        if role == "due":
            found = from_due_dates(texts, mark, day_first, findings, due_name)
        elif len(texts) == 1 and "due" in columns:
            found = Urgency(dict.fromkeys(texts, 1), f"only {shown(next(iter(texts)))}", lambda _: "a word")
        else:
            found = from_priorities(texts, words, mark, low_is_urgent=low_is_urgent)
        # Ranks of dates begin at 1, and an "empty" date has 0.
        blank = 0 if role == "due" else min(found.priorities.values(), default=1) - 1
        known = found.priorities | {"": blank}
        if texts.keys() - known.keys():
            unusable |= {
                number: Reason(f"the {role} column must hold {found.expected(cell)}", shown(cell))
                for number, cell in zip(numbers, cells, strict=True)
                if cell not in known
            }
        blanks = cells.count("") if "" in first_rows else 0
        meanings[role] = f"{found.meaning}; {blanks:,} blank, least urgent" if blanks else found.meaning
        levels.append(list(map(known.get, cells, repeat(blank))))
        negated = found.negated
    if len(levels) < 2:
        return Ranking(levels[0] if levels else [0] * len(numbers), meanings, unusable, negated)
    meanings["due"] = f"within a priority, {meanings['due']}"
    pairs = list(zip(*levels, strict=True))
    rank_of = {pair: rank for rank, pair in enumerate(sorted(set(pairs)), 1)}
    return Ranking([rank_of[pair] for pair in pairs], meanings, unusable, negated=False)
