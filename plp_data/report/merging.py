"""Campaign folders joined for one report, with a record of all that differs between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from plp_data.campaigns.descriptions import Description
from plp_data.campaigns.folder import read_definition, read_descriptions, read_references, read_runs
from plp_data.campaigns.records import Campaign, RunKey, RunRecord, SolverSpec
from plp_data.campaigns.references import Reference, best_references
from plp_data.model.errors import counted

Identity = tuple[str, str]  # an instance's hash and objective
Difference = tuple[str, str]  # what differs, and how


class Source(NamedTuple):
    name: str
    campaign: Campaign
    runs: dict[RunKey, RunRecord]
    references: tuple[Reference, ...] = ()
    descriptions: tuple[Description, ...] = ()

    @property
    def limit(self) -> str:
        steps = self.campaign.iterations
        return f"{self.campaign.time_limit:g} s" + ("" if steps is None else f" or {steps:,} iterations")

    @property
    def objectives(self) -> list[str]:
        return list(dict.fromkeys(mark.objective for mark in self.campaign.instances))


class Merged(NamedTuple):
    """Runs under names that each mean one instance, or one solver."""

    instances: list[str]
    solvers: list[str]
    runs: list[RunRecord]
    limits: dict[tuple[str, str], float]  # by solver and instance
    differences: list[Difference]
    references: dict[str, Reference]  # by instance
    descriptions: dict[str, Description]  # by instance, for all that have a run


@attrs.define
class _Entrant:
    """A solver, with its runs from all the folders that agree about it."""

    spec: SolverSpec
    source: Source
    runs: dict[tuple[str, int], RunRecord]  # by instance and seed
    origins: dict[str, Source]  # by instance

    def agrees_with(self, other: "_Entrant") -> bool:
        def result(run: RunRecord) -> tuple[object, ...]:
            return run.outcome, run.violations, run.objective, run.false_claim

        return (
            self.spec == other.spec
            and all(self.origins.get(name, own).limit == own.limit for name, own in other.origins.items())
            and all(result(self.runs.get(key, run)) == result(run) for key, run in other.runs.items())
        )


def read_sources(folders: Sequence[Path]) -> list[Source]:
    distinct = {folder.resolve(): folder for folder in folders}
    names = Counter(place.name for place in distinct)
    sources = []
    for place, folder in distinct.items():
        campaign = read_definition(folder)
        name = place.name if names[place.name] == 1 else folder.as_posix()
        references = tuple(read_references(folder).values())
        descriptions = tuple(read_descriptions(folder, campaign).values())
        sources.append(Source(name, campaign, read_runs(folder, campaign), references, descriptions))
    return sources


def listed(names: Iterable[str], most: int = 5) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most:,} more" if distinct[most:] else "")


def separate_objectives(sources: Sequence[Source]) -> list[str | None]:
    """The objectives that get a part of the report each, or only None if the folders agree."""
    if len({frozenset(source.objectives) for source in sources}) == 1:
        return [None]
    return list(dict.fromkeys(objective for source in sources for objective in source.objectives))


def differing_conditions(sources: Sequence[Source]) -> Iterator[Difference]:
    apart = separate_objectives(sources) != [None]
    kinds = {
        "objectives": (
            [(objective, source.name) for source in sources for objective in source.objectives],
            "Each has its own tables." if apart else "Instances have their own, and means run over them all.",
        ),
        "limits": ([(s.limit, s.name) for s in sources], "The ranking does not correct for this."),
        "seeds": (
            [(str(s.campaign.seeds), s.name) for s in sources],
            "Medians are over the seeds there are.",
        ),
        "machines": (
            [(run.machine, s.name) for s in sources for run in s.runs.values()],
            "A second is not the same work on each.",
        ),
        "versions": ([(run.version, s.name) for s in sources for run in s.runs.values()], ""),
    }
    for what, (pairs, consequence) in kinds.items():
        places = defaultdict(list)
        for value, name in dict.fromkeys(pairs):
            places[value].append(name)
        if len(places) > 1:
            values = [f"{value} (in {listed(names)})" for value, names in places.items()]
            yield what, f"{'; '.join(values[:6])}{'; ...' * (len(values) > 6)}. {consequence}".strip()
    for source in sources:
        if (done := len(source.runs)) < source.campaign.run_count:
            yield "unfinished", f"{source.name} has {done:,} of {counted(source.campaign.run_count, 'run')}."


def _identities(source: Source, objective: str | None) -> Iterator[tuple[int, Identity, str]]:
    for place, mark in enumerate(source.campaign.instances):
        if objective in (None, mark.objective):
            yield place, (mark.sha256, mark.objective), mark.name


def _unique(name: str, taken: Iterable[str]) -> str:
    others = set(taken)
    while name in others:
        name += "'"
    return name


def _instance_names(
    sources: Sequence[Source], objective: str | None, differences: list[Difference]
) -> dict[Identity, str]:
    first: dict[Identity, tuple[str, str]] = {}
    aliases = []
    for source in sources:
        for _, identity, name in _identities(source, objective):
            if (known := first.setdefault(identity, (name, source.name))[0]) != name:
                aliases.append(f"{name} is {known}")
    uses = Counter(name for name, _ in first.values())
    names: dict[Identity, str] = {}
    for identity, (name, folder) in first.items():
        names[identity] = name if uses[name] == 1 else _unique(f"{name} ({folder})", [*uses, *names.values()])
    if clashes := [name for name, count in uses.items() if count > 1]:
        how = f"Different instances share a name, and are kept apart by folder: {listed(clashes)}."
        differences.append(("instances", how))
    if aliases:
        differences.append(("names", f"The same data under two names counts once: {listed(aliases)}."))
    return names


def _entrants(source: Source, names: dict[int, str]) -> list[_Entrant]:
    origins = dict.fromkeys(names.values(), source)
    entrants = [_Entrant(spec, source, {}, dict(origins)) for spec in source.campaign.solvers]
    for (instance, solver, seed), run in sorted(source.runs.items()):
        if instance in names:  # of an instance that is there twice, the first name's run counts
            entrants[solver].runs.setdefault((names[instance], seed), run)
    return entrants if names else []


def _labelled(entrants: list[_Entrant], differences: list[Difference]) -> dict[str, _Entrant]:
    labelled: dict[str, _Entrant] = {}
    labels = Counter(entrant.spec.label for entrant in entrants)
    for entrant in entrants:
        label = entrant.spec.label
        if labels[label] > 1:
            limits = {other.source.limit for other in entrants if other.spec.label == label}
            mark = entrant.source.limit if len(limits) == labels[label] else entrant.source.name
            label = _unique(f"{label} ({mark})", [*labels, *labelled])
        labelled[label] = entrant
    if clashes := [label for label, count in labels.items() if count > 1]:
        how = "One label has other settings, limits or results in another folder, and gets a row for each"
        differences.append(("solvers", f"{how}: {listed(clashes)}."))
    return labelled


def _descriptions(sources: Sequence[Source], names: dict[Identity, str]) -> dict[str, Description]:
    """Join what the folders know of each instance, with the first folder's word where they differ.

    Without a stored description, an instance still has the sizes that its runs record.
    """
    found: dict[str, Description] = {}
    known = [description for source in sources for description in source.descriptions]
    for source in sources:
        for place, run in {key[0]: run for key, run in source.runs.items()}.items():
            sizes = {"k": run.k, "n": run.n, "m": run.m}
            known.append(Description(source.campaign.instances[place], {}, sizes))
    for new in known:
        if (name := names.get((new.instance.sha256, new.instance.objective))) is not None:
            old = found.get(name, new)
            factors, features = old.factors or new.factors, new.features | old.features
            found[name] = attrs.evolve(old, factors=factors, features=features)
    return found


def merge(sources: Sequence[Source], objective: str | None = None) -> Merged:
    """Instances are matched by their data and objective, and solvers by their label and settings."""
    differences: list[Difference] = []
    names = _instance_names(sources, objective, differences)
    entrants: list[_Entrant] = []
    repeated = 0
    for source in sources:
        own_names = {place: names[identity] for place, identity, _ in _identities(source, objective)}
        for new in _entrants(source, own_names):
            if known := next((entrant for entrant in entrants if entrant.agrees_with(new)), None):
                repeated += len(known.runs.keys() & new.runs.keys())
                known.runs, known.origins = new.runs | known.runs, new.origins | known.origins
            else:
                entrants.append(new)
    if repeated:
        how = f"Found again with the same score, and counted once: {counted(repeated, 'run')}."
        differences.append(("repeats", how))
    labelled = _labelled(entrants, differences)
    runs: list[RunRecord] = []
    limits: dict[tuple[str, str], float] = {}
    for label, entrant in labelled.items():
        runs += [attrs.evolve(run, solver=label, instance=name) for (name, _), run in entrant.runs.items()]
        limits |= {(label, name): source.campaign.time_limit for name, source in entrant.origins.items()}
    best = best_references(reference for source in sources for reference in source.references)
    references = {name: best[identity] for identity, name in names.items() if identity in best}
    descriptions = _descriptions(sources, names)
    return Merged(list(names.values()), list(labelled), runs, limits, differences, references, descriptions)
