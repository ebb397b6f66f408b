"""Racing rounds of settings against the default, and comparing the winner on other instances.

Resuming is replaying: each round's settings are stored, and `bench` does only the runs that are missing.
"""

import logging
import math
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from pathlib import Path
from statistics import fmean
from typing import Any

import attrs

from plp_data.campaigns.campaign import bench, noting_once, without_solver_notes
from plp_data.campaigns.records import SolverSpec
from plp_data.campaigns.solvers import require_known_rules, require_runnable, solver_specs
from plp_data.catalog.lookup import load
from plp_data.formats.files import FilePath
from plp_data.model.arguments import checked_between, checked_whole, optional_whole
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.extras import require_extra
from plp_data.model.numbers import Number
from plp_data.tuning import folder as storage
from plp_data.tuning.instances import require_same_copies, split, stages, stored, with_objective
from plp_data.tuning.scores import Run, comparison, failed, failure_text, instance_scores
from plp_data.tuning.search import Trial, drop_poor, propose, proposer
from plp_data.tuning.space import Domain, Setting, Target, corner, domain_of, setting_text, value_of


def tune(
    selector: FilePath,
    solver: str | Callable[..., Any],
    parameters: Mapping[str, str],
    folder: FilePath,
    *,
    default: Mapping[str, Any] | None = None,
    trials: int = 30,
    instances: int | None = None,
    held_out: int | None = None,
    compare_on: FilePath | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    batch: int = 5,
    jobs: int | None = None,
    scheduler: str | None = None,
    zero_based: bool = False,
    objective: str | None = None,
    weights: str | Sequence[Number] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Any]:
    """Search for a solver's best parameters, and compare them with its default on other instances.

    Needs the extra "tune". The same call resumes a stopped tuning, and one with more `trials` extends it.

    Args:
        selector: The instances to draw from, as for `bench`. A test split gets a warning.
        solver: One of ours or a function, as for `bench`, or a command with a placeholder for each
            parameter, such as "./mine {instance} {solution} {cooling}".
        parameters: For each name, "0.5..0.99" (real), "1..20" (whole), "0.001..10:log" or "a,b,c".
        folder: Where the results go: a new or empty folder, or that of the same tuning.
        default: The setting to compare with. A command needs a value for every parameter; other solvers
            use their own defaults for the rest.
        trials: Settings to try.
        instances: How many to tune on: by default 12, or half of a smaller set.
        held_out: How many others to compare on: by default up to 12, or all of `compare_on`.
        compare_on: A set to take those from, instead of `selector`. Instances tuned on are left out.
        seeds: Runs of a setting on each instance, with seeds from 1.
        time_limit: Seconds for each run: by default 10, or 600 with `iterations`.
        iterations: A limit for our solvers, and for functions that take it.
        seed: Of the draw of instances and of the search.
        batch: Settings that are proposed and run together.
        jobs: Runs at once on this machine, by default 1.
        scheduler: The address of a Dask cluster to run on instead.
        zero_based: The command counts periods from 0.
        objective: "absolute" or "squared", in place of each instance's own.
        weights: Those of g1, g2 and g3, such as (1, 1, "1/3"), in place of each instance's own.
        progress: Called with the numbers of finished trials and of all trials, also after each run.

    Returns:
        What `plp-data tune --json` prints: the `best` setting, the `solver` with it as `bench` takes it,
        its `score` in tuning (below 0 beats the default), all `trials`, and the `comparison`.

    Raises:
        ParameterError: Optuna is missing, an argument is wrong, the default or every setting always fails,
            the cluster fails, or the folder holds other files, a running tuning, or one with other
            settings, instances or objectives.
        InputError: An instance or a stored file cannot be read, or the folder cannot be written.

    Example:
        ```python
        result = plp_data.tune("random:train", "sa", {"cooling": "0.5..0.99"}, "tuned", iterations=100_000)
        print(result["best"], result["comparison"]["p_value"])
        ```
    """
    require_extra("tune", "tuning")
    if not parameters:
        raise ParameterError("name at least one parameter, as in --parameter cooling=0.5..0.99")
    space = {name: domain_of(name, text) for name, text in parameters.items()}
    baseline = {name: value_of(str(value)) for name, value in (default or {}).items()}
    target = _target(solver, space, baseline, runs_here=scheduler is None)
    trials, batch = checked_whole("trials", trials, 1, 100_000), checked_whole("batch", batch, 1, 4096)
    seed, folder = checked_whole("seed", seed, 0, 2**63 - 1), Path(folder)
    limits: dict[str, Any] = {
        "seeds": checked_whole("seeds", seeds, 1, 10_000),
        "time_limit": None if time_limit is None else checked_between("time_limit", time_limit, 0, math.inf),
        "iterations": optional_whole("iterations", iterations, 0, 2**62),
        "zero_based": bool(zero_based),
    }
    if target.is_command and iterations is not None:
        raise ParameterError("iterations: a command is not told them; write the limit into the command")
    sizes = optional_whole("instances", instances, 1, 10**6), optional_whole("held_out", held_out, 1, 10**6)
    tuning, others = (
        [with_objective(member, objective, weights) for member in members]
        for members in split(selector, compare_on, *sizes, seed)
    )
    require_known_rules([_spec(target, baseline)], [*tuning, *others])
    definition = {"solver": target.text, "parameters": dict(parameters), "default": baseline, "seed": seed}
    definition |= {"instances": [m.sha256 for m in tuning], "held_out": [m.sha256 for m in others], **limits}
    definition["objectives"] = objectives = [str(member.load().objective) for member in [*tuning, *others]]
    staged = {folder / "instances" / f"stage-{n}": members for n, members in enumerate(stages(tuning), 1)}
    held_out_copies = folder / "instances" / "held-out"
    with storage.opened(folder, definition), noting_once(), without_solver_notes():
        for copies, members in (*staged.items(), (held_out_copies, others)):
            require_same_copies(members, copies, folder)
        race = _Race(target, folder, limits | {"jobs": jobs, "scheduler": scheduler}, trials, progress)
        for copies, members in staged.items():
            race.add_stage(stored(members, copies), baseline)
        race.search(space, batch, seed)
        best = race.best()
        final, rivals = folder / f"comparison-{best.number}", {"best": best.setting, "default": baseline}
        runs = race.run(rivals, stored(others, held_out_copies), final)
        race.pass_on_notes()
        result = {
            "folder": str(folder),
            "best": best.setting,
            "solver": target.with_setting(best.setting),
            "score": best.scores[-1],
            "default": baseline,
            "instances": [member.name for member in tuning],
            "held_out": [member.name for member in others],
            "objectives": sorted(set(objectives)),
            "trials": list(map(_trial_fields, race.trials)),
            "comparison": {"folder": str(final), **comparison(runs["best"], runs["default"])},
        }
        storage.save(folder / "result.json", result)
    return result


def _target(solver: Any, space: dict[str, Domain], default: Setting, *, runs_here: bool) -> Target:
    """Tried at the ends of its ranges, so that a slip is found before the folder is made."""
    if isinstance(solver, str) and any(f"{{{name}}}" in solver for name in space):
        target = Target(solver, is_command=True)
    else:
        (spec,) = solver_specs([solver], [], None)
        target = Target(solver if isinstance(solver, str) else spec.spec, spec.kind == "command")
    target.require_takes(space, default)
    for setting in default, corner(space, high=False), corner(space, high=True):
        spec = _spec(target, setting)
        if spec.kind == "ours":
            solve = pkgutil.resolve_name("reference_solver:solve")
            solve(load("tiny/01"), spec.spec, iterations=0, time_limit=1, **spec.parameters)
    if runs_here:
        require_runnable(spec)
    return target


def _spec(target: Target, setting: Setting) -> SolverSpec:
    texts = [target.with_setting(setting)]
    return (solver_specs([], texts, None) if target.is_command else solver_specs(texts, [], None))[0]


def _trial_fields(trial: Trial) -> dict[str, Any]:
    return {
        "trial": trial.number,
        "setting": trial.setting,
        "score": trial.scores[-1],
        "instances": len(trial.instance_scores),
        "failed_runs": len(trial.failures),
        "dropped": trial.dropped,
        "proposed_by": trial.proposed_by,
    }


@attrs.define
class _Race:
    target: Target
    folder: Path
    bench_options: dict[str, Any]
    wanted: int
    progress: Callable[[int, int], None]
    stages: list[tuple[Path, list[Run]]] = attrs.Factory(list)  # instances, and the default's runs on them
    trials: list[Trial] = attrs.Factory(list)
    noted: list[Run] = attrs.Factory(list)

    def run(self, settings: Mapping[str, Setting], instances: Path, campaign: Path) -> dict[str, list[Run]]:
        texts = [self.target.with_setting(setting) for setting in settings.values()]
        solvers, commands = ([], texts) if self.target.is_command else (texts, [])
        rows = bench(
            instances,
            solvers,
            campaign,
            commands=commands,
            labels=list(settings),
            progress=lambda *_: self.progress(len(self.trials), max(self.wanted, len(self.trials))),
            **self.bench_options,
        )
        self.noted += [row for row in rows if row["notes"]]
        return {label: [row for row in rows if row["solver"] == label] for label in settings}

    def pass_on_notes(self) -> None:
        """A setting can win only because its rivals ended before they had searched."""
        if self.noted:
            logging.getLogger(__name__).warning(
                "note: the solver left notes in %s, such as: %s",
                counted(len(self.noted), "run"),
                printable(self.noted[0]["notes"]),
            )

    def add_stage(self, instances: Path, default: Setting) -> None:
        runs = self.run({"default": default}, instances, self.folder / "default" / instances.name)["default"]
        if not self.stages and all(map(failed, runs)):
            raise ParameterError(
                f"the default setting failed in each of its first runs ({printable(failure_text(runs[0]))}); "
                "mend the solver or --default, and start again in a new folder"
            )
        self.stages.append((instances, runs))

    def search(self, space: dict[str, Domain], batch: int, seed: int) -> None:
        for number in count(1):
            path, left = self.folder / f"round-{number}" / "settings.json", self.wanted - len(self.trials)
            proposer_path = path.with_name("proposed-by.json")
            if path.exists():
                settings = storage.read_settings(path, space)
            elif left > 0 and (
                settings := propose(space, self.trials, min(batch, left), (seed * 100_003 + number) % 2**32)
            ):
                storage.save(proposer_path, proposer())
                storage.save(path, settings)
            else:
                return
            proposed_by, numbered = (
                storage.read_proposer(proposer_path),
                enumerate(settings, len(self.trials) + 1),
            )
            self._run_round([Trial(*pair, proposed_by=proposed_by) for pair in numbered], path.parent)

    def _run_round(self, entrants: Sequence[Trial], folder: Path) -> None:
        for stage, (instances, defaults) in enumerate(self.stages):
            racing = {f"trial {trial.number}": trial for trial in entrants if not trial.dropped}
            if not racing:
                break
            runs = self.run(
                {label: t.setting for label, t in racing.items()}, instances, folder / instances.name
            )
            for label, trial in racing.items():
                trial.instance_scores += instance_scores(runs[label], defaults)
                trial.scores.append(fmean(trial.instance_scores))
                trial.runs += len(runs[label])
                trial.failures += map(failure_text, filter(failed, runs[label]))
                trial.dropped = len(trial.failures) == trial.runs
            if stage < len(self.stages) - 1:
                drop_poor(list(racing.values()), [*self.trials, *entrants], stage)
        self.trials += entrants

    def best(self) -> Trial:
        finished = [trial for trial in self.trials if not trial.dropped]
        if failing := [trial for trial in self.trials if trial.failures]:
            example = printable(f"{setting_text(failing[0].setting)} ({failing[0].failures[0]})")
            if not finished:
                raise ParameterError(f"every setting failed, such as {example}; check the parameters")
            logging.getLogger(__name__).warning(
                "note: runs failed in %s, such as %s", counted(len(failing), "trial"), example
            )
        return min(finished, key=lambda trial: trial.scores[-1])
