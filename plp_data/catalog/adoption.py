"""Make the members of a new set from a folder of instance files, and from the plans beside them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import attrs

from plp_data.catalog.folder import is_set_folder
from plp_data.catalog.generator_options import (
    ORIGINAL,
    PROFILE_ENDING,
    Originals,
    Value,
    check_generator,
    keyword_of,
    levels,
    stored_value,
    unused_stem,
    varied_options,
)
from plp_data.catalog.members import Member, members_of
from plp_data.catalog.names import safe_stem
from plp_data.catalog.writing import NewMember
from plp_data.evaluation.score import breaches, evaluate
from plp_data.formats.instances import instance_chunks
from plp_data.formats.profiles import profile_sha256, read_instance_or_profile
from plp_data.formats.solutions import read_solution
from plp_data.model.case import Case
from plp_data.model.errors import InputError, PLPError, printable
from plp_data.model.instance import Instance
from plp_data.model.profile import Profile
from plp_data.model.source import source_of, without_book_columns

_SUPPLIED = "supplied with the instance"

_Call = tuple[str, dict[str, Value]]


class InstanceFolder:
    """This reads each file once to find the set's factors and profiles, and again to yield its member."""

    def __init__(self, folder: Path, originals: Originals, note: Callable[[str], None]) -> None:
        if not folder.is_dir():
            raise InputError("this is not a folder; name the folder of instance files", file=str(folder))
        if is_set_folder(folder):
            raise InputError("this is a set already; copy the folder, or export its files", file=str(folder))
        self._originals, self._note = originals, note
        self._profiles = _profiles_by_hash(folder)
        self.files = members_of(f"{folder}/")  # with the slash, no folder is taken for a bundled set
        self._calls = [self._recorded_call(member) for member in self.files]
        self.factors = varied_options(filter(None, self._calls))

    def _recorded_call(self, member: Member) -> _Call | None:
        """Return the generator call that the instance records, if that call gives the instance again."""
        instance = member.load()
        source, trial = source_of(instance), Originals()
        if source.generator is None or source.seed is None:
            return None
        given: dict[str, object] = {"version": source.version, "seed": source.seed}
        # A file must not make us read another, so it cannot name an original, however that is spelled.
        given |= {key: value for key, value in source.parameters.items() if ORIGINAL not in key}
        if source.generator == "like":
            given[ORIGINAL] = self._profiles.get(str((instance.source or {}).get("profile_sha256")))

        def stored(generator: str, originals: Originals) -> dict[str, Value]:
            named = {keyword_of(generator, spelling): value for spelling, value in given.items()}
            return {key: stored_value(generator, key, value, originals) for key, value in named.items()}

        with suppress(PLPError):
            check_generator(source.generator)
            again = trial.generate(source.generator, stored(source.generator, trial)).instance
            if _content(again) == _content(instance):
                return source.generator, stored(source.generator, self._originals)
        lacks_profile = given.get(ORIGINAL, "") is None
        reason = (
            "its profile is not in the folder" if lacks_profile else "its generator gives another instance"
        )
        self._note(f"{printable(member.name)} gets no recipe, because {reason}")
        return None

    def members(self) -> Iterator[NewMember]:
        taken: set[str] = set()
        for member, call in zip(self.files, self._calls, strict=True):
            stem = unused_stem(safe_stem(member.name), taken)
            if stem != member.name:
                self._note(f"{printable(member.name)} is named {stem} in the set")
            if call is None:
                new = NewMember(stem, Case(self._publishable(member)))
            else:
                new = NewMember(
                    stem,
                    self._originals.generate(*call),
                    generator=call[0],
                    arguments=call[1],
                    factors=levels(*call, self.factors),
                )
            yield self._with_best_plan(new, member)

    def _publishable(self, member: Member) -> Instance:
        instance = member.load()
        if source_of(instance).has_book_columns:
            self._note(
                f"{printable(member.name)} is stored without the order book's other columns; "
                "its ids, products and quantities are the real ones"
            )
        return without_book_columns(instance)

    def _with_best_plan(self, new: NewMember, member: Member) -> NewMember:
        """Return the member with the best feasible plan among its witness and the files beside it."""
        if not member.plans:
            return new
        instance, witness = member.load(), new.case.solution  # a plan may name the instance as its file does
        best = evaluate(instance, witness.periods).exact if witness and witness.periods is not None else None
        for path in member.plans:
            plan = read_solution(path, instance)
            score = None if plan.periods is None else evaluate(instance, plan)
            if score is None or not score.feasible:
                reason = "holds no plan" if score is None else f"breaks {breaches(score)}"
                self._note(f"{printable(str(path))} is left out, because it {reason}")
            elif best is None or score.exact < best:
                best = score.exact
                new = new._replace(case=attrs.evolve(new.case, solution=plan), plan_by=_SUPPLIED)
        return new


def _content(instance: Instance) -> bytes:
    return b"".join(instance_chunks(instance.replace(name="")))


def _profiles_by_hash(folder: Path) -> dict[str, Path]:
    found = {}
    for path in sorted(folder.glob(f"*{PROFILE_ENDING}*"), key=lambda path: path.name):
        with suppress(InputError):  # a twin that needs this profile gets a note
            if isinstance(opened := read_instance_or_profile(path), Profile):
                found[profile_sha256(opened)] = path
    return found
