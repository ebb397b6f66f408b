"""This module reads and writes plp-scorecard/1, the record of how well a solver did in a check."""

import math
from typing import Any, NamedTuple

from plp_data._version import __version__
from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.json_text import check_format, check_object, format_family, json_text, parse_json
from plp_data.model.errors import Faults, InputError, in_file, shown
from plp_data.model.numbers import whole
from plp_data.model.option_names import option
from plp_data.tables.text import decode

FORMAT = "plp-scorecard/1"
GROUPS = TINY, PROBES, REAL_SIZES, GIVEN = ("tiny", "probes", "real sizes", "given")
_CURE = "save the scorecard again"


class Outcome(NamedTuple):
    """An outcome is what a solver reached on one instance that has a feasible plan."""

    group: str
    instance: str  # a hash of the instance and its objective
    orders: int
    optimum: float | None  # None if it is not known
    objective: float | None  # None if the solver gave no feasible plan


class StoredScorecard(NamedTuple):
    settings: dict[str, Any]
    outcomes: list[Outcome]


def scorecard_bytes(scorecard: StoredScorecard) -> bytes:
    """Return the file's bytes. Each outcome has a line of its own, so that a diff shows what changed."""
    head = {"format": FORMAT, "plp_data": __version__, "settings": scorecard.settings}
    members = ",\n ".join(f'"{key}": {json_text(value)}' for key, value in head.items())
    outcomes = ",\n".join(f"  {json_text(outcome._asdict())}" for outcome in scorecard.outcomes)
    return f'{{{members},\n "outcomes": [\n{outcomes}\n ]}}\n'.encode()


def read_scorecard(path: FilePath) -> StoredScorecard:
    """Return the file's settings and outcomes, or raise an `InputError` that names the place of a fault."""
    with in_file(display_name(path)):
        document, faults = parse_json(decode(read_bytes(path))), Faults()
        if format_family(document) != FORMAT.partition("/")[0]:
            raise InputError(f"this is no scorecard; give a file that {option('save_scorecard')} wrote")
        check_format(document, FORMAT)
        check_object(document, "", ("format", "settings", "outcomes"), ("plp_data",), faults)
        faults.raise_any()
        for key, kind, words in (("settings", dict, "an object"), ("outcomes", list, "a list")):
            if not isinstance(document[key], kind):
                raise InputError(f"{key}: expected {words}, got {shown(document[key])}; {_CURE}")
        settings = {name: _plain_setting(value) for name, value in document["settings"].items()}
        outcomes = [_outcome(row, f"outcomes[{index}]") for index, row in enumerate(document["outcomes"])]
        return StoredScorecard(settings, outcomes)


def _plain_setting(value: Any) -> Any:
    """Return a number with decimals as the float that was written."""
    number = None if isinstance(value, int) else _number(value)
    return value if number is None else number


def _number(value: Any) -> float | None:
    try:
        number = math.nan if isinstance(value, str | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if 0 <= number < math.inf else None


def _outcome(row: Any, place: str) -> Outcome:
    faults = Faults()
    check_object(row, place, Outcome._fields, (), faults)
    faults.raise_any()
    outcome = Outcome(
        row["group"],
        row["instance"],
        whole(row["orders"]) or 0,
        _number(row["optimum"]),
        _number(row["objective"]),
    )
    for key, is_sound, expected in (
        ("group", outcome.group in GROUPS, f"one of {', '.join(map(shown, GROUPS))}"),
        ("instance", isinstance(outcome.instance, str), "a text"),
        ("orders", outcome.orders > 0, "a whole number from 1"),
        ("optimum", (outcome.optimum is None) == (row["optimum"] is None), "a number from 0, or null"),
        ("objective", (outcome.objective is None) == (row["objective"] is None), "a number from 0, or null"),
    ):
        if not is_sound:
            raise InputError(f"{place}.{key}: expected {expected}, got {shown(row[key])}; {_CURE}")
    return outcome
