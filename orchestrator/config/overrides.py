"""`key=value` arguments in Hydra's grammar, as plain values."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Quote, QuotedString, RangeSweep
from hydra.errors import HydraException

from problems import InputError

MOST_NESTED = 40  # Hydra's parser calls itself for each bracket

_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", re.DOTALL)
_ARGUMENT = re.compile(r"(\+\+|\+|~|)([^\W\d][\w./-]*)(?:=(.*))?", re.DOTALL)
_GRAMMAR = re.compile(r"""[\[\]{}(),'"]""")
_BARE = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z][\w.-]*", re.ASCII | re.IGNORECASE)
# Names and paths, which stay as typed even if they look like numbers: 007, 1e3.
_TEXT_KEYS = ("experiment", "out", "file")


@dataclass(frozen=True)
class Override:
    """One argument. `prefix` is Hydra's: none changes a key, + and ++ add one, ~ removes one.

    A sweep has its values in `choices`, or a `glob` over a config group; else there is one choice.
    """

    text: str
    prefix: str
    key: str
    choices: Sequence[Any]
    is_sweep: bool = False
    glob: Glob | None = None


def parse_override(text: str) -> Override:
    match = _ARGUMENT.fullmatch(text)
    if not match or (match[3] is None and match[1] != "~"):
        raise InputError(
            f"Cannot read '{text}': write key=value, with no space around the = or after a comma. "
            "--help shows examples."
        )
    prefix, key, value = match.groups(default="")
    if key == "tracking.uri" and not value.startswith(("'", '"')):
        return Override(text, prefix, key, [None if value == "null" else value])
    if _depth(value) > MOST_NESTED:
        raise InputError(f"The brackets of {key} are nested deeper than the limit, {MOST_NESTED}.")
    try:
        parsed = OverridesParser.create().parse_override(f"key={value}")
    except HydraException as error:
        if not _GRAMMAR.search(value):  # plain text that Hydra wants quoted, such as données.csv
            return Override(text, prefix, key, [value])
        raise InputError(
            f"Cannot read '{text}': {str(error).splitlines()[0] if str(error) else 'bad syntax'}. "
            "Close every bracket; and if the value is text, such as a formula, put it in double "
            f"""quotes within single ones: '{prefix}{key}="…"'."""
        ) from None
    content: Any = parsed.value()
    if isinstance(content, Glob):
        return Override(text, prefix, key, [], is_sweep=True, glob=content)
    if isinstance(content, RangeSweep):
        return Override(text, prefix, key, _range(text, content), is_sweep=True)
    if parsed.is_interval_sweep():
        raise InputError(f"{text}: an interval has no end of values; use range(start,stop,step).")
    if parsed.is_sweep_override():
        return Override(text, prefix, key, _plain(content.list), is_sweep=True)
    if key in _TEXT_KEYS and isinstance(content, int | float):
        content = value
    return Override(text, prefix, key, [_plain(content)])


def as_typed(names: Sequence[str]) -> str:
    """One name, or a list of several, as an override's value."""
    quoted = [
        name if _BARE.fullmatch(name) else QuotedString(name, Quote.double).with_quotes()
        for name in names
    ]
    return quoted[0] if len(quoted) == 1 else f"[{','.join(quoted)}]"


def _depth(value: str) -> int:
    """Within quotes only braces count, which an interpolation may nest."""
    bare = _QUOTED.sub(lambda quoted: re.sub("[^{}]", "", quoted[0]), value)
    return max(itertools.accumulate((sign in "[{(") - (sign in ")}]") for sign in bare), default=0)


def _plain(value: Any) -> Any:
    if isinstance(value, QuotedString):
        return value.text
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    return value


def _range(text: str, sweep: Any) -> Sequence[Any]:
    """The range's values, not yet made, so that a huge one can be counted and refused."""
    start, stop, step = sweep.start, sweep.stop, sweep.step
    if not (step and all(abs(number) < 2**62 for number in (start, stop, step))):
        raise InputError(f"{text}: a range needs finite ends below 2^62, and a step other than 0.")
    whole = all(isinstance(number, int) for number in (start, stop, step))
    values = range(start, stop, step) if whole else _DecimalRange(start, stop, step)
    if not values:
        raise InputError(f"{text} is empty: range(start,stop) ends before stop.")
    return values


class _DecimalRange(Sequence[float]):
    """range(0.1,0.4,0.1) as 0.1, 0.2, 0.3: the same runs as if those had been typed."""

    def __init__(self, start: float, stop: float, step: float) -> None:
        self._start, self._step = start, step
        self._indices = range(math.ceil(round(min(max((stop - start) / step, 0), 2**62), 9)))
        self._decimals = 14 - math.floor(math.log10(max(abs(start), abs(stop), abs(step))))

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        return round(self._start + self._indices[index] * self._step, self._decimals) + 0.0
