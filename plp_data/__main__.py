"""The entry point of the plp-data command."""

import signal
import sys

_INTERRUPTED = 130  # what a shell reports for Ctrl-C


def main() -> None:
    """Load the command line and run it. Ctrl-C ends it without a traceback, however early it comes."""
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    if on_ctrl_c is signal.default_int_handler:
        # Nothing is lost yet, and a library that is interrupted as it loads may raise any error.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from plp_data import cli

    cli.load_commands(sys.argv[1:])
    try:
        signal.signal(signal.SIGINT, on_ctrl_c)
        cli.main()
    except (KeyboardInterrupt, Exception) as error:
        if not _follows_ctrl_c(error):
            raise
        sys.exit(_INTERRUPTED)


def _follows_ctrl_c(error: BaseException | None) -> bool:
    return error is not None and (isinstance(error, KeyboardInterrupt) or _follows_ctrl_c(error.__context__))


if __name__ == "__main__":
    main()
