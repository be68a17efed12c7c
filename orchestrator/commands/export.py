"""`python -m orchestrator export`: a store's runs as CSV, or a CEC, IOHprofiler or COCO folder."""

from pathlib import Path
from typing import Any

from orchestrator import load_runs
from orchestrator.config.options import parse_options
from orchestrator.exchange.csv_file import csv_bytes, curve_text
from orchestrator.exchange.run import Run
from orchestrator.exchange.writing import write_files
from orchestrator.tracking import load_failures
from problems.errors import InputError, unknown, warn

USAGE = """\
Write finished runs to a CSV file, or to a folder for a CEC competition, IOHanalyzer or cocopp.

  python -m orchestrator export out=runs.csv
  python -m orchestrator export experiment=cec2017 algo=asde dim=10 out=submission
  python -m orchestrator export problem=bbob format=coco out=exdata

  out           a .csv file (runs.csv), or a folder (the format's name)
  format        csv, cec, ioh or coco (csv for a .csv file, cec for a folder)
  experiment    a name or a list (all)
  algo, problem, function, dim, budget, seed
                only the runs with this value, or with one of a list
  curves=true   add the convergence curves to the CSV file, as a last column
  overwrite=true
                replace files that hold something else
  tracking.uri  the store
"""

_FORMATS = ("csv", "cec", "ioh", "coco")
_FILTERS = ("algo", "problem", "function", "dim", "budget", "seed")
_SWITCHES = ("curves", "overwrite")
_OPTIONS = {
    **dict.fromkeys(("out", "format", "experiment", "tracking.uri", *_FILTERS)),
    **dict.fromkeys(_SWITCHES, False),
}


def main(arguments: list[str]) -> int:
    options = parse_options(arguments, _OPTIONS, USAGE)
    for key in _SWITCHES:
        if not isinstance(options[key], bool):
            raise InputError(f"{key} must be true or false, not {options[key]!r}.")
    if options["format"] not in (None, *_FORMATS):
        raise unknown("format", options["format"], _FORMATS)
    if options["out"] is None:
        options["out"] = "runs.csv" if options["format"] in (None, "csv") else options["format"]
    if not (isinstance(options["out"], str) and options["out"]):
        raise InputError(f"out must be one path, such as runs.csv, not {options['out']!r}.")
    out = Path(options["out"]).expanduser()
    form = options["format"] or _format_of(out, options["out"].endswith("/"))
    runs = _chosen_runs(options, form)
    if form == "csv":
        further = {"curve": list(map(curve_text, runs))} if options["curves"] else {}
        files = {out: csv_bytes(runs, **further)}
    else:
        from orchestrator.exchange.folders import folder_files

        files = folder_files(out, runs, form)
    write_files(files, options["overwrite"])
    print(f"Wrote {len(runs):,} run{'s' * (len(runs) != 1)} to {out}.")
    for doubt in dict.fromkeys(doubt for run in runs for doubt in run.doubts):
        warn(doubt)
    return 0


def _format_of(out: Path, is_folder: bool) -> str:
    if out.suffix.casefold() == ".csv":
        return "csv"
    if is_folder or out.is_dir() or not out.suffix:
        return "cec"
    raise InputError(
        f"out={out} is neither a .csv file nor a folder. End it in .csv, which spreadsheets open, "
        "or give format=."
    )


def _chosen_runs(options: dict[str, Any], form: str) -> list[Run]:
    source = options["experiment"], options["tracking.uri"]
    frame = load_runs(*source)
    if frame.empty:
        raise InputError("There are no finished runs to export. `status` shows what is stored.")
    from orchestrator.analysis.report.selection import Selection
    from orchestrator.exchange.stored import as_runs, with_variants_named

    # Named before they are narrowed, so that variants exported one by one stay apart.
    named, failures = with_variants_named(frame), load_failures(*source, frame["identity"])
    given = {key: options[key] for key in _FILTERS if options[key] not in (None, [])}
    if given:
        wanted = {key: v if isinstance(v, list) else [v] for key, v in given.items()}
        chosen, failures = Selection(wanted).of(frame, failures)
        named = named[named["run_id"].isin(chosen["run_id"])]
    if len(failures):
        warn(
            f"The export lacks {len(failures):,} failed run{'s' * (len(failures) != 1)} of "
            f"{', '.join(sorted(set(failures['algo'])))}, so the others may look too good. "
            "`status` shows why they failed."
        )
    return as_runs(named, curves=form != "csv" or options["curves"], hits=form in ("ioh", "coco"))
