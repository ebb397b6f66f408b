"""The result of an import, be it of an order book or of a bin packing file."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from plp_data.formats.files import FilePath, bare_name
from plp_data.model.errors import printable
from plp_data.model.instance import Instance


class Imported(NamedTuple):
    """An instance, with an account of how its file was read.

    Attributes:
        instance: The instance that was made.
        scale: The number by which the file's quantities were multiplied to make whole demands.
        choices: What was decided in reading the file, in words, by topic.
        skipped: The reason for each row that was left out, by the row's number.
        warnings: What may have been misread, each with its rows and its cure.
    """

    instance: Instance
    scale: int
    choices: dict[str, str]
    skipped: dict[int, str]
    warnings: list[str]


def name_after(path: FilePath) -> str:
    """Return the name that an instance gets from its file."""
    return "imported" if path == "-" else printable(bare_name(path))


def whole_scale(numbers: Iterable[Fraction]) -> int:
    """Return the least power of ten that makes all these decimal numbers whole."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        while scale % denominator:
            scale *= 10
    return scale
