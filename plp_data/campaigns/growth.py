"""What a campaign becomes when more is asked of its folder. Positions stay, since they name its files."""

from itertools import count
from typing import NamedTuple

import attrs

from plp_data.campaigns.records import Campaign, InstanceSpec, RunKey, SolverSpec
from plp_data.model.errors import ParameterError, shown


class Growth(NamedTuple):
    """The whole campaign, and where in it the instances and solvers are that were asked for."""

    campaign: Campaign
    instances: list[int]
    solvers: list[int]
    seeds: int

    def asked(self) -> list[RunKey]:
        """Instance by instance, so that an unfinished campaign is still fair."""
        seeds = range(1, self.seeds + 1)
        return [
            (place, solver, seed) for place in self.instances for seed in seeds for solver in self.solvers
        ]


def grown(earlier: Campaign | None, wanted: Campaign, *, labelled: bool) -> Growth:
    """`labelled` says that the user chose the labels. Runs that would not compare are refused."""
    earlier = earlier or attrs.evolve(wanted, instances=(), solvers=())
    had, has = (any(solver.kind == "command" for solver in one.solvers) for one in (earlier, wanted))
    for name in ("time_limit", "iterations", *["zero_based"] * (had and has)):
        if (old := getattr(earlier, name)) != (new := getattr(wanted, name)):
            raise _conflict(name, f"it has {old}, not {new}", "give the same")
    instances, solvers = list(earlier.instances), list(earlier.solvers)
    places = {spec.name: place for place, spec in enumerate(instances)}
    for spec in wanted.instances:
        if places.setdefault(spec.name, len(instances)) == len(instances):
            instances.append(spec)
        _require_same(instances[places[spec.name]], spec)
    chosen: list[int] = []
    for solver in wanted.solvers:
        chosen.append(_place_of(solver, solvers, chosen, labelled))
    campaign = attrs.evolve(
        earlier,
        instances=tuple(instances),
        solvers=tuple(solvers),
        seeds=max(earlier.seeds, wanted.seeds),
        zero_based=wanted.zero_based if has else earlier.zero_based,
    )
    return Growth(campaign, [places[spec.name] for spec in wanted.instances], chosen, wanted.seeds)


def _conflict(setting: str, difference: str, cure: str) -> ParameterError:
    return ParameterError(
        f"the folder holds a campaign with other settings ({setting}): {difference}; "
        f"{cure}, or choose another folder"
    )


def _require_same(old: InstanceSpec, new: InstanceSpec) -> None:
    if old.sha256 != new.sha256:
        raise _conflict("instances", f"its {shown(old.name)} is another instance", "rename the new one")
    if old.objective != new.objective:
        raise _conflict("objective", f"it has {old.objective}, not {new.objective}", "give the same")


def _place_of(solver: SolverSpec, solvers: list[SolverSpec], taken: list[int], labelled: bool) -> int:
    """Appends the solver if it is new. One without a chosen label is known by what it runs."""
    same = [p for p, old in enumerate(solvers) if attrs.evolve(solver, label=old.label) == old]
    free = [place for place in same if place not in taken]
    named = [place for place in free if solvers[place].label == solver.label]
    if named or (free and not labelled):
        return (named or free)[0]
    labels = {old.label for old in solvers}
    if solver.label in labels:
        if labelled:
            raise _conflict("solvers", f"its {shown(solver.label)} is another solver", "use another label")
        numbered = (f"{solver.label} ({number})" for number in count(len(solvers) + 1))
        solver = attrs.evolve(solver, label=next(label for label in numbered if label not in labels))
    solvers.append(solver)
    return len(solvers) - 1
