"""What a replan keeps of the last plan in the instance's source, for the exported tables.

Each table is stored as one string, so that it costs the JSON reader one entry however many orders it has.
"""

import json
from contextlib import suppress
from typing import Any, NamedTuple

from plp_data.model.errors import InputError
from plp_data.model.instance import Instance

KEY = "last_plan"


class GoneOrder(NamedTuple):
    """In the last plan's own words."""

    id: str
    product: str
    quantity: str
    period: str


class LastPlan(NamedTuple):
    gone: list[GoneOrder]
    outside: dict[str, str]  # by id, the old period of an open order, where this horizon lacks it
    frozen: dict[str, tuple[int, int]]  # by id, the earliest and latest before the freeze; 0 is none

    def stored(self) -> dict[str, str]:
        tables = self._asdict().items()
        return {name: json.dumps(rows, ensure_ascii=False, separators=(",", ":")) for name, rows in tables}


def last_plan(instance: Instance) -> LastPlan | None:
    """Raises an InputError if the record is damaged, or no longer fits the periods."""
    if (stored := (instance.source or {}).get(KEY)) is None:
        return None
    with suppress(KeyError, TypeError, AttributeError, ValueError, RecursionError):
        gone, outside, frozen = (json.loads(stored[name]) for name in LastPlan._fields)
        record = LastPlan(
            [GoneOrder(*map(_text, row)) for row in gone],
            {order: _text(label) for order, label in outside.items()},
            {order: (earliest, latest) for order, (earliest, latest) in frozen.items()},
        )
        if all(
            type(end) is int and 0 <= end <= instance.n for ends in record.frozen.values() for end in ends
        ):
            return record
    raise InputError("the record of the last plan no longer fits the instance; import the book again")


def _text(cell: str) -> str:
    return cell.encode().decode()  # raises for all but well-formed text


def in_brief(instance: Instance) -> Any:
    try:
        record = last_plan(instance)
    except InputError:
        return "damaged"
    return record and {name: len(rows) for name, rows in record._asdict().items()}
