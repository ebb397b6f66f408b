"""This module reads and writes plp-profile/1, the summary of an instance from which twins are made."""

import hashlib
from collections.abc import Mapping
from typing import Any

from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.instances import instance_from_document, parse_instance
from plp_data.formats.json_text import (
    check_format,
    check_object,
    collector_paused,
    format_family,
    json_text,
    looks_like_json,
    parse_json,
)
from plp_data.formats.objectives import objective_document, objective_from_document
from plp_data.model.arguments import checked_whole
from plp_data.model.errors import Faults, InputError, ParameterError, in_file, shown
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS, MAX_PERIODS, MAX_PRODUCTS, check_sizes
from plp_data.model.profile import (
    MAX_ENTRIES,
    MAX_GROUPS,
    MAX_LEVEL_RUNS,
    MAX_TIERS,
    MILLION,
    Band,
    CommonDemand,
    Group,
    Profile,
    Run,
)
from plp_data.tables.text import decode

FORMAT = "plp-profile/1"
_CURE = "correct it, or save the profile again"
# The columns of each kind of row, with the largest number that each may hold.
_PRODUCTS = {"products": MAX_PRODUCTS, "orders": MAX_ORDERS}
_LEVELS = {"levels": MAX_ORDERS, "orders": MAX_ORDERS}
_COMMON = {"lots": MAX_DEMAND, "orders": MAX_ORDERS}
_BANDS = {
    "orders": MAX_ORDERS,
    "values": MAX_ORDERS,
    "low": MAX_DEMAND,
    "high": MAX_DEMAND,
    "total": MAX_DEMAND * MAX_ORDERS,
}


def read_instance_or_profile(path: FilePath) -> Instance | Profile:
    with in_file(display_name(path)), collector_paused():
        text = decode(read_bytes(path))
        if not looks_like_json(text):
            return parse_instance(text)
        document = parse_json(text)
        del text
        family = format_family(document)
        if family == "plp-profile" or (isinstance(document, dict) and "groups" in document):
            return profile_from_document(document)
        if family == "plp-solution":
            raise InputError("this is a solution; give its instance, or a profile")
        return instance_from_document(document)


def profile_document(profile: Profile) -> dict[str, Any]:
    """Return the profile as plain JSON values."""
    return {
        "format": FORMAT,
        "periods": profile.periods,
        "objective": objective_document(profile.objective),
        "utilisation": profile.utilisation,
        "levels": _as_lists(profile.levels),
        "groups": [dict(zip(Group._fields, _as_lists(group), strict=True)) for group in profile.groups],
    }


def _as_lists(value: Any) -> Any:
    return list(map(_as_lists, value)) if isinstance(value, tuple) else value


def profile_bytes(profile: Profile) -> bytes:
    """Return the file's bytes. Twins record their hash, so this layout must not change."""
    document = profile_document(profile)
    groups = ",\n".join(f"  {json_text(group)}" for group in document.pop("groups"))
    head = ",\n ".join(f'"{key}": {json_text(value)}' for key, value in document.items())
    return f'{{{head},\n "groups": [\n{groups}\n ]}}\n'.encode()


def profile_sha256(profile: Profile) -> str:
    return hashlib.sha256(profile_bytes(profile)).hexdigest()


def profile_from_document(document: Mapping[str, Any]) -> Profile:
    """Build a profile from parsed JSON, or raise an `InputError` that names the place of a fault."""
    document = document if isinstance(document, dict) else dict(document)
    check_format(document, FORMAT)
    faults = Faults()
    check_object(document, "", ("format", *Profile._fields), (), faults)
    faults.raise_any()
    objective = objective_from_document(document["objective"], "objective", faults)
    if isinstance(document["objective"], dict) and "stability" in document["objective"]:
        faults.add('objective: twins have no previous periods; leave out "stability"')
    faults.raise_any()
    utilisation = document["utilisation"]
    groups = _list(document["groups"], "groups", 1, MAX_GROUPS)
    profile = Profile(
        periods=_number(document["periods"], "periods", 1, MAX_PERIODS),
        objective=objective,
        utilisation=None if utilisation is None else _number(utilisation, "utilisation", 1, MILLION),
        levels=_runs(document["levels"], "levels", _LEVELS, MAX_LEVEL_RUNS),
        groups=tuple(_group(group, f"groups[{index}]") for index, group in enumerate(groups)),
    )
    check_sizes(profile.k, profile.periods, profile.m)
    _check_sum(sum(run.orders for run in profile.levels), profile.k, "levels", "the groups")
    tiers = len(profile.groups[0].tiers)
    for index, group in enumerate(profile.groups):
        _require(len(group.tiers) == tiers, f"groups[{index}].tiers", f"{tiers} numbers, as in groups[0]")
    return profile


def _group(document: Any, place: str) -> Group:
    faults = Faults()
    check_object(document, place, Group._fields, (), faults)
    faults.raise_any()

    def number(key: str, low: int, high: int) -> int:
        return _number(document[key], f"{place}.{key}", low, high)

    tiers = _list(document["tiers"], f"{place}.tiers", 1, MAX_TIERS)
    group = Group(
        products=_runs(document["products"], f"{place}.products", _PRODUCTS, MAX_ENTRIES),
        lot=number("lot", 1, MAX_DEMAND),
        common=tuple(map(CommonDemand._make, _rows(document["common"], f"{place}.common", _COMMON))),
        bands=tuple(map(Band._make, _rows(document["bands"], f"{place}.bands", _BANDS))),
        tiers=tuple(_number(size, f"{place}.tiers[{i}]", 0, MAX_ORDERS) for i, size in enumerate(tiers)),
        priority_by_demand=number("priority_by_demand", -100, 100),
        priority_by_product=number("priority_by_product", 0, 100),
        demand_by_product=number("demand_by_product", 0, 100),
        limited=number("limited", 0, MAX_PRODUCTS),
        tightness=None if document["tightness"] is None else number("tightness", 1, MILLION),
    )
    _check_group(group, place)
    return group


def _check_group(group: Group, place: str) -> None:
    """Check that the group's numbers agree with each other."""
    for index, band in enumerate(group.bands):
        where, most = f"{place}.bands[{index}]", min(band.orders, band.high - band.low + 1)
        _require(band.low <= band.high, where, f"a low of at most its high, {band.high:,}")
        _require(band.values <= most, where, f"at most {most:,} different values")
        least, greatest = band.low * band.orders, band.high * band.orders
        _require(least <= band.total <= greatest, where, f"a total from {least:,} to {greatest:,}")
    described = sum(common.orders for common in group.common) + sum(band.orders for band in group.bands)
    _check_sum(described, group.k, f"{place}.common and .bands", "its products")
    _check_sum(sum(group.tiers), group.k, f"{place}.tiers", "its products")
    largest = max([common.lots for common in group.common] + [band.high for band in group.bands])
    _require(
        largest * group.lot <= MAX_DEMAND,
        f"{place}.lot",
        f"at most {MAX_DEMAND // largest:,}, as no demand may pass {MAX_DEMAND:,}",
    )
    _require(group.limited <= group.m, f"{place}.limited", f"at most {group.m:,}, its number of products")
    wanted = "a number, as some products are limited" if group.limited else 'null, as "limited" is 0'
    _require((group.tightness is None) == (group.limited == 0), f"{place}.tightness", wanted)


def _require(holds: bool, place: str, expected: str) -> None:
    if not holds:
        raise InputError(f"{place}: expected {expected}; {_CURE}")


def _check_sum(found: int, expected: int, place: str, whose: str) -> None:
    _require(found == expected, place, f"{expected:,} orders in all, as {whose} have, got {found:,}")


def _number(value: Any, place: str, low: int, high: int) -> int:
    try:
        return checked_whole(place, value, low, high)
    except ParameterError as error:
        raise InputError(f"{error}; {_CURE}") from None


def _list(value: Any, place: str, fewest: int, most: int) -> list[Any]:
    fits = isinstance(value, list | tuple) and fewest <= len(value) <= most
    _require(fits, place, f"a list of {fewest} to {most} entries, got {shown(value)}")
    return list(value)


def _rows(
    value: Any, place: str, columns: dict[str, int], fewest: int = 0, most: int = MAX_ENTRIES
) -> list[list[int]]:
    rows = []
    for index, row in enumerate(_list(value, place, fewest, most)):
        fits = isinstance(row, list | tuple) and len(row) == len(columns)
        _require(fits, f"{place}[{index}]", f"[{', '.join(columns)}], got {shown(row)}")
        cells = zip(row, columns.items(), strict=True)
        rows.append([_number(cell, f"{place}[{index}], {name}", 1, high) for cell, (name, high) in cells])
    return rows


def _runs(value: Any, place: str, columns: dict[str, int], most: int) -> tuple[Run, ...]:
    runs = tuple(map(Run._make, _rows(value, place, columns, 1, most)))
    for index, run in enumerate(runs):
        expected = f"an order for each of the {run.members:,} {next(iter(columns))}, got {run.orders:,}"
        _require(run.members <= run.orders, f"{place}[{index}]", expected)
    return runs
