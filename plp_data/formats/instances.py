"""This module reads and writes plp-instance/1, and plp-instance/2, which adds the calendar rules."""

from collections.abc import Iterator
from contextlib import suppress
from json.encoder import encode_basestring
from operator import itemgetter
from pathlib import Path
from typing import Any

from plp_data.formats.files import FilePath, display_name, read_bytes, write_files
from plp_data.formats.json_text import (
    SWAPPED,
    check_format,
    check_free_form,
    check_object,
    collector_paused,
    json_text,
    looks_like_json,
    parse_json,
)
from plp_data.formats.objectives import objective_document, objective_from_document
from plp_data.formats.plain_instances import parse_plain_instance
from plp_data.model.calendar import PERIOD_COLUMNS
from plp_data.model.checks import Capacities
from plp_data.model.errors import Faults, InputError, in_file, shown
from plp_data.model.instance import Instance, Product, calendar_arguments, require_instance
from plp_data.model.limits import check_sizes
from plp_data.model.numbers import decimal_text
from plp_data.model.objective import DEFAULT_OBJECTIVE, DEFAULT_STABILITY
from plp_data.tables.text import decode

FORMAT, DATED_FORMAT = "plp-instance/1", "plp-instance/2"
ROWS_PER_CHUNK = 20_000
_ORDER_KEYS = ("id", "demand", "priority", "product")


def read_instance(path: FilePath) -> Instance:
    """Read an instance file.

    Args:
        path: A plp-instance file or plain numbers as `export` writes them, gzipped or not; "-" is
            standard input.

    Returns:
        The instance.

    Raises:
        InputError: The file is missing or malformed. The error lists the faults with their places.
        LimitError: The file is past a documented limit.

    Example:
        >>> import plp_data
        >>> plp_data.write_instance(plp_data.load("tiny/01"), "instance.json")
        >>> plp_data.read_instance("instance.json").name
        'tiny/01'
    """
    with in_file(display_name(path)), collector_paused():
        content = _parsed(decode(read_bytes(path)))  # the text is freed here, before the instance is built
        return content if isinstance(content, Instance) else instance_from_document(content)


def parse_instance(text: str) -> Instance:
    content = _parsed(text)
    return content if isinstance(content, Instance) else instance_from_document(content)


def write_instance(instance: Instance, path: FilePath, *, overwrite: bool = True) -> None:
    """Write an instance file, whole or not at all.

    Args:
        instance: The instance.
        path: Where to; gzipped if the name ends in .gz. Missing folders are made.
        overwrite: Whether to replace a file that exists with other content.

    Raises:
        InputError: `instance` is not an instance, or the file cannot be written.
        ParameterError: The file exists with other content, and `overwrite` is false.

    Example:
        >>> import plp_data
        >>> plp_data.write_instance(plp_data.load("tiny/01"), "instance.json.gz")
    """
    require_instance(instance)
    write_files({Path(path): instance_chunks(instance)}, overwrite=overwrite)


def _parsed(text: str) -> Any:
    """Return an instance if the text is plain numbers, and otherwise its JSON document."""
    if text.strip() and not looks_like_json(text):
        return parse_plain_instance(text)
    return parse_json(text)


def instance_from_document(document: Any) -> Instance:
    """Build an instance from parsed JSON. This empties the document's list of orders, to save memory."""
    if isinstance(document, list) or (
        isinstance(document, dict) and not {"format", "orders"} & set(document)
    ):
        raise InputError(
            f'this is not an instance: it has no "format" or "orders". If it is a plan, {SWAPPED}'
        )
    check_format(document, FORMAT, DATED_FORMAT)
    faults = Faults()
    required, optional = (
        ("format", "periods", "products", "orders"),
        ("name", "capacity", "objective", "source", "shares", "labels"),
    )
    if not check_object(document, "", required, optional, faults):
        faults.raise_any()
    for key in ("products", "orders"):
        if not isinstance(document[key], list):
            faults.add(f"{key}: expected a list, got {shown(document[key])}")
            faults.raise_any()
    check_sizes(orders=len(document["orders"]), products=len(document["products"]))
    products = _products(document["products"], faults)
    (ids, demands, priorities, product_names), dated = _order_columns(document["orders"], faults)
    dated |= {key: document[key] for key in ("shares", "labels") if key in document}
    if document["format"] == FORMAT:
        _refuse_calendar_rules(document, list(dated), faults)
    document["orders"].clear()
    product_indices = _product_indices(product_names, products, faults)
    del product_names
    objective = objective_from_document(document.get("objective", {}), "objective", faults)
    if document.get("source", {}) is None:
        faults.add("source: expected an object, got null; leave it out")
    check_free_form(document.get("source"), "source", faults)
    with faults.at(""):
        instance = Instance(
            name=document.get("name", ""),
            periods=document["periods"],
            capacity=document.get("capacity"),
            products=products,
            ids=ids,
            demands=demands,
            priorities=priorities,
            product_indices=product_indices,
            objective=objective,
            source=document.get("source"),
            **dated,
        )
    faults.raise_any()
    return instance


def _refuse_calendar_rules(document: dict[str, Any], members: list[str], faults: Faults) -> None:
    """Record a fault if a file of version 1 has calendar rules, which a reader of that version refuses."""
    if any(isinstance(entry.get("capacity"), list) for entry in (document, *document["products"])):
        members.append("capacity as a list")
    if isinstance(document.get("objective"), dict) and "stability" in document["objective"]:
        members.append("stability")
    if members:
        faults.add(f'format: {FORMAT} has no {", ".join(members)}; write "format": "{DATED_FORMAT}"')


def _products(entries: list[Any], faults: Faults) -> list[Product]:
    usable = [
        check_object(entry, f"products[{index}]", ("name",), ("capacity",), faults)
        for index, entry in enumerate(entries)
    ]
    if not all(usable):
        faults.raise_any()
    return [Product(entry["name"], entry.get("capacity")) for entry in entries]


def _order_columns(orders: list[Any], faults: Faults) -> tuple[list[list[Any]], dict[str, Any]]:
    """Return the columns that every order has and, by name, those that only some have."""
    if set(map(type, orders)) == {dict} and set(map(len, orders)) == {len(_ORDER_KEYS)}:
        with suppress(KeyError):
            return [list(map(itemgetter(key), orders)) for key in _ORDER_KEYS], {}
    required, known = set(_ORDER_KEYS), {*_ORDER_KEYS, *PERIOD_COLUMNS}
    usable = [
        (type(order) is dict and required <= order.keys() <= known)
        or check_object(order, f"orders[{index}]", _ORDER_KEYS, PERIOD_COLUMNS, faults)
        for index, order in enumerate(orders)
    ]
    if not all(usable):
        faults.raise_any()
    used = [key for key in PERIOD_COLUMNS if any(key in order for order in orders)]
    dated = {key: [order.get(key) for order in orders] for key in used}
    return [[order[key] for order in orders] for key in _ORDER_KEYS], dated


def _product_indices(names: list[Any], products: list[Product], faults: Faults) -> list[int]:
    index_of = {
        product.name: index for index, product in enumerate(products) if isinstance(product.name, str)
    }
    with suppress(KeyError, TypeError):
        return list(map(index_of.__getitem__, names))
    for index, name in enumerate(names):
        if not isinstance(name, str) or name not in index_of:
            cure = 'add it to "products"' if isinstance(name, str) else "write its name in quotes"
            faults.add(f"orders[{index}].product: unknown product {shown(name)}; {cure}", "product")
    return [0] * len(names)


def format_of(instance: Instance) -> str:
    """Return the name of version 1, unless the instance needs something that only version 2 can hold."""
    capacities = [instance.capacity, *(product.capacity for product in instance.products)]
    lists = any(isinstance(capacity, tuple) for capacity in capacities)
    dated = lists or calendar_arguments(instance) or instance.objective.stability != DEFAULT_STABILITY
    return DATED_FORMAT if dated else FORMAT


def _capacity_text(capacity: Capacities) -> str:
    if isinstance(capacity, tuple):
        return f"[{', '.join(map(_capacity_text, capacity))}]"
    return "null" if capacity is None else str(decimal_text(capacity))


def instance_chunks(instance: Instance, *, name: str | None = None) -> Iterator[bytes]:
    """Yield the file's bytes. Generated files are pinned by their hashes, so this layout must not change.

    `name` replaces the instance's own, without the cost of a copy.
    """
    names = [encode_basestring(product.name) for product in instance.products]
    dated = calendar_arguments(instance)
    lines = [
        f'{{"format": "{format_of(instance)}",',
        f' "name": {json_text(instance.name if name is None else name)},',
        f' "periods": {instance.periods},',
        *(f' "{key}": {json_text(dated[key])},' for key in ("labels", "shares") if key in dated),
        f' "capacity": {_capacity_text(instance.capacity)},',
    ]
    if instance.objective != DEFAULT_OBJECTIVE:
        lines.append(f' "objective": {json_text(objective_document(instance.objective))},')
    if instance.source is not None:
        lines.append(f' "source": {json_text(instance.source)},')
    products = ",\n".join(
        f'  {{"name": {name}, "capacity": {_capacity_text(product.capacity)}}}'
        for name, product in zip(names, instance.products, strict=True)
    )
    yield "\n".join([*lines, ' "products": [', products, " ],", ' "orders": [']).encode()
    for start in range(0, instance.k, ROWS_PER_CHUNK):
        rows = slice(start, start + ROWS_PER_CHUNK)
        orders = [
            f'\n  {{"id": {order}, "demand": {demand}, "priority": {priority}, "product": {names[product]}}}'
            for order, demand, priority, product in zip(
                map(encode_basestring, instance.ids[rows]),
                instance.demands[rows].tolist(),
                instance.priorities[rows].tolist(),
                instance.product_indices[rows].tolist(),
                strict=True,
            )
        ]
        for key in (key for key in PERIOD_COLUMNS if key in dated):
            orders = [
                f'{order[:-1]}, "{key}": {period}}}' if period else order
                for order, period in zip(orders, dated[key][rows], strict=True)
            ]
        yield (("," if start else "") + ",".join(orders)).encode()
    yield b"\n ]}\n"
