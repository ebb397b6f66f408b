"""The API reference is built from docstrings, so each public name has a whole one, whose examples run."""

import doctest
import inspect
from functools import cached_property

import griffe
import pytest

import plp_data
import reference_solver
from plp_data import strategies, testing

MODULES = (plp_data, strategies, testing, reference_solver)


def members(cls):
    """The public methods and properties that the class itself defines."""
    for name, member in vars(cls).items():
        if not name.startswith("_"):
            if isinstance(member, property | cached_property):
                yield name, member
            elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                yield name, getattr(cls, name)


def public_names():
    for module in MODULES:
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                place = f"{module.__name__}.{name}"
                yield pytest.param(module, value, id=place)
                for member_name, member in members(value) if inspect.isclass(value) else ():
                    yield pytest.param(module, member, id=f"{place}.{member_name}")


def own_docstring(value):
    """Not an inherited one. A class may describe its parameters under `__init__`."""
    parts = [value]
    if inspect.isclass(value) and "Args:" in (getattr(vars(value).get("__init__"), "__doc__", None) or ""):
        parts.append(value.__init__)
    return "\n\n".join(inspect.cleandoc(part.__doc__ or "") for part in parts)


def omissions(value):
    text = own_docstring(value)
    if not text.strip():
        return ["a docstring"]
    plain_error = inspect.isclass(value) and issubclass(value, Exception) and "__init__" not in vars(value)
    if plain_error or not callable(value):
        return []
    sections = griffe.Docstring(text).parse("google", warnings=False)

    def listed(*kinds):
        entries = [entry for section in sections if section.kind.value in kinds for entry in section.value]
        return {entry.name.lstrip("*") for entry in entries if entry.description}

    signature = inspect.signature(value)
    parameters = {name for name in signature.parameters if name != "self"}
    missing = sorted(parameters - listed("parameters", "other parameters", "attributes"))
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        missing += [f"no parameter is called {name}" for name in sorted(listed("parameters") - parameters)]
    has_result = not inspect.isclass(value) and signature.return_annotation not in (None, "None")
    if has_result and not listed("returns", "yields"):
        missing.append("the result")
    return missing


@pytest.mark.parametrize(("module", "value"), list(public_names()))
def test_the_docstring_is_whole_and_its_examples_run(module, value, tmp_path, monkeypatch):
    """Examples start in an empty folder, with the public names of their module and of `plp_data`."""
    assert omissions(value) == []
    monkeypatch.chdir(tmp_path)
    names = {name: getattr(source, name) for source in (plp_data, module) for name in source.__all__}
    names |= {"plp_data": plp_data, "reference_solver": reference_solver}
    examples = doctest.DocTestParser().get_doctest(own_docstring(value), names, "docstring", None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples).failed == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (None, ["a docstring"]),
        ("Doubles x.", ["x", "the result"]),
        ("Doubles.\n\nArgs:\n    y: A number.\n\nReturns:\n    Twice it.", ["x", "no parameter is called y"]),
        ("Doubles.\n\nArgs:\n    x: A number.\n\nReturns:\n    Twice it.", []),
    ],
)
def test_omissions_are_found(text, expected):
    def double(x) -> int:
        return 2 * x

    double.__doc__ = text
    assert omissions(double) == expected
