"""Find the folders in which the shipped data lies."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def data_folder(name: str) -> Path:
    """Return the folder of the schemas or datasets: in the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def records_folder(chosen: Path | None) -> Path:
    """Return the folder whose sets a command checks or changes.

    It is the chosen one, else the current one if that is a set, else ./datasets if that holds a registry,
    else the one that ships with the package.
    """
    if chosen is not None:
        return chosen
    if Path("dataset.json").is_file() and Path("recipes.jsonl").is_file():
        return Path()
    local = Path("datasets")
    holds_sets = (local / "registry.json").is_file() or any(local.glob("*/registry.json"))
    return local if holds_sets else data_folder("datasets")


def is_installed_copy(folder: Path) -> bool:
    return _PACKAGE in folder.resolve().parents
