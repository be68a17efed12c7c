"""Which runs belong together, and what to call them.

A treatment is one algorithm with one set of parameters and one revision of its code. A block is
one function with one dimension, budget, set of options, revision and stop rule. A group is the
blocks that share a table: one problem set under the same conditions. Labels name only what differs.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from orchestrator.analysis.settings import problem_options, value_text

Key = TypeVar("Key", bound=Hashable)

# Each function of these sets has a dimension of its own, so one table holds several.
_MIXED_DIMENSIONS = {"nist", "systems", "pv", "regression", "iv_curve", "equations"}
_MIXED_DIMENSIONS |= {"engineering", "cec2006", "formula"}
_LONGEST_VALUE = 32
BY_SEED = "by seed"  # stands for the instances of a block that has several


class _Treatment(NamedTuple):
    algo: str
    settings: str
    revision: str
    imported: bool


class _Block(NamedTuple):
    problem: str
    function: str
    dim: float | None
    budget: float | None
    options: str
    revision: str
    target: float | None
    tolerance: float | None
    imported: bool

    @property
    def family(self) -> tuple[str, float | None]:
        return self.problem, None if self.problem in _MIXED_DIMENSIONS else self.dim

    @property
    def conditions(self) -> dict[str, Any]:
        protocol = {"budget": self.budget, "target": self.target, "tolerance": self.tolerance}
        if self.imported:
            return {"budget": self.budget, "imported": True}
        return protocol | problem_options(self.options) | {"revision": self.revision}


def natural_order(text: str) -> list[tuple[float, str]]:
    """A sort key under which F2 comes before F10, and F=0.25 before F=0.5."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text)
    return [(float(p), p) if i % 2 else (0.0, p.casefold()) for i, p in enumerate(parts)]


def function_label(function: str) -> str:
    """F5 for 5; a name stays as it is."""
    return f"F{function}" if function.isdecimal() else function


def named_by_file(runs: pd.DataFrame) -> pd.DataFrame:
    """Where several files define a function of one name, it goes by its file, as `sphere.py`.

    They would otherwise pass for revisions of one function. Runs of one revision share their file.
    """
    if "problem_file" not in runs or not runs["problem_file"].fillna("").any():
        return runs
    ordered = runs.sort_values("started", kind="stable") if "started" in runs else runs
    files = ordered["problem_file"].where(ordered["problem_file"] != "")
    files = files.groupby([ordered["function"], ordered["problem_revision"]]).transform("last")
    files = files[files.groupby([ordered["problem"], ordered["function"]]).transform("nunique") > 1]
    names = {
        i: file if runs.at[i, "function"] == "objective" else f"{file}:{runs.at[i, 'function']}"
        for i, file in files.dropna().items()
    }
    return runs.assign(function=pd.Series(names, runs.index, dtype=object).fillna(runs["function"]))


def label_treatments(runs: pd.DataFrame) -> pd.Series:
    """Each run's treatment, such as `jso` or `de (F=0.5)`."""
    keys = [
        _Treatment(*key)
        for key in zip(
            _texts(runs, "algo"),
            _settings(runs, "algo_settings", "algo."),
            _texts(runs, "algo_revision"),
            _imported(runs),
            strict=True,
        )
    ]
    by_algo = defaultdict(list)
    for key in sorted(set(keys)):
        by_algo[key.algo].append(key)
    labels = {}
    for algo, variants in by_algo.items():
        own = {v: json.loads(v.settings) | {"revision": v.revision} for v in variants}
        differing = _differing([own[v] for v in variants if not v.imported])
        for variant in variants:
            if variant.imported:
                details = ["imported"] if len(variants) > 1 else []
            else:
                details = _details(own[variant], differing, unset="default")
            labels[variant] = f"{algo} ({', '.join(details)})" if details else algo
    labels = _made_unique(labels)
    return pd.Series([labels[key] for key in keys], index=runs.index, dtype=object)


def label_blocks(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run's `group` and `block`, and the `dim`, `budget`, `target` and `tolerance` of these.

    Imported runs know no options or revision. They join the block that fits what they do know,
    if there is just one.
    """
    keys = [
        _Block(*key)
        for key in zip(
            _texts(runs, "problem"),
            _texts(runs, "function"),
            _numbers(runs, "dim"),
            _numbers(runs, "budget"),
            _with_instances_pooled(runs, _settings(runs, "problem_options", "problem.")),
            _texts(runs, "problem_revision"),
            _numbers(runs, "target"),
            _numbers(runs, "tolerance"),
            _imported(runs),
            strict=True,
        )
    ]
    spent: dict[_Block, float] = defaultdict(float)
    for key, evaluations in zip(keys, _numbers(runs, "evaluations"), strict=True):
        spent[key] = max(spent[key], evaluations or 0.0)
    homes = _homes(spent)
    groups = _group_labels(sorted(set(homes.values()), key=repr))
    names = _made_unique(
        {b: f"{group} {function_label(b.function)}".strip() for b, group in groups.items()}
    )
    rows = [
        (groups[b], names[b], b.dim, b.budget, b.target, b.tolerance)
        for b in map(homes.get, keys)
        if b
    ]
    numbers = ["dim", "budget", "target", "tolerance"]
    frame = pd.DataFrame(rows, index=runs.index, columns=["group", "block", *numbers])
    return frame.astype(dict.fromkeys(numbers, float)).astype({"dim": "Int64", "budget": "Int64"})


def _with_instances_pooled(runs: pd.DataFrame, options: list[str]) -> list[str]:
    """The runs' options. BBOB's instances are its repetitions, if each seed has one of its own."""
    cells = zip(_texts(runs, "problem"), _texts(runs, "function"), _cells(runs, "dim"), strict=True)
    seeds, imported, found = _cells(runs, "seed"), _imported(runs), defaultdict(list)
    for i, cell in enumerate(cells):
        if cell[0] == "bbob" and not imported[i]:
            found[cell].append(i)
    pooled = list(options)
    for rows in found.values():
        pairs = {(seeds[i], problem_options(options[i]).get("instance")) for i in rows}
        if len(pairs) > 1 and all(
            len(set(side)) == len(pairs) for side in zip(*pairs, strict=True)
        ):
            for i in rows:
                pooled[i] = json.dumps(problem_options(options[i]) | {"instance": BY_SEED})
    return pooled


def _homes(spent: Mapping[_Block, float]) -> dict[_Block, _Block]:
    """The block in which each key's runs are compared."""
    homes = {}
    blocks: dict[tuple[str, str], list[_Block]] = defaultdict(list)
    for key in sorted(spent, key=lambda k: (k.imported, (k.dim, k.budget).count(None), repr(k))):
        known = blocks[key.problem, key.function]
        fitting = [
            block
            for block in known
            if key.imported
            and key.dim in (None, block.dim)
            and key.budget in (None, block.budget)
            and (key.budget is not None or block.budget is None or spent[key] <= block.budget)
        ]
        homes[key] = fitting[0] if len(fitting) == 1 else key
        if homes[key] == key:
            known.append(key)
    return homes


def _group_labels(blocks: Sequence[_Block]) -> dict[_Block, str]:
    rivals = defaultdict(list)
    for block in blocks:
        rivals[block.family, block.function].append(block)
    differing: dict[Hashable, set[str]] = defaultdict(set)
    for (family, _), variants in rivals.items():
        own = [block.conditions for block in variants if not block.imported]
        # Two models differ in their parameters' names too, but the formula says it more briefly.
        differing[family].update(
            name
            for name in _differing(own)
            if not name.startswith("bounds.") or all(name in conditions for conditions in own)
        )
        differing[family].update(_differing([{"budget": block.budget} for block in variants]))
        if 0 < len(own) < len(variants):
            differing[family].add("imported")
    groups = {}
    for block in blocks:
        problem, dim = block.family
        title = problem if dim is None else f"{problem} D={dim:.0f}".strip()
        details = _details(block.conditions, sorted(differing[block.family]), unset="none")
        groups[block] = f"{title} ({', '.join(details)})".strip() if details else title
    return groups


def _differing(variants: Sequence[Mapping[str, Any]]) -> list[str]:
    names = sorted({name for variant in variants for name in variant})
    return [n for n in names if len({json.dumps(v.get(n), sort_keys=True) for v in variants}) > 1]


def _details(values: Mapping[str, Any], names: Iterable[str], unset: str) -> list[str]:
    details = []
    for name in names:
        if name not in values:
            continue
        value = values[name]
        if name == "imported":
            details.append(name)
        elif name == "revision":
            details.append("revision " + re.sub(r"([0-9a-f]{7})[0-9a-f]{5,}", r"\1", value))
        else:
            text = unset if value is None else value_text(value)
            cut = text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"
            details.append(f"{name}={cut}")
    return details


def _made_unique(labels: Mapping[Key, str]) -> dict[Key, str]:
    """Numbers any labels that coincide, since equal labels would pool their runs."""
    counts = Counter(labels.values())
    taken = set(counts)
    unique = {}
    for key, label in labels.items():
        unique[key], number = label, 0
        while counts[label] > 1 and unique[key] in taken:
            number += 1
            unique[key] = f"{label} #{number}"
        taken.add(unique[key])
    return unique


def _cells(runs: pd.DataFrame, column: str) -> list[Any]:
    if column not in runs:
        return [None] * len(runs)
    return runs[column].astype(object).where(runs[column].notna(), None).tolist()


def _texts(runs: pd.DataFrame, column: str) -> list[str]:
    cells = _cells(runs, column)
    return [c if isinstance(c, str) else "" if c is None else value_text(c) for c in cells]


def _numbers(runs: pd.DataFrame, column: str) -> list[float | None]:
    return [None if cell is None else float(cell) for cell in _cells(runs, column)]


def _imported(runs: pd.DataFrame) -> list[bool]:
    return [source == "import" for source in _cells(runs, "source")]


def _settings(runs: pd.DataFrame, column: str, prefix: str) -> list[str]:
    """The JSON in `column`; a frame without it is told apart by its `<prefix><name>` columns."""
    if column in runs:
        return [text or "{}" for text in _texts(runs, column)]
    columns = {
        name.removeprefix(prefix): _cells(runs, name)
        for name in runs.columns
        if str(name).startswith(prefix)
    }
    return [
        json.dumps({n: c[i] for n, c in columns.items() if c[i] is not None}, default=str)
        for i in range(len(runs))
    ]
