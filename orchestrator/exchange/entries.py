"""Turns a table's results into runs: drops gaps, joins histories, and checks the rest."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise, repeat
from typing import Any

from orchestrator.exchange import rows as checks
from orchestrator.exchange.csv_file import is_export, read_column
from orchestrator.exchange.headers import Columns
from orchestrator.exchange.history import find_logs
from orchestrator.exchange.request import Request
from orchestrator.exchange.run import Run, Sample, best_so_far, grouped
from orchestrator.exchange.wide import Result
from problems import InputError
from problems.errors import note
from problems.table import Table

_LABELS = ("seed", "run", "instance")


class Entries:
    """The table's results, one an entry: `cells` has a list for each role, and for the row."""

    def __init__(
        self, table: Table, columns: Columns, results: Sequence[Result], request: Request
    ) -> None:
        self.table, self.columns, self.doubts = table, columns, dict[Hashable, list[str]]()
        count, copies = len(table), len(results) or 1
        cells = {role: read_column(table, role, j) * copies for role, j in columns.roles.items()}
        cells["row"] = list(range(count)) * copies
        for index, role, label in results:
            cells.setdefault(role, []).extend([label] * count)
            measure = columns.role_of_several
            cells.setdefault(measure, []).extend(read_column(table, measure, index))
        for role in ("algo", "function"):
            cells.setdefault(role, [getattr(request, role)] * (count * copies))
        if request.maximize:
            cells.setdefault("maximize", [True] * (count * copies))
        self.measures = columns.results or [columns.role_of_several]
        outcomes = zip(*(cells[role] for role in self.measures), strict=True)
        cells["result"] = [next((v for v in own if v is not None), None) for own in outcomes]
        cells["sample"] = list(zip(*(cells.get(f, repeat(None)) for f in Sample._fields)))  # noqa: B905
        self.cells = cells

    def drop_missing(self, may_skip: bool) -> None:
        """Runs may have failed where they did worst, so only the user may leave them out."""
        results, samples = self.cells["result"], self.cells["sample"]
        gaps = [entry for entry, result in enumerate(results) if result is None]
        if not gaps:
            return
        filled = [entry for entry, result in enumerate(results) if result is not None]
        tried, present = {samples[e][1:] for e in filled}, {samples[e] for e in filled}
        untried = Counter(samples[e][1:] for e in gaps if samples[e][1:] not in tried)
        for entry in gaps:
            if not filled or not (may_skip or untried[samples[entry][1:]] > 1):
                index = self.columns.roles.get(self.measures[0], 0)
                fault = "the run has no value. Fill it, or leave such rows out with missing=skip."
                raise self.table.error(self.cells["row"][entry], index, fault)
        functions = ", ".join(list(dict.fromkeys(samples[e][2] for e in gaps))[:8])
        said = f"{self.table.name}: {len(gaps):,} results are missing, of function {functions}."
        if uneven := {samples[e] for e in gaps} & present:
            self.doubt(f"{said} If those runs failed, the others look too good.", *uneven)
        else:
            note(f"{said} They are left out.")
        self._keep(filled)

    def join_histories(self) -> None:
        """Where rows are steps of runs, keep each run's best, with the steps as its curve."""
        cells, roles = self.cells, self.columns.roles
        clocks = [r for r in ("evaluations", "generation") if r in cells and None not in cells[r]]
        if not clocks:
            return
        steps, labels = cells[clocks[0]], self._labels()
        if clocks[1:] and len(set(steps)) < len(set(cells["generation"])):  # the runs' totals
            steps, clocks = cells["generation"], clocks[1:]
        signs = [-1 if self._is_rising(entry) else 1 for entry in range(len(steps))]
        keys = [sign * result for sign, result in zip(signs, cells["result"], strict=True)]
        logs = find_logs(cells["sample"], labels, steps, keys, "generation" in clocks)
        if logs is None:
            if labels is None:
                self._check_steps(clocks)
            return
        if labels:
            self._refuse_repeats(list(zip(cells["sample"], labels, steps, strict=True)))
        cells["curve"], bests = [None] * len(steps), []
        violations, shift = self._violations(), int(min(steps) == 0 and clocks[0] == "generation")
        for log in logs:
            best = min(reversed(log), key=lambda entry: (violations[entry] or 0, keys[entry]))
            points = (
                (max(1, steps[e] + shift), cells["result"][e]) for e in log if not violations[e]
            )
            cells["curve"][best] = best_so_far(points, signs[best] < 0) or None
            if "evaluations" in cells:
                cells["evaluations"][best] = cells["evaluations"][log[-1]]
            bests.append(best)
        name, clock = self.table.name, self.table.headers[roles[clocks[0]]]
        note(f"{name} is a history by {clock}: its {len(steps):,} rows are {len(logs):,} runs.")
        if any(keys[best] != keys[log[-1]] for best, log in zip(bests, logs, strict=True)):
            self.doubt(
                f"{name}: some runs get worse over time. Each counts with its best row. Without "
                "maximize=true that is the lowest."
            )
        if clocks[0] == "generation":
            self.doubt(
                f"{name} has no column of evaluations, so its curves count generations. The final "
                "results are sound, but plots over evaluations show these runs too early."
            )
        self._keep(bests)

    def tell_apart(self) -> None:
        """Refuse rows that would be pooled as runs, and may be something else."""
        labels, cells = self._labels(), self.cells
        if labels:
            keys = list(zip(cells["sample"], labels, strict=True))
            self._refuse_repeats(keys)
        samples = list(grouped(range(len(cells["row"])), cells["sample"].__getitem__).values())
        is_sure = bool(labels) or is_export(self.table)
        counters = [
            self.table.headers[index]
            for index in self.columns.unused
            if checks.check_unused(self.table, index, cells["row"], samples, is_sure)
        ]
        values = [[cells["result"][entry] for entry in sample] for sample in samples]
        if not is_sure and checks.only_fall(values):
            said = f"{self.table.name}: the results only fall from row to row, as within one run."
            if counters:
                raise InputError(
                    f"{said} Say what the column {counters[0]} counts, with "
                    f"columns={{generation:{counters[0]}}} or columns={{run:{counters[0]}}}."
                )
            self.doubt(f"{said} Each row counts as a run, which is wrong for a history.")
        if labels and any(cells.get("run", ())):
            if len(once := {key: entry for entry, key in enumerate(keys)}) < len(keys):
                repeats = len(keys) - len(once)
                note(f"{self.table.name}: rows that repeat a run count once: {repeats:,}.")
                self._keep(sorted(once.values()))
            seeds = [(key[0], key[1][0], key[1][2]) for key in once if key[1][0] is not None]
            if len(set(seeds)) < len(seeds):
                note(f"{self.table.name}: several runs have one seed, so the seeds are left out.")
                del self.cells["seed"]

    def runs(self) -> list[Run]:
        cells, table, roles = self.cells, self.table, self.columns.roles
        fields = {role: own for role, own in cells.items() if role in Run.__dataclass_fields__}
        fields["violation"] = self._violations()
        fields["maximize"] = [bool(x) for x in cells.get("maximize", [False] * len(cells["row"]))]
        fields["place"] = [f"{table.name}, line {n}" for n in table.lines[cells["row"]].tolist()]
        if "value" in cells:
            fields |= {"best_f": cells["value"], "filed": ["either"] * len(cells["row"])}
        runs = []
        for row, sample, *own in zip(cells["row"], cells["sample"], *fields.values(), strict=True):
            run = Run(**dict(zip(fields, own, strict=True)))
            sign = -1 if run.is_rising else 1
            if sign * run.value == -math.inf:
                fault = f"{'minus ' * (sign > 0)}infinity is no result."
                raise table.error(row, roles.get(self.measures[0], 0), fault)
            if run.curve and "curve" in roles:
                if any(sign * a[1] < sign * b[1] for a, b in pairwise(run.curve)):
                    raise table.error(row, roles["curve"], "a curve's values never get worse.")
                if run.curve[-1][1] != run.value:
                    fault = f"the curve must end at the run's final value, {run.value!r}."
                    raise table.error(row, roles["curve"], fault)
            for doubt in self.doubts.get(sample, ()):
                run = run.doubted(doubt)
            runs.append(run)
        return runs

    def doubt(self, text: str, *samples: Hashable) -> None:
        """For the runs of these samples, or else of all."""
        for sample in samples or set(self.cells["sample"]):
            self.doubts.setdefault(sample, []).append(text)

    def _keep(self, entries: Sequence[int]) -> None:
        self.cells = {role: [own[e] for e in entries] for role, own in self.cells.items()}

    def _is_rising(self, entry: int) -> bool:
        is_error = "error" in self.cells and self.cells["error"][entry] is not None
        return "maximize" in self.cells and bool(self.cells["maximize"][entry]) and not is_error

    def _labels(self) -> list[tuple[Any, ...]] | None:
        """What tells a sample's runs apart, if the table has that. A row without is on its own."""
        if not any(set(self.cells.get(role, ())) - {None, ""} for role in _LABELS):
            return None
        columns = [self.cells.get(role, [None] * len(self.cells["row"])) for role in _LABELS]
        return [
            (seed, entry if seed is None and not run and instance is None else run, instance)
            for entry, (seed, run, instance) in enumerate(zip(*columns, strict=True))
        ]

    def _violations(self) -> list[float | None]:
        """A run that is only said to be infeasible ranks last."""
        unknown = [None] * len(self.cells["row"])
        pairs = zip(*(self.cells.get(r, unknown) for r in ("violation", "feasible")), strict=True)
        return [
            (v and max(v, 0.0)) if ok is None else 0.0 if ok else (v and max(v, 0.0)) or math.inf
            for v, ok in pairs
        ]

    def _refuse_repeats(self, keys: Sequence[Hashable]) -> None:
        if pair := checks.first_repeat(keys, self.cells["result"]):
            algo, _, function, *_ = self.cells["sample"][pair[0]]
            first, second = (self.cells["row"][entry] for entry in pair)
            what = f"{algo} on function {function}"
            raise checks.repeated(self.table, self.columns, first, second, what)

    def _check_steps(self, clocks: Sequence[str]) -> None:
        """Steps that form no history, and yet are not what each run happened to spend."""
        cells = self.cells
        samples = list(grouped(range(len(cells["row"])), cells["sample"].__getitem__).values())
        for clock in clocks:
            index, steps = self.columns.roles[clock], cells[clock]
            checks.check_unused(self.table, index, cells["row"], samples, has_labels=True)
            pairs = [(steps[a], steps[b]) for sample in samples for a, b in pairwise(sample)]
            rises = sum(a < b for a, b in pairs)
            if rises >= 0.8 * len(pairs) and rises > (2 if clock == "generation" else 20):
                header = self.table.headers[index]
                raise InputError(
                    f"{self.table.name}: the column {header} rises, but the results do not only "
                    f"improve with it. If the table is a history, add a column run. If each row "
                    f"is a run, give columns={{run:{header}}}."
                )
