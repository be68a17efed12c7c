"""Folders of results in any format, and the index `runs.csv` that an export puts into them.

No format has room for all of a run's problem, budget, seed, exact name and doubts. The index has.
"""

import posixpath
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from orchestrator.exchange import cec_export, cec_folder, coco_folder, ioh_folder
from orchestrator.exchange.csv_file import csv_bytes, read_column
from orchestrator.exchange.files import Files
from orchestrator.exchange.request import Request
from orchestrator.exchange.run import SOLVED, Run, grouped
from orchestrator.exchange.tables import read_runs
from orchestrator.exchange.writing import Export
from problems import InputError
from problems.errors import note

INDEX = "runs.csv"
_WRITERS: dict[str, Callable[[Sequence[Run]], Export]] = {
    "cec": cec_export.write,
    "ioh": ioh_folder.write,
    "coco": coco_folder.write,
}
_MOST_NAMED = 10


def is_result(name: str) -> bool:
    """Whether a file of this name holds runs, or lists them, in one of the formats."""
    return any(
        t(name) for t in (cec_folder.parsed_name, ioh_folder.is_listing, coco_folder.is_listing)
    )


def folder_files(out: Path, runs: Sequence[Run], form: str) -> dict[Path, bytes]:
    """The files of an export to `out`, which must hold no other results."""
    for run in runs:
        if run.violation or (run.is_rising and form != "ioh"):
            what = "infeasible" if run.violation else "maximised"
            raise InputError(
                f"A run of {run} is {what}, which format={form} cannot say, so it could pass for "
                "a win. Export it as CSV, or choose the others with problem= or algo=."
            )
    export = _WRITERS[form](runs)
    for name in filter(is_result, Files(out).names(is_deep=form != "cec") if out.is_dir() else ()):
        if name not in export.texts:
            raise InputError(
                f"{out} holds other results, such as {name}, which would be taken for part of this "
                "export. Give another out=."
            )
    listed, names = zip(*export.listed, strict=True)
    files = {out / name: text.encode() for name, text in export.texts.items()}
    return files | {out / INDEX: csv_bytes(listed, file=names)}


def result_names(files: Files) -> list[str]:
    """The files at the top if any holds results, and else all, however deep."""
    top = files.names(is_deep=False)
    return top if any(map(is_result, top)) else files.names(is_deep=True)


def read_folder(
    files: Files, names: Sequence[str], request: Request, hint: str | None
) -> list[Run]:
    """The runs in those of the files that hold any. `hint` is the suite, if something names it."""
    listed = _listed(files, names)
    matrices = [
        n for n in names if cec_folder.parsed_name(n) or (n in listed and n.endswith(".txt"))
    ]
    found = {
        **cec_folder.read(files, matrices, listed, request, hint),
        **ioh_folder.read(files, list(filter(ioh_folder.is_listing, names)), request.problem),
        **coco_folder.read(files, list(filter(coco_folder.is_listing, names))),
    }
    if found:
        others = [
            name
            for name in names
            if name.casefold().endswith((".txt", ".mat", ".csv", ".xlsx"))
            and name not in found
            and not (listed and posixpath.basename(name) == INDEX)
        ]
        _note_left_out("Not named <algo>_<function>_<D>.txt", others)
        if len(names) > 1 and not any("/" in name for name in names) and files.root.is_dir():
            inner = (path for path in files.root.glob("[!.]*/*") if is_result(path.name))
            _note_left_out("Folders with further results", sorted({p.parent.name for p in inner}))
    _doubt_overlaps({name: runs for name, runs in found.items() if name not in listed}, found)
    return [
        run
        for name, runs in found.items()
        for run in (_completed(listed[name], runs, files.place(name)) if name in listed else runs)
    ]


def _note_left_out(why: str, names: Sequence[str]) -> None:
    if names:
        more = ", …" if len(names) > _MOST_NAMED else "."
        note(f"{why}, so left out: {', '.join(names[:_MOST_NAMED])}{more}")


def _listed(files: Files, names: Sequence[str]) -> dict[str, list[Run]]:
    """The runs that any index lists, by file."""
    listed: dict[str, list[Run]] = {}
    for index in {INDEX, *(name for name in names if posixpath.basename(name) == INDEX)}:
        if files.has(index) and b",file" in files.read(index).partition(b"\n")[0].replace(
            b";", b","
        ):
            table = files.table(index, expected=["function"])
            paths = read_column(table, "file", table.column("file"))
            runs = read_runs(table, Request(columns={"ignore": "file"}))
            for path, run in zip(paths, runs, strict=True):
                listed.setdefault(posixpath.join(posixpath.dirname(index), path), []).append(run)
    return listed


def _completed(listed: list[Run], read: list[Run], place: str) -> Iterable[Run]:
    """The index's runs, with the file's curves."""
    if len(listed) != len(read) or not all(map(_is_same, listed, read)):
        raise InputError(
            f"{place} does not hold the runs that {listed[0].place} and on list for it. Restore "
            f"the file, or remove {INDEX} and give problem= and budget=."
        )
    for run, own in zip(listed, read, strict=True):
        curve = own.curve or ()
        end = min(run.evaluations or curve[-1][0], curve[-1][0]) if curve else 0
        curve = (*(point for point in curve if point[0] < end), (end, run.value))
        hit = run.evaluations_to_target or own.evaluations_to_target
        yield replace(run, curve=curve if own.curve else None, evaluations_to_target=hit)


def _is_same(listed: Run, read: Run) -> bool:
    """CEC2022 writes no digits of a solved run's error."""
    return listed.value == read.value or (read.value == 0 and abs(listed.value) <= SOLVED)


def _doubt_overlaps(unlisted: dict[str, list[Run]], found: dict[str, list[Run]]) -> None:
    """The loggers put a repeated experiment into a new folder, under the same algorithm's name."""
    logged = ((name, run) for name, runs in unlisted.items() for run in runs if run.instance)
    for own in grouped(logged, lambda pair: (pair[1].sample, pair[1].instance)).values():
        if len(names := {name for name, _ in own}) > 1:
            doubt = (
                f"Several logs hold runs of {own[0][1].algo} on the same instance, and are pooled. "
                "If they are copies or variants, import one folder at a time, each with its algo=."
            )
            for name in names:
                found[name] = [run.doubted(doubt) for run in unlisted[name]]
