"""`python -m orchestrator status`: what a store holds, and what a sweep has left to do."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from orchestrator.columns import aligned
from orchestrator.config import plan_sweep
from orchestrator.config.arguments import Arguments, parse_arguments
from orchestrator.config.options import parse_options
from orchestrator.config.overrides import parse_override
from orchestrator.tracking.census import Census, take_census
from orchestrator.tracking.failures import Failures
from orchestrator.tracking.location import Location, locate
from orchestrator.tracking.record import identities
from orchestrator.watch import under_way

USAGE = """\
Show the runs that are finished, failed (with their reasons) or spooled, and the best point so far
of each slow run that is under way. Nothing is changed.

  python -m orchestrator status [experiment=<name or list>] [tracking.uri=<store>]

Given a sweep's overrides, show what it has left to do:

  python -m orchestrator status algo=asde problem=cec2017 -m 'seed=range(51)'
"""

_OPTIONS = {"experiment": None, "tracking.uri": None}


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments)
    keys = {parse_override(override).key for override in parsed.overrides}
    if not parsed.help and (keys - _OPTIONS.keys() or parsed.config_name != "config"):
        _show_sweep(parsed)
        return 0
    options = parse_options(["--help"] if parsed.help else parsed.overrides, _OPTIONS, USAGE)
    location = locate(options["tracking.uri"])
    found = take_census(location, options["experiment"], must_exist=not under_way(location))
    rows = [
        [name, *(f"{len(runs):,}" for runs in (census.finished, census.failed, census.spooled))]
        for name, census in found.items()
    ]
    table = aligned([["experiment", "finished", "failed", "spooled"], *rows])
    _show(str(location), table if rows else "It holds no runs.", *_details(location, found))
    return 0


def _show_sweep(arguments: Arguments) -> None:
    plan = plan_sweep(arguments.overrides, arguments.config_dirs, arguments.config_name)
    found = take_census(plan.settings.store, plan.experiments, must_exist=False)
    planned: dict[str, Census] = defaultdict(Census)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for spec, key in zip(plan.specs, identities(plan.specs), strict=True):
        census = found[spec.experiment]
        state = "finished" if key in census.finished else "left"
        tally = counts[f"{spec.experiment}: {spec.algorithm.label}"]
        tally.update(["planned", "spooled" if key in census.spooled else state])
        if key in census.failed:
            tally["failed"] += 1
            planned[spec.experiment].failed[key] = census.failed[key]
    columns = ("planned", "finished", "failed", "spooled", "left")
    rows = [[name, *(f"{tally[c]:,}" for c in columns)] for name, tally in counts.items()]
    left = sum(tally["left"] for tally in counts.values())
    _show(
        str(plan.settings.store),
        aligned([["experiment: algorithm", *columns], *rows]),
        *_details(plan.settings.store, planned),
        f"{left:,} of {len(plan.specs):,} runs are left to do.",
    )


def _details(location: Location, found: dict[str, Census]) -> Iterator[str]:
    """The reasons of the failures, and the runs under way."""
    for name, census in found.items():
        failures = Failures()
        for record in census.failed.values():
            failures.note(record)
        if failures.count:
            yield f"In {name}:\n{failures.summary()}"
    yield under_way(location)


def _show(*paragraphs: str) -> None:
    print("\n\n".join(filter(None, paragraphs)))
