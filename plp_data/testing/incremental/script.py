"""This module writes a failure as Python that repeats it."""

import sys
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from plp_data.model.instance import Instance

_LONG_RUN = 8
_IMPORTS = {"suppress(": "from contextlib import suppress", "Fraction(": "from fractions import Fraction"}


def script(factory: Callable[..., Any], instance: Instance, lines: Sequence[str]) -> str:
    """Return the lines as a script, after the imports and the instance that they need."""
    body = "\n".join([f"instance = {_instance_source(instance)}", *_with_loops(lines)])
    imports = [line for use, line in _IMPORTS.items() if use in body]
    ours = [name for name in ("Instance", "Objective", "Product") if f"{name}(" in body]
    imports.append(f"from plp_data import {', '.join(ours)}")
    name, module = factory_name(factory), getattr(factory, "__module__", "__main__")
    if module != "__main__" and getattr(sys.modules.get(module), name, None) is factory:
        imports.append(f"from {module} import {name}")
    return "\n".join([*imports, body])


def factory_name(factory: Callable[..., Any]) -> str:
    name = getattr(factory, "__name__", "")
    return name if name.isidentifier() and name not in ("evaluator", "instance", "fresh") else "factory"


def list_source(values: Sequence[Any]) -> str:
    """Return the list as Python in which long runs are short, as in "[1] * 64 + [2]"."""
    pieces: list[str] = []
    loose: list[Any] = []
    for value, run in groupby(values):
        if (length := len(list(run))) < _LONG_RUN:
            loose += [value] * length
            continue
        if loose:
            pieces.append(repr(loose))
        pieces.append(f"[{value!r}] * {length}")
        loose = []
    return " + ".join([*pieces, repr(loose)] if loose else pieces)


def _instance_source(instance: Instance) -> str:
    """Unlike `repr`, this writes an instance of any size, and leaves out all defaults."""
    defaults = _arguments(Instance(periods=instance.periods, demands=instance.demands))
    written = (
        f"{name}={list_source(value) if isinstance(value, list) else repr(value)}"
        for name, value in _arguments(instance).items()
        if name in ("periods", "demands") or value != defaults.get(name)
    )
    return f"Instance({', '.join(written)})"


def _arguments(instance: Instance) -> dict[str, Any]:
    given = instance.__getstate__()
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in given.items()}


def _with_loops(lines: Sequence[str]) -> list[str]:
    """Put a line, or a pair of lines, that repeats four times or more into a loop."""
    written, place = [], 0
    while place < len(lines):
        for width in (1, 2):
            block, times = lines[place : place + width], 1
            while lines[place + times * width : place + (times + 1) * width] == block:
                times += 1
            if times >= 4:
                written += [f"for _ in range({times}):", *(f"    {line}" for line in block)]
                place += times * width
                break
        else:
            written.append(lines[place])
            place += 1
    return written
