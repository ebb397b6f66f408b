"""What every import returns."""

from typing import NamedTuple

from plp_data.formats.files import FilePath, bare_name
from plp_data.model.errors import printable
from plp_data.model.instance import Instance


class Imported(NamedTuple):
    """An instance, with an account of how its file was read."""

    instance: Instance
    scale: int  # demands are the quantities times this
    choices: dict[str, str]
    skipped: dict[int, str]  # by row number, the reason
    warnings: list[str]


def name_after(path: FilePath) -> str:
    return "imported" if path == "-" else printable(bare_name(path))
