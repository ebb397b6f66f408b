"""This module defines the errors that a user can cure, and the means to report several at once."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

SHOWN_FAULTS = 8


class PLPError(Exception):
    """Every error that plp-data raises on purpose derives from this class."""


class ParameterError(PLPError, ValueError):
    """An option or argument is impossible. The message names it, and says what was expected."""


class InputError(PLPError, ValueError):
    """An instance or a plan is unreadable or malformed.

    Attributes:
        faults: A message for each fault that is shown, with its place.
        more: How many further faults were found.
        file: The name of the file, or None if the data came from none.
    """

    def __init__(self, *faults: str, more: int = 0, file: str | None = None) -> None:
        super().__init__(*faults)
        self.faults = faults
        self.more = more
        self.file = file

    def __str__(self) -> str:
        place = f"{printable(self.file)}: " if self.file else ""
        count = len(self.faults) + self.more
        if count == 1:
            return place + self.faults[0]
        lines = [f"{place}{count:,} faults", *(f"  - {fault}" for fault in self.faults)]
        if self.more:
            lines.append(f"  ... and {self.more:,} more")
        return "\n".join(lines)


class LimitError(InputError):
    """The data is past a documented limit, such as the number of orders (docs/reference/formats.md)."""


class Faults:
    """This collects faults, and keeps the first few of each kind, so a common one cannot hide a rare one."""

    def __init__(self) -> None:
        self._shown: list[str] = []
        self._counts: dict[str, int] = {}
        self._past_limit = False

    def __bool__(self) -> bool:
        return bool(self._shown)

    def has_room(self, kind: str) -> bool:
        return self._counts.get(kind, 0) < (3 if kind else SHOWN_FAULTS)

    def add(self, message: str, kind: str = "") -> None:
        if self.has_room(kind):
            self._shown.append(message)
        self._counts[kind] = self._counts.get(kind, 0) + 1

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an error of the enclosed check as a fault at `place`, and carry on."""
        try:
            yield
        except (InputError, ParameterError) as error:
            self._past_limit |= isinstance(error, LimitError)
            for fault in error.args:
                self.add(f"{place}: {fault}" if place else fault)
            self._counts["unshown"] = self._counts.get("unshown", 0) + getattr(error, "more", 0)

    def raise_any(self) -> None:
        if self._shown:
            error = LimitError if self._past_limit else InputError
            raise error(*self._shown, more=sum(self._counts.values()) - len(self._shown))


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Name the file in any input error that does not name one yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or name
        raise


def printable(text: str) -> str:
    """Return the text with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shown(value: object) -> str:
    """Return a short form of a user's value for a message, spelled as in JSON."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return f"a list of {len(value):,}"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of more than 60 digits"
    if value is None or isinstance(value, str | bool | float):
        text = json.dumps(value[:80] if isinstance(value, str) else value, ensure_ascii=False)
    else:
        text = str(value)
    return printable(text if len(text) <= 70 else text[:67] + "...")


def shown_some(values: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def suggestion(word: str, known: Iterable[str]) -> str:
    import difflib  # only needed on the way to an error

    close = difflib.get_close_matches(word[:80], list(known), n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""
