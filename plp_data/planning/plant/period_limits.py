"""This module turns capacities into each period's limit, and fits the shares and deadlines to them."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cache

from plp_data.formats.imported import whole_scale
from plp_data.model.errors import counted, shown, shown_some
from plp_data.model.limits import check_sizes
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions
from plp_data.planning.orders.reading import Orders
from plp_data.planning.plant.capacities import Capacities
from plp_data.planning.plant.row_periods import Part, parts_of

Limit = Fraction | int | None  # None sets no limit
# By product, or None for the total: one limit for all periods, or one for each.
Limits = dict[str | None, Limit | tuple[Limit, ...]]

_FINEST_SHARE = Fraction(1, 100)
_LISTED = 8


def capacities_by_period(
    capacities: Capacities, scale: int, plant: PlantOptions, findings: Findings
) -> Limits:
    """Return the capacities in the instance's units.

    A period without a working day gets a total capacity of 0, which closes it for all products.
    """
    usual = {name: limit * scale for name, limit in capacities.usual.items()}
    varying = dict.fromkeys([None, *(usual if plant.per_day else ()), *capacities.exceptions])
    if len(varying) > 1:
        check_sizes(periods=plant.periods, products=len(varying) - 1)
    limits: Limits = {**usual}
    working_days = _working_days(plant)
    for name in varying:
        limit = usual.get(name)
        for_days = {days: limit and (limit * days if plant.per_day else limit) for days in set(working_days)}
        each: list[Limit] = list(map(for_days.__getitem__, working_days))
        exceptions = capacities.exceptions.get(name, {})
        for slot in sorted({part.slot for part in exceptions}):
            amounts = [capacities.during(name, part) for part in parts_of(slot, plant)]
            each[slot] = None if None in amounts else scale * sum(filter(None, amounts))
            if None in amounts:
                findings.warn(
                    f"{plant.capacity_table}: {shown(name or 'the total')} has a capacity on only some days "
                    f"of period {plant.period_name(slot)}, which sets no limit; add a row with a blank "
                    "period for its usual capacity"
                )
        if name is None:
            each = [limit if days else 0 for limit, days in zip(each, working_days, strict=True)]
        limits[name] = each[0] if len(set(each)) == 1 else tuple(each)
    return limits


def fitted_shares(
    capacities: Capacities, limits: Limits, orders: Orders, plant: PlantOptions, findings: Findings
) -> list[int] | None:
    """Return the periods' shares: their working days, or less where the table lowers a period's capacity."""
    days = _working_days(plant)
    slots = {part.slot for exceptions in capacities.exceptions.values() for part in exceptions}
    shares = list(map(Fraction, days))
    if slots:
        _lower_with_total(shares, capacities, limits, orders.scale, plant)
        products = set(orders.products)
        rooms = [_room(limits, products, slot) for slot in range(plant.periods)]
        _lower_to_room(shares, slots, rooms, sum(orders.demands))
        shares = [share and max(round(share, 2), _FINEST_SHARE) for share in shares]
    lowered = [slot for slot in sorted(slots) if shares[slot] != days[slot]]
    if not lowered or not any(shares):
        return days if plant.horizon else None
    parts = [
        f"{plant.period_name(slot)} ({float(shares[slot] / days[slot]):.0%})" for slot in lowered[:_LISTED]
    ]
    rest = f" and {len(lowered) - _LISTED:,} more" if len(lowered) > _LISTED else ""
    findings.choose("shares", f"lowered with the capacity in period {', '.join(parts)}{rest}")
    scale = whole_scale(shares)
    return [int(share * scale) for share in shares]


def _lower_with_total(
    shares: list[Fraction], capacities: Capacities, limits: Limits, scale: int, plant: PlantOptions
) -> None:
    """Give a period with a total capacity of its own the share of the days that it is worth."""
    exceptions: Mapping[Part, Fraction] = capacities.exceptions.get(None, {})
    totals = [_limit(limits, None, slot) for slot in range(plant.periods)]
    usual = capacities.usual.get(None)
    if usual is None and exceptions and None not in totals:
        usual = max(exceptions.values())
    if usual:
        a_day = usual * scale / (1 if plant.per_day else max(shares))
        for slot in {part.slot for part in exceptions}:
            shares[slot] = min(shares[slot], (totals[slot] or 0) / a_day)


def _lower_to_room(shares: list[Fraction], slots: set[int], rooms: Sequence[Limit], demand: int) -> None:
    """Lower the shares of these periods until none has a target above what it can make."""
    left = Fraction(demand if None in rooms else min(demand, sum(filter(None, rooms))))
    weight = sum(shares, Fraction())
    bounded = {slot: Fraction(room) for slot in slots if (room := rooms[slot]) is not None and shares[slot]}
    full = []
    for slot in sorted(bounded, key=lambda slot: bounded[slot] / shares[slot]):
        if bounded[slot] and bounded[slot] * weight >= left * shares[slot]:
            break
        full.append(slot)
        left, weight = left - bounded[slot], weight - shares[slot]
    for slot in full:
        shares[slot] = bounded[slot] and bounded[slot] * weight / left


def with_open_deadlines(
    orders: Orders, capacities: Capacities, limits: Limits, plant: PlantOptions, findings: Findings
) -> Orders:
    """Return the orders with each deadline in a period that has capacity for the order's product.

    A period or a day whose capacity the table sets to 0 is treated as a closed one is.
    """
    if not (orders.windows and any(0 in each.values() for each in capacities.exceptions.values())):
        return orders

    @cache
    def stands_still(product: str, slot: int, due: date | None) -> bool:
        """Return whether the period can make nothing of the product by the due date."""
        parts = [part for part in parts_of(slot, plant) if part.day and due and part.day <= due]
        is_down = [0 in (capacities.during(None, part), capacities.during(product, part)) for part in parts]
        return _room(limits, [product], slot) == 0 or (bool(parts) and all(is_down))

    open_periods: dict[str, list[int]] = {}
    windows, earlier, overdue = list(orders.windows), [], []
    for index, (product, window) in enumerate(zip(orders.products, orders.windows, strict=True)):
        if not window.latest or not stands_still(product, window.latest - 1, window.due):
            continue
        if product not in open_periods:
            open_periods[product] = [s + 1 for s in range(plant.periods) if _room(limits, [product], s) != 0]
        allowed = [period for period in open_periods[product] if period >= (window.earliest or 1)]
        if before := [period for period in allowed if period < window.latest]:
            windows[index] = window._replace(latest=before[-1])
            earlier.append(orders.ids[index])
        elif allowed:
            windows[index] = window._replace(latest=allowed[0], overdue=True)
            overdue.append(orders.ids[index])
    if earlier:
        count = counted(len(earlier), "order")
        findings.choose("earlier", f"{count}, due in a period whose capacity is 0: {shown_some(earlier)}")
    if overdue:
        findings.warn(
            f"{plant.capacity_table} leaves no capacity for {shown_some(overdue)} until after the due date; "
            "the first period with capacity becomes the deadline, so agree on a new date"
        )
    return orders._replace(windows=windows)


def _working_days(plant: PlantOptions) -> list[int]:
    return plant.horizon.shares if plant.horizon else [1] * plant.periods


def _limit(limits: Limits, name: str | None, slot: int) -> Limit:
    limit = limits.get(name)
    return limit[slot] if isinstance(limit, tuple) else limit


def _room(limits: Limits, products: Collection[str], slot: int) -> Limit:
    """Return the most that a period can make of these products together."""
    bounds = [_limit(limits, None, slot)]
    if all(product in limits for product in products):
        own = [_limit(limits, product, slot) for product in products]
        bounds.append(None if None in own else sum(filter(None, own)))
    return min((bound for bound in bounds if bound is not None), default=None)
