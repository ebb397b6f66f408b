"""This module defines an instance of the Production Leveling Problem."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from plp_data.model import calendar, limits
from plp_data.model.checks import Capacities, Capacity, check_names, checked_column, checked_text
from plp_data.model.errors import Faults, InputError, shown
from plp_data.model.numbers import Ints, frozen_ints, whole
from plp_data.model.objective import DEFAULT_OBJECTIVE, Objective
from plp_data.model.problem import problem_data


class Product(NamedTuple):
    """A product has a name, and may limit how much of it one period holds.

    Attributes:
        name: Text that no other product of the instance has.
        capacity: The largest load of this product in one period, or None for no limit; or a tuple of these,
            one for each period.
    """

    name: str
    capacity: Capacities = None


class Order(NamedTuple):
    """An order is a demand for one product, which a plan puts whole into one period.

    Attributes:
        id: Text that no other order of the instance has.
        demand: The load that it adds to its period, 1 or more.
        priority: A larger one is more urgent.
        product: The name of its product.
    """

    id: str
    demand: int
    priority: int
    product: str


class Instance:
    """An instance holds orders to be spread over periods. It is immutable, hashable and picklable.

    The constructor takes columns, with one entry for each order; `from_orders` takes orders. Each argument
    is also an attribute, and the columns of numbers are then read-only NumPy arrays.

    Args:
        periods: The number of periods, n.
        demands: Each order's demand, a whole number of 1 or more.
        priorities: Each order's priority; a larger one is more urgent. All 0 by default.
        product_indices: Each order's place in `products`, from 0. All 0 by default.
        products: The products. By default there is one, "A", with no capacity.
        ids: Each order's id. "1", "2" and so on by default.
        capacity: The largest total load of a period, or None for no limit; or a list of these, one for each
            period.
        objective: The form and weights with which plans are scored.
        name: What files and reports call the instance.
        source: A record, in plain JSON values, of where it came from.
        shares: For each period a whole number from 0, such as its working days. The targets are in
            proportion to them. Equal by default.
        labels: The periods' names, such as their first days.
        earliest: The first period that each order may take, or None for an order that has no such limit.
        latest: The last period that each order may take, or None. The periods from `earliest` to `latest`
            are the order's window. An order whose window is one period is frozen.
        previous: The period in which the last plan had each order, or None for a new order.

    Raises:
        InputError: A value is malformed. The message lists the faults, each with its place.
        LimitError: A size or a number is past a documented limit.

    Example:
        >>> instance = Instance(periods=2, demands=[4, 3, 2], priorities=[3, 2, 1], capacity=5)
        >>> instance.k, instance.n, instance.m, instance.target
        (3, 2, 1, Fraction(9, 2))
    """

    name: str
    periods: int
    capacity: Capacities
    products: tuple[Product, ...]
    ids: tuple[str, ...]
    demands: Ints
    priorities: Ints
    product_indices: Ints
    objective: Objective
    labels: tuple[str, ...] | None
    _source: str
    _given: dict[str, Ints]  # those of shares, earliest, latest and previous that were given; 0 is no period

    def __init__(
        self,
        *,
        periods: int,
        demands: Sequence[int] | Ints,
        priorities: Sequence[int] | Ints | None = None,
        product_indices: Sequence[int] | Ints | None = None,
        products: Iterable[Product] = (Product("A"),),
        ids: Iterable[str] | None = None,
        capacity: float | Capacity | Sequence[float | Capacity] = None,
        objective: Objective = DEFAULT_OBJECTIVE,
        name: str = "",
        source: Mapping[str, Any] | None = None,
        shares: Sequence[int] | Ints | None = None,
        labels: Sequence[str] | None = None,
        earliest: Sequence[int | None] | Ints | None = None,
        latest: Sequence[int | None] | Ints | None = None,
        previous: Sequence[int | None] | Ints | None = None,
    ) -> None:
        count, products = len(demands), tuple(products)
        period_count = whole(periods) or 0
        limits.check_sizes(count, max(period_count, 1), len(products))
        faults = Faults()
        if period_count < 1:
            faults.add(f"periods: expected a whole number of 1 or more, got {shown(periods)}")
        if not count:
            faults.add("orders: there are none; an instance needs at least one")
        if not isinstance(objective, Objective):
            faults.add(f"objective: expected an Objective, got {shown(objective)}")
        fields = vars(self)
        fields.update(periods=period_count, objective=objective)
        fields["products"] = _checked_products(products, period_count, faults)
        with faults.at("name"):
            fields["name"] = checked_text(name, may_be_empty=True)
        fields["capacity"] = calendar.checked_capacities(capacity, period_count, "capacity", faults)
        with faults.at("source"):
            fields["_source"] = _source_text(source)
        fields["ids"] = tuple(map(str, range(1, count + 1)) if ids is None else ids)
        if ids is not None:
            check_names(self.ids, "orders[{}].id".format, faults)
        for field, key, values, low, high in (
            ("demands", "demand", demands, 1, limits.MAX_DEMAND),
            ("priorities", "priority", priorities, -limits.MAX_PRIORITY, limits.MAX_PRIORITY),
            ("product_indices", "product", product_indices, 0, max(len(products) - 1, 0)),
        ):
            column = np.zeros(count, dtype=np.int64) if values is None else values
            fields[field] = checked_column(column, low, high, f"orders[{{}}].{key}".format, faults)
        for field in ("ids", "priorities", "product_indices"):
            if len(fields[field]) != count:
                faults.add(f"{field}: expected {count:,}, one for each demand, got {len(fields[field]):,}")
        fields["labels"] = calendar.checked_labels(labels, period_count, faults)
        given = {"shares": calendar.checked_shares(shares, period_count, faults)}
        for key, entries in zip(calendar.PERIOD_COLUMNS, (earliest, latest, previous), strict=True):
            given[key] = calendar.checked_periods(key, entries, period_count, self.ids, faults)
        if given["earliest"] is not None and given["latest"] is not None:
            calendar.check_windows(given["earliest"], given["latest"], self.ids, faults)
        fields["_given"] = {key: array for key, array in given.items() if array is not None}
        faults.raise_any()

    @classmethod
    def from_orders(
        cls, orders: Iterable[Order], *, products: Iterable[Product] | None = None, **settings: Any
    ) -> "Instance":
        """Build an instance from a list of orders.

        Args:
            orders: The orders, or plain tuples of id, demand, priority and product.
            products: By default those that the orders name, with no capacity.
            **settings: The constructor's `periods`, which is required, and its other arguments, such as
                `capacity`, `objective` or `latest`.

        Returns:
            The instance, with the orders in the given sequence.

        Raises:
            InputError: An order's product is not among `products`, or the constructor refuses a value.

        Example:
            >>> orders = [Order("a", 4, 2, "Bolt"), Order("b", 4, 1, "Nut")]
            >>> Instance.from_orders(orders, periods=2).products
            (Product(name='Bolt', capacity=None), Product(name='Nut', capacity=None))
        """
        listed = [Order(*order) for order in orders]
        if products is None:
            products = map(Product, dict.fromkeys(order.product for order in listed))
        products = tuple(products)
        index_of = {product.name: index for index, product in enumerate(products)}
        for order in listed:
            if order.product not in index_of:
                raise InputError(f"order {shown(order.id)}: {shown(order.product)} is not among the products")
        return cls(
            ids=[order.id for order in listed],
            demands=[order.demand for order in listed],
            priorities=[order.priority for order in listed],
            product_indices=[index_of[order.product] for order in listed],
            products=products,
            **settings,
        )

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some of the constructor's arguments changed.

        Args:
            **changes: Any of the constructor's arguments.

        Returns:
            The new instance. This one stays as it is.

        Raises:
            InputError: The constructor refuses a value.

        Example:
            >>> Instance(periods=2, demands=[4, 2]).replace(periods=3).target
            Fraction(2, 1)
        """
        return Instance(**{**self.__getstate__(), **changes})

    @property
    def k(self) -> int:
        """Return the number of orders."""
        return len(self.ids)

    @property
    def n(self) -> int:
        """Return the number of periods."""
        return self.periods

    @cached_property
    def m(self) -> int:
        """Return the number of products that have orders."""
        return int(np.count_nonzero(self.product_demands))

    @property
    def source(self) -> dict[str, Any] | None:
        """Return a copy of the record of where the instance came from."""
        source: dict[str, Any] | None = json.loads(self._source)
        return source

    @cached_property
    def shares(self) -> Ints:
        """Return each period's share of the load. All are 1 unless they were given."""
        return self._given.get("shares", np.broadcast_to(np.int64(1), self.n))

    @cached_property
    def earliest(self) -> Ints:
        """Return the first period that each order may take, which is 1 unless it was given."""
        return self._filled("earliest", 1)

    @cached_property
    def latest(self) -> Ints:
        """Return the last period that each order may take, which is n unless it was given."""
        return self._filled("latest", self.n)

    @cached_property
    def previous(self) -> Ints:
        """Return the period in which the last plan had each order, or 0 for a new order."""
        return self._filled("previous", 0)

    def _filled(self, key: str, default: int) -> Ints:
        if key not in self._given:
            return np.broadcast_to(np.int64(default), self.k)
        return frozen_ints(np.where(self._given[key], self._given[key], default))

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        """Return the orders, each as an `Order`."""
        names = [self.products[index].name for index in self.product_indices.tolist()]
        return tuple(map(Order, self.ids, self.demands.tolist(), self.priorities.tolist(), names))

    @cached_property
    def total_demand(self) -> int:
        """Return the sum of all demands."""
        return int(self.demands.sum())

    @cached_property
    def product_demands(self) -> Ints:
        """Return the total demand of each product."""
        totals = np.zeros(len(self.products), dtype=np.int64)
        np.add.at(totals, self.product_indices, self.demands)
        return frozen_ints(totals)

    @property
    def target(self) -> Fraction:
        """Return the mean load, which every period has in a level plan if the shares are equal."""
        return Fraction(self.total_demand, self.periods)

    @cached_property
    def sha256(self) -> str:
        """Return a hash of the problem data, which ignores the layout, name, labels, source and objective."""
        sizes = [self.periods, self.k, len(self.products)]
        digest = hashlib.sha256()
        data = problem_data(self)
        for column in (sizes, data.row_limits, self.demands, self.priorities, self.product_indices):
            digest.update(np.asarray(column, dtype="<i8").tobytes())
        names = [product.name for product in self.products]
        for texts in (names, self.ids):
            # The lone surrogate becomes the byte FF, which no UTF-8 text contains.
            digest.update("\udcff".join(texts).encode(errors="surrogateescape") + b"\xff")
        if data.rules:
            for column in (data.shares, data.limits, self.earliest, self.latest, self.previous):
                digest.update(np.asarray(column, dtype="<i8").tobytes())
        return digest.hexdigest()

    def _identity(self) -> tuple[object, ...]:
        return self.sha256, self.name, self.capacity, self.products, self.objective, calendar_arguments(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._identity() == other._identity() and self.source == other.source

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an Instance is immutable; use instance.replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in _ARGUMENTS} | calendar_arguments(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Instance.__init__(self, **state)

    def __repr__(self) -> str:
        if self.k > 50 or len(self.products) > 50:
            return f"<Instance {self.name!r}: {self.k} orders, {self.n} periods, {self.m} products>"
        arguments = self.__getstate__()
        defaults = {
            "ids": tuple(map(str, range(1, self.k + 1))),
            "capacity": None,
            "objective": DEFAULT_OBJECTIVE,
            "name": "",
            "source": None,
        }
        parts = [
            f"{field}={value.tolist() if isinstance(value, np.ndarray) else value!r}"
            for field, value in arguments.items()
            if field not in defaults or value != defaults[field]
        ]
        return f"Instance({', '.join(parts)})"


_ARGUMENTS = (
    *("periods", "demands", "priorities", "product_indices", "products"),
    *("ids", "capacity", "objective", "name", "source"),
)


def calendar_arguments(instance: Instance) -> dict[str, list[Any]]:
    """Return the shares, labels, windows and previous periods that the constructor was given."""
    given = {key: array.tolist() for key, array in instance._given.items()}
    for key in given.keys() - {"shares"}:
        given[key] = [period or None for period in given[key]]
    return given | ({"labels": list(instance.labels)} if instance.labels else {})


def period_name(instance: Instance, period: int) -> str:
    """Return the period's label, or its number if the periods have no labels."""
    return instance.labels[period - 1] if instance.labels else str(period)


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise TypeError(
            f"expected an Instance, such as case.instance or read_instance(path), got {type(value).__name__}"
        )


def _checked_products(products: tuple[Product, ...], periods: int, faults: Faults) -> tuple[Product, ...]:
    if not all(isinstance(product, Product) for product in products):
        raise InputError("products: expected Product(name, capacity) for each")
    if not products:
        faults.add("products: there are none; an instance needs at least one")
    check_names([product.name for product in products], "products[{}].name".format, faults)
    return tuple(
        Product(name, calendar.checked_capacities(capacity, periods, f"products[{index}].capacity", faults))
        for index, (name, capacity) in enumerate(products)
    )


def _source_text(source: Mapping[str, Any] | None) -> str:
    if source is not None and not isinstance(source, Mapping):
        raise InputError(f"expected an object, got {shown(source)}")
    try:
        return json.dumps(None if source is None else dict(source), allow_nan=False, default=float)
    except (TypeError, ValueError):
        raise InputError("expected plain JSON values with finite numbers") from None
