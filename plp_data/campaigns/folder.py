"""A campaign's folder: its definition, runs, plans and table, and what it keeps about its instances."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar

import attrs
import cattrs

from plp_data.campaigns.descriptions import Description, Descriptions, bundled_descriptions, factor_names
from plp_data.campaigns.records import FIRST_FORMAT, FORMAT, Campaign, RunKey, RunRecord, machine, versions
from plp_data.campaigns.references import Reference, References, best_references, referenced
from plp_data.evaluation.features import FEATURES
from plp_data.formats.files import Content, FilePath, WriteError, read_bytes, write_files
from plp_data.formats.json_text import check_format, json_text, parse_json
from plp_data.formats.locks import held_lock
from plp_data.formats.solutions import solution_chunks
from plp_data.model.errors import InputError, ParameterError, in_file, printable
from plp_data.model.solution import Solution
from plp_data.tables.text import decode
from plp_data.tables.writing import csv_chunks

Stored = TypeVar("Stored")

CAMPAIGN_FILE, TABLE_FILE = "campaign.json", "results.csv"
_REFERENCES_FILE, _DESCRIPTIONS_FILE = "references.json", "instances.json"
_COLUMNS = [field.name for field in attrs.fields(RunRecord) if field.name != "trace"]


def run_name(campaign: Campaign, instance: int, solver: int, seed: int) -> str:
    """Numbered, so that any two names and labels give different, harmless file names."""

    def plain(position: int, text: str) -> str:
        return f"{position + 1}-{re.sub('[^A-Za-z0-9-]+', '-', text)[:60].strip('-')}"

    label, name = campaign.solvers[solver].label, campaign.instances[instance].name
    return f"{plain(solver, label)}/{plain(instance, name)}.seed{seed}"


def run_keys(campaign: Campaign) -> Iterator[RunKey]:
    """(instance, solver, seed), of every run that the campaign has room for."""
    for instance in range(len(campaign.instances)):
        for seed in range(1, campaign.seeds + 1):
            for solver in range(len(campaign.solvers)):
                yield instance, solver, seed


def _structured(path: Path, kind: type[Stored], cure: str) -> Stored:
    with in_file(str(path)):
        document = parse_json(decode(read_bytes(path)))
        if kind is Campaign and not (isinstance(document, dict) and document.get("format") == FIRST_FORMAT):
            check_format(document, FORMAT)
        try:
            return cattrs.structure(document, kind)
        except (cattrs.BaseValidationError, TypeError, ValueError) as error:
            raise InputError(f"{cattrs.transform_error(error)[0]}; {cure}") from None


def read_definition(folder: Path) -> Campaign:
    if not (folder / CAMPAIGN_FILE).is_file():
        cure = "name a folder that plp-data bench wrote, or give an instance and a plan"
        raise InputError(f"there is no {CAMPAIGN_FILE} in it; {cure}", file=str(folder))
    return _structured(folder / CAMPAIGN_FILE, Campaign, "restore the file")


def read_runs(folder: Path, campaign: Campaign) -> dict[RunKey, RunRecord]:
    paths = {key: folder / "runs" / f"{run_name(campaign, *key)}.json" for key in run_keys(campaign)}
    cure = "delete the file, and bench repeats that run"
    runs = {key: _structured(path, RunRecord, cure) for key, path in paths.items() if path.exists()}
    # Records of version 1 have no overrun and no primal integral.
    references, descriptions = read_references(folder), stored_descriptions(folder)
    return {key: updated(campaign, key, run, references, descriptions) for key, run in runs.items()}


def updated(
    campaign: Campaign, key: RunKey, run: RunRecord, references: References, descriptions: Descriptions
) -> RunRecord:
    """Return the run as measured against the best values and bounds that the folder has now."""
    spec = campaign.instances[key[0]]
    if spec in descriptions:
        run = descriptions[spec].applied_to(run)
    return campaign.timed(referenced(run, spec, references))


def stored_descriptions(folder: Path) -> Descriptions:
    path, cure = folder / _DESCRIPTIONS_FILE, "delete the file, and bench describes the instances again"
    return {
        one.instance: one for one in (_structured(path, list[Description], cure) if path.exists() else ())
    }


def read_descriptions(folder: Path, campaign: Campaign) -> Descriptions:
    """Return the descriptions in the campaign's order. Those of bundled instances need not be stored."""
    known = stored_descriptions(folder)
    known |= bundled_descriptions(spec for spec in campaign.instances if spec not in known)
    return {spec: known[spec] for spec in campaign.instances if spec in known}


def write_descriptions(folder: Path, descriptions: Descriptions) -> None:
    lines = ",\n".join(json_text(attrs.asdict(one)) for one in descriptions.values())
    write_files({folder / _DESCRIPTIONS_FILE: [f"[\n{lines}\n]\n".encode()]}, overwrite=True)


def read_references(folder: Path) -> References:
    path, cure = folder / _REFERENCES_FILE, "delete the file, and bench scores the supplied plans again"
    return best_references(_structured(path, list[Reference], cure) if path.exists() else ())


def add_references(folder: Path, found: Iterable[Reference]) -> References:
    """A score stays true when its plan is gone, so only a better one replaces it."""
    earlier = read_references(folder)
    if (known := best_references([*found, *earlier.values()])) != earlier:
        text = json.dumps([attrs.asdict(known[key]) for key in sorted(known)], indent=1)
        write_files({folder / _REFERENCES_FILE: [text.encode()]}, overwrite=True)
    return known


def earlier_definition(folder: Path) -> Campaign | None:
    """None for a new or empty folder."""
    if (folder / CAMPAIGN_FILE).exists():
        return read_definition(folder)
    if folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise ParameterError(f"{printable(str(folder))} holds other files; choose a new or empty folder")
    return None


def write_definition(folder: Path, campaign: Campaign) -> None:
    document = {"format": FORMAT, "version": versions(), "machine": machine()} | cattrs.unstructure(campaign)
    write_files({folder / CAMPAIGN_FILE: [json.dumps(document, indent=1).encode()]}, overwrite=True)


def locked(folder: Path) -> AbstractContextManager[None]:
    """Keep any other bench out of the folder."""
    return held_lock(folder / ".lock", "bench")


def save_run(folder: Path, name: str, record: RunRecord, solution: Solution) -> None:
    """The record comes last: a run counts as finished once it is there."""
    files: dict[Path, Content] = {}
    if record.plan is not None:
        files[folder / record.plan] = solution_chunks(solution)
    files[folder / "runs" / f"{name}.json"] = [json_text(cattrs.unstructure(record)).encode() + b"\n"]
    write_files(files, overwrite=True)


def write_table(folder: Path, rows: list[dict[str, Any]], *, last: bool = False) -> None:
    """The table only repeats the records, so a spreadsheet that holds it open does not stop the campaign."""
    header = list(rows[0] if rows else dict.fromkeys([*_COLUMNS, *FEATURES]))
    cells = [[str(v).upper() if isinstance(v, bool) else v for v in row.values()] for row in rows]
    try:
        write_files({folder / TABLE_FILE: csv_chunks([header, *cells])}, overwrite=True)
    except WriteError as error:
        cure = "close it where it is open; runs are saved, and the same command brings it up to date"
        if last:
            table = printable(str(folder / TABLE_FILE))
            logging.getLogger(__name__).warning("note: %s: %s; %s", table, error.reason, cure)


def table_rows(
    campaign: Campaign, runs: dict[RunKey, RunRecord], descriptions: Descriptions
) -> list[dict[str, Any]]:
    """Return a row for each run: its own figures, and then its instance's factors and features."""
    # The sizes are features too. Any other column of a run means something else than a factor of its name.
    columns = {
        name: f"factor_{name}" if name in _COLUMNS and name not in FEATURES else name
        for name in [*factor_names(descriptions.values()), *FEATURES]
    }
    blank = dict.fromkeys(column for column in columns.values() if column not in _COLUMNS)
    levels = {
        spec: {columns[name]: value for name, value in one.levels.items() if name in columns}
        for spec, one in descriptions.items()
    }
    return [_row(runs[key]) | blank | levels.get(campaign.instances[key[0]], {}) for key in sorted(runs)]


def _row(run: RunRecord) -> dict[str, Any]:
    return {name: getattr(run, name) for name in _COLUMNS} | {"notes": " | ".join(run.notes) or None}


def read_campaign(folder: FilePath) -> list[dict[str, Any]]:
    """Read the finished runs of a campaign, also while it is running.

    Args:
        folder: A folder that `bench` wrote.

    Returns:
        A dict for each run, by instance, solver and seed, which `pandas.DataFrame` takes. The keys are the
        columns of results.csv, such as `instance`, `solver`, `seed`, `outcome`, `feasible`, `objective` and
        `seconds`. A run without a plan has None for its figures. `notes` is what the solver said about the
        run, with " | " between two notes, or None. The last keys are the factors of the instance's set and
        the instance's features. A factor wins over a feature of the same name.

    Raises:
        InputError: The folder holds no campaign, or one of its files is damaged.

    Example:
        ```python
        runs = pandas.DataFrame(plp_data.read_campaign("results"))
        runs[runs.feasible].groupby("solver").objective.mean()
        ```
    """
    path = Path(folder)
    campaign = read_definition(path)
    return table_rows(campaign, read_runs(path, campaign), read_descriptions(path, campaign))
