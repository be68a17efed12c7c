"""What the user tells `import` about a file, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from problems import InputError
from problems.errors import unknown

_CHOICES = {
    "holds": ("error", "best_f"),
    "numbering": ("cec2017", "cec2024"),
    "missing": ("skip",),
}
_FORMAT = ("sheet", "delimiter", "decimal", "encoding")


@dataclass(kw_only=True)
class Request:
    """Each field is a key of the command; None stands for one that is not given."""

    algo: str | None = None
    problem: str | None = None
    function: str | None = None
    dim: int | None = None
    budget: int | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    where: str | None = None
    missing: str | None = None
    holds: str | None = None
    maximize: bool | None = None
    numbering: str | None = None
    sheet: str | int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for key in ("dim", "budget"):
            if (count := getattr(self, key)) is not None:
                if type(count) not in (int, float) or not 1 <= count < 2**53 or count % 1:
                    raise InputError(f"{key} must be a whole number from 1, not {count!r}.")
                setattr(self, key, int(count))
        for key in ("algo", "problem", "function"):
            if (name := getattr(self, key)) is not None:
                if isinstance(name, list | dict) or not str(name).strip():
                    raise InputError(f"{key} must be one name, not {name!r}.")
                setattr(self, key, str(name).strip())
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in (None, *choices):
                raise unknown(f"value of {key}", getattr(self, key), choices)
        if not isinstance(self.maximize, bool | None):
            raise InputError(f"maximize must be true or false, not {self.maximize!r}.")
        if not isinstance(self.columns, Mapping):
            raise InputError(
                "columns gives our names your columns, as in 'columns={algo:method,error:err}'. "
                "Keep the quotes, or the shell takes the braces away."
            )

    @property
    def format(self) -> dict[str, Any]:
        """The table reader's options."""
        return {key: getattr(self, key) for key in _FORMAT}

    def refuse(self, what: str, *keys: str) -> None:
        """An error if one of these keys, or by default any, was given: `what` has no use for it."""
        for key in keys or KEYS:
            if getattr(self, key) not in (None, {}):
                raise InputError(f"{key}= does not apply to {what}. Drop it.")


KEYS = tuple(key.name for key in fields(Request))
