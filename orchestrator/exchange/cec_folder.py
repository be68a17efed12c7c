"""Reads the CEC competitions' files: one for each algorithm, function and dimension."""

import io
import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orchestrator.exchange.files import Files
from orchestrator.exchange.layouts import Layout, Matrix, Reading, read_layout
from orchestrator.exchange.naming import cec2017_number
from orchestrator.exchange.request import Request
from orchestrator.exchange.run import SOLVED, Run, grouped
from orchestrator.exchange.suites import built_in, ours
from problems import InputError
from problems.errors import note

_EVALUATIONS_PER_DIM = 10_000
_ALGO, _FUNCTION, _DIM = r"(?P<algo>[^.].*)", r"(?P<function>\d{1,9})", r"(?P<dim>0*[1-9]\d{0,8})"
_FILE_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_ALGO}_F?{_FUNCTION}_D?{_DIM}D?\.txt",
        rf"{_ALGO}_(?=D|\d+D)D?{_DIM}D?_[FS]?{_FUNCTION}\.txt",
        rf"{_ALGO}_F{_FUNCTION}_Min_EV\.mat",
    )
]
_SWITCHES = re.compile(r"(.+?)[_-]?\(?([01]{3})\)?")  # CEC2021's bias, shift and rotation


class Name(NamedTuple):
    algo: str
    function: str
    dim: int


def parsed_name(path: str) -> Name | None:
    for pattern in _FILE_NAMES:
        if found := pattern.fullmatch(posixpath.basename(path)):
            dim = found.groupdict().get("dim", 30)  # CEC2024 has no other
            return Name(found["algo"], str(int(found["function"])), int(dim))
    return None


def read(
    files: Files,
    names: Sequence[str],
    listed: dict[str, list[Run]],
    request: Request,
    hint: str | None,
) -> dict[str, list[Run]]:
    """Each file's runs. `listed` is what an index says of some, and `hint` the suite, if known."""
    found: dict[str, list[Run]] = {}
    unlisted: dict[str, tuple[Name, Reading]] = {}
    for name in names:
        first = listed[name][0] if name in listed else None
        reading = read_layout(_matrix(files, name, request), first.suite if first else hint)
        if first:
            found[name] = list(_runs(reading, first, files.place(name)))
        elif parsed := parsed_name(name):
            unlisted[name] = parsed, reading
    for algo, own in grouped(unlisted, lambda name: unlisted[name][0].algo).items():
        entry = {name: unlisted[name] for name in own}
        _check_entry(files, entry)
        layout = entry[own[0]][1].layout
        suite = _suite(algo, layout, {name.dim for name, _ in entry.values()}, hint, request)
        numbers = {name.function for name, _ in entry.values()}
        is_renumbered, doubts = False, list[str]()
        if layout.is_2024 and suite == "cec2017" and not request.numbering:
            is_official = hint == "cec2024" or own[0].casefold().endswith(".mat")
            is_renumbered = _is_renumbered(algo, numbers, is_official, request, doubts)
        for path, (filed, reading) in entry.items():
            function = cec2017_number(suite, filed.function) if is_renumbered else filed.function
            run = _described(filed._replace(function=function), suite, reading, request)
            run = replace(run, doubts=(*doubts, *run.doubts))
            found[path] = list(_runs(reading, run, files.place(path)))
    return found


def _matrix(files: Files, name: str, request: Request) -> Matrix:
    if name.casefold().endswith(".mat"):
        return _matlab_matrix(files.place(name), files.read(name))
    table = files.table(name, is_matrix=True, **request.format)
    values = np.array([table.numbers(j, infinite=True) for j in range(len(table.headers))]).T
    for text in table.notes:
        note(text)
    return Matrix(table.name, values, table.error, table.row_labels, table.heading)


def _matlab_matrix(name: str, content: bytes) -> Matrix:
    from scipy.io import loadmat

    def error(row: int, column: int, fault: str) -> InputError:
        return InputError(f"{name}, row {row + 1}, column {column + 1}: {fault}")

    try:
        (values,) = (v for v in loadmat(io.BytesIO(content)).values() if np.size(v) > 10)
        values = np.array(values, dtype=np.float64, ndmin=2).reshape(len(values), -1)
    except Exception:  # SciPy raises a dozen kinds
        raise InputError(f"{name} must hold one matrix, saved with -v7 or older.") from None
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise error(row, column, "NaN is no result.")
    return Matrix(name, values, error)


def _check_entry(files: Files, entry: dict[str, tuple[Name, Reading]]) -> None:
    """An algorithm has one file for each function, and one layout: another size was cut short."""
    first, (_, usual) = next(iter(entry.items()))
    seen: dict[Name, str] = {}
    for path, (name, reading) in entry.items():
        if seen.setdefault(name, path) != path:
            raise InputError(
                f"{files.place(seen[name])} and {files.place(path)} are both of {name.algo} on "
                f"function {name.function}. Import one folder at a time, each with its own algo=."
            )
        if reading.layout.points != usual.layout.points:
            raise InputError(
                f"{files.place(path)} has {reading.layout.size} numbers for each run, but "
                f"{files.place(first)} has {usual.layout.size}. Is one cut short?"
            )


def _suite(algo: str, layout: Layout, dims: set[int], hint: str | None, request: Request) -> str:
    """The one that is named, or else the only one that has this layout and these dimensions."""
    if hint == "cec2024" and layout.is_2024:
        return "cec2017"
    if named := request.problem or built_in(hint or ""):
        return built_in(named) or named
    fitting = [s for s in layout.suites if any(ours(s, "1", dim) for dim in dims)]
    if len(fitting) != 1:
        return ""
    note(f"The files of {algo} have the layout of {fitting[0]}. If not, give problem=.")
    return fitting[0]


def _is_renumbered(
    algo: str, numbers: set[str], is_official: bool, request: Request, doubts: list[str]
) -> bool:
    """CEC2024 numbered the functions of CEC2017 from 1 to 29, but not all its entrants did."""
    if "30" in numbers or numbers == {"1"}:
        return False
    said = (
        f"The files of {algo} are read as numbered in CEC2024, so file 2 is CEC2017's F3, and so "
        "on. If they have CEC2017's own numbers, give numbering=cec2017."
    )
    if is_official or "2" in numbers:
        note(said)
        return True
    if request.problem:
        said = (
            f"The files of {algo} have the layout of CEC2024, whose file 2 is CEC2017's F3, and so "
            "on, but are read with CEC2017's own numbers. If that is wrong, import them into a new "
            "experiment with numbering=cec2024; if it is right, numbering=cec2017 says so."
        )
    doubts.append(said)
    return not request.problem


def _described(name: Name, suite: str, reading: Reading, request: Request) -> Run:
    """What a file's runs have in common."""
    layout, algo, problem, doubts = reading.layout, name.algo, suite, []
    if suite == "cec2021" and (switched := _SWITCHES.fullmatch(algo)):
        algo, problem = switched[1], suite if switched[2] == "111" else f"{suite}_{switched[2]}"
    budget = layout.budget or request.budget
    if budget is None:
        known = ours(suite, "1", name.dim)
        if layout.points == 16:
            budget = known.protocol.budget if known and suite in layout.suites else None
        else:
            budget = _EVALUATIONS_PER_DIM * name.dim
        if budget is None:
            note(f"The budget of {algo} is unknown, so it has no curves: give problem= or budget=.")
        elif not layout.suites or (
            suite.startswith("cec20") and known and suite not in layout.suites
        ):
            doubts.append(
                f"The files of {algo} have {layout.size} checkpoints, unlike those of "
                f"{suite or 'any known suite'}. Check problem=, and give budget=: "
                f"{_EVALUATIONS_PER_DIM:,}·D is assumed."
            )
    if layout.points == 16 and ours(suite, "1") and suite not in layout.suites:
        doubts.append(f"The files of {algo} have the layout of CEC2020 to 2022, not of {suite}.")
    if layout.has_count and budget:
        spent = reading.rows[reading.curves[:, -1] > SOLVED, -1]
        if spent.size and abs(spent.max() / budget - 1) > 0.01:
            doubts.append(
                f"Unsolved runs of {algo} at D={name.dim} did not end at the budget of {budget:,}, "
                "by their FEterm. If they had another, give budget=."
            )
    if not ours(suite, name.function, name.dim) and ours(suite, str(name.dim), int(name.function)):
        doubts.append(
            f"The files of {algo} seem named <algo>_<D>_<function>.txt, but are read the other "
            "way round. Rename them, or mark the parts, as in name_D10_F5.txt."
        )
    return Run(
        algo=algo,
        problem=problem,
        function=name.function,
        dim=name.dim,
        budget=budget,
        doubts=tuple(doubts),
    )


def _runs(reading: Reading, common: Run, place: str) -> Iterator[Run]:
    layout, budget, dim = reading.layout, common.budget, common.dim
    steps = layout.steps(budget, dim) if budget and dim else []
    curves = reading.curves
    if layout.points == 16:  # where 1e-8 stands for any error below it
        curves = np.where(curves == SOLVED, 0.0, curves)
    counts: Iterable[float] = reading.rows[:, -1] if layout.has_count else [0] * len(curves)
    for number, (values, count) in enumerate(zip(curves.tolist(), counts, strict=True), start=1):
        curve, end = dict(zip(steps, values, strict=False)), int(count) or None
        is_solved = values[-1] < SOLVED
        if end and is_solved and curve and all(v < SOLVED for n, v in curve.items() if n >= end):
            curve = {n: v for n, v in curve.items() if n < end} | {min(end, steps[-1]): values[-1]}
        yield replace(
            common,
            error=values[-1],
            evaluations=end,
            evaluations_to_target=end if is_solved else None,
            curve=tuple(curve.items()) or None,
            place=f"{place}, run {number}",
        )
