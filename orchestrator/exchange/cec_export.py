"""Writes the CEC competitions' files, each in the layout of its suite."""

from collections.abc import Sequence

from orchestrator.exchange.layouts import LAYOUTS, USUAL, Layout
from orchestrator.exchange.run import SOLVED, Run, grouped
from orchestrator.exchange.suites import ours
from orchestrator.exchange.writing import Export, stems, unique
from problems import InputError
from problems.errors import note


def write(runs: Sequence[Run]) -> Export:
    """Each sample in its suite's own layout, if its curves allow, and else in that of CEC2014."""
    export, functions, stem_of = Export(), dict[tuple[str, ...], str](), stems(runs)
    for stem, variant in grouped(runs, stem_of).items():
        samples = grouped(variant, lambda run: (run.function, run.dim))
        layouts = {key: _layout_for(own) for key, own in samples.items()}
        is_2024 = all(layout.is_2024 and key[0] != "2" for key, layout in layouts.items())
        if is_2024:
            note("As in CEC2024, the files are numbered 1 to 29: F3 is in file 2, and so on.")
        for (function, dim), own in samples.items():
            number = str(int(function) - 1) if is_2024 and function != "1" else function
            name = f"{stem}_{unique((number,), functions).replace('_', '-')}_{dim}.txt"
            columns = [_column(run, layouts[function, dim]) for run in own]
            lines = (" ".join(map(repr, row)) + "\n" for row in zip(*columns, strict=True))
            export.add(name, "".join(lines), own)
    if odd := next(filter(_has_other_budget, runs), None):
        note(
            f"The files cannot state a budget, and {odd} had {odd.budget:,} evaluations, unlike "
            "the competition. Pass runs.csv on with them, which states it."
        )
    return export


def _has_other_budget(run: Run) -> bool:
    known = ours(run.suite, run.function, run.dim) if run.suite.startswith("cec") else None
    return bool(known and known.protocol.budget != run.budget)


def _layout_for(runs: Sequence[Run]) -> Layout:
    own = [layout for layout in LAYOUTS if runs[0].suite in layout.suites and layout is not USUAL]
    for layout in (*own, USUAL):
        if all(_errors(run, layout) for run in runs):
            if layout is USUAL and own and runs[0].suite not in USUAL.suites:
                note(f"Curves that lack the checkpoints of {runs[0].suite} have those of cec2014.")
            return layout
    raise InputError(
        f"A run of {runs[0]} lacks its dimension, its budget or a curve at the CEC checkpoints. "
        "Export it as CSV, or choose the others with algo=."
    )


def _errors(run: Run, layout: Layout) -> list[float] | None:
    """At the layout's checkpoints, if the curve has them. A stopped run keeps its last value."""
    if not (run.curve and run.budget and run.dim):
        return None
    recorded, (end, last) = dict(run.curve), run.curve[-1]
    steps = layout.steps(run.budget, run.dim)
    if end > run.budget or not all(step in recorded or step > end for step in steps):
        return None
    return [recorded.get(step, last) for step in steps]


def _column(run: Run, layout: Layout) -> list[float]:
    errors = _errors(run, layout) or []
    if not layout.has_count:
        return errors
    is_solved = abs(run.value) <= SOLVED
    count = (is_solved and (run.evaluations_to_target or run.evaluations)) or run.budget or 0
    return [*(SOLVED if abs(error) < SOLVED else error for error in errors), count]
