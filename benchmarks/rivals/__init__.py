"""Solvers that ours are compared with. Each is an outside program, which imports nothing of plp-data."""


def command_words(python: str, rival: str) -> tuple[str, ...]:
    """Return the command that runs a rival from the root of the checkout, with its placeholders."""
    return python, "-m", f"{__name__}.{rival}", "{instance}", "{solution}", "{time_limit}"
