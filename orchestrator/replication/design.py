"""From a study's figures to the runs that they call for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from algorithms import Algorithm
from orchestrator.config import plan_sweep
from orchestrator.config.overrides import as_typed
from orchestrator.config.plan import Plan
from orchestrator.replication.figures import ALL, OF_RUNS, Cell, Figure, function_key, load_figures
from orchestrator.replication.study import Study, StudyTable
from orchestrator.runs import RunSpec
from orchestrator.tracking.record import identity
from problems.errors import InputError, unknown


@dataclass(frozen=True)
class Selection:
    """The part of a study to run, and `overrides` for its sweep. An empty list means all."""

    tables: Sequence[object] = ()
    algorithms: Sequence[str] = ()
    functions: Sequence[object] = ()
    dims: Sequence[int] = ()
    runs: int | None = None
    first_seed: int = 0
    overrides: Sequence[str] = ()
    config_dirs: Sequence[str] = ()

    @property
    def protocol_changes(self) -> list[str]:
        """The overrides that change results, and not only where runs are done and kept."""
        harmless = ("cluster", "tracking", "experiment", "timeout")
        return [text for text in self.overrides if not text.lstrip("+~").startswith(harmless)]


@dataclass
class Part:
    """One table: its chosen `figures`, all that is printed for its `ranking`, and its runs."""

    key: str
    table: StudyTable
    figures: list[Figure]
    ranking: list[Figure]
    specs: dict[Cell, list[RunSpec]] = field(default_factory=dict)

    def cells(self, cell: Cell) -> list[Cell]:
        """The planned cells that `cell` stands for: itself, or one for each function."""
        if cell.function != ALL:
            return [cell] if cell in self.specs else []
        return [other for other in self.specs if other._replace(function=ALL) == cell]


class Design:
    """The chosen tables of a study, as `parts`, and the `plan` of all their runs."""

    def __init__(self, study: Study, selection: Selection) -> None:
        self.study, self.selection = study, selection
        self._algorithms: dict[str, Algorithm] = {}
        self._plans: dict[tuple[str, ...], Plan] = {}
        self.parts = self._chosen(load_figures(study))
        for part in self.parts:
            for figure in part.figures:
                self._add_runs(part, figure)
        if not self._plans:
            raise InputError(
                "The chosen figures are all of algorithms that the study does not define. It has: "
                f"{', '.join(study.algorithms)}."
            )
        # Tables share runs, and two of a paper's names may mean one algorithm.
        cells = [specs for part in self.parts for specs in part.specs.values()]
        longest = {identity(specs[0]): specs for specs in sorted(cells, key=len)}
        settings = next(iter(self._plans.values())).settings
        self.plan = Plan([spec for specs in longest.values() for spec in specs], settings)

    def _chosen(self, figures: list[Figure]) -> list[Part]:
        study, selection = self.study, self.selection
        keys = list(dict.fromkeys(map(study.table_of, selection.tables))) or list(study.tables)
        keys += [
            k for k, table in study.tables.items() if table.variant_of in keys and k not in keys
        ]
        offered = [figure.cell for figure in figures if figure.table in keys]
        wanted: dict[str, list[object]] = {
            "algorithm": list(selection.algorithms),
            "function": [function_key(name) for name in selection.functions],
            "dim": list(selection.dims),
        }
        for kind, names in wanted.items():
            known = dict.fromkeys(filter(None, (getattr(cell, kind) for cell in offered)))
            for name in names:
                if name not in known:
                    raise unknown(f"{kind} for these tables", name, known)

        def among(table: str | None, *kinds: str) -> list[Figure]:
            found = [figure for figure in figures if figure.table == table]
            for kind in (kind for kind in kinds if wanted[kind]):
                found = [figure for figure in found if getattr(figure.cell, kind) in wanted[kind]]
            return found

        parts = []
        for key in keys:
            table = study.tables[key]
            for name in set(table.rank_by).difference(OF_RUNS):
                raise unknown("rank_by statistic", name, OF_RUNS)
            ranking = among(key, "function", "dim")
            if table.means_from != key:
                ranking += among(table.means_from, "function", "dim")
            parts.append(Part(key, table, among(key, *wanted), ranking))
        if not any(part.figures for part in parts):
            raise InputError("No printed figure matches all of table, algo, functions and dim.")
        return [part for part in parts if part.figures]

    def _add_runs(self, part: Part, figure: Figure) -> None:
        cell, first = figure.cell, self.selection.first_seed
        if cell.algorithm not in self.study.algorithms:
            return
        seeds = range(first, first + (self.selection.runs or figure.runs))
        against = [part.table.own] if figure.statistic == "signed_rank" else []
        for label in (cell.algorithm, *against):
            for function, run in self._runs(part.table, cell._replace(algorithm=label)).items():
                _check_measurable(figure, part.table, run)
                algorithm = self._algorithms[label]
                algorithm.resolved(run.problem.dim)  # some parameters suit only some dimensions
                specs = part.specs.setdefault(cell._replace(algorithm=label, function=function), [])
                specs += [
                    RunSpec(run.experiment, algorithm, run.problem, run.protocol, seed)
                    for seed in seeds[len(specs) :]
                ]

    def _runs(self, table: StudyTable, cell: Cell) -> dict[str, RunSpec]:
        """A run, of any algorithm, on each function that `cell` stands for."""
        special = {function_key(name): extra for name, extra in table.protocol_of.items()}
        protocol = [*table.protocol, *special.get(cell.function, ())]
        protocol += [] if cell.budget is None else [f"budget={cell.budget}"]
        protocol += [] if cell.target is None else [f"target={cell.target}"]
        specs = self._plan(cell.algorithm, protocol).specs
        if cell.dim is not None and specs[0].problem.dim != cell.dim:
            specs = self._plan(cell.algorithm, [*protocol, f"problem.dim={cell.dim}"]).specs
        runs = {function_key(spec.problem.function): spec for spec in specs}
        if cell.function == ALL:
            return {
                function: self._runs(table, cell._replace(function=function))[function]
                for function in runs
            }
        if cell.function not in runs:
            names = [spec.problem.function for spec in specs]
            raise unknown(f"{specs[0].problem.suite} function", cell.function, names)
        return {cell.function: runs[cell.function]}

    def _plan(self, label: str, protocol: Sequence[str]) -> Plan:
        """Composing is slow, so it is done once for each algorithm and once for each protocol."""
        key = tuple(protocol)
        if label not in self._algorithms or key not in self._plans:
            experiment = "experiment=" + as_typed([f"replicate-{self.study.name}"])
            overrides = [experiment, *self.study.algorithms[label], *protocol]
            plan = plan_sweep([*overrides, *self.selection.overrides], self.selection.config_dirs)
            if len({spec.problem.function for spec in plan.specs}) < len(plan.specs):
                raise InputError(f"A study's lists take no sweeps: {' '.join(overrides[1:])}")
            self._algorithms.setdefault(label, plan.specs[0].algorithm)
            self._plans.setdefault(key, plan)
        return self._plans[key]


def _check_measurable(figure: Figure, table: StudyTable, run: RunSpec) -> None:
    has_digits = table.success_digits is not None
    if (has_digits or figure.statistic == "mean_digits") and run.problem.suite != "nist":
        raise InputError("mean_digits and success_digits need certified sums: problem=nist.")
    if figure.statistic == "successes" and not has_digits and run.protocol.target is None:
        raise InputError(
            f"{table.title} counts successes: give its protocol a target=, or on problem=nist give "
            "the table `success_digits`."
        )
