"""This module reads and writes an instance as plain numbers (docs/reference/formats.md).

The format is for programs that read with `cin >>` or `scanf`.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from plp_data.formats.json_text import SWAPPED
from plp_data.model.checks import Capacity, checked_capacity
from plp_data.model.errors import Faults, InputError, LimitError, counted, shown
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND, MAX_PRIORITY, check_sizes
from plp_data.model.numbers import exact, is_moderate, parse_decimal, whole
from plp_data.model.objective import KINDS, WEIGHT_DIGITS, Objective
from plp_data.model.problem import UNLIMITED, problem_data, refuse_rules
from plp_data.tables.text import unicode_encoding

NO_LIMIT = -1
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_ROWS_PER_CHUNK = 20_000
_SNIFFED = 1 << 22  # characters: enough to pass the longest line of capacities that we write


class _Line(NamedTuple):
    number: int
    words: list[str]

    def expect(self, count: int, what: str) -> None:
        if len(self.words) != count:
            found = f"{len(self.words):,}; put spaces between the numbers, and nothing else on the line"
            raise InputError(f"line {self.number}: expected {counted(count, 'number')} ({what}), got {found}")

    def whole(self, column: int, what: str, low: int, high: int) -> int:
        word = self.words[column]
        if len(word) < 20 and word.isascii() and word.isdigit():
            value: int | None = int(word)
        else:
            value = whole(parse_decimal(word))
        if value is None or not low <= value <= high:
            is_past_limit = value is not None and high >= MAX_DEMAND and abs(value) > high
            most = f"{high:,}" if high <= MAX_PRIORITY else f"{WEIGHT_DIGITS} digits"
            raise (LimitError if is_past_limit else InputError)(
                f"line {self.number}: {what}: expected a whole number from {low:,} to {most}, "
                f"got {shown(word)}"
            )
        return value

    def capacity(self, column: int) -> Capacity:
        value = parse_decimal(self.words[column])
        if value == NO_LIMIT:
            return None
        if value is None or value < 0 or not is_moderate(value):
            raise InputError(
                f"line {self.number}: capacity: expected a number of 0 or more, or {NO_LIMIT} for no limit, "
                f"got {shown(self.words[column])}"
            )
        return checked_capacity(exact(value))


def _lines(text: str) -> Iterator[_Line]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if words := match[1].split():
            yield _Line(number, words)


def looks_like_plain_instance(text: str) -> bool:
    """Return whether the first lines have as many numbers as those of an instance, allowing one slip.

    No plan or bin packing file has lines of these lengths.
    """
    lines = list(islice(_lines(text[:_SNIFFED]), 5))
    if len(lines) < 5 or not all(parse_decimal(line.words[0]) is not None for line in lines):
        return False
    return sum(len(lines[row].words) == width for row, width in ((0, 3), (1, 7), (2, 1), (4, 3))) >= 3


def holds_plain_instance(data: bytes) -> bool:
    head = data[:_SNIFFED].decode(unicode_encoding(data), errors="ignore")
    return looks_like_plain_instance(head.lstrip("\ufeff"))


def parse_plain_instance(text: str) -> Instance:
    lines, last = _lines(text), 0

    def take(count: int, what: str) -> _Line:
        nonlocal last
        if (line := next(lines, None)) is None:
            cure = f"If it is cut short, export it again. If it is a plan, {SWAPPED}"
            raise InputError(f"line {last + 1}: the file ends before {what}. {cure}")
        line.expect(count, what)
        last = line.number
        return line

    _refuse_other_files(text)
    sizes = take(3, "orders, periods and products")
    k, n, m = (
        sizes.whole(column, what, 1, MAX_PRIORITY)
        for column, what in enumerate(("orders", "periods", "products"))
    )
    faults = Faults()
    with faults.at(f"line {sizes.number}"):
        check_sizes(k, n, m)
    faults.raise_any()
    objective = _objective(take(7, "the exponent, then each weight's numerator and denominator"))
    capacity = take(1, "the total capacity").capacity(0)
    limits = take(m, "each product's capacity")
    products = [Product(f"P{column + 1}", limits.capacity(column)) for column in range(m)]
    demands, priorities, indices, count = [], [], [], 0
    for line in islice(lines, k):
        count, last = count + 1, line.number
        try:
            line.expect(3, "demand, priority and product")
            demands.append(line.whole(0, "demand", 1, MAX_DEMAND))
            priorities.append(line.whole(1, "priority", -MAX_PRIORITY, MAX_PRIORITY))
            indices.append(line.whole(2, "product", 1, m) - 1)
        except InputError:
            with faults.at(""):
                raise
    announced = f"line {sizes.number} announces {counted(k, 'order')}"
    if count < k:
        faults.add(f"line {last}: the file ends after {count:,}, but {announced}; export it again")
    elif extra := next(lines, None):
        faults.add(f"line {extra.number}: the file goes on, but {announced}; correct that, or end it here")
    faults.raise_any()
    return Instance(
        periods=n,
        capacity=capacity,
        products=products,
        demands=demands,
        priorities=priorities,
        product_indices=indices,
        objective=objective,
    )


def _refuse_other_files(text: str) -> None:
    first = next(_lines(text), None)
    if first and len(first.words) != 3 and not looks_like_plain_instance(text):
        raise InputError(
            f"line {first.number}: this is not an instance, which is a JSON object, or plain numbers that "
            "begin with a line of orders, periods and products. For an order book or a bin packing file, "
            f"use plp-data import. If it is a plan, {SWAPPED}"
        )


def _objective(line: _Line) -> Objective:
    most = 10**WEIGHT_DIGITS - 1
    kind = KINDS[line.whole(0, "the exponent", 1, 2) - 1]
    weights = [
        Fraction(
            line.whole(2 * goal - 1, f"the numerator of a{goal}", 0, most),
            line.whole(2 * goal, f"the denominator of a{goal}", 1, most),
        )
        for goal in (1, 2, 3)
    ]
    return Objective(kind, weights)


def require_plain_rules(instance: Instance) -> None:
    cure = "use JSON: export it as .json, or give a command {instance} in place of {instance_txt}"
    refuse_rules(instance, "plain numbers", cure)


def plain_instance_chunks(instance: Instance) -> Iterator[bytes]:
    """Yield the file's bytes. Capacities are rounded down to integers, which allows the same plans."""
    require_plain_rules(instance)
    data = problem_data(instance)
    *limits, total = (NO_LIMIT if limit == UNLIMITED else limit for limit in data.row_limits.tolist())
    weights = [part for weight in instance.objective.weights for part in weight.as_integer_ratio()]
    for row in ([instance.k, instance.n, len(limits)], [data.power, *weights], [total], limits):
        yield (" ".join(map(str, row)) + "\n").encode()
    columns = instance.demands, instance.priorities, instance.product_indices + 1
    for start in range(0, instance.k, _ROWS_PER_CHUNK):
        parts = (column[start : start + _ROWS_PER_CHUNK].tolist() for column in columns)
        yield "".join(map("{} {} {}\n".format, *parts)).encode()
