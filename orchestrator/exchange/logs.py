"""What IOHprofiler's and COCO's folders share: logs with a heading line above each run's rows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from orchestrator.exchange.files import Files
from orchestrator.exchange.run import Curve, Run, grouped
from orchestrator.exchange.suites import built_in, functions_of
from orchestrator.exchange.writing import stems
from problems import InputError
from problems.errors import note

Points = list[tuple[int, float]]


class Logged(NamedTuple):
    """One variant's runs on one function, by dimension."""

    folder: str
    algo: str
    number: int
    by_dim: dict[int | None, list[Run]]


def by_function(runs: Sequence[Run]) -> Iterator[Logged]:
    """Several variants get a folder each. Functions that have names get numbers too."""
    for run in runs:
        if not (run.curve and run.dim and math.isfinite(run.value)):
            raise InputError(
                f"A run of {run} lacks its dimension, its curve or a finite result. Export it as "
                "CSV, or choose the others with algo=."
            )
    variants = grouped(runs, stems(runs, pool_instances=True))
    numbers: dict[tuple[str, str], int] = {}
    for suite, own in grouped(runs, lambda run: run.suite).items():
        known = functions_of(suite).values() if built_in(suite) == suite else ()
        names = list(dict.fromkeys([*known, *sorted({run.function for run in own})]))
        is_numbered = all(name.isdecimal() for name in names)
        numbers |= {(suite, x): int(x) if is_numbered else n for n, x in enumerate(names, 1)}
    for stem, variant in variants.items():
        is_plain = sum(own[0].algo == variant[0].algo for own in variants.values()) == 1
        for key, own in grouped(variant, lambda run: (run.suite, run.function)).items():
            folder, algo = f"{stem}/" * (len(variants) > 1), own[0].algo if is_plain else stem
            yield Logged(folder, algo, numbers[key], grouped(own, lambda run: run.dim))


def logged_curve(run: Run) -> Curve:
    """The curve's finite points, up to the run's last evaluation. cocopp hangs on an infinity."""
    points = {max(1, step): value for step, value in run.curve or () if math.isfinite(value)}
    return tuple((points | {max(run.evaluations or 1, *points): run.value}).items())


def read_log(files: Files, name: str, column: int, count: int) -> list[Points]:
    """The evaluations and one `column` of the first `count` runs."""
    logs: list[Points] = []
    is_new = True
    for number, line in enumerate(files.text(name).splitlines(), start=1):
        if not (cells := line.split()):
            continue
        if not cells[0][0].isdigit():
            is_new = True
            continue
        if is_new:
            logs.append([])
            is_new = False
        try:
            step, value = int(float(cells[0])), float(cells[column])
        except (ValueError, IndexError, OverflowError):
            if len(logs) > count:  # a run that was cut short
                break
            raise InputError(
                f"{files.place(name)}, line {number}: columns 1 and {column + 1} must be numbers."
            ) from None
        if math.isfinite(value):
            logs[-1].append((step, value))
    if len(logs) < count:
        raise InputError(
            f"{files.place(name)} has {len(logs)} runs, but {count} are listed for it."
        )
    if len(logs) > count:
        note(f"{files.place(name)}: the runs after the first {count} are unlisted, so left out.")
    return logs[:count]
