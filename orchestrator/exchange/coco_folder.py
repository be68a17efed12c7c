"""COCO's folders: an `.info` file for each function, which lists the runs of its logs.

IOHprofiler wrote the same form before it took up JSON.
"""

import math
import re
from collections.abc import Iterator, Sequence

from orchestrator.exchange.files import Files
from orchestrator.exchange.logs import by_function, logged_curve, read_log
from orchestrator.exchange.run import Run, best_so_far, grouped
from orchestrator.exchange.writing import Export
from problems import InputError
from problems.errors import note, warn

_SETTING = re.compile(r"""(\w+) *= *(?:'([^']*)'|"([^"]*)"|([^,\s]+))""")
_ENTRY = re.compile(r"(\d+):(\d+)\|")
_BEST_ERROR = 2  # the column, in old logs as in new
_HEADING = (
    "% f evaluations | g evaluations | best noise-free fitness - Fopt | fitness | best fitness\n"
)


def is_listing(name: str) -> bool:
    return name.casefold().endswith(".info")


def write(runs: Sequence[Run]) -> Export:
    for run in runs:
        if run.error is None:
            raise InputError(
                f"COCO's format holds errors, and {run} has no known optimum. Export it with "
                "format=ioh or as CSV, or choose the others with problem=."
            )
    if others := sorted({run.suite for run in runs} - {"bbob"}):
        warn(
            f"cocopp knows only its own suites, so the runs on {', '.join(others)} pass for bbob. "
            "Disregard the function names, the groups and the reference algorithm that it shows."
        )
    export, folders = Export(), set[str]()
    for folder, algo, number, by_dim in by_function(runs):
        folders.add(folder)
        for dim, own in by_dim.items():
            stem, curves = f"data_f{number}/f{number}_DIM{dim}", list(map(logged_curve, own))
            logs = ("".join(f"{n} 0 {e!r} {e!r} {e!r}\n" for n, e in curve) for curve in curves)
            text = "".join(_HEADING + log for log in logs)
            export.add(f"{folder}{stem}.dat", text, own)
            export.add(f"{folder}{stem}.tdat", text)
            entries = (
                f"{run.instance or position}:{curve[-1][0]}|{run.value:.1e}"
                for position, (run, curve) in enumerate(zip(own, curves, strict=True), start=1)
            )
            export.add(
                f"{folder}f{number}.info",
                f"suite = 'bbob', funcId = {number}, DIM = {dim}, Precision = 1.000e-08, "
                f"algId = '{_plain(algo)}', data_format = 'bbob-new2'\n"
                f"% our_problem = '{_plain(own[0].suite)}', "
                f"our_function = '{_plain(own[0].function)}'\n"
                f"{stem}.dat, {', '.join(entries)}\n",
            )
    if len(folders) > 1:
        note(
            "cocopp takes all that is in a folder for one algorithm, so give it the subfolders, "
            f"not the whole: {' '.join(sorted(folders))}"
        )
    return export


def read(files: Files, names: Sequence[str]) -> dict[str, list[Run]]:
    """Each log's runs. A listing has two digits of an error, so that comes from the logs."""
    entries = (entry for name in names for entry in _entries(files, name))
    found = {}
    for log, listed in grouped(entries, lambda entry: entry[0]).items():
        logs = read_log(files, log, _BEST_ERROR, len(listed))
        # The one has a row for each target that was reached, the other for the last evaluation.
        if files.has(timed := log.removesuffix("dat") + "tdat"):
            more = read_log(files, timed, _BEST_ERROR, len(listed))
            logs = [a + b for a, b in zip(logs, more, strict=True)]
        runs: list[Run] = []
        for (_, settings, instance, evaluations), points in zip(listed, logs, strict=True):
            maximize = settings.get("maximization", "F").upper().startswith("T")
            curve = best_so_far(points, maximize)
            value, is_ioh = curve[-1][1] if curve else math.inf, "maximization" in settings
            run = Run(
                algo=settings["algId"],
                problem=settings.get("our_problem") or settings.get("suite", "bbob"),
                function=settings.get("our_function") or settings["funcId"],
                dim=int(settings["DIM"]),
                instance=instance,
                error=None if is_ioh else value,
                best_f=value if is_ioh else None,
                filed="either" if is_ioh else "",
                evaluations=evaluations,
                curve=best_so_far([*curve, (evaluations, value)], maximize),
                maximize=maximize,
                place=f"{files.place(log)}, run {len(runs) + 1}",
            )
            if not (is_ioh or files.has(timed)):
                run = run.doubted(
                    f"The logs of {run.algo} lack their .tdat files, so each run ends at the last "
                    "target that it reached, which may be above its true final error."
                )
            runs.append(run)
        found[log] = runs
    return found


def _plain(name: str) -> str:
    """cocopp parts a heading at commas and quotes."""
    return re.sub(r"""['",\r\n]+""", " ", name)


def _entries(files: Files, name: str) -> Iterator[tuple[str, dict[str, str], int, int]]:
    """Each run's log, settings, instance and evaluations."""
    settings: dict[str, str] = {}
    for number, line in enumerate(files.text(name).splitlines(), start=1):
        stated = {key: "".join(value) for key, *value in _SETTING.findall(line)}
        if line.startswith("%"):
            settings = settings | {k: v for k, v in stated.items() if k.startswith("our_")}
        elif "algId" in stated:
            settings = stated
        elif line.strip():
            place, path = f"{files.place(name)}, line {number}", line.partition(",")[0].strip()
            if not ("funcId" in settings and settings.get("DIM", "").isdecimal()):
                raise InputError(
                    f"{place}: a line with funcId, DIM and algId must come first, as in the files "
                    "of COCO's suites with one objective."
                )
            if (log := files.beside(name, path)) is None:
                raise InputError(f"{place} lists {path}, which is missing.")
            yield from ((log, settings, int(i), int(n)) for i, n in _ENTRY.findall(line))
