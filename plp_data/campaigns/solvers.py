"""From what a user names as a solver to the command that runs it."""

import json
import pkgutil
import re
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from plp_data.campaigns.records import Campaign, SolverSpec
from plp_data.campaigns.runner import WRONG_PARAMETERS
from plp_data.catalog.members import Member
from plp_data.execution.command import GRACE_SECONDS, Command, require_program, split_command
from plp_data.execution.function import Function
from plp_data.execution.processes import child_process, our_python_path
from plp_data.formats.plain_instances import require_plain_rules
from plp_data.model.errors import ParameterError, printable, shown

_RUNNER = (sys.executable, "-m", "plp_data.campaigns.runner")
_HAS_FILES = re.compile(r"\{(instance|instance_txt|solution)\}")
_ready: set[tuple[str, str]] = set()  # our solvers and parameters that this process has checked and compiled
_compiling = threading.Lock()


def solver_specs(
    solvers: Sequence[str | Function], commands: Sequence[str], labels: Sequence[str] | None
) -> tuple[SolverSpec, ...]:
    found = [*map(_spec_of, solvers), *map(_command_spec, commands)]
    if not found:
        raise ParameterError("name at least one solver or command")
    if labels and (len(set(labels)) != len(labels) or len(labels) != len(found) or not all(labels)):
        raise ParameterError(f"labels: expected {len(found)} different ones, for the solvers, then commands")
    uses = Counter(solver.label for solver in found)
    labels = labels or [s.label + f" ({place})" * (uses[s.label] > 1) for place, s in enumerate(found, 1)]
    return tuple(attrs.evolve(s, label=label) for label, s in zip(labels, found, strict=True))


def _spec_of(solver: str | Function) -> SolverSpec:
    if callable(solver):
        solver = _import_name(solver)
    ours = pkgutil.resolve_name("reference_solver.solving:SOLVERS")
    if isinstance(solver, str):
        name, *settings = solver.split() or [""]
        if (name in ours or re.fullmatch(r"[\w.]+:[\w.]+", name)) and not _HAS_FILES.search(solver):
            kind = "ours" if name in ours else "function"
            return SolverSpec(" ".join([name, *settings]), kind, name, _parameters(split_command(solver)))
        if re.search(r"[\s/\\]", solver):
            return _command_spec(solver)
    raise ParameterError(f"solver: expected {', '.join(ours)} or module:function, got {shown(solver)}")


def _parameters(words: Sequence[str]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for word in words[1:]:
        name, equals, text = word.partition("=")
        if not (name.isidentifier() and equals and text):
            raise ParameterError(f"{words[0]}: expected NAME=VALUE, as in cooling=0.9, got {shown(word)}")
        if name in parameters:
            raise ParameterError(f"{words[0]}: {name} is given twice")
        if name in ("time_limit", "seed", "iterations", "on_plan"):
            raise ParameterError(f"{words[0]}: {name} is set by the campaign, the same for all solvers")
        parameters[name] = parameter_value(text)
    return parameters


def parameter_value(text: str) -> Any:
    """A number, true, false, none, a list of those with commas between them, or else the text itself."""
    if "," in text:
        return [parameter_value(part) for part in text.strip("[]()").split(",") if part]
    if re.fullmatch(r"[+-]?\d{1,100}", text):
        return int(text)
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d\d?)?", text.lower()):
        return float(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def _import_name(function: Function) -> str:
    module, name = getattr(function, "__module__", ""), getattr(function, "__qualname__", "")
    if module == "__main__" or getattr(sys.modules.get(module), name, None) is not function:
        cure = "each run is a process of its own, so define it at the top of a module, and import it"
        raise ParameterError(f"solver: {shown(name or function)} cannot be imported; {cure}")
    return f"{module}:{name}"


def _command_spec(command: str) -> SolverSpec:
    words = split_command(command)
    script = next((word for word in words[1:3] if re.fullmatch(r"[^{}\s-][^{}\s]*\.\w+", word)), words[0])
    return SolverSpec(Path(script).name, "command", command)


def require_runnable(solver: SolverSpec) -> None:
    """A slip of the pen should not become a campaign of crashes. This also compiles our solvers."""
    if solver.kind == "command":
        require_program(split_command(solver.spec))
        return
    if (setting := (solver.spec, json.dumps(solver.parameters))) in _ready:
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        words, errors = [*_RUNNER, *setting], Path(scratch, "stderr")
        with child_process(words, stderr=errors, environment=our_python_path()) as child:
            if exit_code := child.wait():
                reason = printable(errors.read_text(errors="replace").strip().rpartition("\n")[2])
                misnamed = solver.kind == "function" and exit_code != WRONG_PARAMETERS
                cure = "; it must be importable from this folder" if misnamed else ""
                raise ParameterError(f"{solver.spec}: {reason}{cure}")
    if solver.kind == "ours":
        _ready.add(setting)


def require_known_rules(solvers: Sequence[SolverSpec], members: Iterable[Member]) -> None:
    """A solver that would refuse an instance's rules should do so once, not in a campaign of crashes."""
    require_of_ours = pkgutil.resolve_name("reference_solver.solving:require_known_rules")
    ours = [solver.spec for solver in solvers if solver.kind == "ours"]
    reads_numbers = any(solver.kind == "command" and "{instance_txt}" in solver.spec for solver in solvers)
    for member in members:
        if member.plain or not (ours or reads_numbers):
            continue
        instance = member.load()
        try:
            for name in ours:
                require_of_ours(instance, name)
            if reads_numbers:
                require_plain_rules(instance)
        except ParameterError as error:
            raise ParameterError(f"{printable(member.name)}: {error}") from None


def libraries_of(solver: SolverSpec) -> str | None:
    """Their versions on this machine. What a function or a command depends on is not known."""
    if solver.kind != "ours":
        return None
    library_versions = pkgutil.resolve_name("reference_solver.libraries:library_versions")
    return str(library_versions(solver.spec, solver.parameters))


def _compile(solver: SolverSpec) -> None:
    """A worker's other threads wait, so that no timed run starts beside the compiler."""
    with _compiling:
        if solver.kind == "ours" and all(name != solver.spec for name, _ in _ready.copy()):
            require_runnable(attrs.evolve(solver, parameters={}))


def command_for(campaign: Campaign, solver: SolverSpec, seed: int) -> Command:
    """Called on the machine that does the run, whose Python it names, and which compiles first."""
    _compile(solver)
    if solver.kind == "command":
        words = split_command(solver.spec)
        for name, value in solver.parameters.items():
            words = tuple(word.replace(f"{{{name}}}", str(value)) for word in words)
        return Command(words, campaign.time_limit, seed, campaign.zero_based, GRACE_SECONDS)
    words = (*_RUNNER, solver.spec, json.dumps(solver.parameters))
    words += ("{instance}", "{solution}", "{time_limit}", "{seed}", str(campaign.iterations))
    return Command(words, campaign.time_limit, seed, grace=GRACE_SECONDS, environment=our_python_path())
