"""`python -m orchestrator [-m] key=value ...`: do the runs that the store lacks."""

import importlib
import shlex
import sys
import textwrap
from typing import TYPE_CHECKING, Any

import yaml

from orchestrator.commands.index import commands
from orchestrator.config.arguments import Arguments, parse_arguments
from orchestrator.config.catalogue import BUILT_IN_GROUPS, Catalogue
from orchestrator.config.grid import Grid, resolved
from orchestrator.config.overrides import as_typed
from orchestrator.passwords import hide_passwords
from orchestrator.tracking.location import locate
from problems.errors import unknown, warn

if TYPE_CHECKING:
    from orchestrator.config.plan import Plan
    from orchestrator.sweep import Outcome

USAGE = """\
Run algorithms on problems over many seeds, and keep every run in MLflow.

  python -m orchestrator algo=asde problem=cec2017 -m 'seed=range(51)'
  python -m orchestrator -m algo=asde,jso algo.population=50,100 problem.dim=10,30 'seed=range(51)'

A command that is repeated does only the runs that its store lacks.

Keys
  algo, algo.<name>        the algorithm and its parameters; `list` shows them
  problem, problem.<name>  the problem set and its options, such as problem.dim=30 and
                           'problem.functions=[1,5]'
  seed                     a non-negative integer (0)
  budget                   evaluations a run (the problem set's protocol)
  target, tolerance        further rules that end a run (likewise); null lifts one
  experiment               the MLflow experiment (the problem set's name)
  tracking.uri             the store (MLFLOW_TRACKING_URI, else sqlite:///mlflow.db)
  cluster                  local: Ray on this machine; ray: a running cluster, at
                           cluster.address; inline: no Ray, for debuggers (local)
  cluster.workers          how many runs at once (one for each CPU)
  cluster.per_run          workers that share the points of one slow run (1)
  timeout                  seconds after which a run is failed (none)
  shard                    3/10 does the fourth of ten equal parts, for job arrays (all)
  max_runs                 a larger plan is refused (1000000)

Flags, anywhere on the line
  -m, --multirun           sweep over every key given as a,b or range(…) or glob(*)
  --cfg job                show the config, and run nothing; also --resolve, --package KEY
  --config-dir FOLDER      also find YAML files in FOLDER/algo, FOLDER/problem …
  --config-name NAME       start from NAME.yaml in that folder

Other commands, each with its own --help
{commands}

Exit status: 0 all done, 1 some runs failed or wait in the spool, 2 bad input or an unusable
store, 130 interrupted, 143 terminated.
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments)
    if parsed.help or not arguments:
        listed = "\n".join(f"  {name:<10} {c.summary}" for name, c in commands().items())
        print(f"{USAGE.replace('{commands}', listed)}\n{_choices(Catalogue(parsed.config_dirs))}")
        return 0
    grid = Grid(
        parsed.overrides,
        parsed.config_dirs,
        parsed.config_name,
        parsed.multirun or bool(parsed.cfg),
    )
    grid.note_slips()
    if parsed.cfg:
        print(_config_text(grid, parsed), end="")
        return 0
    if not grid.is_multirun:
        grid.refuse_sweeps("add -m to run every value.")

    from orchestrator.config.plan import plan_grid

    plan = plan_grid(grid)
    if not plan.specs:
        print("Nothing to do: the sweep has fewer runs than shards, and none is in this one.")
        return 0

    from orchestrator.sweep import run_sweep

    # The closing table needs pandas, whose import can pass while Ray starts.
    outcome = run_sweep(plan, lambda: importlib.import_module("orchestrator.sweep.summary"))

    from orchestrator.sweep.answers import best_points
    from orchestrator.sweep.own_code import files_that_count
    from orchestrator.sweep.summary import closing

    if outcome.failed and (outcome.finished or outcome.skipped):
        warn(
            "The figures leave out the runs that failed. If those were the hard ones, as with a "
            "timeout, the figures are too good."
        )
    parts = [
        closing(plan, outcome),
        "" if outcome.spooled else best_points(plan, outcome.values),
        _counts(outcome),
        _of_shard(*plan.shard) if plan.shard else "",
        files_that_count(plan.specs) if outcome.skipped == len(plan.specs) else "",
        _next_steps(plan, outcome),
    ]
    print("\n" + "\n\n".join(filter(None, parts)))
    return outcome.exit_status


def _choices(catalogue: Catalogue) -> str:
    lines = [
        textwrap.fill(
            " ".join(catalogue.options(group)),
            width=96,
            initial_indent=f"  {group:<10}",
            subsequent_indent=" " * 12,
        )
        for group in BUILT_IN_GROUPS
    ]
    return "\n".join(["Choices", *lines])


def _config_text(grid: Grid, arguments: Arguments) -> str:
    if grid.axes:
        swept = ", ".join(grid.axes)
        print(f"This is the sweep's first config. It goes on over: {swept}.", file=sys.stderr)
    node: Any = resolved(grid.config({})) if arguments.resolve else grid.config({})
    for key in arguments.package.split(".") if arguments.package else ():
        if not isinstance(node, dict) or key not in node:
            raise unknown("--package", key, node if isinstance(node, dict) else ())
        node = node[key]
    text = yaml.safe_dump(node, sort_keys=False, allow_unicode=True)
    return hide_passwords(text.removesuffix("...\n"))


def _counts(outcome: "Outcome") -> str:
    total = len(outcome.values)
    spooled = f" Not yet in the store: {outcome.spooled:,}." if outcome.spooled else ""
    if outcome.skipped == total:
        return f"Nothing to do: {total:,} of {total:,} runs were finished already.{spooled}"
    counts = {
        "new": outcome.finished,
        "finished already": outcome.skipped,
        "failed": outcome.failed,
        "not run": outcome.not_run,
    }
    details = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    finished = outcome.finished + outcome.skipped
    return f"{finished:,} of {total:,} runs are finished: {details}.{spooled}"


def _of_shard(index: int, count: int) -> str:
    return f"This is only shard {index}/{count}. The sweep is whole with shards 0 to {count - 1}."


def _next_steps(plan: "Plan", outcome: "Outcome") -> str:
    store = plan.settings.store
    where = [] if store == locate() else [f"tracking.uri={store}"]
    which = f"experiment={as_typed(plan.experiments)}"
    steps = [["ui", *where]]
    if outcome.finished or outcome.skipped:
        steps.insert(0, ["report", which, "out=results", *where])
    if outcome.exit_status:
        steps.insert(0, ["status", *where])
    lines = [f"  python -m orchestrator {shlex.join(step)}" for step in steps]
    again = ["The same command tries the failed runs again."] if outcome.failed else []
    return "\n".join([*again, "Next:", *lines])
