"""A grid of configs as validated runs. All bad input is found here, before anything starts."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import algorithms
import problems
from orchestrator.config.catalogue import BUILT_IN_GROUPS
from orchestrator.config.grid import Config, Grid, Point, resolved
from orchestrator.config.options import experiment_name
from orchestrator.config.settings import Settings, positive, settings_of
from orchestrator.config.shard import part_of, shard_of
from orchestrator.runs import RunSpec
from orchestrator.tracking.record import identity
from problems.errors import InputError, note, unknown, warn
from problems.problem import checked_seed

_STOP_RULES = ("budget", "target", "tolerance")
_NEEDED = (*BUILT_IN_GROUPS, "seed", *_STOP_RULES, "experiment", "timeout", "max_runs")
_KEYS = (*_NEEDED, "shard")  # a whole config that is older than that key lacks it
_CHOOSING_FUNCTIONS = ["problem", "problem.functions"]
_MAY_READ_SEED = re.compile(r"\$\{[^}]*(seed|\$\{)")


@dataclass(frozen=True)
class Plan:
    specs: list[RunSpec]
    settings: Settings
    shard: tuple[int, int] | None = None  # which part of a sweep it is, and of how many

    @property
    def experiments(self) -> list[str]:
        return list(dict.fromkeys(spec.experiment for spec in self.specs))


def plan_grid(grid: Grid) -> Plan:
    cells = _Cells(grid)
    first = cells.config({})
    settings = settings_of(first)
    checked_seed(first["seed"])
    shard = shard_of(first.get("shard"))
    _check_size(cells, int(positive("max_runs", first["max_runs"])))

    # A bad value is nearly always bad by itself, and so shows before the whole grid is walked.
    for axis, values in grid.axes.items():
        cells.runs(cells.config({axis: values[-1]}))

    axes = dict(grid.axes)
    swept_seeds = dict.fromkeys(map(checked_seed, axes.pop("seed", ())))
    seeds_of: dict[tuple[str, str], tuple[RunSpec, Mapping[int, None]]] = {}
    asked = 0
    for point in _points(axes):
        for config, seeds in _over_seeds(cells, point, swept_seeds):
            if settings_of(config) != settings or shard_of(config.get("shard")) != shard:
                raise InputError(
                    "cluster, tracking, timeout and shard must be the same for a whole sweep."
                )
            for run in cells.runs(config):
                asked += len(seeds)
                key = run.experiment, identity(run)
                run, earlier = seeds_of.get(key, (run, None))
                seeds_of[key] = run, {**earlier, **seeds} if earlier else seeds
    _note_small_budget(run for run, _ in seeds_of.values())
    _doubt_target(run for run, _ in seeds_of.values())
    specs = [
        RunSpec(run.experiment, run.algorithm, run.problem, run.protocol, seed)
        for run, seeds in seeds_of.values()
        for seed in seeds
    ]
    if len(specs) < asked or len(swept_seeds) < len(grid.axes.get("seed", ())):
        note(
            "Some swept values give the same runs, and each run is done once. For more runs of "
            "one setting, give more seeds."
        )
    return Plan(part_of(specs, *shard) if shard else specs, settings, shard)


def _over_seeds(
    cells: "_Cells", point: Point, seeds: Mapping[int, None]
) -> Iterator[tuple[Config, Mapping[int, None]]]:
    """A point's configs with their seeds. All seeds share one, unless a value follows the seed."""
    if seeds and _MAY_READ_SEED.search(repr(cells.grid.config(point))):
        for seed in seeds:
            yield cells.config({**point, "seed": seed}), {seed: None}
    else:
        config = cells.config(point)
        yield config, seeds or {checked_seed(config["seed"]): None}


class _Cells:
    """The runs of one config. Equal algorithms and problems are built once, and shared."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._algorithms: dict[str, algorithms.Algorithm] = {}
        self._problems: dict[str, list[problems.Problem]] = {}

    def config(self, point: Point) -> Config:
        unresolved = self.grid.config(point)
        for key in unresolved.keys() - set(_KEYS):
            # A key that some value refers to is a variable of the user's.
            texts = repr((unresolved, self.grid.axes))
            if not re.search(rf"\$\{{[^}}]*\b{re.escape(str(key))}\b", texts):
                raise unknown("key", key, _KEYS)
        config = resolved(unresolved)
        for key in _NEEDED:
            if key not in config or (key in BUILT_IN_GROUPS and not isinstance(config[key], dict)):
                raise InputError(
                    f"The config lacks `{key}`. Do not remove it; and start a config of your own "
                    "with `defaults: [config, _self_]`."
                )
        return config

    def runs(self, config: Config) -> list[RunSpec]:
        """A run for each function, with seed 0."""
        node = config["algo"]
        if repr(node) not in self._algorithms:
            name, parameters = _named("algo", node)
            self._algorithms[repr(node)] = algorithms.configure(name, **parameters)
        algorithm = self._algorithms[repr(node)]
        rules = {rule: config[rule] for rule in _STOP_RULES if config[rule] != "default"}
        if config["budget"] is None:
            note("A run needs a budget, so budget=null keeps that of the problem set.")
            del rules["budget"]
        runs = []
        for problem in self.problems(config):
            algorithm.resolved(problem.dim)  # some parameters suit only some dimensions
            protocol = dataclasses.replace(problem.protocol, **rules)
            runs.append(RunSpec(_experiment(config, problem), algorithm, problem, protocol, 0))
        return runs

    def problems(self, config: Config) -> list[problems.Problem]:
        node = config["problem"]
        if repr(node) not in self._problems:
            name, options = _named("problem", node)
            if "function" in options and "functions" in options:
                raise unknown("key", "problem.function", ["problem.functions"])
            self._problems[repr(node)] = problems.select(name, **options)
        return self._problems[repr(node)]


def _check_size(cells: _Cells, most: int) -> None:
    """Count the runs without making them."""
    axes = cells.grid.axes
    choosing = {k: values for k, values in axes.items() if k in _CHOOSING_FUNCTIONS}
    size = math.prod(len(values) for values in axes.values())
    if size <= most:
        per_function = size // math.prod(len(values) for values in choosing.values())
        size = per_function * sum(len(cells.problems(cells.config(p))) for p in _points(choosing))
    if size > most:
        raise InputError(
            f"This plan has {size:,} runs or more, and the limit is {most:,}. Narrow the sweep, or "
            "lift the limit with max_runs=<number>."
        )


def _points(axes: Mapping[str, Sequence[Any]]) -> Iterator[Point]:
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def _note_small_budget(runs: Iterable[RunSpec]) -> None:
    for run in runs:
        population = run.algorithm.resolved(run.problem.dim).get("population")
        if isinstance(population, int) and run.protocol.budget <= population:
            note(
                f"budget={run.protocol.budget} ends within the first population of "
                f"{run.algorithm.label}, {population:,} points, so its runs only sample at "
                "random. Raise budget, or lower algo.population."
            )
            return


def _doubt_target(runs: Iterable[RunSpec]) -> None:
    for run in runs:
        target, optimum = run.protocol.target, run.problem.optimum
        if not (target and optimum) or target == run.problem.protocol.target:
            continue
        # A power of ten is a usual target even where it happens to equal an optimum.
        if abs(target / optimum - 1) <= 0.1 and math.log10(abs(target)) % 1:
            warn(
                f"target={target:g} looks like a value of the objective, whose optimum is "
                f"{optimum:g}. A target is an error: the distance from the optimum, such as 1e-8."
            )
            return


def _named(group: str, node: Config) -> tuple[str, dict[str, Any]]:
    if not isinstance(node.get("name"), str):
        raise InputError(
            f"The {group} config has no name. Give its YAML file a line `name: <a built-in, or "
            "python>`, or build on one of ours with `defaults: [<its name>]`."
        )
    return node["name"], {str(key): value for key, value in node.items() if key != "name"}


def _experiment(config: Config, problem: problems.Problem) -> str:
    given = config["experiment"]
    return experiment_name(problem.suite if given is None else given)
