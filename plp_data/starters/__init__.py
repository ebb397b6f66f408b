"""Small working solvers, for users to start their own from."""

from pathlib import Path
from string import Template
from typing import NamedTuple

from plp_data.formats.files import FilePath, write_files
from plp_data.model.errors import InputError, ParameterError, shown, suggestion

_TEMPLATES = Path(__file__).with_name("templates")


class Starter(NamedTuple):
    files: tuple[str, ...]
    needs: str
    program: str
    build: str = ""
    reads_json: bool = False

    @property
    def command(self) -> str:
        instance = "{instance}" if self.reads_json else "{instance_txt}"
        return f"{self.program} {instance} {{solution}} {{time_limit}} {{seed}}"


STARTERS = {
    "python": Starter(("solver.py", "test_solver.py"), "only Python", "python solver.py", reads_json=True),
    "cpp": Starter(("solver.cpp",), "only C++17", "./solver", "g++ -std=c++17 -O2 -o solver solver.cpp"),
    # As .cjs it also runs below a package.json that says "type": "module".
    "javascript": Starter(("solver.cjs",), "only Node.js", "node solver.cjs"),
}


def write_starter(language: str, folder: FilePath, *, overwrite: bool = False) -> list[Path]:
    """Write a small working solver, with a README on how to build, check and benchmark it.

    Args:
        language: "python", "cpp" or "javascript".
        folder: Where to. It is made if it is missing, and other files in it are left alone.
        overwrite: Whether to replace files that exist with other content.

    Returns:
        The paths of the files.

    Raises:
        ParameterError: The language is unknown, or a file exists with other content and `overwrite` is
            false. Nothing is written then.
        InputError: The folder cannot be written.

    Example:
        >>> import plp_data
        >>> [path.name for path in plp_data.write_starter("cpp", "mine")]
        ['README.md', 'solver.cpp']
    """
    if language not in STARTERS:
        hint = suggestion(str(language).lower(), STARTERS)
        raise ParameterError(f"language: expected one of {', '.join(STARTERS)}, got {shown(language)}{hint}")
    if Path(folder).is_file():
        raise InputError("this is a file; name a folder", file=str(folder))
    starter = STARTERS[language]
    contents = {Path(folder, "README.md"): [_readme(starter).encode()]}
    contents |= {Path(folder, name): [(_TEMPLATES / language / name).read_bytes()] for name in starter.files}
    write_files(contents, overwrite=overwrite)
    return list(contents)


def _readme(starter: Starter) -> str:
    file = "instance.json" if starter.reads_json else "instance.txt"
    fetch = "generate planted --k 200 --seed 1" if starter.reads_json else "export small/01"
    return Template((_TEMPLATES / "README.md").read_text("utf-8")).substitute(
        source=starter.files[0],
        needs=starter.needs,
        build=starter.build and f"{starter.build}\n",
        fetch=f"{fetch} -o {file}",
        file=file,
        program=starter.program,
        command=starter.command,
        tests=" `pytest` does the same, from `test_solver.py`." if "test_solver.py" in starter.files else "",
    )
