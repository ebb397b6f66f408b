"""The quantities of an imported book, which the import may have scaled to make them whole."""

from collections.abc import Callable
from fractions import Fraction

from plp_data.model.instance import Instance
from plp_data.model.numbers import decimal_text


def import_scale(instance: Instance) -> int:
    """The power of ten by which an import multiplied the user's quantities, as its source records it."""
    source = instance.source or {}
    scale = source.get("scale") if "importer" in source else 1
    return scale if type(scale) is int and str(scale).rstrip("0") == "1" and scale < 10**100 else 1


def quantity_writer(instance: Instance) -> Callable[[int], str]:
    """Writes a demand or a load as the user's book would have it."""
    scale = import_scale(instance)
    return lambda amount: str(decimal_text(Fraction(int(amount), scale)))
