"""The protocol by which a program in any language acts as a solver."""

import difflib
import re
import shlex
import shutil
import signal
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from plp_data.execution.answers import Finding
from plp_data.execution.processes import Ending, run_program
from plp_data.formats.files import read_bytes
from plp_data.formats.instances import write_instance
from plp_data.formats.solutions import solution_from_bytes
from plp_data.model.errors import InputError, ParameterError, printable, shown
from plp_data.model.instance import Instance
from plp_data.model.solution import Solution

PLACEHOLDERS = ("instance", "solution", "time_limit", "seed")
GRACE_SECONDS = 5.0
_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_SHELL_WORDS = {"|", "||", "&&", "&", ";", "<", ">", ">>", "2>", "2>&1"}
# 4 is how plp-data itself says that it found no feasible plan.
_ORDERLY_EXITS = (0, 4)


class Answer(NamedTuple):
    solution: Solution
    seconds: float


def split_command(text: str) -> tuple[str, ...]:
    try:
        words = tuple(shlex.split(text))
    except ValueError as error:
        raise ParameterError(f"--command: {str(error).lower()} in {shown(text)}") from None
    if not words:
        raise ParameterError("--command: it is empty; give a program, as in './solver {instance} {solution}'")
    if operators := _SHELL_WORDS.intersection(shlex.split(text, posix=False)):
        raise ParameterError(f"--command: no shell is used, so {min(operators)} has no effect; use a script")
    for name in _PLACEHOLDER.findall(text):
        if name not in PLACEHOLDERS and (
            close := difflib.get_close_matches(name.lower(), PLACEHOLDERS, 1, 0.85)
        ):
            raise ParameterError(f"--command: unknown placeholder {{{name}}}; did you mean {{{close[0]}}}?")
    return words


def require_program(words: Sequence[str]) -> None:
    if shutil.which(words[0]) is None:
        raise ParameterError(
            f"--command: the program {shown(words[0])} was not found or is not executable; "
            "give its path, as in ./solver"
        )


@attrs.frozen
class Command:
    """A program, with placeholders among its words."""

    words: tuple[str, ...]
    time_limit: float
    seed: int = 0
    zero_based: bool = False
    grace: float = GRACE_SECONDS

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in word for word in self.words)

    def filled(self, instance: Path, solution: Path) -> list[str]:
        limit = int(self.time_limit) if self.time_limit % 1 == 0 else self.time_limit
        values = dict(zip(PLACEHOLDERS, map(str, (instance, solution, limit, self.seed)), strict=True))
        return [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self.words]

    def __call__(self, instance: Instance) -> Solution:
        return self.run(instance).solution

    def run(self, instance: Instance, cancel: threading.Event | None = None) -> Answer:
        """Raises a Finding for a crash, a hang or output that is no plan."""
        with tempfile.TemporaryDirectory(prefix="plp-run-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            given, wanted = folder / "instance.json", folder / "solution.json"
            write_instance(instance, given)
            before = given.read_bytes()
            stdin = None if self.uses("instance") else given
            try:
                ending = run_program(
                    self.filled(given, wanted), folder, self.time_limit + self.grace, stdin, cancel
                )
            except OSError as error:
                raise Finding("crash", "the program to start", str(error)) from None
            self._check_ending(ending, folder)
            if not given.is_file() or given.read_bytes() != before:
                raise Finding("changed instance", "the instance file left as it was", "it was changed")
            output = wanted if self.uses("solution") else folder / "stdout"
            return Answer(self._read(output, instance, ending), ending.seconds)

    def _check_ending(self, ending: Ending, folder: Path) -> None:
        if ending.flooded:
            raise Finding("bad output", "a plan", "output past the limit for a file")
        if ending.code is None:
            expected = f"an end within the time limit of {self.time_limit:g} s, and {self.grace:g} s of grace"
            raise Finding("hang", expected, "it was still running, and was killed")
        if ending.code not in _ORDERLY_EXITS:
            how = (
                f"exit code {ending.code}"
                if ending.code > 0
                else f"the signal {signal.strsignal(-ending.code)}"
            )
            raise Finding("crash", "exit code 0", how + _last_lines(folder / "stderr"))

    def _read(self, output: Path, instance: Instance, ending: Ending) -> Solution:
        if ending.code == 4 and not (output.is_file() and output.stat().st_size):
            return Solution(status="unknown")
        if not output.is_file():
            raise Finding("bad output", "a plan in the file {solution}", "no such file was written")
        try:
            return solution_from_bytes(read_bytes(output), instance, zero_based=self.zero_based)
        except InputError as error:
            error.file = None
            raise Finding("bad output", "a well-formed plan", f"{error}{_last_lines(output)}") from None


def _last_lines(path: Path) -> str:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 800, 0))
        lines = stream.read(800).decode(errors="replace").strip().splitlines()[-8:]
    return "".join(f"\n  | {printable(line)}" for line in lines)
