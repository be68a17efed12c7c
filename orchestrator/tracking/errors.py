"""A store's failures, in words that name the cause and the cure."""

import contextlib
import os
import re
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

from orchestrator.passwords import hide_passwords
from orchestrator.tracking.location import Location
from problems import InputError

# What a database, a server or the system says; what that means; whether waiting may cure it.
_CAUSES = (
    (
        r"disk is full|No space left|quota exceeded|File too large",
        "cannot grow: the disk is full. Free some space",
        False,
    ),
    (
        r"readonly database|read-only|Permission denied|unable to open database file",
        "is read-only or closed to this user. Make the file and its folder writable, or choose "
        "another tracking.uri",
        False,
    ),
    (r"disk I/O error", "met a disk error. Check that the disk is not full or over quota", False),
    (
        r"database is locked|database table is locked",
        "is locked by another program. Close the one that holds it",
        True,
    ),
    (
        r"file is not a database|disk image is malformed",
        "is damaged, or is no SQLite database. Check tracking.uri",
        False,
    ),
    (
        r"Invalid Host header",
        "does not accept the host name in this address. Start its server with "
        "`--allowed-hosts <name>:<port>`, or use its IP address",
        False,
    ),
    (
        r"CERTIFICATE_VERIFY_FAILED",
        "has a certificate that this machine does not trust. Put the path of that certificate, or "
        "of its authority's, in MLFLOW_TRACKING_SERVER_CERT_PATH",
        False,
    ),
    (r'database ".*" does not exist', "does not exist. Make it first, with `createdb`", False),
    (
        r"authentication failed|no password supplied|Access denied|error code 40[13]"
        r"|UNAUTHENTICATED|PERMISSION_DENIED",
        "refused access. Check the user name and the password",
        False,
    ),
    (
        r"out-of-date database schema",
        "was made by an older MLflow. Copy it, then run `mlflow db upgrade` on it",
        False,
    ),
    (
        r"No module named 'psycopg",
        "needs a driver. Run `pip install psycopg2-binary`",
        False,
    ),
    (
        r"Max retries exceeded|Connection (refused|reset|aborted|broken)|timed out|timeout"
        r"|could not (connect|translate host)|connection to server|server closed the connection"
        r"|connection (already|is|has been) closed|SSL SYSCALL|database system is|deadlock"
        r"|terminating connection|error code (50[234]|429)|TEMPORARILY_UNAVAILABLE",
        "does not answer. Check that its server is running, and the address",
        True,
    ),
)
_REFUSALS = r"(Data|Integrity|Overflow)Error|value too long|INVALID_PARAMETER_VALUE|error code 413"


class StoreError(InputError):
    """The store cannot be read or written. If `may_pass`, it is worth trying again."""

    def __init__(self, message: str, may_pass: bool = False) -> None:
        super().__init__(message)
        self.may_pass = may_pass


class UnexplainedError(StoreError):
    """A failure of no known cause, which may lie with the run that was being written."""


class RefusedError(StoreError):
    """The store works, but will not take what it was given."""


def check_writable(location: Location) -> None:
    """Refuse a read-only file now, not after the first run, which may take hours."""
    file = location.file
    if file and not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)):
        raise _explained(PermissionError("read-only"), location)


@contextlib.contextmanager
def explaining(location: Location) -> Iterator[None]:
    """Turns any failure into a `StoreError`."""
    try:
        yield
    except StoreError:
        raise
    except Exception as error:
        raise _explained(error, location) from None


def _explained(error: Exception, location: Location) -> StoreError:
    # SQLAlchemy and PostgreSQL append the statement or its values, which may hold any words.
    text = re.split(r"\[SQL:|\nDETAIL:|\nCONTEXT:", str(error))[0]
    said = f"{getattr(error, 'error_code', '')} {text}"
    if _is_from_newer_mlflow(said):
        return StoreError(
            f"The store {location} was made by a newer MLflow than the one installed here. "
            "Upgrade MLflow: pip install --upgrade mlflow."
        )
    for pattern, cause, may_pass in _CAUSES:
        if re.search(pattern, said, re.IGNORECASE):
            return StoreError(f"The store {location} {cause}.", may_pass)
    detail = hide_passwords(" ".join(text.split()))
    if password := re.search(r"://[^:/]*:(.+)@", location.uri):
        detail = detail.replace(password[1], "***").replace(unquote(password[1]), "***")
    kinds = " ".join(kind.__name__ for kind in type(error).__mro__)
    if re.search(_REFUSALS, f"{kinds} {said}"):
        return RefusedError(f"The store {location} refused: {detail[:500]}")
    # A server reports its own passing troubles as internal errors.
    may_pass = location.file is None and bool(re.search(r"INTERNAL_ERROR|BAD_REQUEST", said))
    return UnexplainedError(f"The store {location} failed: {detail[:500]}", may_pass)


def _is_from_newer_mlflow(said: str) -> bool:
    """Whether the complaint is of a revision that none of the installed migrations has."""
    found = re.search(r"(?:found version|locate revision identified by) '?(\w+)", said)
    if not found or found[1] == "None" or not (package := find_spec("mlflow")):
        return False
    migrations = Path(package.origin or "").parent.glob("store/db_migrations/versions/*.py")
    return not any(found[1] in file.read_text("utf-8") for file in migrations)
