"""The protocol by which a program in any language acts as a solver."""

import difflib
import re
import shlex
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from subprocess import list2cmdline

import attrs

from plp_data.execution import processes
from plp_data.execution.answers import Fault
from plp_data.execution.streams import PlanStream
from plp_data.formats.files import read_bytes
from plp_data.formats.instances import write_instance
from plp_data.formats.plain_instances import plain_instance_chunks
from plp_data.formats.solutions import solution_from_bytes
from plp_data.model.errors import InputError, ParameterError, printable, shown
from plp_data.model.instance import Instance
from plp_data.model.limits import MAX_FILE_BYTES
from plp_data.model.solution import Solution

PLACEHOLDERS = ("instance", "instance_txt", "solution", "time_limit", "seed")
GRACE_SECONDS = 5.0
STARTED_VARIABLE = "PLP_DATA_STARTED"  # when the clock started, in seconds since 1970
_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
_SHELL_WORDS = {"|", "||", "&&", "&", ";", "<", ">", ">>", "2>", "2>&1"}
_NO_FEASIBLE_PLAN = 4  # the exit code by which plp-data itself says so
_FILES = ("instance.json", "instance.txt", "solution.json", "stdout", "stderr")


def split_command(text: str) -> tuple[str, ...]:
    """As a POSIX shell would, but on Windows a backslash is an ordinary character."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", "" if processes.WINDOWS else "\\"
    try:
        words = tuple(lexer)
    except ValueError as error:
        raise ParameterError(f"command: {str(error).lower()} in {shown(text)}") from None
    if not words:
        raise ParameterError("command: it is empty; give a program, as in './solver {instance} {solution}'")
    if operators := _SHELL_WORDS.intersection(shlex.split(text, posix=False)):
        raise ParameterError(f"command: no shell is used, so {min(operators)} has no effect; use a script")
    for name in _PLACEHOLDER.findall(text):
        close = difflib.get_close_matches(name.lower(), PLACEHOLDERS, 1, 0.85)
        if close and name not in PLACEHOLDERS:
            raise ParameterError(f"command: unknown placeholder {{{name}}}; did you mean {{{close[0]}}}?")
    return words


def join_command(words: Sequence[str]) -> str:
    """For the user to paste into this platform's shell."""
    return list2cmdline(words) if processes.WINDOWS else shlex.join(words)


def require_program(words: Sequence[str]) -> None:
    if shutil.which(words[0]) is None:
        cure = "give its path, as in ./solver"
        raise ParameterError(f"command: {shown(words[0])} was not found or is not executable; {cure}")


@attrs.frozen
class Command:
    """A program, with placeholders among its words."""

    words: tuple[str, ...]
    time_limit: float
    seed: int = 0
    zero_based: bool = False
    grace: float = GRACE_SECONDS
    environment: Mapping[str, str] = {}

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in word for word in self.words)

    @property
    def reads_standard_input(self) -> bool:
        return not (self.uses("instance") or self.uses("instance_txt"))

    def filled(self, instance: Path, solution: Path, numbers: Path | None = None) -> list[str]:
        limit = int(self.time_limit) if self.time_limit % 1 == 0 else self.time_limit
        fillings = instance, numbers, solution, limit, self.seed
        values = dict(zip(PLACEHOLDERS, map(str, fillings), strict=True))
        return [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self.words]

    def __call__(self, instance: Instance) -> Solution:
        return self.run(instance)[0]

    def run(
        self, instance: Instance, cancel: threading.Event | None = None, stream: PlanStream | None = None
    ) -> tuple[Solution, float]:
        """The answer and its seconds. Raises a Fault for a crash, a hang or output that is no plan.

        `stream` hears the standard output, unless the answer itself comes that way.
        """
        with tempfile.TemporaryDirectory(prefix="plp-run-", ignore_cleanup_errors=True) as folder:
            given, numbers, wanted, out, err = (Path(folder, name) for name in _FILES)
            write_instance(instance, given)
            before = {given: given.read_bytes()}
            if self.uses("instance_txt"):
                before[numbers] = b"".join(plain_instance_chunks(instance))
                numbers.write_bytes(before[numbers])
            words, stdin = self.filled(given, wanted, numbers), given if self.reads_standard_input else None

            def flooded() -> bool:
                return max(out.stat().st_size, err.stat().st_size) > MAX_FILE_BYTES

            def give_up() -> bool:
                return flooded() or (cancel is not None and cancel.is_set())

            out.touch()
            started, environment = (
                time.perf_counter(),
                {**self.environment, STARTED_VARIABLE: str(time.time())},
            )
            try:
                with (
                    stream.pipe(started) if stream and self.uses("solution") else nullcontext(out) as stdout,
                    processes.child_process(
                        words, stdin=stdin, stdout=stdout, stderr=err, environment=environment
                    ) as child,
                ):
                    code = processes.wait_for(child, self.time_limit + self.grace, give_up)
                    seconds = time.perf_counter() - started
                if stream:
                    stream.seconds = seconds
            except OSError as error:
                raise Fault("crash", "the program to start", str(error)) from None
            if flooded():
                raise Fault("bad output", "a plan", "output past the limit for a file")
            self._check_exit(code, err)
            if any(not path.is_file() or path.read_bytes() != data for path, data in before.items()):
                raise Fault("changed instance", "the instance file left as it was", "it was changed")
            return self._read(wanted if self.uses("solution") else out, instance, code), seconds

    def _check_exit(self, code: int | None, stderr: Path) -> None:
        if code is None:
            expected = f"an end within the time limit of {self.time_limit:g} s, and {self.grace:g} s of grace"
            raise Fault("hang", expected, "it was still running, and was killed")
        if code not in (0, _NO_FEASIBLE_PLAN):
            how = f"exit code {code}" if code > 0 else f"the signal {signal.strsignal(-code)}"
            raise Fault("crash", "exit code 0", how + _last_lines(stderr))

    def _read(self, output: Path, instance: Instance, code: int | None) -> Solution:
        if code == _NO_FEASIBLE_PLAN and not (output.is_file() and output.stat().st_size):
            return Solution(status="unknown")
        if not output.is_file():
            raise Fault("bad output", "a plan in the file {solution}", "no such file was written")
        try:
            return solution_from_bytes(read_bytes(output), instance, zero_based=self.zero_based)
        except InputError as error:
            error.file = None
            raise Fault("bad output", "a well-formed plan", f"{error}{_last_lines(output)}") from None


def _last_lines(path: Path) -> str:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 800, 0))
        lines = stream.read(800).decode(errors="replace").strip().splitlines()[-8:]
    return "".join(f"\n  | {printable(line)}" for line in lines)
