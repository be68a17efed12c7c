"""`python -m orchestrator import`: runs from a table, a folder of results or another store."""

import glob
import re
import sys
from pathlib import Path
from typing import Any

from orchestrator import load_runs
from orchestrator.config.options import experiment_name, parse_options
from orchestrator.exchange.measures import with_errors
from orchestrator.exchange.records import new_records
from orchestrator.exchange.request import KEYS, Request
from orchestrator.exchange.run import Run, grouped
from orchestrator.exchange.sources import read_source
from orchestrator.tracking import is_store, merge_store, store_records
from orchestrator.tracking.location import Location, locate
from orchestrator.tracking.opening import open_existing
from orchestrator.tracking.record import RunRecord
from problems import InputError
from problems.errors import warn

USAGE = """\
Add runs from elsewhere to a store, so that reports compare them with yours.

  python -m orchestrator import file=runs.csv
  python -m orchestrator import file=jso_results.zip problem=cec2017
  python -m orchestrator import file=log.csv 'columns={algo:name,error:gap}' 'where=size==10'

  file          a table (CSV, TSV, text, xlsx); a CEC, IOHprofiler or COCO folder, or a zip of
                one; or other SQLite stores, which are merged whole: part3.db or 'part*.db'
  experiment    where the runs go (the problem's name)
  algo, problem, function, dim, budget
                for all the runs, where the file does not say
  columns       which column is which, where the names do not tell; {ignore:[a,b]} leaves some out
  where         a condition that chooses rows
  missing=skip  leave out the rows without a result
  holds         error or best_f: what the file's numbers are
  maximize=true higher values of f are better
  numbering     cec2024 if CEC2017's functions are numbered 1 to 29, cec2017 if 1 and 3 to 30
  sheet, delimiter, decimal, encoding
                for a file that is unclear
  tracking.uri  the store
"""

_OPTIONS = dict.fromkeys(("file", "experiment", "tracking.uri", *KEYS))


def main(arguments: list[str]) -> int:
    options = _options(arguments)
    request = Request(**{key: options[key] for key in KEYS if options[key] is not None})
    location = locate(options["tracking.uri"])
    experiment = None if options["experiment"] is None else experiment_name(options["experiment"])
    paths = _paths(options["file"], location)
    if any(path.is_file() and is_store(path) for path in paths):
        request.refuse("a store, which is merged whole")
        _merge(paths, location, experiment)
        return 0
    if len(paths) > 1:
        raise InputError(
            f"file= names {len(paths)} files, such as {paths[0]} and {paths[1]}. Only stores "
            "can be imported together: give one table, or one folder of results."
        )
    runs = read_source(paths[0], request, experiment)
    by_experiment = grouped(runs, lambda run: experiment or run.suite)
    # Every run is checked, against the store too, before the first is written.
    records = {n: _lacking(experiment_name(n), own, location) for n, own in by_experiment.items()}
    for name, own in by_experiment.items():
        _tell(name, _store(records[name], location), len(own))
    _warn_of(runs)
    return 0


def _options(arguments: list[str]) -> dict[str, Any]:
    """The shell makes several arguments of braces, as in columns={a:x,b:y} or file=part{1,2}.db."""

    def given(key: str) -> list[str]:
        return [a.partition("=")[2] for a in arguments if a.startswith(f"{key}=")]

    pairs = [pair for pair in given("columns") if ":" in pair and "{" not in pair]
    own = ("where=", "file=", *(f"columns={pair}" for pair in pairs))
    options = parse_options([a for a in arguments if not a.startswith(own)], _OPTIONS, USAGE)
    if pairs and isinstance(others := options["columns"] or {}, dict):
        options["columns"] = others | dict(pair.split(":", 1) for pair in pairs)
    # Conditions and paths stay as they were typed: Hydra's grammar would stop at their signs.
    conditions = list(map(_unquoted, given("where")))
    options["where"] = " and ".join(f"({c})" if conditions[1:] else c for c in conditions) or None
    options["file"] = list(map(_unquoted, given("file"))) or [options["file"]]
    return options


def _unquoted(text: str) -> str:
    """Without the quotes or backslashes that Hydra's users put round its signs."""
    is_quoted = len(text) > 1 and text[0] == text[-1] in "'\"" and text[0] not in text[1:-1]
    return text[1:-1] if is_quoted else re.sub(r"\\([][(){}:=, ])", r"\1", text)


def _paths(names: list[Any], location: Location) -> list[Path]:
    """A pattern leaves out the store itself, and the files that SQLite keeps beside a store."""
    if not all(isinstance(name, str) and name for name in names):
        raise InputError("Name a file or folder to import, as in file=runs.csv.")
    paths = []
    for path in (Path(name).expanduser() for name in names):
        found = [] if path.exists() else map(Path, sorted(glob.glob(str(path))))
        paths += [
            match
            for match in found
            if match.resolve() != location.file and not match.name.endswith(("-wal", "-shm"))
        ] or [path]
    return paths


def _merge(paths: list[Path], location: Location, experiment: str | None) -> None:
    for path in paths:
        if not (path.is_file() and is_store(path)):
            raise InputError(f"{path} is missing, or is no SQLite store. Nothing was merged.")
    for path in paths:
        for name, counts in merge_store(path, location.uri, experiment).items():
            _tell(name, *counts)


def _tell(experiment: str, added: int, total: int) -> None:
    held = f"; it had the other {total - added:,} already" if added < total else ""
    print(f"Added {added:,} of {total:,} runs to the experiment {experiment}{held}.")


def _warn_of(runs: list[Run]) -> None:
    """The doubts that the runs carry, and those that a report will find in them."""
    from orchestrator.analysis.doubts import doubts
    from orchestrator.exchange.stored import as_frame

    carried = dict.fromkeys(doubt for run in runs for doubt in run.doubts)
    for text in (*carried, *doubts(as_frame(runs))):
        warn(text)


def _lacking(experiment: str, runs: list[Run], location: Location) -> list[RunRecord]:
    if location.is_missing or experiment not in open_existing(location).experiments():
        return new_records(experiment, runs, [], [])
    from orchestrator.exchange.stored import as_runs, with_variants_named

    frame = load_runs(experiment, location.uri)
    imported = with_errors(as_runs(frame[frame["source"] == "import"]))
    exported = with_errors(as_runs(with_variants_named(frame)))
    return new_records(experiment, runs, imported, exported)


def _store(records: list[RunRecord], location: Location) -> int:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    shown = track(
        records, "Storing", console=console, transient=True, disable=not console.is_terminal
    )
    try:
        return store_records(shown, location.uri) if records else 0
    except KeyboardInterrupt:
        print("Interrupted. The same command imports the rest.", file=sys.stderr)
        raise
