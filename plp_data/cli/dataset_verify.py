"""This module defines the command `plp-data dataset verify`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from plp_data.catalog import verification
from plp_data.catalog.certificates import MAX_SHORTFALL
from plp_data.catalog.locations import records_folder
from plp_data.catalog.selection import SETS, select
from plp_data.cli.dataset_options import Root
from plp_data.cli.options import AsJson, option
from plp_data.cli.output import Exit, note, print_json
from plp_data.cli.progress import progress_bar
from plp_data.model.errors import counted, printable


def verify(
    selectors: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SET]...",
            help="Verify these sets, such as ./mine, or parts such as random:test.  [default: all sets]",
        ),
    ] = None,
    split: Annotated[
        str | None,
        option("Verify only the test or only the training instances.", metavar="test|train", default="both"),
    ] = None,
    bounds: Annotated[
        bool, option("Also prove the bundled bounds of instances whose optimum is not known.", "--bounds")
    ] = False,
    root: Root = None,
    as_json: AsJson = False,
) -> None:
    """Check that a set's files, instances and records are right.

    Each instance is generated again and compared with its hash, each recorded plan is scored again, and each
    optimum and infeasibility is proven again. So is each bound that plp-data does not ship itself. A missing,
    altered or surplus file is named. The command exits with 1 if it finds a fault.

    Example: plp-data dataset verify --split test
    Example: plp-data dataset verify ./mine
    """
    chosen, root = root, records_folder(root)
    named = {re.split("[/:]", selector)[0] for selector in selectors or []}
    if chosen is None and not all((root / name).is_dir() for name in named.intersection(SETS)):
        root = None  # a folder of one's own sets does not hide the bundled ones
    with progress_bar("verify", 1, remaining=True) as update:
        found = verification.verify_dataset(
            selectors or [], split=split, bounds=bounds, datasets=root, progress=update
        )
    folders = _folders_read(selectors or [], root)
    if as_json:
        print_json(found._asdict() | {"datasets": str(folders[0])})
    else:
        for fault in found.faults:
            print(f"{fault['instance']}: {fault['fault']}")
        verdict = "verified" if found.passed else "FAILED"
        print(f"{verdict}: {counted(found.instances, 'instance')}, {counted(len(found.faults), 'fault')}")
    note(f"note: the sets were read from {printable(', '.join(str(path.resolve()) for path in folders))}")
    if found.searched:
        count = counted(len(found.searched), "bound")
        note(
            f"note: {count} had no certificate, and got a search of up to {verification.PROOF_STEPS:,} steps"
        )
    if found.within_rounding:
        count = counted(len(found.within_rounding), "proof")
        note(f"note: {count} fell short of the recorded bound, by at most {float(MAX_SHORTFALL):g}")
    if found.unproven:
        count = counted(len(found.unproven), "instance")
        note(f"note: --bounds also proves the bounds of the {count} with a gap again")
    if not found.passed:
        raise typer.Exit(Exit.FAULT_FOUND)


def _folders_read(selectors: list[str], root: Path | None) -> list[Path]:
    folders = [select(selector, root).dataset.folder for selector in selectors]
    if root is None:
        return list(dict.fromkeys(folders))
    within = root.absolute()
    return list(dict.fromkeys(root if within in (path, path.parent) else path for path in folders)) or [root]
