"""`python -m orchestrator tune …`: search an algorithm's parameters, and test the winner."""

import dataclasses
import functools
import math
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from orchestrator.commands.with_sweep import split_options, whole_option
from orchestrator.config import plan_sweep
from orchestrator.config.grid import Grid, resolved
from problems.errors import InputError

if TYPE_CHECKING:
    from orchestrator.config.plan import Plan
    from orchestrator.runs import RunSpec

USAGE = """\
Search an algorithm's parameters by iterated racing on every other function of a set. Then test the
winner once against the defaults, on the functions that were held back and with fresh seeds.

  python -m orchestrator tune algo=de problem=cec2014 budget=20000 \\
      'algo.population=int(interval(4,300))' 'algo.F=interval(0.05,1)' 'algo.CR=interval(0,1)'
  python -m orchestrator tune algo=modular problem=cec2014 runs=20000
  python -m orchestrator --config-dir tuned -m algo=tuned,jso problem=cec2017 'seed=range(51)'

A command that is repeated does only the runs that its store lacks, and has the same outcome.

Keys
  algo               the algorithm; modular has a space of its own, used if none is given
  algo.<name>        one value, or what to search: interval(0,1), int(interval(4,300)),
                     tag(log,interval(0.001,1)) or choice(a,b)
  problem, budget …  as in a sweep, and so are cluster and tracking.uri
  runs               how many runs the races may take (3000)
  test_seeds         runs of the test on each function (10, or up to 25 on few functions)
  seed               another one gives an independent tuning (0)
  experiment         the MLflow experiment (tune-<algo>-<problem>)
  out                the folder for algo/tuned.yaml and tuning.html (tuned)
"""

_DEFAULTS: dict[str, Any] = {"runs": 3000, "test_seeds": None, "seed": 0, "out": "tuned"}


def main(arguments: list[str]) -> int:
    ranges, others = _ranges(arguments)
    options, overrides, folders = split_options(others, _DEFAULTS, USAGE, ("algo", "problem"))
    plan, config = plan_sweep(overrides, folders), Grid(overrides, folders).config({})

    from orchestrator.tuning.judge import MOST_TEST_SEEDS, SEEDS_A_TUNING, Split, Stopped
    from orchestrator.tuning.racing import FEWEST_RUNS, Racing
    from orchestrator.tuning.space import Space

    runs = whole_option(options, "runs", FEWEST_RUNS, SEEDS_A_TUNING - MOST_TEST_SEEDS)
    seed, first = whole_option(options, "seed", 0, 1000), plan.specs[0]
    fixed = [_key(text).removeprefix("algo.") for text in overrides]
    space = Space(resolved(config)["algo"], ranges, fixed, first.problem.dim)
    experiment = f"tune-{first.algorithm.label}-{first.problem.suite}"
    experiment = experiment if config["experiment"] is None else first.experiment
    split = Split(_runs_with(plan, overrides, folders, config, experiment), seed)
    seeds = min(max(math.ceil(50 / len(split.held_back)), 10), 25)
    if options["test_seeds"] is not None:
        seeds = whole_option(options, "test_seeds", 5, MOST_TEST_SEEDS)

    from orchestrator.analysis.page import output_folder
    from orchestrator.sweep import open_sweeper
    from orchestrator.tuning import gain, judge, output

    folder, total = output_folder(options["out"]), runs + 2 * seeds * len(split.held_back)
    try:
        with open_sweeper(plan.settings, [experiment], runs=total) as sweeper:
            runner = judge.StoredJudge(split, sweeper, _stored(plan, experiment))
            races = Racing(space, runner, runs, seed, len(split.raced)).races()
            winner, gained = races[-1].elites[0], None
            if winner is not space.defaults:
                gained = gain.gain(*runner.test([winner, space.defaults], seeds))
            runner.drain()
            busy = runner.busy
    except Stopped:
        return 1
    tuning = output.Tuning(space, split, races, seeds, gained)
    output.write(tuning, folder)
    if busy is not None:
        print(f"The workers were busy for {busy:.0%} of the time.", file=sys.stderr)
    use = shlex.join(["--config-dir", str(folder), "algo=tuned"])
    print(f"\n{output.summary(tuning)}\n")
    print(f"Wrote {folder / output.PAGE}, and {output.CONFIG} beside it.")
    print(f"Next:\n  python -m orchestrator {use} problem=…")
    return 1 if sweeper.failed or sweeper.spooled else 0


def _ranges(arguments: list[str]) -> tuple[dict[str, Any], list[str]]:
    """What is to be searched, by parameter, and the other arguments."""
    ranges, others = {}, []
    for text in arguments:
        key, span = _key(text), None
        if key.startswith("algo.") and "=" in text:
            from orchestrator.tuning.space import range_of

            span = range_of(text)
        if span is None:
            others.append(text)
        elif key in ("algo.name", "algo.file"):
            raise InputError(f"{text}: a tuning is of one algorithm, so give one value.")
        elif key.removeprefix("algo.") in ranges:
            raise InputError(f"{key} is given twice: drop one.")
        else:
            ranges[key.removeprefix("algo.")] = span
    for text in others:
        key = _key(text)
        if key.startswith("algo.") and key.removeprefix("algo.") in ranges:
            raise InputError(f"{key} has both a value and a range: drop one.")
    return ranges, others


def _key(text: str) -> str:
    return text.lstrip("+").partition("=")[0]


def _runs_with(
    plan: "Plan", overrides: list[str], folders: list[str], config: Mapping[str, Any], name: str
) -> Callable[[int], Sequence["RunSpec"]]:
    follows_seed = "${" in repr(config["problem"])  # as problem.instance may

    @functools.cache
    def runs_with(seed: int) -> list["RunSpec"]:
        planned = plan_sweep([*overrides, f"seed={seed}"], folders) if follows_seed else plan
        return [dataclasses.replace(run, seed=seed, experiment=name) for run in planned.specs]

    return runs_with


def _stored(plan: "Plan", experiment: str) -> dict[str, Any]:
    from orchestrator import load_runs

    runs = load_runs(experiment, plan.settings.store.uri)
    needed = runs.filter(["best_f", "error", "evaluations_to_target", "violation"])
    return dict(zip(runs["identity"], needed.to_dict("records"), strict=True))
