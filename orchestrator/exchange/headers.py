"""Which column of a user's table holds what: by our names, by the usual others, or as told."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from orchestrator.exchange.suites import built_in
from problems import InputError
from problems.errors import unknown
from problems.table import Table
from problems.table.footer import is_statistic

# The other names of each column, without case, spaces and signs. The earlier one wins.
_OTHER_NAMES = {
    "algo": "algorithm algorithmname algoname algname alg algid algorithms method methods "
    "optimizer optimiser optimizername solver metaheuristic approach model",
    "function": "functionid funcid fid funid functionnumber functionno funcnum funcno fnum fno "
    "func fun fn functions functionname funcname fname testfunction benchmarkfunction problemid "
    "problemname",
    "problem": "suite problemset testsuite benchmarksuite benchmark",
    "dim": "dimension dimensions dims d ndim ndims dimensionality nvar nvars problemsize",
    "seed": "randomseed rngseed randomstate",
    "run": "runid runno runnumber runnum runindex runidx trial trialid rep repeat repetition "
    "replicate replication execution executionid",
    "instance": "instanceid iid",
    "budget": "maxfes maxfe maxevals maxevaluations maxnfe maxnfev",
    "error": "finalerror besterror errorval errorvalue err finalerr besterr functionerror "
    "abserror precision",
    "best_f": "bestfitness finalfitness fitness fitnessvalue bestfit bestvalue finalvalue fbest "
    "bestcost cost bestobjective objective objectivevalue functionvalue fval fx fun gbest",
    "value": "result results metricvalue indicatorvalue val besty rawy bestsofar best",
    "evaluations": "evals nfev nfe nfes fes fe fevals nevals numevals evaluation eval feterm "
    "functionevaluations",
    "generation": "gen iteration iter epoch step generations iterations epochs nit",
    "violation": "constraintviolation meanviolation constrviolation maxcv cv",
    "feasible": "isfeasible",
    "maximize": "maximise maximization",
    "evaluations_to_target": "",
    "curve": "",
    "doubts": "",
}
_RESULTS = ("error", "best_f", "value")
_MAY_BE_FUNCTIONS = ("problem", "instance")
_DERIVED = re.compile(r"[(\[/]\W*(?:log|(?:ln|lg|std|sd|var)\b|[x×] ?1|1e|10\^)", re.IGNORECASE)
_NUMBERED = re.compile(r"f[ _]?\d+", re.IGNORECASE)


@dataclass
class Columns:
    """`roles` gives each of our names its column. `several` are columns of results side by side,
    with the role of their numbers; `unused` are the rest, but for those that the user `ignored`.
    """

    roles: dict[str, int] = field(default_factory=dict)
    several: list[int] = field(default_factory=list)
    role_of_several: str = "value"
    unused: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)

    @property
    def results(self) -> list[str]:
        return [role for role in _RESULTS if role in self.roles]


def names_function(header: str) -> bool:
    """Whether a row with this cell may be a table's header."""
    return any(_squeezed(header) in _names(role) for role in ("function", *_MAY_BE_FUNCTIONS))


def find_columns(table: Table, given: Mapping[str, Any]) -> Columns:
    """`given` is the option `columns`."""
    columns = _as_told(table, given)
    roles, taken = columns.roles, {*columns.several, *columns.ignored}

    def is_open(role: str) -> bool:
        has_results = columns.several or any(name in given for name in _RESULTS)
        return role not in roles and not (role in _RESULTS and has_results)

    def is_free(index: int | None) -> bool:
        return index is not None and index not in taken and index not in roles.values()

    for role in filter(is_open, _OTHER_NAMES):
        if is_free(index := table.find(role)):
            roles[role] = index  # type: ignore[assignment]
    squeezed = list(map(_squeezed, table.headers))
    for role in filter(is_open, _OTHER_NAMES):
        found = (j for name in _names(role) for j, own in enumerate(squeezed) if own == name)
        for index in filter(is_free, found):
            if _suits(table, role, index, roles):
                roles[role] = index
                break
    if len(columns.results) > 1:
        roles.pop("value", None)
    for role in (role for role in columns.results if role not in given):
        if _DERIVED.search(header := table.headers[roles[role]]):
            raise InputError(
                f"{table.name}: the column {header} seems to hold logarithms, spreads or scaled "
                "numbers, not the results themselves. Convert it; or, to take it as it is, give "
                f"columns={{{role}:\"'{header}'\"}}."
            )
    if "function" not in roles:
        _find_function(table, roles, list(filter(is_free, range(len(squeezed)))))
    columns.unused = list(filter(is_free, range(len(squeezed))))
    return columns


def lacking(table: Table, role: str, cure: str = "") -> InputError:
    what = "error or best_f" if role == "error" else role
    if not table.has_header:
        return InputError(f"{table.name} has no header. Add names above line {table.lines[0]}.")
    return InputError(
        f"{table.name} has no column {what}, only {', '.join(table.headers)}. Say which one it "
        f"is, with columns={{{role}:NAME}}{cure}."
    )


def _squeezed(header: str) -> str:
    bare = re.sub(r"(?<=\w\w) ?[(\[].*", "", header)  # a unit or a remark
    return re.sub(r"[\W_]+", "", bare.casefold())


def _names(role: str) -> list[str]:
    return [_squeezed(role), *_OTHER_NAMES[role].split()]


def _as_told(table: Table, given: Mapping[str, Any]) -> Columns:
    columns = Columns()
    for role, names in given.items():
        if role not in (*_OTHER_NAMES, "ignore"):
            turned = f" Write our name first: {{{names}:{role}}}." * (str(names) in _OTHER_NAMES)
            error = unknown("key of columns", role, [*_OTHER_NAMES, "ignore"])
            raise InputError(f"{error}{turned}")
        found = [table.column(str(n)) for n in (names if isinstance(names, list) else [names])]
        if role == "ignore":
            columns.ignored = found
        elif len(found) == 1:
            columns.roles[role] = found[0]
        elif role in _RESULTS and found and not columns.several:
            columns.several, columns.role_of_several = found, role
        else:
            raise InputError(f"columns: {role} takes one column, not {names}.")
    told = [*columns.roles.values(), *columns.several, *columns.ignored]
    if twice := [table.headers[j] for j in told if told.count(j) > 1]:
        raise InputError(f"columns names {twice[0]} twice. Give each column one meaning.")
    return columns


def _suits(table: Table, role: str, index: int, roles: Mapping[str, int]) -> bool:
    """Whether a column is what its name suggests: SciPy's `fun` is no function's number."""
    if role in _RESULTS:
        # Beside Mean and Std, Best is the best of many runs.
        is_one_of_many = is_statistic(table.headers[index]) and any(
            is_statistic(header) for j, header in enumerate(table.headers) if j != index
        )
        return not is_one_of_many or bool({"seed", "run", "generation"} & set(roles))
    if role in ("function", "run", "dim"):
        fraction = re.compile(r"-?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?|.*\d[eE]-\d+")
        return not any(map(fraction.fullmatch, set(table.texts(index))))
    return True


def _find_function(table: Table, roles: dict[str, int], free: list[int]) -> None:
    """Failing a better name, cells such as F1 show the functions, or Instance or Problem does."""
    for index in free[:2]:
        texts = table.texts(index)
        if 2 * sum(map(bool, map(_NUMBERED.fullmatch, texts))) > sum(map(bool, texts)):
            roles["function"] = index
            return
    if any(map(_NUMBERED.fullmatch, table.headers)):
        return
    firsts = {role: table.texts(roles[role])[0] for role in _MAY_BE_FUNCTIONS if role in roles}
    if candidates := [role for role, first in firsts.items() if not built_in(first)]:
        has_named_instances = "instance" in firsts and not firsts["instance"].isdecimal()
        roles["function"] = roles.pop("instance" if has_named_instances else candidates[0])
