"""This module builds the error that every check raises for a fault."""

from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from plp_data.testing.solver_check import Counterexample


class CheckFailed(AssertionError):
    """A check found a fault.

    Attributes:
        instance: The smallest instance found that shows it.
        kind: The fault in a word or two, such as "crash" or "false status".
        expected: What a correct answer would have been.
        got: What came instead.
        notes: Further lines of the message, such as "passes with 64 orders, fails with 65".
        script: Python that repeats a failure of `check_incremental`. The other checks leave it empty.
    """

    __module__ = "plp_data.testing"

    instance: Instance
    kind: str
    expected: str
    got: str
    notes: tuple[str, ...]
    script: str = ""


def _require_callable(function: object) -> None:
    if not callable(function):
        raise TypeError(f"expected a function to check, got {type(function).__name__}")


def _raise(found: Counterexample | None) -> None:
    __tracebackhide__ = True
    if found is not None:
        raise _failure(found) from found.fault.__cause__


def _failure(found: Counterexample) -> CheckFailed:
    instance, fault, context = found
    lines = [fault.kind, f"expected: {fault.expected}", f"got:      {fault.got}", *context]
    if rules := problem_data(instance).rules:
        lines.append(f"rules:    {', '.join(rules)}")
    error = CheckFailed("\n".join([*lines, f"instance: {instance!r}"]))
    error.instance, error.kind, error.expected, error.got, error.notes = instance, *fault.args, context
    return error
