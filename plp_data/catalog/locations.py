"""Find the folders in which the shipped data lies."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def data_folder(name: str) -> Path:
    """Return the folder of the schemas or datasets: in the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def records_folder(chosen: Path | None) -> Path:
    """Return the folder whose registry a command checks or changes.

    It is the chosen one, else ./datasets if that holds a registry, else the one that ships with the package.
    """
    if chosen is not None:
        return chosen
    return Path("datasets") if Path("datasets", "registry.json").is_file() else data_folder("datasets")


def is_installed_copy(folder: Path) -> bool:
    return folder.resolve().parent == _PACKAGE
