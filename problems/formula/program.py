"""From a graph to the machine's instructions, and from those to a run's kernel."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from problems.formula import machine
from problems.formula.graph import Graph
from problems.jit import objective_address
from problems.kernel import Floats, Kernel
from problems.simd.memory import lanes_buffer

# Parts that depend on the data alone are worked out once per run, up to this many numbers.
_MOST_PRECOMPUTED = 8_000_000
_STRIDE = machine.BLOCK + machine.LANES  # blocks a multiple of 4 KB apart would stall the loads


class _Place(NamedTuple):
    """Where a value is: the index-th "number", "block" of scratch space or "column"."""

    kind: str
    position: int


class _Step(NamedTuple):
    opcode: str
    out: _Place
    operands: tuple[_Place, ...]


class Program:
    """A sum of squares as a function of `parameters`: Σ(left − right)² over the rows of `columns`
    for `fitted`, a pair of nodes; or, without data, the sum of each of `equations` squared.

    The nodes in `values`, which must be free of columns, are further outputs after any such sum.
    """

    def __init__(
        self,
        graph: Graph,
        parameters: Sequence[str],
        columns: Mapping[str, Floats],
        *,
        fitted: tuple[int, int] | None = None,
        equations: Sequence[int] = (),
        values: Sequence[int] = (),
    ) -> None:
        self._graph, self._columns = graph, columns
        self._rows = max(map(len, columns.values()), default=0)
        built = _Lowering(graph, parameters, self._rows, fitted, equations, values)
        self._total = built.total
        self._outputs = ([built.total] if fitted or equations else []) + built.values
        self._numbers, self._precomputed = built.numbers, built.precomputed
        self._once = len(built.once)
        steps = built.once + built.blockwise
        self._opcodes = np.array([machine.OPCODES.index(step.opcode) for step in steps], np.int64)
        # Unused operands repeat the first, so that every address is valid.
        places = [(step.out, *(step.operands * 3)[:3]) for step in steps]
        kinds = np.array([place.kind for row in places for place in row], str).reshape(-1, 4)
        positions = np.array([p.position for row in places for p in row], np.int64).reshape(-1, 4)
        self._padded = _whole_lanes(self._rows)
        first_block = _whole_lanes(len(self._numbers))
        self._first_column = first_block + built.blocks * _STRIDE
        self._offsets = np.select(
            [kinds == "block", kinds == "column"],
            [first_block + positions * _STRIDE, self._first_column + positions * self._padded],
            positions,
        )
        self._in_column = (kinds[:, 1:] == "column") @ np.array([1, 2, 4])

    def kernel(self) -> Kernel:
        size = self._first_column + len(self._precomputed) * self._padded
        memory = lanes_buffer(size // machine.LANES)
        memory[: len(self._numbers)] = self._numbers
        for position, node in enumerate(self._precomputed):
            column = memory[self._first_column + position * self._padded :][: self._padded]
            column[: self._rows] = self._graph.value(node, self._columns)
            column[self._rows :] = column[self._rows - 1]
        addresses = memory.ctypes.data + 8 * self._offsets
        instructions = np.column_stack([self._opcodes, addresses, self._in_column])
        outputs = memory.ctypes.data + 8 * np.array(self._outputs)
        code = np.concatenate([np.zeros(machine.HEADER, np.int64), instructions.ravel(), outputs])
        address = objective_address(machine.sum_of_squares)
        kernel = Kernel(address, code.ctypes.data, (code, memory), len(outputs))
        code[machine.FIRST_BLOCKWISE] = machine.HEADER + self._once * machine.WIDTH
        code[machine.END] = len(code) - len(outputs)
        code[machine.OUTPUTS] = len(outputs)
        code[machine.TOTAL] = memory.ctypes.data + 8 * self._total
        code[machine.ROWS] = self._rows
        code[machine.POINT] = memory.ctypes.data
        code[machine.HALT] = kernel.halt.ctypes.data
        return kernel


def _whole_lanes(count: int) -> int:
    return -(-count // machine.LANES) * machine.LANES


class _Lowering:
    """Sorts the nodes by what they depend on, and gives each a place and an instruction."""

    def __init__(
        self,
        graph: Graph,
        parameters: Sequence[str],
        rows: int,
        fitted: tuple[int, int] | None,
        equations: Sequence[int],
        values: Sequence[int],
    ) -> None:
        self.total = len(parameters)
        self.numbers = [0.0] * (self.total + 1)  # the point comes first, then the sum of squares
        self.precomputed: list[int] = []
        self.blocks = 0
        self.once: list[_Step] = []
        self.blockwise: list[_Step] = []
        self._nodes = graph.nodes
        self._free: list[_Place] = []
        self._places: dict[int, _Place] = {}

        outputs = [*(fitted or ()), *equations, *values]
        order = graph.needed_for(outputs)
        self._by_row, by_point = self._dependence(order, set(parameters))
        self._uses = Counter([*outputs, *(o for node in order for o in self._nodes[node].operands)])
        data_only = self._by_row - by_point
        read_in_loop = {*outputs, *(o for node in by_point for o in self._nodes[node].operands)}
        worth_keeping = set(sorted(data_only & read_in_loop)[: _MOST_PRECOMPUTED // max(rows, 1)])
        order = graph.needed_for(outputs, known=worth_keeping)
        self._fused = self._fusable_products(order, worth_keeping)
        coordinates = {name: j for j, name in enumerate(parameters)}

        for node in order:
            kind, operands, text = self._nodes[node]
            if node in self._by_row and (node in worth_keeping or not operands):
                self._places[node] = _Place("column", len(self.precomputed))
                self.precomputed.append(node)
            elif kind == "name":
                self._places[node] = _Place("number", coordinates[text])
            elif node not in self._by_row:
                out = self._places[node] = _Place("number", len(self.numbers))
                self.numbers.append(graph.constant(node) or 0.0)
                if operands:
                    self.once.append(_Step(kind, out, tuple(self._places[o] for o in operands)))
            elif node not in self._fused:
                self._places[node] = self._emit(*self._instruction(node))
        for node in equations:
            self.once.append(_Step("square", self._places[node], (self._places[node],)))
        if fitted:
            self._emit("square", fitted)
        self.values = [self._places[node].position for node in values]

    def _dependence(self, order: list[int], parameters: set[str]) -> tuple[set[int], set[int]]:
        """The nodes that vary by row, and those that vary by point."""
        by_row: set[int] = set()
        by_point: set[int] = set()
        for node in order:
            kind, operands, text = self._nodes[node]
            if kind == "name":
                (by_point if text in parameters else by_row).add(node)
            for varying in (by_row, by_point):
                if not varying.isdisjoint(operands):
                    varying.add(node)
        return by_row, by_point

    def _fusable_products(self, order: list[int], known: set[int]) -> set[int]:
        """Products of a number and a block that only one sum reads: one pass can do both."""
        fused = set()
        for node in order:
            if self._nodes[node].kind == "+" and node not in known:
                for term in self._nodes[node].operands:
                    kind, factors, _ = self._nodes[term]
                    is_scaled = kind == "*" and sum(f in self._by_row for f in factors) == 1
                    if is_scaled and self._uses[term] == 1 and term not in known:
                        fused.add(term)
                        break
        return fused

    def _instruction(self, node: int) -> tuple[str, tuple[int, ...]]:
        """The opcode for a node that varies by row, and its operands with any number first."""
        kind, operands, _ = self._nodes[node]
        number_first = tuple(sorted(operands, key=lambda operand: operand in self._by_row))
        if kind == "+" and not self._fused.isdisjoint(operands):
            product, other = operands if operands[0] in self._fused else operands[::-1]
            opcode = "S*+" if other in self._by_row else "S*+S"
            return opcode, (*self._instruction(product)[1], other)
        if kind not in ("+", "-", "*", "/") or number_first[0] in self._by_row:
            return kind, operands
        return f"S{kind}" if kind in "+*" or number_first == operands else f"{kind}S", number_first

    def _emit(self, opcode: str, operands: tuple[int, ...]) -> _Place:
        places = [self._places[operand] for operand in operands]
        released = []
        for position, place in enumerate(places):
            if place.kind == "number" and "S" not in opcode:
                places[position] = self._new_block()
                self.blockwise.append(_Step("fill", places[position], (place,)))
                released.append(places[position])
        # Never in place: a power reads its operands again if the quick way fails.
        out = self._new_block()
        self.blockwise.append(_Step(opcode, out, tuple(places)))
        for operand in operands:
            self._uses[operand] -= 1
            if not self._uses[operand] and self._places[operand].kind == "block":
                released.append(self._places[operand])
        self._free += released
        return out

    def _new_block(self) -> _Place:
        if not self._free:
            self._free.append(_Place("block", self.blocks))
            self.blocks += 1
        return self._free.pop()
