"""IOHprofiler's folders: a JSON file for each function, which lists the runs of its logs."""

import json
import math
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from orchestrator.exchange.files import Files
from orchestrator.exchange.logs import Points, by_function, logged_curve, read_log
from orchestrator.exchange.run import Curve, Run, best_so_far, grouped
from orchestrator.exchange.suites import built_in, functions_of, ours
from orchestrator.exchange.writing import Export
from problems import InputError
from problems.errors import note

# A logger without a suite still gives these names to BBOB's functions 1 to 24.
_BBOB = (
    "Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector StepEllipsoid "
    "Rosenbrock RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge DifferentPowers "
    "RastriginRotated Weierstrass Schaffers10 Schaffers1000 GriewankRosenbrock Schwefel "
    "Gallagher101 Gallagher21 Katsuura LunacekBiRastrigin"
)
_COLUMNS = ("evaluations", "raw_y")


def is_listing(name: str) -> bool:
    return bool(re.fullmatch(r"IOHprofiler_.*\.json", posixpath.basename(name), re.IGNORECASE))


def write(runs: Sequence[Run]) -> Export:
    export = Export()
    for folder, algo, number, by_dim in by_function(runs):
        scenarios = []
        for dim, own in by_dim.items():
            path = f"data_f{number}/IOHprofiler_f{number}_DIM{dim}.dat"
            curves = list(map(_from_the_start, own))
            logs = ("".join(f"{step} {value!r}\n" for step, value in curve) for curve in curves)
            export.add(folder + path, "".join(f"{' '.join(_COLUMNS)}\n{log}" for log in logs), own)
            entries = [
                {
                    "instance": run.instance or 1,
                    "evals": curve[-1][0],
                    "best": {
                        "evals": next(step for step, value in curve if value == run.value),
                        "y": run.value,
                        "x": [],
                    },
                }
                for run, curve in zip(own, curves, strict=True)
            ]
            scenarios.append({"dimension": dim, "path": path, "runs": entries})
        listing = {
            "version": "0.3.3",
            "suite": own[0].suite,
            "function_id": number,
            "function_name": "F" * own[0].function.isdecimal() + own[0].function,
            "maximization": own[0].is_rising,
            "algorithm": {"name": algo, "info": ""},
            "attributes": _COLUMNS,
            "scenarios": scenarios,
        }
        export.add(f"{folder}IOHprofiler_f{number}.json", json.dumps(listing, indent=1) + "\n")
    return export


def read(files: Files, names: Sequence[str], problem: str | None) -> dict[str, list[Run]]:
    """Each log's runs. An algorithm that was logged with several settings gets a name for each."""
    found, settings = {}, {}
    for name in names:
        try:
            listing = json.loads(files.text(name))
            attributes = listing.get("experiment_attributes", ())
            details = [f"{key}={value}" for pairs in attributes for key, value in pairs.items()]
            for log, runs in _scenarios(files, name, listing, problem):
                found[log] = runs
                settings[log] = ", ".join(details) or str(listing["algorithm"].get("info", ""))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            fault = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{files.place(name)} is no IOHprofiler file: {fault}.") from None
    for algo, logs in grouped(filter(found.get, found), lambda log: found[log][0].algo).items():
        if len({settings[log] for log in logs}) > 1:
            for log in logs:
                found[log] = [replace(run, algo=f"{algo} ({settings[log]})") for run in found[log]]
    return found


def _from_the_start(run: Run) -> Curve:
    """iohinspector knows a new run by evaluation 1, whose value is seldom stored."""
    worst = -math.inf if run.is_rising else math.inf
    return tuple(({1: worst} | dict(logged_curve(run))).items())


def _scenarios(
    files: Files, name: str, listing: dict[str, Any], problem: str | None
) -> Iterator[tuple[str, list[Run]]]:
    number, function = int(listing["function_id"]), str(listing["function_name"])
    suite = problem or str(listing["suite"]).replace("unknown_suite", "")
    if not suite and (number, function) in enumerate(_BBOB.split(), start=1):
        suite = "bbob"
        note(f"{files.root} names no suite, but has BBOB's functions. If not, give problem=.")
    suite = built_in(suite) or suite
    if built_in(suite) and "1" in functions_of(suite):
        function = str(number)
    maximize, known = bool(listing["maximization"]), ours(suite, function)
    is_error = not maximize and (suite == "bbob" or bool(known and known.optimum is not None))
    column = list(listing["attributes"]).index("raw_y")
    for scenario in listing["scenarios"]:
        if (log := files.beside(name, scenario["path"])) is None:
            raise InputError(f"{files.place(name)} lists {scenario['path']}, which is missing.")
        entries, runs = scenario["runs"], list[Run]()
        for entry, points in zip(entries, read_log(files, log, column, len(entries)), strict=True):
            best, place = float(entry["best"]["y"]), f"{files.place(log)}, run {len(runs) + 1}"
            if math.isnan(best):
                raise InputError(f"{place} has no value.")
            runs.append(
                Run(
                    algo=str(listing["algorithm"]["name"]),
                    problem=suite,
                    function=function,
                    dim=int(scenario["dimension"]),
                    instance=int(entry["instance"]),
                    error=best if is_error else None,
                    best_f=None if is_error else best,
                    evaluations=int(entry["evals"]),
                    curve=best_so_far(_exact(points, entry, maximize), maximize),
                    maximize=maximize,
                    place=place,
                )
            )
        yield log, runs


def _exact(points: Points, entry: dict[str, Any], maximize: bool) -> Points:
    """A log rounds to ten decimals, and its last row need not be its best. The listing has that."""
    at, best = int(entry["best"]["evals"]), float(entry["best"]["y"])
    worse = min if maximize else max
    before = [(step, worse(value, best)) for step, value in points if step < at]
    return [*before, (at, best), (max(at, int(entry["evals"])), best)]
