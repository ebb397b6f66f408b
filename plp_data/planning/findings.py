"""The account that an import gives of itself: what it chose, what it doubts and which rows it left out."""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from plp_data.formats.imported import Imported
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.option_names import option


class Concern(Enum):
    """What a warning is about. A warning needs a concern of its own only if some logic selects it."""

    GENERAL = auto()
    WRONG_DAY = auto()  # a cell may mean another day, which matters for a deadline as well as for a ranking


class Notice(NamedTuple):
    """A warning. Its text is for people, and logic reads only its concern."""

    text: str
    concern: Concern


class Reason(str):
    """Why a row was left out, as text that also knows its cause apart from the cell that was found.

    `Reason("no product", '"#N/A"')` reads 'no product, got "#N/A"'. Rows are grouped by their `cause`.
    """

    cause: str

    def __new__(cls, cause: str, got: str = "") -> "Reason":
        reason = super().__new__(cls, f"{cause}, got {got}" if got else cause)
        reason.cause = cause
        return reason


def cause_of(reason: str) -> str:
    """Return what a skipped row has in common with others. A plain text is its own cause."""
    return reason.cause if isinstance(reason, Reason) else reason


class Findings:
    """Collects what the stages of an import have to tell the user, in the order in which they find it."""

    def __init__(self) -> None:
        self.choices: dict[str, str] = {}
        self.notices: list[Notice] = []
        self.skipped: dict[int, str] = {}

    @property
    def warnings(self) -> list[str]:
        return [notice.text for notice in self.notices]

    def choose(self, topic: str, text: str) -> None:
        """Record a decision. A later one on the same topic takes the place of the earlier."""
        self.choices[topic] = text

    def choose_all(self, choices: Mapping[str, str]) -> None:
        self.choices |= choices

    def warn(self, text: str, concern: Concern = Concern.GENERAL) -> None:
        """Record a doubt. Its text names the rows and the cure."""
        self.notices.append(Notice(text, concern))

    def warn_all(self, texts: Iterable[str], concern: Concern = Concern.GENERAL) -> None:
        for text in texts:
            self.warn(text, concern)

    def adopt_warnings(self, trial: "Findings", concern: Concern | None = None) -> None:
        """Take over the warnings of a trial reading, or only those with the given concern."""
        self.notices += [notice for notice in trial.notices if concern in (None, notice.concern)]

    def skip(self, reasons: Mapping[int, str]) -> None:
        """Record by row number why rows are left out. A reason that quotes a cell is a `Reason`."""
        self.skipped |= reasons

    def finish(self, instance: Instance, scale: int, *, strict: bool) -> Imported:
        """Return the import's result. If `strict` is set, any warning is an error instead."""
        if strict and self.notices:
            raise InputError(*(f"{text} (an error under {option('strict')})" for text in self.warnings))
        return Imported(instance, scale, self.choices, dict(sorted(self.skipped.items())), self.warnings)
