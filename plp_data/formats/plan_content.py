"""This module tells the forms of a plan apart, and ties a table's ids and labels to the instance."""

import re
from typing import Any

from plp_data.formats.json_text import (
    SWAPPED,
    parse_json,
)
from plp_data.formats.period_labels import labelled_periods
from plp_data.formats.plain_instances import looks_like_plain_instance
from plp_data.formats.plan_tables import (
    Entries,
    entries_from_text,
    period_number,
)
from plp_data.formats.respelled_ids import lookalikes
from plp_data.model.errors import Faults, InputError, shown
from plp_data.model.instance import Instance
from plp_data.tables.code_pages import table_encoding
from plp_data.tables.text import decode
from plp_data.tables.workbooks import is_workbook

# "[draft] plan" is the title of a table, not JSON.
_JSON_START = re.compile(r"\s*(\{|\[(?!(?!true|false|null|NaN|Infinity)[A-Za-z]))")


def plan_content(data: bytes, instance: Instance | None) -> tuple[Any, bool]:
    """Return a table's entries or a JSON document, and whether the file is text and not a workbook."""
    if is_workbook(data):
        from plp_data.formats.plan_workbooks import entries_from_workbook  # JSON should not wait for it

        return entries_from_workbook(data, instance), False
    # JSON is Unicode by definition; a table may be in a legacy code page.
    text = decode(data, None if data[:100].lstrip().startswith((b"{", b"[")) else table_encoding(data))
    del data
    if _JSON_START.match(text):
        return parse_json(text), True
    if looks_like_plain_instance(text):
        raise InputError(f"this is an instance as plain numbers, not a plan; {SWAPPED}")
    return entries_from_text(text, instance), True


def in_instance_terms(
    entries: Entries, guarded: bool, instance: Instance, *, zero_based: bool, by_number: bool
) -> Entries:
    """Return the entries with the ids as the instance spells them, and with numbers in place of labels."""
    entries = _with_ids_restored(entries, guarded, instance)
    if instance.labels and entries.cells and entries.place:
        by_number = by_number or zero_based or entries.ids is None
        if entries.exported or not by_number or any(isinstance(period, str) for period in entries.periods):
            periods = labelled_periods(
                instance.labels,
                entries.cells,
                period_number,
                entries.place,
                first=0 if zero_based else 1,
                guarded=guarded,
                exported=entries.exported,
            )
            entries = entries._replace(periods=periods)
    return entries


def _with_ids_restored(entries: Entries, guarded: bool, instance: Instance) -> Entries:
    """Undo a spreadsheet's respelling of ids, and refuse an id that merely looks like a known one."""
    table = entries.as_table(guarded=guarded)
    if table is None or set(instance.ids).issuperset(table.ids):
        return entries
    ids, faults = list(table.ids), Faults()
    for entry, (names, respelled, _) in lookalikes(table, instance, instance.ids).items():
        if respelled and len(names) == 1:
            ids[entry] = names[0]
        else:
            faults.add(
                f"{table.place(entry)}: unknown order; the instance has no id {shown(ids[entry])}; "
                f"if {shown(names[0])} is meant, spell it so",
                "unknown",
            )
    faults.raise_any()
    return entries._replace(ids=tuple(ids))
