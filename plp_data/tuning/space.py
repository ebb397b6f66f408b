"""The parameters to tune, and the solver that takes a setting of them."""

import math
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress

import attrs

from plp_data.execution.command import PLACEHOLDERS, split_command
from plp_data.model.errors import ParameterError, shown

Value = int | float | str
Setting = dict[str, Value]

_SYNTAX = "write 0.5..0.99 (real), 1..20 (whole), 0.001..10:log or a,b,c"


@attrs.frozen
class Range:
    """Both ends are included."""

    low: float
    high: float
    whole: bool
    log: bool

    def rounded(self, value: float) -> float:
        """To the digits that tell thousands of values apart, so that a setting can be read and typed."""
        if self.whole:
            return int(value)
        narrowness = max(abs(self.low), abs(self.high)) / (self.high - self.low)
        digits = 4 + max(round(math.log10(narrowness)), 0)
        return min(max(float(f"{value:.{digits}g}"), self.low), self.high)


Domain = Range | tuple[Value, ...]


def value_of(text: str) -> Value:
    """A number only where it is written back the same, so that a program gets "007" as "007"."""
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if str(number := kind(text)) == text and math.isfinite(number):
                return number
    return text


def domain_of(name: str, text: str) -> Domain:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][\w-]*", name):
        raise ParameterError(f"parameter: {shown(name)} is no name; write one as in cooling=0.5..0.99")
    if name in PLACEHOLDERS:
        raise ParameterError(f"parameter {name}: each run is given that already; choose another name")
    if not isinstance(text, str):
        raise ParameterError(f"parameter {name}: expected text, got {shown(text)}; {_SYNTAX}")
    if "," in text and not re.fullmatch(r"[\d,]+\.\.[\d,]+(:log)?", text):
        choices = [choice.strip() for choice in text.split(",")]
        values = tuple(map(value_of, choices))
        if all(choices) and len(set(values)) == len(values):
            return values
        raise ParameterError(f"parameter {name}: a choice in {shown(text)} is empty or repeated")
    ends = text.removesuffix(":log").split("..")
    whole = all(re.fullmatch(r"\s*[+-]?\d+\s*", end) for end in ends)
    try:
        low, high = map(int if whole else float, ends)
        if "..." in text:
            raise ValueError
    except ValueError:
        raise ParameterError(f"parameter {name}: cannot read {shown(text)}; {_SYNTAX}") from None
    largest = 2**53 if whole else 1e300
    if not -largest <= low < high <= largest:
        raise ParameterError(f"parameter {name}: {shown(text)} must run from a finite number to a higher one")
    if text.endswith(":log") and low <= 0:
        raise ParameterError(f"parameter {name}: a logarithmic range must start above 0")
    return Range(low, high, whole, text.endswith(":log"))


def corner(space: Mapping[str, Domain], *, high: bool) -> Setting:
    ends = {name: (d.low, d.high) if isinstance(d, Range) else (d[0], d[-1]) for name, d in space.items()}
    return {name: pair[high] for name, pair in ends.items()}


def setting_text(setting: Mapping[str, Value]) -> str:
    return " ".join(f"{name}={shlex.quote(str(value))}" for name, value in setting.items())


@attrs.frozen
class Target:
    """The solver that is tuned: a command with placeholders, or one of ours or a function."""

    text: str
    is_command: bool

    def require_takes(self, space: Mapping[str, Domain], default: Setting) -> None:
        for name in default.keys() - space.keys():
            raise ParameterError(
                f"default: {shown(name)} is not tuned; the parameters are {', '.join(space)}"
            )
        for name in space:
            if self.is_command and f"{{{name}}}" not in self.text:
                raise ParameterError(f"command: it has no {{{name}}}; put that where the value belongs")
            if self.is_command and name not in default:
                cure = f"give the value to compare with, as in --default {name}=VALUE"
                raise ParameterError(f"a command needs a default for {name}; {cure}")
            if not self.is_command and re.search(rf"\s{name}=", self.text):
                cure = f"to compare with that value, give it as --default {name}=VALUE"
                raise ParameterError(f"solver: {name} is both fixed and tuned; {cure}")

    def with_setting(self, setting: Setting) -> str:
        """As `bench` takes it. A value stays inside its word of a command, whatever it holds."""
        if not self.is_command:
            return f"{self.text} {setting_text(setting)}".strip()
        # Marked first, or {seeds} would be refused as a slip for {seed}.
        marked = re.sub(r"\{([\w-]+)\}", lambda m: f"\0{m[1]}\0" if m[1] in setting else m[0], self.text)
        words = [re.sub("\0(.*?)\0", lambda m: str(setting[m[1]]), word) for word in split_command(marked)]
        return " ".join(word if re.fullmatch(r"\{\w+\}", word) else shlex.quote(word) for word in words)
