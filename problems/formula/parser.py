"""Text to graph, by recursive descent over this grammar. Nothing else is accepted.

equation  = sum ["=" sum]
condition = ["not"] chain {("and" | "or") ["not"] chain}
chain     = sum {("<" | "<=" | ">" | ">=" | "=" | "!=") sum}
sum       = product {("+" | "-") product}
product   = signed {("*" | "/") signed}
signed    = ("+" | "-") signed | atom [("^" | "**") signed]
atom      = number | name | `any name` | [function] "(" condition {"," condition} ")"
"""

import functools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

from problems.errors import InputError, unknown
from problems.formula.graph import FUNCTIONS, OPERATIONS, Graph

LONGEST_FORMULA = 10_000
DEEPEST_NESTING = 100

# Gives the graph's name for one in the text, or None if it knows no such name. For a name that
# stands for a formula, it gives that formula's node.
Resolver = Callable[[str], str | int | None]

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>(?:(?:np|numpy|math)\.)?[^\W\d][^\W²³]*|`[^`]+`"
    r"""|'[^']*'|"[^"]*")"""
    r"|(?P<sign>\*\*|[=<>!]=|&&|\|\||\S)"
)
_SAME_SIGN = {
    **{"**": "^", "==": "=", "~": "=", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "&&": "and", "|": "or", "||": "or"},
}
_COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")
_SAME_FUNCTION = {
    "ln": "log",
    "pow": "^",
    "power": "^",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "minimum": "min",
    "maximum": "max",
}
_LIBRARY = re.compile(r"^(?:np|numpy|math)\.")
_SHOWN_AROUND = 30


class UnknownName(InputError):
    """A name that the resolver does not know. The caller can say what it might have been."""

    def __init__(self, name: str, what: str = "") -> None:
        super().__init__(name)
        self.name, self.what = name, what


class Relation(NamedTuple):
    """One link of a chain. `kind` is "<", "<=", "==" or "!=": a > b has become b < a."""

    kind: str
    left: int
    right: int
    text: str


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def parse(text: object, graph: Graph, resolve: Resolver, what: str) -> tuple[int | None, int]:
    """Add `left = right`, or `right` alone, to `graph`. Messages call the formula `what`."""
    return _Parser(text, graph, resolve, what).equation()


def parse_condition(text: object, graph: Graph, resolve: Resolver, what: str) -> int:
    """As `parse`, for comparisons joined by `and` and `or`."""
    parser = _Parser(text, graph, resolve, what)
    node = parser.condition()
    parser.end()
    return node


def parse_relations(text: object, graph: Graph, resolve: Resolver, what: str) -> list[Relation]:
    """As `parse`, for comparisons that must all hold: 0 < a < b has two, and a+b has none."""
    return _Parser(text, graph, resolve, what).relations()


def compact(text: object) -> str:
    """A formula that has been parsed, without its spacing, which must not change an identity."""
    kept, was_word = "", False
    for found in _TOKEN.finditer(str(text)):
        is_word = found.lastgroup != "sign"
        kept, was_word = kept + " " * (was_word and is_word) + found[0], is_word
    return kept


class _Parser:
    def __init__(self, text: object, graph: Graph, resolve: Resolver, what: str) -> None:
        if not isinstance(text, str) or not text.strip():
            raise InputError(
                f'{what} must be a formula in quotes, such as "a*exp(-b*x)": {text!r}.'
            )
        if (size := len(text)) > LONGEST_FORMULA:
            raise InputError(f"{what} has {size:,} characters; the limit is {LONGEST_FORMULA:,}.")
        self._text, self._graph, self._resolve, self._what = text, graph, resolve, what
        tokens = [
            _Token(str(found.lastgroup), _SAME_SIGN.get(found[0], found[0]), found.start())
            for found in _TOKEN.finditer(text)
        ]
        self._ahead = [_Token("end", "", len(text)), *reversed(tokens)]
        self._depth = 0

    def equation(self) -> tuple[int | None, int]:
        left, right = None, self._sum()
        if self._take("="):
            left, right = right, self._sum()
        self.end()
        return left, right

    def relations(self) -> list[Relation]:
        found = self._chain()[1]
        while found and self._take("and"):
            if not (further := self._chain()[1]):
                raise self._unexpected("a comparison")
            found += further
        if sign := self._take("or"):
            raise self._error(sign, "has an or: write a <= 1 or b <= 2 as min(a-1, b-2) <= 0")
        self.end()
        return found

    def condition(self) -> int:
        """`and` binds before `or`."""
        graph = self._graph
        alternatives: list[list[int]] = [[]]
        while True:
            is_denied = self._ahead[-1].text == "not" and self._resolve("not") is None
            if is_denied:
                self._ahead.pop()
            node, relations = self._chain()
            if tests := [graph.apply(kind, left, right) for kind, left, right, _ in relations]:
                node = self._joined("and", tests)
            alternatives[-1].append(graph.apply("==", node, graph.number(0)) if is_denied else node)
            if not (word := self._take("and", "or")):
                return self._joined("or", [self._joined("and", terms) for terms in alternatives])
            if word.text == "or":
                alternatives.append([])

    def end(self) -> None:
        if self._ahead[-1].kind != "end":
            raise self._unexpected("an operator")

    def _joined(self, kind: str, nodes: list[int]) -> int:
        return functools.reduce(functools.partial(self._graph.apply, kind), nodes)

    def _chain(self) -> tuple[int, list[Relation]]:
        """Its last sum, and its links."""
        start, node, relations = self._ahead[-1].position, self._sum(), []
        while sign := self._take(*_COMPARISONS):
            following, right = self._ahead[-1].position, self._sum()
            sides = (right, node) if ">" in sign.text else (node, right)
            kind = "==" if sign.text == "=" else sign.text.replace(">", "<")
            text = compact(self._text[start : self._ahead[-1].position])
            relations.append(Relation(kind, *sides, text))
            start, node = following, right
        return node, relations

    def _sum(self) -> int:
        node = self._product()
        while sign := self._take("+", "-"):
            node = self._apply(sign, sign.text, node, self._product())
        return node

    def _product(self) -> int:
        node = self._signed()
        while sign := self._take("*", "/"):
            node = self._apply(sign, sign.text, node, self._signed())
        return node

    def _signed(self) -> int:
        if self._depth > DEEPEST_NESTING:
            raise self._error(self._ahead[-1], f"is nested more than {DEEPEST_NESTING} deep")
        self._depth += 1
        if sign := self._take("+", "-"):
            node = self._signed()
            node = self._graph.apply("negative", node) if sign.text == "-" else node
        else:
            node = self._atom()
            if sign := self._take("^"):
                node = self._apply(sign, "^", node, self._signed())
        self._depth -= 1
        return node

    def _atom(self) -> int:
        if self._take("("):
            node = self.condition()
            self._close()
            return node
        if self._ahead[-1].kind not in ("number", "name"):
            raise self._unexpected("a number, a name or (")
        token = self._ahead.pop()
        if token.kind == "number":
            return self._finite(token, self._graph.number(float(token.text)))
        return self._call(token) if self._take("(") else self._name(token)

    def _name(self, token: _Token) -> int:
        text = token.text.strip("`")
        bare = _LIBRARY.sub("", text)
        if (name := self._resolve(text)) is not None:
            return self._graph.name(name) if isinstance(name, str) else name
        if bare.casefold() in ("pi", "π"):
            return self._graph.number(math.pi)
        # Elsewhere, `e` is more likely the fifth parameter, with its bounds forgotten.
        if bare == "e" and (self._ahead[-1].text == "^" or bare != text):
            return self._graph.number(math.e)
        if bare in FUNCTIONS:
            raise self._error(token, f"needs brackets after {bare}, as in {bare}(x)")
        raise UnknownName(text, self._what)

    def _call(self, token: _Token) -> int:
        spelt = _LIBRARY.sub("", token.text).casefold()
        kind = _SAME_FUNCTION.get(spelt, spelt)
        if kind not in FUNCTIONS and kind != "^":
            if self._resolve(token.text.strip("`")) is not None:
                raise self._error(token, f"lacks a * between {token.text} and (")
            raise InputError(f"{self._what}: {unknown('function', token.text, FUNCTIONS)}")
        operands = [self.condition()]
        while self._take(","):
            operands.append(self.condition())
        self._close()
        if len(operands) != (wanted := len(OPERATIONS[kind].slopes)):
            raise self._error(token, f"gives {spelt} {len(operands)} arguments; it takes {wanted}")
        return self._apply(token, kind, *operands)

    def _apply(self, token: _Token, kind: str, *operands: int) -> int:
        return self._finite(token, self._graph.apply(kind, *operands))

    def _finite(self, token: _Token, node: int) -> int:
        if not math.isfinite(self._graph.constant(node) or 0.0):
            raise self._error(token, "has a part whose value is not a finite number")
        return node

    def _close(self) -> None:
        if not self._take(")"):
            raise self._unexpected("an operator or )")

    def _take(self, *signs: str) -> _Token | None:
        return self._ahead.pop() if self._ahead[-1].text in signs else None

    def _unexpected(self, wanted: str) -> InputError:
        token = self._ahead[-1]
        if token.kind == "end":
            return self._error(token, f"ends where it needs {wanted}")
        hint = ""
        if token.text in "²³":
            hint = " (write powers with ^)"
        elif token.text in _COMPARISONS and token.text != "=":
            hint = " (a comparison counts as 1 or 0 in brackets only)"
        elif token.kind != "sign" or token.text == "(":
            hint = " (write products with *)"
        elif token.text == ",":
            hint = " (write decimals with a point)"
        return self._error(token, f"has {token.text!r} where it needs {wanted}{hint}")

    def _error(self, token: _Token, fault: str) -> InputError:
        start = max(0, token.position - _SHOWN_AROUND)
        shown = self._text[start : token.position + _SHOWN_AROUND]
        line = "".join(character if character.isprintable() else " " for character in shown)
        return InputError(
            f"{self._what} {fault}, at character {token.position + 1}:\n"
            f"  {line}\n  {' ' * (token.position - start)}^"
        )
