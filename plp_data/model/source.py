"""This module gives a typed view of `Instance.source`, the record of where an instance came from.

A generator records `generator`, `version`, `seed` and `parameters`. An import records `importer` and `scale`,
and the import of an order book also what the exported plan needs. Users may edit the record, so `Source`
checks each value before it hands it out.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import decimal_text
from plp_data.model.records import Record, parsed_record, stored_record

# The larger tables are stored as strings, so that each costs the JSON reader one entry however long it is.
BOOK_COLUMNS, LAST_PLAN, OVERDUE = "book_columns", "last_plan", "overdue"
# The planning package defines the records under these keys.
RECORDS = DUE_DATES, DECISIONS, OVERLOAD = "due_dates", "decisions", "overload"

_Value = TypeVar("_Value")


class BookColumn(NamedTuple):
    """One of the order book's own columns is kept in this form for the exported plan."""

    name: str
    cells: list[str]  # one for each order, in the instance's sequence
    holds_numbers: bool
    role: str | None  # "product" or "demand", if the instance's were read from this column


class GoneOrder(NamedTuple):
    """An order that has left the order book keeps the cells that it had in the last plan."""

    id: str
    product: str
    quantity: str
    period: str


class LastPlan(NamedTuple):
    """A replan keeps these facts about the last plan for the exported tables."""

    gone: list[GoneOrder]
    outside: dict[str, str]  # by id, the old period of an open order, where this horizon lacks it
    frozen: dict[str, tuple[int, int]]  # by id, the earliest and latest before the freeze; 0 is none


class Source:
    """This view gives each key of an instance's source a type. `source_of` returns it.

    A value of the wrong type counts as absent, except in `book_columns` and `last_plan`, which report it.

    Attributes:
        generator: The name of the generator that made the instance.
        version: That generator's version.
        seed: The seed, which a blind instance lacks.
        parameters: The generator's parameters, whether given or drawn.
        importer: "orders" or "binpacking", if the instance was imported.
        scale: The power of ten by which the import multiplied the user's quantities to make them whole.
        low_is_urgent: Whether the import negated the order book's priorities.
        calendar: The options from which the import made the periods.
        overdue: The ids of the orders whose due date no period of their window can meet.
        has_book_columns: Whether the order book's own columns are stored, even if they are damaged.
    """

    def __init__(self, instance: Instance) -> None:
        self._record = instance.source or {}
        self._parsed: dict[str, Any] = {}
        self._ids, self._periods = instance.ids, instance.n
        self.generator = self._typed("generator", str)
        self.version = self._typed("version", int)
        self.seed = self._typed("seed", int)
        self.parameters: dict[str, Any] = self._typed("parameters", dict) or {}
        self.importer = self._typed("importer", str)
        scale = self._typed("scale", int) if "importer" in self._record else None
        self.scale = scale if scale and scale < 10**100 and str(scale).rstrip("0") == "1" else 1
        self.low_is_urgent = bool(self._typed("low_is_urgent", bool))
        self.calendar: dict[str, Any] | None = self._typed("calendar", dict)
        self.overdue = frozenset(name for name in self._typed(OVERDUE, list) or () if isinstance(name, str))
        self.has_book_columns = self._record.get(BOOK_COLUMNS) is not None

    def _typed(self, key: str, kind: type[_Value]) -> _Value | None:
        value = self._record.get(key)
        return value if type(value) is kind else None

    def book_columns(self) -> list[BookColumn]:
        """Return the order book's own columns, or an empty list if none are stored.

        Raises:
            InputError: They no longer fit the orders, so that one order might get another's cells.
        """
        if not self.has_book_columns:
            return []
        stored = self._record[BOOK_COLUMNS]
        with suppress(KeyError, TypeError, AttributeError, ValueError):
            columns = list(map(_book_column, stored["columns"]))
            are_whole = all(len(column.cells) == len(self._ids) for column in columns)
            if are_whole and stored["ids_sha256"] == ids_digest(self._ids):
                return columns
        raise InputError("the book's own columns no longer fit the instance's orders; import the book again")

    @cached_property
    def last_plan(self) -> LastPlan | None:
        """Return what a replan kept of the last plan, or None if the instance is no replan.

        Raises:
            InputError: The record is damaged, or no longer fits the periods.
        """
        last = self.record(LAST_PLAN, LastPlan)
        if last and not all(0 <= end <= self._periods for window in last.frozen.values() for end in window):
            raise misfit(LAST_PLAN)
        return last

    def record(self, key: str, kind: type[Record]) -> Record | None:
        """Return the record that `with_record` stored under this key, or None if there is none.

        Raises:
            InputError: The record is damaged.
        """
        if (stored := self._record.get(key)) is None:
            return None
        if key not in self._parsed:
            try:
                self._parsed[key] = parsed_record(stored, kind)
            except ValueError:
                raise misfit(key) from None
        found: Record = self._parsed[key]
        return found


def misfit(key: str) -> InputError:
    """Return the error for a record that someone has damaged, or whose instance they have changed."""
    what = key.replace("_", " ")
    return InputError(f"the record of the {what} no longer fits the instance; import the book again")


def with_record(source: Mapping[str, Any] | None, key: str, record: Any) -> dict[str, Any]:
    """Return a copy of the source that holds the record under this key."""
    return {**(source or {}), key: stored_record(record)}


def source_of(instance: Instance) -> Source:
    """Return the typed view of the instance's source, which is parsed once and kept with the instance."""
    kept: dict[str, Source] = vars(instance)
    return kept.get("_source_view") or kept.setdefault("_source_view", Source(instance))


def frozen_orders(instance: Instance) -> NDArray[np.bool_]:
    """Return for each order whether it is held in one period.

    In an order book, that takes a freeze or a pin: an order that is due in the first period merely has no
    other choice. Any other instance has only its windows to say it with.
    """
    source = source_of(instance)
    fixed: NDArray[np.bool_] = instance.earliest == instance.latest
    with suppress(InputError):  # if the record is damaged, the windows are all that is known
        if source.importer == "orders":
            held = source.last_plan.frozen if source.last_plan else {}
            fixed &= np.array([order in held for order in instance.ids])
    return fixed


def import_scale(instance: Instance) -> int:
    """Return the power of ten by which an import multiplied the user's quantities, or else 1."""
    return source_of(instance).scale


def quantity_writer(instance: Instance) -> Callable[[int], str]:
    """Return a function that writes a demand or a load in the units of the user's order book."""
    scale = import_scale(instance)
    return lambda amount: str(decimal_text(Fraction(int(amount), scale)))


def without_book_columns(instance: Instance) -> Instance:
    """Return a copy without the order book's own columns, or the instance itself if it has none."""
    if not source_of(instance).has_book_columns:
        return instance
    record = source_of(instance)._record
    return instance.replace(source={key: value for key, value in record.items() if key != BOOK_COLUMNS})


def source_in_brief(instance: Instance) -> dict[str, Any] | None:
    """Return the source as `info` shows it, with counts in place of columns and lists of orders."""
    brief = instance.source
    if not brief:
        return brief
    if isinstance(stored := brief.get(BOOK_COLUMNS), dict) and isinstance(stored.get("columns"), list):
        brief[BOOK_COLUMNS] = len(stored["columns"])
    if isinstance(brief.get(OVERDUE), list):
        brief[OVERDUE] = len(brief[OVERDUE])
    for key in RECORDS:
        if isinstance(brief.get(key), dict):
            brief[key] = ", ".join(brief[key])
    try:
        if brief.get(LAST_PLAN) is not None and (last := source_of(instance).last_plan):
            brief[LAST_PLAN] = {name: len(orders) for name, orders in last._asdict().items()}
    except InputError:
        brief[LAST_PLAN] = "damaged"
    return brief


def ids_digest(ids: Sequence[str]) -> str:
    """Return the hash that ties stored columns to the orders' ids and their sequence."""
    if all(map(str.isascii, ids)):  # this gives the same bytes sooner
        return hashlib.sha256("\xff".join(ids).encode("latin-1")).hexdigest()
    return hashlib.sha256(b"\xff".join(map(str.encode, ids))).hexdigest()


def _book_column(stored: Any) -> BookColumn:
    cells = stored["cells"].split(stored["separator"])
    return BookColumn(str(stored["name"]), cells, stored.get("numbers") is True, stored.get("role"))
