"""Show a progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from plp_data.model.errors import printable

Update = Callable[[float | None, str], None]


@contextmanager
def progress_bar(label: str, total: float | None, *, remaining: bool = False) -> Iterator[Update]:
    """Yield a function that takes the amount done, or None if that is unchanged, and a text to show."""
    if not sys.stderr.isatty():
        yield lambda done, text: None
        return
    from rich import progress
    from rich.console import Console

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=24),
        progress.TimeElapsedColumn(),
        *([progress.TextColumn("left"), progress.TimeRemainingColumn()] if remaining else []),
        progress.TextColumn("{task.fields[text]}", markup=False),
    ]
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total, text="")
        yield lambda done, text: bar.update(task, completed=done, text=printable(text))
