"""Lay out --help under headings, which Typer offers only with its slower Rich output."""

import inspect
from typing import Any, ClassVar

from typer.core import TyperCommand, TyperGroup

OUTPUT = "Output"
_HELP = "Help"


def _write_description(text: str | None, formatter: Any) -> None:
    """Write a command's description. Examples are not wrapped, so that they can be copied."""
    for paragraph in inspect.cleandoc(text or "").split("\n\n"):
        formatter.write_paragraph()
        if paragraph.startswith("Example: "):
            formatter.write("".join(f"  {line}\n" for line in paragraph.splitlines()))
        else:
            with formatter.indentation():
                formatter.write_text(paragraph)


def _write_sections(sections: dict[str, list[tuple[str, str]]], formatter: Any) -> None:
    for heading, entries in sections.items():
        if entries:
            with formatter.section(heading):
                formatter.write_dl(entries, col_max=24)


def _option_sections(command: Any, ctx: Any) -> dict[str, list[tuple[str, str]]]:
    """Return the help's entries by heading: arguments first, and the options for output and help last."""
    sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
    for parameter in command.get_params(ctx):
        if entry := parameter.get_help_record(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            heading = _HELP if parameter.is_eager else getattr(parameter, "rich_help_panel", None)
            sections.setdefault(heading or usual, []).append(entry)
    return dict(sorted(sections.items(), key=lambda section: (section[0] == _HELP, section[0] == OUTPUT)))


class GroupedCommand(TyperCommand):
    """This command's help lists each option under its `rich_help_panel`, and those without one first."""

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_description(self.help, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_sections(_option_sections(self, ctx), formatter)


class CommandGroup(TyperGroup):
    """This group's help lists its commands before its options, each with its whole first paragraph."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {}

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_description(self.help, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        summaries = {
            name: " ".join((command.help or "").partition("\n\n")[0].split())
            for name, command in self.commands.items()
        }
        width = max(map(len, summaries))
        sections = {
            heading: [(name.ljust(width), summaries[name]) for name in names if name in summaries]
            for heading, names in (self.headings or {"Commands": tuple(summaries)}).items()
        }
        _write_sections(sections | _option_sections(self, ctx), formatter)
