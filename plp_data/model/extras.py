"""This module tells the user how to install an optional dependency that is missing."""

import importlib.util

from plp_data.model.errors import ParameterError

_MODULES = {"report": "matplotlib", "excel": "openpyxl", "cluster": "distributed", "tune": "optuna"}


def require_extra(extra: str, purpose: str, module: str | None = None) -> None:
    if importlib.util.find_spec(module or _MODULES[extra]) is None:
        raise ParameterError(
            f'{purpose} needs the extra "{extra}": in your clone of plp-data, run pip install ".[{extra}]"'
        )
