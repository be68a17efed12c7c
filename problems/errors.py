"""What every layer tells the user: errors for bad input, warnings and notes."""

import logging
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 30
_log = logging.getLogger("problems")  # a command shows each of its lines once


class InputError(ValueError):
    """Bad input. The message names the cause and the cure; the command line shows it alone."""


def warn(text: str) -> None:
    """Say that a result may be wrong."""
    _log.warning("Warning: %s", text)


def note(text: str) -> None:
    """Give information that casts no doubt on a result."""
    _log.warning("Note: %s", text)


def unknown(kind: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest valid ones."""
    valid = [str(choice) for choice in choices]
    folded = {choice.casefold(): choice for choice in valid}
    nearest = [folded[match] for match in get_close_matches(str(name).casefold(), folded)]
    message = f"Unknown {kind} '{name}'."
    if nearest:
        message += f" Did you mean {' or '.join(nearest)}?"
    if valid:
        more = ", …" if len(valid) > _MOST_LISTED else "."
        message += f" Choose from: {', '.join(valid[:_MOST_LISTED])}{more}"
    return InputError(message)
