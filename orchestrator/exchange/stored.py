"""A store's runs, named so that a file's few columns keep apart all that the store does."""

import json
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from orchestrator.analysis.labels import label_blocks, label_treatments
from orchestrator.exchange.csv_file import COLUMNS
from orchestrator.exchange.run import Curve, Run, Sample, best_so_far


def as_runs(frame: pd.DataFrame, curves: bool = False, hits: bool = False) -> list[Run]:
    """The rows of a `load_runs` frame. With `hits`, curves show when each target was reached."""

    def cells(name: str) -> list[Any]:
        if name not in frame:
            return [None] * len(frame)
        return frame[name].astype(object).where(frame[name].notna(), None).tolist()

    def counts(name: str) -> list[int | None]:
        return [None if cell is None else int(cell) for cell in cells(name)]

    options = {text: json.loads(text) for text in frame["problem_options"].unique()}
    own = [options[text] for text in cells("problem_options")]
    columns = {name: cells(name) for name in (*COLUMNS, "violation")} | {
        "evaluations_to_target": counts("evaluations_to_target"),
        "maximize": [bool(given.get("maximize")) for given in own],
        "doubts": [tuple(texts or ()) for texts in cells("doubts")],
        # Only BBOB pools its instances. Those of other sets are told apart by name.
        "instance": [
            given.get("instance", imported) if problem.startswith("bbob") else imported
            for given, imported, problem in zip(
                own, counts("instance"), cells("problem"), strict=True
            )
        ],
    }
    if curves:
        reached = cells("hits") if hits else [None] * len(frame)
        columns["curve"] = list(map(_curve, cells("curve"), reached))
    rows = zip(*columns.values(), strict=True)
    return [Run(**dict(zip(columns, row, strict=True))) for row in rows]


def as_frame(runs: Sequence[Run]) -> pd.DataFrame:
    """Runs from a file, with the columns that the statistics read."""
    names = (*COLUMNS, "violation", "instance", "curve")
    frame = pd.DataFrame({name: [getattr(run, name) for run in runs] for name in names})
    options = [json.dumps({"maximize": True}) if run.maximize else "{}" for run in runs]
    return frame.assign(source="import", problem_options=options)


def with_variants_named(frame: pd.DataFrame) -> pd.DataFrame:
    """`algo` and `problem` as a report labels them, wherever the bare name would pool variants."""
    if frame.empty:
        return frame
    frame = frame.assign(algo=label_treatments(frame), **_problem_labels(frame))
    # Imports under one name may be anything: only their experiments told them apart.
    imported = frame[frame["source"] == "import"]
    shared = imported.groupby(list(Sample._fields), dropna=False)["experiment"].transform("nunique")
    clashes = (frame["source"] == "import") & frame["algo"].isin(imported["algo"][shared > 1])
    with_experiment = frame["algo"].astype(str) + " (" + frame["experiment"] + ")"
    return frame.assign(algo=frame["algo"].mask(clashes, with_experiment))


def _problem_labels(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """A problem with several instances, data files or stop rules gets its group's label."""
    blocks = label_blocks(frame)
    told_by_file = [frame[name] for name in Sample._fields if name != "algo"]
    variants = blocks["block"].groupby(told_by_file, dropna=False).transform("nunique")
    is_split = frame["problem"].isin(frame["problem"][variants > 1])
    names = {
        # The number at the end parts blocks whose labels would be equal.
        block: re.sub(r" D=\d+", "", group, count=1) + "".join(re.findall(r" #\d+$", block))
        for group, block in set(zip(blocks["group"], blocks["block"], strict=True))
    }
    return {"problem": frame["problem"].mask(is_split, blocks["block"].map(names))}


def _curve(points: Any, hits: dict[float, int] | None) -> Curve | None:
    """At a hit the error was below the target, so the target stands for it."""
    if points is None:
        return None
    curve = {int(step): value for step, value in points.tolist()}
    if not hits:
        return tuple(curve.items())
    reached = {step: target for target, step in sorted(hits.items(), reverse=True)}
    return best_so_far((reached | curve).items())
