"""Find the voltage and the current among a table's headers, with their units."""

import re
import unicodedata
from typing import NamedTuple

from problems.errors import InputError
from problems.kernel import Floats
from problems.table import Table

# Headers are compared in lower case, so M is milli: nobody measures a module in megavolts.
_PREFIXES = {
    **dict.fromkeys(("k", "kilo"), 1e-3),
    **dict.fromkeys(("m", "milli"), 1e3),
    **dict.fromkeys(("u", "μ", "micro"), 1e6),
    **dict.fromkeys(("n", "nano"), 1e9),
    **dict.fromkeys(("p", "pico"), 1e12),
    "": 1.0,
}  # units per volt or ampere
_PREFIX = f"(?P<prefix>{'|'.join(_PREFIXES)})[ -]?"
_OVERFLOW = 1e30  # source meters write 9.9e37 for a reading out of range
_OF = "(?:pv|l|meas|cell|out|mod|module)?"
_PER_AREA = r"(?P<area> ?[/ .·*_]? ?(?:per[ _])?(?P<length>[cm]?m)\^?[-−]?2)?"
_FACTOR = re.compile(r"(?:[x×*/] ?\d|\de[-+−]?\d|10 ?\^|10[-−]\d)")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


class Quantity(NamedTuple):
    key: str
    symbol: str
    names: str
    unit: str


VOLTAGE = Quantity(
    "voltage",
    "V",
    "voltage|volts?|potential|bias|spannung|tension|tensión|tensione|voltaje|[vu]" + _OF,
    f"{_PREFIX}(?:v|vdc|volts?)",
)
CURRENT = Quantity(
    "current",
    "A",
    "current|curr|strom|stromstärke|courant|corriente|corrente|[ij]" + _OF,
    f"{_PREFIX}(?:a|adc|amps?|amp[eè]res?){_PER_AREA}",
)


def column_of(table: Table, quantity: Quantity, chosen: object) -> int:
    return _find(table, quantity) if chosen is None else table.column(str(chosen))


def assumed_unit(header: str, quantity: Quantity) -> bool:
    """Whether the header may hide a unit that is not understood, as "Current fA" does."""
    return _unit(header, quantity) is None and not re.fullmatch(quantity.names, _folded(header))


def read_quantity(table: Table, quantity: Quantity, chosen: object) -> tuple[Floats, str]:
    """The column in volts or amperes, and that unit's symbol: A, or A/cm² for a density."""
    index = column_of(table, quantity, chosen)
    header = table.headers[index]
    unit = _unit(header, quantity)
    if _FACTOR.search(_folded(header)) or (unit is None and _BRACKETS.search(header)):
        raise InputError(
            f"{table.name}: the header '{header}' gives no known unit of {quantity.key}. Write it "
            f"as in '{quantity.key} (m{quantity.symbol})', in the file or in problem.columns."
        )
    values = table.numbers(index)
    if (is_overflow := abs(values) > _OVERFLOW).any():
        fault = f"this is no {quantity.key}, but an instrument's overflow mark. Delete the row"
        fault += f", or add 'problem.where=\"abs({quantity.key}) < 1e30\"'."
        raise table.error(int(is_overflow.argmax()), index, fault)
    if unit is None:
        return values, quantity.symbol
    area = f"/{unit['length']}²" if unit.groupdict().get("area") else ""
    return values / _PREFIXES[unit["prefix"]], quantity.symbol + area


def _find(table: Table, quantity: Quantity) -> int:
    other = CURRENT if quantity is VOLTAGE else VOLTAGE
    ranks = [
        2 * _is_named(header, quantity) + (_unit(header, quantity) is not None)
        if _unit(header, quantity) or not _unit(header, other)
        else 0
        for header in table.headers
    ]
    # Two columns with the quantity's name are ambiguous, even if only one has a unit.
    best = [j for j, rank in enumerate(ranks) if rank >= min(2, max(*ranks, 1))]
    if len(best) == 1:
        return best[0]
    units = {j: _unit(table.headers[j], quantity) for j in best}
    plain = [j for j, unit in units.items() if not (unit and unit.groupdict().get("area"))]
    if len(best) == 2 and len(plain) == 1 and units[plain[0]]:  # a current beside its density
        text = f"{table.name}: the current is fitted; problem.current can name its density."
        table.notes += [text] * (text not in table.notes)
        return plain[0]
    found = ", ".join(f"'{table.headers[j]}'" for j in best or range(len(ranks)))
    fault = "several columns may be" if best else "no column looks like"
    raise InputError(
        f"{table.name}: {fault} the {quantity.key}: {found}. Name it with problem.{quantity.key}."
    )


def _is_named(header: str, quantity: Quantity) -> bool:
    words = re.findall(r"[^\W\d_]+", _BRACKETS.sub(" ", _folded(header)))
    pattern = re.compile(f"(?P<name>{quantity.names})(?:{quantity.unit})?")
    # A lone letter names the quantity only in first place: in "Power V" it is a unit.
    matches = ((k, pattern.fullmatch(word)) for k, word in enumerate(words))
    return any(match and (k == 0 or len(match["name"]) > 1) for k, match in matches)


def _unit(header: str, quantity: Quantity) -> re.Match[str] | None:
    text = _folded(header)
    if bracketed := _BRACKETS.findall(text):
        found = (re.fullmatch(f"(?:in )?{quantity.unit}", part.strip()) for part in bracketed)
        return next(filter(None, found), None)
    start = rf"(?:^|(?<=[\W_])|current|voltage|^(?:{quantity.names})(?=m))"
    units = re.finditer(rf"{start}{quantity.unit}(?![^\W_])", text)
    # In "V_mV" the first V is the name.
    return max(units, key=lambda unit: bool(unit["prefix"]), default=None)


def _folded(header: str) -> str:
    return unicodedata.normalize("NFKC", header).casefold()
