"""The plp-dataset/1 file gives a set its name, and lists the factors that it varies."""

from pathlib import Path
from typing import Any

import attrs

from plp_data.catalog.names import check_name
from plp_data.catalog.recipes import Recipe
from plp_data.formats.files import Content, read_bytes
from plp_data.formats.json_text import check_format, check_object, json_text, parse_json
from plp_data.model.errors import Faults, InputError, in_file, shown
from plp_data.tables.text import decode

FORMAT = "plp-dataset/1"


@attrs.frozen
class Manifest:
    """Without `stores_training`, training instances have no files and are generated when they are needed."""

    name: str
    description: str = ""
    factors: tuple[str, ...] = ()
    stores_training: bool = True

    def stores(self, recipe: Recipe) -> bool:
        return recipe.split == "test" or self.stores_training or recipe.generator is None


def manifest_chunks(manifest: Manifest) -> Content:
    fields = {"format": FORMAT} | attrs.asdict(manifest) | {"factors": list(manifest.factors)}
    lines = ",\n ".join(f'"{key}": {json_text(value)}' for key, value in fields.items())
    return [f"{{{lines}}}\n".encode()]


def read_manifest(path: Path) -> Manifest:
    with in_file(str(path)):
        document, faults = parse_json(decode(read_bytes(path))), Faults()
        check_format(document, FORMAT)
        check_object(document, "", ("format", "name"), attrs.fields_dict(Manifest), faults)
        faults.raise_any()
        del document["format"]
        factors: Any = document.pop("factors", [])
        if not isinstance(factors, list):
            raise InputError(f"factors: expected a list of names, got {shown(factors)}")
        manifest = Manifest(**document, factors=tuple(factors))
        check_manifest(manifest)
        return manifest


def check_manifest(manifest: Manifest) -> None:
    check_name(manifest.name, "the set's name")
    if not isinstance(manifest.description, str):
        raise InputError(f"description: expected text, got {shown(manifest.description)}")
    if not isinstance(manifest.stores_training, bool):
        raise InputError(f"stores_training: expected true or false, got {shown(manifest.stores_training)}")
    for factor in manifest.factors:
        if not (isinstance(factor, str) and factor.isascii() and factor.isidentifier()):
            raise InputError(f"factors: expected names such as demand_cv, got {shown(factor)}")
    if len(set(manifest.factors)) < len(manifest.factors):
        raise InputError("factors: a name is listed twice; keep one")
