"""Generate a twin from a profile. This is version 1."""

import numpy as np

from plp_data.generators.amounts import sums
from plp_data.generators.case import checked_origin
from plp_data.generators.packing import pack
from plp_data.generators.parameters import checked_sizes
from plp_data.generators.profiling import least_peaks
from plp_data.generators.stream import Stream
from plp_data.generators.twin_orders import Orders, draw_orders, shared_out
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_CELLS, MAX_DEMAND
from plp_data.model.profile import MILLION, Profile
from plp_data.model.solution import Solution


def twin_of(
    profile: Profile,
    profile_sha256: str,
    *,
    k: int | None,
    n: int | None,
    m: int | None,
    seed: int | None,
    blind: bool,
    version: int,
) -> Case:
    """Return a twin with its witness plan. Sizes that are None are the profile's."""
    k, n, m = _sizes(profile, k, n, m)
    origin = checked_origin("like", version, seed, blind, 0)
    orders = draw_orders(profile, k, m, origin)
    products = orders.product_indices
    capacity = _total_capacity(profile, orders, n)
    product_capacities = _product_capacities(profile, orders, n, origin.stream("capacities"))
    total = int(orders.demands.sum())
    demands, slots = pack(
        orders.demands,
        products,
        n,
        total if capacity is None else capacity,
        np.array([min(limit or total, total) for limit in product_capacities])
        if any(product_capacities)
        else None,
        np.array([group.lot for group in profile.groups])[orders.product_groups],
    )
    demands = np.minimum(demands, MAX_DEMAND)
    # Orders of one lot cannot shrink, so a capacity gives way where even they do not fit.
    loads = sums(demands, products * n + slots, m * n).reshape(m, n)
    capacity = capacity and max(capacity, int(loads.sum(axis=0).max()))
    product_capacities = [
        limit and max(limit, peak)
        for limit, peak in zip(product_capacities, loads.max(axis=1).tolist(), strict=True)
    ]
    stream = origin.stream("shuffle")
    rows, listed = stream.permutation(k), stream.permutation(m)
    instance = Instance(
        name=origin.name(k, n, m),
        periods=n,
        capacity=capacity,
        products=[Product(f"P{t + 1}", product_capacities[old]) for t, old in enumerate(listed.tolist())],
        demands=demands[rows],
        priorities=orders.priorities[rows],
        product_indices=np.argsort(listed, kind="stable")[products[rows]],
        objective=profile.objective,
        source=origin.source({"k": k, "n": n, "m": m}) | {"profile_sha256": profile_sha256},
    )
    solver = {"name": "witness", "seed": origin.seed}
    return Case(instance, Solution.for_instance(instance, slots[rows] + 1, status="feasible", solver=solver))


def _sizes(profile: Profile, k: int | None, n: int | None, m: int | None) -> tuple[int, int, int]:
    k, n, _ = checked_sizes(k, n, None)
    k, n, m = k or profile.k, n or profile.periods, checked_sizes(None, None, m)[2] or profile.m
    if k < m:
        raise ParameterError(
            f"each product needs an order, but k = {k:,} and m = {m:,}; raise k to {m:,}, or lower m to {k:,}"
        )
    if n * m > MAX_CELLS:
        raise ParameterError(
            f"n·m = {n * m:,} is past the limit of {MAX_CELLS:,}; "
            f"lower n to {MAX_CELLS // m:,}, or lower m to {MAX_CELLS // n:,}"
        )
    return k, n, m


def _total_capacity(profile: Profile, orders: Orders, periods: int) -> int | None:
    if profile.utilisation is None:
        return None
    least = int(least_peaks(orders.demands, np.zeros_like(orders.demands), periods)[0])
    return max(int(orders.demands.sum()) * MILLION // (periods * profile.utilisation), least)


def _product_capacities(profile: Profile, orders: Orders, periods: int, stream: Stream) -> list[int | None]:
    capacities: list[int | None] = [None] * len(orders.product_groups)
    if not any(group.limited for group in profile.groups):
        return capacities
    peaks = least_peaks(orders.demands, orders.product_indices, periods).tolist()
    for index, group in enumerate(profile.groups):
        if group.tightness is not None:
            members = np.flatnonzero(orders.product_groups == index)
            limited = shared_out(len(members), [group.limited, group.m - group.limited], stream)[0]
            for product in members[stream.permutation(len(members))[:limited]].tolist():
                capacities[product] = peaks[product] * MILLION // group.tightness
    return capacities
