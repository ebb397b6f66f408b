"""The paper's reduction of bin packing: bins become periods, and items orders of one product."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from plp_data.formats.files import FilePath, display_name, read_bytes
from plp_data.formats.imported import Imported, name_after, whole_scale
from plp_data.model.arguments import checked_whole
from plp_data.model.errors import InputError, LimitError, ParameterError, in_file, shown, shown_some
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_DEMAND, MAX_ORDERS, MAX_PERIODS, check_sizes
from plp_data.model.numbers import is_moderate, parse_decimal
from plp_data.model.option_names import option
from plp_data.tables.text import decode


class Packing(NamedTuple):
    """One bin packing problem: the capacity of a bin, and the sizes of the items."""

    capacity: Fraction
    sizes: list[Fraction]

    def instance(self, name: str, bins: int) -> Instance:
        scale = whole_scale(self.sizes)
        if max(self.sizes) * scale > MAX_DEMAND:
            raise LimitError(f"a size, made whole, is past the limit of {MAX_DEMAND:,}; round the sizes")
        return Instance(
            name=name,
            periods=bins,
            demands=[int(size * scale) for size in self.sizes],
            priorities=[1] * len(self.sizes),
            capacity=self.capacity * scale,
            products=[Product("item", self.capacity * scale)],
            source={"importer": "binpacking", "scale": scale},
        )


def import_bin_packing(path: FilePath, bins: int, *, name: str | None = None) -> Imported:
    """Make an instance that is feasible exactly if a bin packing file's items fit the bins.

    Args:
        path: An OR-Library or BPPLIB file; "-" is standard input.
        bins: The number of bins, which become periods.
        name: Which instance, if the file has several.

    Returns:
        The `instance`, and the `scale` by which sizes were multiplied to make them whole.

    Raises:
        InputError: The file is missing or malformed.
        ParameterError: `bins` is out of range, or `name` is needed or is not in the file.

    Example:
        >>> import pathlib, plp_data
        >>> _ = pathlib.Path("items.txt").write_text("3\\n10\\n6\\n5\\n4\\n")
        >>> plp_data.import_bin_packing("items.txt", bins=2).instance.demands.tolist()
        [6, 5, 4]
    """
    bins = checked_whole(option("bins"), bins, 1, MAX_PERIODS)
    with in_file(display_name(path)):
        packings = read_packings(decode(read_bytes(path)), name_after(path))
        if name is None and len(packings) == 1:
            (name,) = packings
        if name not in packings:
            wrong = "the file has several instances" if name is None else f"there is no {shown(name)}"
            raise ParameterError(f"{option('name')}: {wrong}; choose from {shown_some(list(packings), 20)}")
        return Imported(packings[name].instance(name, bins), whole_scale(packings[name].sizes), {}, {}, [])


class _Line(NamedTuple):
    number: int
    words: list[str]

    def values(self, meaning: str, *widths: int) -> list[Fraction]:
        """Return the line's numbers, whose count must be one of `widths`. `meaning` goes into the error."""
        numbers = [parse_decimal(word) for word in self.words[:4]]
        usable = [Fraction(n) for n in numbers if n is not None and is_moderate(n) and n >= 0]
        if len(self.words) not in widths or len(usable) < len(self.words) or not usable[0]:
            raise InputError(f"line {self.number}: expected {meaning}, got {shown(' '.join(self.words[:9]))}")
        return usable

    def count(self, value: Fraction) -> int:
        if value.denominator != 1 or not value:
            raise InputError(f"line {self.number}: a count must be a whole number of 1 or more")
        check_sizes(orders=int(value))
        return int(value)


def read_packings(text: str, own_name: str) -> dict[str, Packing]:
    """Return the problems of an OR-Library file by name, or that of a BPPLIB file under `own_name`."""
    if max(text.count("\n"), text.count("\r")) > 3 * MAX_ORDERS:
        raise LimitError(f"the file has more lines than the limit of {MAX_ORDERS:,} orders allows")
    lines = [
        _Line(number, line.split(maxsplit=9))
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]
    remaining = iter(lines)
    first = _next(remaining, "the count")
    count = first.count(first.values("the number of items or of instances", 1)[0])
    packings: dict[str, Packing] = {}
    if len(lines) > 2 and len(lines[2].words) == 3:
        for _ in range(count):
            name = _next(remaining, f"all {count:,} instances")
            head = _next(remaining, "an instance's header")
            capacity, items, _ = head.values("the capacity, the items and the best known count of bins", 3)
            if (key := " ".join(name.words)) in packings:
                raise InputError(f"line {name.number}: a second instance is named {shown(key)}; rename it")
            packings[key] = Packing(capacity, _sizes(remaining, head.count(items), 1))
    else:
        capacity = _next(remaining, "the capacity").values("the capacity", 1)[0]
        packings[own_name] = Packing(
            capacity, _sizes(remaining, count, 2 if len(lines[-1].words) == 2 else 1)
        )
    if extra := next(remaining, None):
        raise InputError(
            f"line {extra.number}: the file goes on past what its count announces; correct the count"
        )
    return packings


def _next(lines: Iterator[_Line], wanted: str) -> _Line:
    if (line := next(lines, None)) is None:
        raise InputError(f"the file ends before {wanted}; is it truncated?")
    return line


def _sizes(lines: Iterator[_Line], count: int, width: int) -> list[Fraction]:
    meaning = "a size above 0 and its multiplicity" if width == 2 else "a size above 0"
    sizes: list[Fraction] = []
    for _ in range(count):
        line = _next(lines, f"all {count:,} sizes")
        size, *copies = line.values(meaning, width)
        check_sizes(orders=len(sizes) + (times := line.count(copies[0]) if copies else 1))
        sizes += [size] * times
    return sizes
