"""One compiled interpreter for every formula, so that a new formula compiles nothing.

An instruction works on a block of rows at once, in SIMD, which spreads the cost of decoding it.
What depends on the parameters alone is done once per point, before the first block.
"""

import math
from typing import Any

import numpy as np
from numba import carray

from problems import simd
from problems.jit import inlined, lean
from problems.simd.lanes import WIDTH as LANES
from problems.simd.lanes import Lanes
from problems.simd.memory import Pointer, floats_at, gathered, ints_at, lane_of, lanes_at, spread
from problems.simd.primitives import fabs, sqrt, where

BLOCK = 256  # rows; a formula's temporaries then stay in the first-level cache

# The context is this header, the instructions, and the addresses of a point's OUTPUTS numbers.
# TOTAL is where the sum of squares goes. Blocks and columns are whole, aligned Lanes.
FIRST_BLOCKWISE, END, ROWS, POINT, HALT, TOTAL, OUTPUTS, HEADER = range(8)
# An instruction's fields. Operands are addresses; bit k of IN_COLUMN says that operand k is a
# column of the data, and so moves on with the block.
OPCODE, OUT, A, B, C, IN_COLUMN, WIDTH = range(7)

# In a name, S marks an operand that is one number for the whole block.
# fmt: off
OPCODES = (
    "+", "-", "*", "/", "^", "negative", "exp", "log", "sqrt", "abs", "sin", "cos", "tan", "asin",
    "acos", "atan", "sinh", "cosh", "tanh", "log10", "log2", "log1p", "expm1", "erf", "sign", "min",
    "max", "atan2", "erfc", "floor", "ceil", "round", "<", "<=", "==", "!=", "and", "or", "where",
    "S+", "S-", "-S", "S*", "S/", "/S", "S*+", "S*+S", "fill", "square",
)
(
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATIVE, EXP, LOG, SQRT, ABS, SIN, COS, TAN, ASIN,
    ACOS, ATAN, SINH, COSH, TANH, LOG10, LOG2, LOG1P, EXPM1, ERF, SIGN, MIN,
    MAX, ATAN2, ERFC, FLOOR, CEIL, ROUND, LESS, AT_MOST, EQUAL, UNEQUAL, AND, OR, WHERE,
    S_ADD, S_SUBTRACT, SUBTRACT_S, S_MULTIPLY, S_DIVIDE, DIVIDE_S, S_MULTIPLY_ADD,
    S_MULTIPLY_ADD_S, FILL, SQUARE,
) = range(len(OPCODES))
# fmt: on
_LANE_NUMBERS = np.arange(float(LANES))


def sum_of_squares(points: Any, n: int, d: int, out: Any, context: Any) -> None:
    """The objective: run the program in `context` at each point."""
    code = ints_at(carray(context, HEADER, np.int64).ctypes.data)
    point, halt = floats_at(code[POINT]), ints_at(code[HALT])
    for i in range(n):
        for j in range(d):
            point[j] = points[i * d + j]
        total = 0.0
        for at in range(HEADER, code[FIRST_BLOCKWISE], WIDTH):
            a, b = floats_at(code[at + A])[0], floats_at(code[at + B])[0]
            if code[at + OPCODE] == SQUARE:
                total += a * a
            elif code[at + OPCODE] == WHERE:
                floats_at(code[at + OUT])[0] = _chosen(a, b, floats_at(code[at + C])[0])
            else:
                floats_at(code[at + OUT])[0] = _on_numbers(code[at + OPCODE], a, b)
        for start in range(0, code[ROWS], BLOCK):
            if halt[0]:  # one batch over a million rows can take minutes
                return
            total += _run_block(code, start, min(BLOCK, code[ROWS] - start))
        floats_at(code[TOTAL])[0] = total
        for k in range(code[OUTPUTS]):
            out[i * code[OUTPUTS] + k] = floats_at(code[code[END] + k])[0]


@inlined
def _run_block(code: Pointer, start: int, rows: int) -> float:
    total = 0.0
    for at in range(code[FIRST_BLOCKWISE], code[END], WIDTH):
        opcode, moves = code[at + OPCODE], code[at + IN_COLUMN]
        a = code[at + A] + 8 * start * (moves & 1)
        b = code[at + B] + 8 * start * (moves >> 1 & 1)
        c = code[at + C] + 8 * start * (moves >> 2 & 1)
        if opcode == SQUARE:
            total += _squared_distance(lanes_at(a), lanes_at(b), rows)
        else:
            _on_blocks(opcode, code[at + OUT], a, b, c, (rows + LANES - 1) // LANES)
    return total


@inlined
def _squared_distance(a: Pointer, b: Pointer, rows: int) -> float:
    last = (rows - 1) // LANES
    is_row = gathered(floats_at(_LANE_NUMBERS.ctypes.data), 1, LANES) < rows - last * LANES
    gap = where(is_row, a[last] - b[last], 0.0)
    sums = gap * gap
    for i in range(last):
        gap = a[i] - b[i]
        sums += gap * gap
    return _added_up(sums)


@inlined
def _added_up(lanes: Lanes) -> float:
    even = odd = 0.0
    for lane in range(0, LANES, 2):
        even += lane_of(lanes, lane)
        odd += lane_of(lanes, lane + 1)
    return even + odd


@inlined
def _on_blocks(opcode: int, out_at: int, a_at: int, b_at: int, c_at: int, count: int) -> None:
    out, a, b, c = lanes_at(out_at), lanes_at(a_at), lanes_at(b_at), lanes_at(c_at)
    s = floats_at(a_at)[0]
    if opcode == ADD:
        for i in range(count):
            out[i] = a[i] + b[i]
    elif opcode == SUBTRACT:
        for i in range(count):
            out[i] = a[i] - b[i]
    elif opcode == MULTIPLY:
        for i in range(count):
            out[i] = a[i] * b[i]
    elif opcode == DIVIDE:
        for i in range(count):
            out[i] = a[i] / b[i]
    elif opcode == S_ADD:
        for i in range(count):
            out[i] = s + b[i]
    elif opcode == S_SUBTRACT:
        for i in range(count):
            out[i] = s - b[i]
    elif opcode == SUBTRACT_S:
        for i in range(count):
            out[i] = b[i] - s
    elif opcode == S_MULTIPLY:
        for i in range(count):
            out[i] = s * b[i]
    elif opcode == S_DIVIDE:
        for i in range(count):
            out[i] = s / b[i]
    elif opcode == DIVIDE_S:
        for i in range(count):
            out[i] = b[i] / s
    elif opcode == S_MULTIPLY_ADD:
        for i in range(count):
            out[i] = s * b[i] + c[i]
    elif opcode == S_MULTIPLY_ADD_S:
        offset = floats_at(c_at)[0]
        for i in range(count):
            out[i] = s * b[i] + offset
    elif opcode == FILL:
        for i in range(count):
            out[i] = spread(s)
    elif opcode == NEGATIVE:
        for i in range(count):
            out[i] = -1.0 * a[i]
    elif opcode == ABS:
        for i in range(count):
            out[i] = fabs(a[i])
    elif opcode == SQRT:
        for i in range(count):
            out[i] = sqrt(a[i])
    elif opcode == EXP:
        for i in range(count):
            out[i] = simd.exp(a[i])
    elif opcode == LOG:
        for i in range(count):
            out[i] = simd.log(a[i])
    elif opcode == WHERE:
        for i in range(count * LANES):
            floats_at(out_at)[i] = _chosen(
                floats_at(a_at)[i], floats_at(b_at)[i], floats_at(c_at)[i]
            )
    elif opcode != POWER or not _powers(out, a, b, count):
        _on_floats(opcode, floats_at(out_at), floats_at(a_at), floats_at(b_at), count * LANES)


@inlined
def _powers(out: Pointer, a: Pointer, b: Pointer, count: int) -> bool:
    """exp(b·log a), and whether that sufficed: it does not for a negative base, nor for 0^0."""
    sums = spread(0.0)
    for i in range(count):
        out[i] = b[i] * simd.log(a[i])
    for i in range(count):
        out[i] = simd.exp(out[i])
        sums += out[i]
    return not math.isnan(_added_up(sums))


@lean
def _on_floats(opcode: int, out: Pointer, a: Pointer, b: Pointer, count: int) -> None:
    if opcode == SIN:
        for i in range(count):
            out[i] = simd.sin(a[i])
    elif opcode == COS:
        for i in range(count):
            out[i] = simd.cos(a[i])
    else:
        for i in range(count):
            out[i] = _rarer(opcode, a[i], b[i])


@inlined
def _chosen(test: float, yes: float, no: float) -> float:
    return test if math.isnan(test) else yes if test else no


@inlined
def _on_numbers(opcode: int, a: float, b: float) -> float:
    if opcode == ADD:
        return a + b
    if opcode == SUBTRACT:
        return a - b
    if opcode == MULTIPLY:
        return a * b
    if opcode == DIVIDE:
        return a / b
    return -a if opcode == NEGATIVE else _rarer(opcode, a, b)


@lean
def _rarer(opcode: int, a: float, b: float) -> float:
    """The functions, by the C library."""
    if opcode == POWER:
        return a**b
    if opcode == EXP:
        return math.exp(a)
    if opcode == LOG:
        return math.log(a)
    if opcode == SQRT:
        return math.sqrt(a)
    if opcode == ABS:
        return abs(a)
    if opcode == SIN:
        return math.sin(a)
    if opcode == COS:
        return math.cos(a)
    if opcode == TAN:
        return math.tan(a)
    if opcode == ASIN:
        return math.asin(a)
    if opcode == ACOS:
        return math.acos(a)
    if opcode == ATAN:
        return math.atan(a)
    if opcode == SINH:
        return math.sinh(a)
    if opcode == COSH:
        return math.cosh(a)
    if opcode == TANH:
        return math.tanh(a)
    if opcode == LOG10:
        return math.log10(a)
    if opcode == LOG2:
        return math.log2(a)
    if opcode == LOG1P:
        return math.log1p(a)
    if opcode == EXPM1:
        return math.expm1(a)
    if opcode == ERF:
        return math.erf(a)
    if opcode == SIGN:
        return np.sign(a)
    if opcode == MIN:
        return np.minimum(a, b)
    if opcode == MAX:
        return np.maximum(a, b)
    if opcode == ATAN2:
        return math.atan2(a, b)
    if opcode == ERFC:
        return math.erfc(a)
    if opcode == FLOOR:
        return np.floor(a)
    if opcode == CEIL:
        return np.ceil(a)
    if opcode == ROUND:
        return np.rint(a)
    if opcode == AND and (a == 0 or b == 0):
        return 0.0
    if opcode == OR and (abs(a) > 0 or abs(b) > 0):
        return 1.0
    return math.nan if math.isnan(a) or math.isnan(b) else 1.0 * _holds(opcode, a, b)


@inlined
def _holds(opcode: int, a: float, b: float) -> bool:
    if opcode == LESS:
        return a < b
    if opcode == AT_MOST:
        return a <= b
    if opcode == EQUAL:
        return a == b
    if opcode == UNEQUAL:
        return a != b
    return opcode == AND
