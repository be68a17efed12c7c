"""A formula as a list of operations, with their values and derivatives in NumPy."""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

_erf, _erfc = (np.vectorize(function, otypes=[float]) for function in (math.erf, math.erfc))


class Operation(NamedTuple):
    value: Callable[..., Any]
    slopes: tuple[Callable[..., Any], ...]  # one per operand, given the result and the operands


def _operation(value: Callable[..., Any], *slopes: Callable[..., Any]) -> Operation:
    return Operation(value, slopes)


def _flat(*_: Any) -> float:
    return 0.0


def _test(holds: Callable[[Any, Any], Any]) -> Operation:
    """1 or 0; but NaN for a NaN, which must not pass for an answer."""
    return _operation(
        lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, holds(a, b)), _flat, _flat
    )


def _both(a: Any, b: Any) -> Any:
    """One side may decide alone, so that x > 0 can guard log(x) < 1."""
    return np.where((a == 0) | (b == 0), 0.0, np.abs(np.sign(a) * np.sign(b)))


def _either(a: Any, b: Any) -> Any:
    return 1 - _both(1 - np.abs(np.sign(a)), 1 - np.abs(np.sign(b)))


def _where(test: Any, yes: Any, no: Any) -> Any:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))


TESTS = {
    "<": _test(np.less),
    "<=": _test(np.less_equal),
    "==": _test(np.equal),
    "!=": _test(np.not_equal),
    "and": _operation(_both, _flat, _flat),
    "or": _operation(_either, _flat, _flat),
}
OPERATORS = {
    "+": _operation(np.add, lambda r, a, b: 1.0, lambda r, a, b: 1.0),
    "-": _operation(np.subtract, lambda r, a, b: 1.0, lambda r, a, b: -1.0),
    "*": _operation(np.multiply, lambda r, a, b: b, lambda r, a, b: a),
    "/": _operation(np.divide, lambda r, a, b: 1 / b, lambda r, a, b: -r / b),
    "^": _operation(
        np.power,
        lambda r, a, b: b * np.power(a, b - 1),
        lambda r, a, b: np.where(r == 0, 0.0, r * np.log(a)),
    ),
    "negative": _operation(np.negative, lambda r, a: -1.0),
}
FUNCTIONS = {
    "exp": _operation(np.exp, lambda r, a: r),
    "log": _operation(np.log, lambda r, a: 1 / a),
    "sqrt": _operation(np.sqrt, lambda r, a: 0.5 / r),
    "abs": _operation(np.abs, lambda r, a: np.sign(a)),
    "sin": _operation(np.sin, lambda r, a: np.cos(a)),
    "cos": _operation(np.cos, lambda r, a: -np.sin(a)),
    "tan": _operation(np.tan, lambda r, a: 1 + r * r),
    "asin": _operation(np.arcsin, lambda r, a: 1 / np.sqrt(1 - a * a)),
    "acos": _operation(np.arccos, lambda r, a: -1 / np.sqrt(1 - a * a)),
    "atan": _operation(np.arctan, lambda r, a: 1 / (1 + a * a)),
    "sinh": _operation(np.sinh, lambda r, a: np.cosh(a)),
    "cosh": _operation(np.cosh, lambda r, a: np.sinh(a)),
    "tanh": _operation(np.tanh, lambda r, a: 1 - r * r),
    "log10": _operation(np.log10, lambda r, a: 1 / (a * math.log(10))),
    "log2": _operation(np.log2, lambda r, a: 1 / (a * math.log(2))),
    "log1p": _operation(np.log1p, lambda r, a: 1 / (1 + a)),
    "expm1": _operation(np.expm1, lambda r, a: r + 1),
    "erf": _operation(_erf, lambda r, a: 2 / math.sqrt(math.pi) * np.exp(-a * a)),
    "erfc": _operation(_erfc, lambda r, a: -2 / math.sqrt(math.pi) * np.exp(-a * a)),
    "sign": _operation(np.sign, _flat),
    "floor": _operation(np.floor, _flat),
    "ceil": _operation(np.ceil, _flat),
    "round": _operation(np.rint, _flat),
    "min": _operation(np.minimum, lambda r, a, b: 1.0 * (a <= b), lambda r, a, b: 1.0 * (a > b)),
    "max": _operation(np.maximum, lambda r, a, b: 1.0 * (a >= b), lambda r, a, b: 1.0 * (a < b)),
    "atan2": _operation(
        np.arctan2, lambda r, a, b: b / (a * a + b * b), lambda r, a, b: -a / (a * a + b * b)
    ),
    "where": _operation(
        _where, _flat, lambda r, t, a, b: 1.0 * (t != 0), lambda r, t, a, b: 1.0 * (t == 0)
    ),
}
OPERATIONS = OPERATORS | TESTS | FUNCTIONS

_LARGEST_UNROLLED_POWER = 16


class Node(NamedTuple):
    """An operation on earlier nodes; or, with no operands, a "number" or a "name"."""

    kind: str
    operands: tuple[int, ...] = ()
    text: str = ""


class Graph:
    """Nodes in an order in which they can be computed. Equal subexpressions are one node."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[Node, int] = {}

    def name(self, text: str) -> int:
        return self._place(Node("name", text=text))

    def number(self, value: float) -> int:
        return self._place(Node("number", text=repr(float(value))))

    def constant(self, node: int) -> float | None:
        """The node's value, if it is a number."""
        return float(self.nodes[node].text) if self.nodes[node].kind == "number" else None

    def apply(self, kind: str, *operands: int) -> int:
        """The node for an operation. One on numbers alone is worked out at once."""
        numbers = [self.constant(operand) for operand in operands]
        if None not in numbers:
            with np.errstate(all="ignore"):
                return self.number(OPERATIONS[kind].value(*numbers))
        if kind == "^" and numbers[0] == math.e:
            return self.apply("exp", operands[1])
        if kind == "^" and (exponent := numbers[1]):
            is_small_whole = exponent.is_integer() and abs(exponent) <= _LARGEST_UNROLLED_POWER
            if is_small_whole or abs(exponent) == 0.5:
                return self._cheap_power(operands[0], exponent)
        return self._place(Node(kind, operands))

    def needed_for(self, outputs: Iterable[int], known: Container[int] = ()) -> list[int]:
        """`outputs` and the nodes that they depend on, in order, back as far as `known` ones."""
        needed, waiting = set(), list(outputs)
        while waiting:
            if (index := waiting.pop()) not in needed:
                needed.add(index)
                waiting += () if index in known else self.nodes[index].operands
        return sorted(needed)

    def names_in(self, *outputs: int) -> list[str]:
        nodes = (self.nodes[index] for index in self.needed_for(outputs))
        return [node.text for node in nodes if node.kind == "name"]

    def names_in_steps(self, output: int) -> list[str]:
        """The names that move a jump of `output`, as c does in x < c. No slope shows that."""
        nodes = (self.nodes[index] for index in self.needed_for([output]))
        pairs = (
            zip(node.operands, OPERATIONS[node.kind].slopes, strict=True)
            for node in nodes
            if node.operands
        )
        return self.names_in(*(o for pair in pairs for o, slope in pair if slope is _flat))

    def parts_without(self, output: int, names: Container[str]) -> list[int]:
        """The largest subexpressions of `output` that have none of `names` in them."""
        within: set[int] = set()
        for index in self.needed_for([output]):
            kind, operands, text = self.nodes[index]
            if (kind == "name" and text in names) or not within.isdisjoint(operands):
                within.add(index)
        operands_within = {operand for index in within for operand in self.nodes[index].operands}
        return sorted(part for part in operands_within - within if self.nodes[part].operands)

    def value(
        self, output: int, named: Mapping[str, Any], known: Mapping[int, Any] | None = None
    ) -> Any:
        """A node's value, for numbers or arrays under each name, and any `known` nodes' values."""
        values = dict(known or {})
        order = [index for index in self.needed_for([output], values) if index not in values]
        last_use = {operand: index for index in order for operand in self.nodes[index].operands}
        for index in order:
            values[index] = self._compute(index, values, named)
            for operand in self.nodes[index].operands:
                if last_use[operand] == index:  # a long formula over many rows would fill memory
                    values.pop(operand, None)
        return values[output]

    def gradient(self, output: int, named: Mapping[str, Any]) -> dict[str, Any]:
        """A node's exact derivative by each name in it, by the chain rule from the top down."""
        order = self.needed_for([output])
        values: dict[int, Any] = {}
        for index in order:
            values[index] = self._compute(index, values, named)
        slopes: dict[int, Any] = dict.fromkeys(order, 0.0) | {output: 1.0}
        with np.errstate(all="ignore"):
            for index in reversed(order):
                kind, operands, _ = self.nodes[index]
                arguments = [values[operand] for operand in operands]
                for position, operand in enumerate(operands):
                    own = OPERATIONS[kind].slopes[position](values[index], *arguments)
                    # A factor of exactly 0 wins over an infinite one, as in sqrt(a*x) at x = 0.
                    is_flat = (own == 0) | (slopes[index] == 0)
                    slopes[operand] = slopes[operand] + np.where(is_flat, 0.0, own * slopes[index])
        return {self.nodes[i].text: slopes[i] for i in order if self.nodes[i].kind == "name"}

    def _compute(self, index: int, values: Mapping[int, Any], named: Mapping[str, Any]) -> Any:
        kind, operands, text = self.nodes[index]
        if not operands:
            return np.asarray(named[text] if kind == "name" else float(text), dtype=np.float64)
        with np.errstate(all="ignore"):
            return OPERATIONS[kind].value(*(values[operand] for operand in operands))

    def _cheap_power(self, base: int, exponent: float) -> int:
        if exponent < 0:
            return self.apply("/", self.number(1), self._cheap_power(base, -exponent))
        if exponent <= 1:
            return base if exponent == 1 else self.apply("sqrt", base)
        if exponent % 2:
            return self.apply("*", self._cheap_power(base, exponent - 1), base)
        half = self._cheap_power(base, exponent / 2)
        return self.apply("*", half, half)

    def _place(self, node: Node) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]
