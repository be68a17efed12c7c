"""The command line: find the command, run it, and turn its ending into an exit status."""

import contextlib
import importlib
import logging
import os
import sys
from collections.abc import Iterator

from orchestrator import interrupts
from orchestrator.commands.index import commands
from orchestrator.passwords import hide_passwords
from orchestrator.threads import use_one_thread

BAD_INPUT = 2


def main(arguments: list[str]) -> int:
    """Run `python -m orchestrator <arguments>`."""
    use_one_thread()
    try:
        with _warnings_once(), interrupts.raising():
            status = _dispatch(arguments)
            sys.stdout.flush()
            return status
    except KeyboardInterrupt as interrupt:
        return interrupts.exit_status(interrupt)
    except BrokenPipeError:  # as in `list | head`; Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, since a progress bar replaces it to keep lines above it."""

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            print(record.getMessage(), file=sys.stderr, flush=True)


@contextlib.contextmanager
def _warnings_once() -> Iterator[None]:
    """Show each distinct warning and note once, however many runs give it."""
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in seen
        seen.add(record.getMessage())
        return not known

    handler = _ToStandardError()
    handler.addFilter(is_new)
    logger = logging.getLogger("problems")
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _dispatch(arguments: list[str]) -> int:
    from problems.errors import InputError, unknown

    try:
        module, rest = "orchestrator.commands.sweep", arguments
        if arguments and arguments[0].isidentifier():
            if arguments[0] not in (known := commands()):
                error = unknown("command", arguments[0], known)
                raise InputError(f"{error} A sweep takes key=value, with no spaces.")
            module, rest = known[arguments[0]].module, arguments[1:]
        return int(importlib.import_module(module).main(rest))
    except InputError as error:
        print(f"Error: {hide_passwords(str(error))}", file=sys.stderr)
        return BAD_INPUT
