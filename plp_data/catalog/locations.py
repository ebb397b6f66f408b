"""Where the shipped data lies."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def data_folder(name: str) -> Path:
    """The schemas or the datasets: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def is_installed_copy(folder: Path) -> bool:
    return folder.resolve().parent == _PACKAGE
