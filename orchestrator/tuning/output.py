"""What `tune` says and writes: the winner's config, and a page about the race."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from matplotlib.figure import Figure

from orchestrator.analysis.escaping import printable
from orchestrator.analysis.formats import MISSING, counted, listed, number, p_value
from orchestrator.analysis.page import render_page
from orchestrator.analysis.style import COLOURS, GREY, PAGE_WIDTH, Picture, figure_style
from orchestrator.analysis.table import Table
from orchestrator.tuning.gain import Gain
from orchestrator.tuning.influence import Influence, influence, place_of
from orchestrator.tuning.judge import Split
from orchestrator.tuning.racing import Race
from orchestrator.tuning.space import Candidate, Choice, Space

PAGE, CONFIG = "tuning.html", "algo/tuned.yaml"

_TEMPLATE = Path(__file__).parent / "templates" / "tuning.html.j2"


@dataclass(frozen=True)
class Tuning:
    """A finished one. It has no `gain` if the defaults won the race."""

    space: Space
    split: Split
    races: Sequence[Race]
    test_seeds: int
    gain: Gain | None

    @property
    def winner(self) -> Candidate:
        return self.races[-1].elites[0]

    @property
    def verdict(self) -> str:
        if (gain := self.gain) is None:
            return "No gain: the defaults won the race."
        chance = (
            f"a tuned run beats a default one with a chance of {gain.chance:.2f} (95 % interval "
            f"{gain.low:.2f} to {gain.high:.2f}; 0.5 is no gain)."
        )
        held = counted(len(self.split.held_back), "function")
        where = f"On {held} held back, with {self.test_seeds} fresh seeds,"
        if len(self.split.all) == 1:
            where = f"On the same function, the only one, with {self.test_seeds} fresh seeds,"
        if gain.is_shown:
            return f"A gain. {where} {chance}"
        opening = "No gain: the winner is worse." if gain.high < 0.5 else "No gain is shown."
        return f"{opening} {where} {chance}"

    @property
    def method(self) -> str:
        raced = [self.split.all[place] for place in self.split.raced]
        candidates = {candidate for race in self.races for candidate in race.candidates}
        dims = listed(map(str, sorted({run.problem.dim for run in raced})))
        budgets = listed(f"{n:,}" for n in sorted({run.protocol.budget for run in raced}))
        return (
            f"{counted(len(self.races), 'race')} of {len(candidates):,} candidates took "
            f"{self.races[-1].progress[-1][0]:,} runs on {counted(len(raced), 'function')} of "
            f"{raced[0].problem.suite}. The result holds for D = {dims} and {budgets} evaluations."
        )


def summary(tuning: Tuning) -> str:
    values = [f"  {name}: {_text(value)}" for name, value in tuning.winner.values.items()]
    lines = [tuning.method, "", "The winner:", *values, "", tuning.verdict]
    return "\n".join(map(printable, lines))


def write(tuning: Tuning, folder: Path) -> None:
    _write_config(tuning, folder / CONFIG)
    ranges = tuning.space.ranges
    found = {name: influence(name, span, tuning.races[0]) for name, span in ranges.items()}
    found = dict(sorted(found.items(), key=lambda item: -np.nan_to_num(item[1].share, nan=-1)))
    with figure_style():
        pictures = [_progress_picture(tuning.races), _influence_picture(tuning, found)]
    tables = [_parameter_table(tuning, found), *_test_tables(tuning)]
    for picture in pictures:
        picture.write(folder)
    for table in tables:
        table.write(folder)
    title = f"Tuning of {tuning.winner.algorithm.label}"
    page = render_page(_TEMPLATE, title=title, tuning=tuning, pictures=pictures, tables=tables)
    (folder / PAGE).write_text(page, encoding="utf-8")


def _write_config(tuning: Tuning, file: Path) -> None:
    node = {**tuning.space.node, **tuning.winner.values}
    if isinstance(node.get("file"), str) and Path(node["file"]).is_file():
        node["file"] = str(Path(node["file"]).resolve())  # so that it runs from any folder
    lines = textwrap.wrap(printable(f"{tuning.verdict} {tuning.method}"), 98)
    file.parent.mkdir(exist_ok=True)
    text = yaml.safe_dump(node, sort_keys=False, allow_unicode=True)
    file.write_text("".join(f"# {line}\n" for line in lines) + text, encoding="utf-8")


def _text(value: Any) -> str:
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _parameter_table(tuning: Tuning, found: Mapping[str, Influence]) -> Table:
    def values(name: str, *candidates: Candidate) -> str:
        texts = [_text(c.values[name]) if name in c.values else MISSING for c in candidates]
        return ", ".join(dict.fromkeys(texts))

    rows = [
        [
            *(name, values(name, tuning.space.defaults), values(name, tuning.winner)),
            *(number(of.share, ".0%"), p_value(of.p), values(name, *tuning.races[-1].elites)),
        ]
        for name, of in found.items()
    ]
    header = ["Parameter", "Default", "Winner", "Explains", "p", "In the last race's best"]
    note = (
        "Explains: the share of the variance in the first race's mean ranks that the parameter "
        "accounts for alone, with p by the Kruskal-Wallis test, uncorrected. A parameter that "
        "matters only beside another, or only near the best settings, is missed. A dash marks "
        "one that has no effect beside the other values."
    )
    return Table("parameters", "Which parameters mattered", header, rows, note, remarks=1)


def _test_tables(tuning: Tuning) -> list[Table]:
    if tuning.gain is None:
        return []
    names = [str(tuning.split.all[place].problem.function) for place in tuning.split.held_back]
    chances = [number(chance, ".2f") for chance in tuning.gain.by_function]
    rows = [list(row) for row in zip(names, chances, strict=True)]
    note = "The chance that a tuned run beats a default one. A tie counts half."
    footer = [["Mean", number(tuning.gain.chance, ".2f")]]
    return [Table("test", "The test", ["Function", "Chance"], rows, note, footer=footer)]


def _progress_picture(races: Sequence[Race]) -> Picture:
    figure = Figure(figsize=(PAGE_WIDTH, 2.1), layout="constrained")
    axes, began = figure.subplots(), 0
    for k, race in enumerate(races):
        spent, alive = zip((began, len(race.candidates)), *race.progress, strict=True)
        axes.step(
            spent, alive, where="post", color=COLOURS[k % len(COLOURS)], label=f"race {k + 1}"
        )
        began = spent[-1]
    axes.set(xlabel="Runs spent", ylabel="Candidates left", ylim=(0, None), xlim=(0, None))
    figure.legend(loc="outside right upper")
    caption = "Each race draws candidates near the last one's best, and drops those that lag."
    return Picture.of(figure, "progress", caption)


def _influence_picture(tuning: Tuning, found: Mapping[str, Influence]) -> Picture:
    columns = min(3, len(found))
    rows = math.ceil(len(found) / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 0.3 + 1.4 * rows), layout="constrained")
    figure.supylabel("Mean rank (1 is best)", size=8)
    for k, (name, of) in enumerate(found.items(), 1):
        axes, span = figure.add_subplot(rows, columns, k), tuning.space.ranges[name]
        places = of.places
        if isinstance(span, Choice):
            places = places + np.linspace(-0.25, 0.25, len(places))
            labels = [printable(_text(value)) for value in span.values]
            axes.set_xticks(range(len(labels)), labels, rotation=45 * (len(labels) > 4))
        else:
            axes.set_xticks([0, 0.5, 1], [f"{span.value(at):.3g}" for at in (0, 0.5, 1)])
        axes.scatter(places, of.ranks, s=4, color=GREY, linewidths=0)
        if (won := place_of(span, tuning.winner.values.get(name))) is not None:
            axes.axvline(won, color=COLOURS[0], linewidth=1)
        axes.set_title(printable(name), size=8)
    caption = "Each dot is a candidate of the first race. The line marks the final winner's value."
    return Picture.of(figure, "influence", caption)
