"""The written report: the page in Chromium, LaTeX in pdflatex, CSV and PDF."""

import csv
import io
import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from rich.console import Console

from orchestrator.analysis.report.document import write_report
from orchestrator.analysis.table import Cell, Table
from tests.analysis.frames import HOSTILE, field, joined, report_of, sample

NAMES = [*HOSTILE, *(f"rival_{i}" for i in range(6))]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture(scope="module")
def report():
    runs = field(NAMES, functions=3, problem="<script>x</script>", experiment="</title><i>e</i>")
    runs["function"] = runs["function"].replace({"1": "../-2+3", "2": "f_$1$ & <i>g</i>"})
    return report_of(runs, runs[:1].assign(seed=99, failure="Error: <i>no</i>"))


@pytest.fixture(scope="module")
def folder(report, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(report, folder)
    return folder


def text_of(pdf):
    return subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True).stdout


@pytest.mark.slow
@needs("chromium")
def test_the_page_works_offline_and_names_stay_text(folder, tmp_path):
    alone = shutil.copy(folder / "report.html", tmp_path)
    requests, errors = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(f"file://{alone}")
        assert page.title() == "Results of </title><i>e</i>"
        answer = page.locator("#answer p").first
        assert answer.inner_text().startswith("b_2 & <i>c</i> ranks first of 12 algorithms")
        assert answer.bounding_box()["y"] < 200
        assert "Error: <i>no</i>" in page.inner_text("#notices")
        assert set(NAMES) <= set(page.locator("#means th").all_text_contents())
        assert page.locator("i, script").count() == 0
        widths = page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)")
        assert len(widths) == len(list(folder.glob("*.pdf"))) == 7
        assert min(widths) > 300
        for link in page.locator("nav a").all():
            assert page.locator(link.get_attribute("href")).count() == 1
        for width in (1280, 400):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert [url for url in requests if not url.startswith("data:")] == [f"file://{alone}"]
    assert errors == []


@pytest.mark.slow
@needs("pdflatex")
@needs("pdftotext")
def test_every_table_compiles_and_fits_its_page(folder, tmp_path):
    rows = [[f"row{i}", *[Cell("1.00E-08 ± 2.00E+00", bold=True)] * 26] for i in range(120)]
    Table("huge", "Huge", ["Function", *map(str, range(26))], rows).write(tmp_path)
    tables = [*sorted(folder.glob("*.tex")), tmp_path / "huge.tex"]
    (tmp_path / "paper.tex").write_text(
        "\\documentclass[a4paper]{article}\\usepackage{booktabs}\\usepackage[margin=2cm]{geometry}"
        "\\begin{document}\n" + "".join(t.read_text() for t in tables) + "\\end{document}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert ended.returncode == 0, ended.stdout[-2000:]
    assert "Float too large" not in ended.stdout
    text = text_of(tmp_path / "paper.pdf")
    for words in ("& <i>c</i>", "=1+1", "100% #1", "\\input{x}", "row119"):
        assert words in text
    assert re.search(r"\\toprule.*\\textbf\{1\.", (folder / "means.tex").read_text(), re.DOTALL)


@needs("pdftotext")
def test_names_stay_text_in_figures(folder):
    for name in ("boxes", "convergence", "critical-difference", "ecdf"):
        text = text_of(folder / f"{name}.pdf")
        assert all(hostile in text for hostile in HOSTILE[:4]), name


def test_no_cell_is_a_formula_and_every_digit_is_kept(report, folder):
    for table in report.tables:
        with (folder / f"{table.name}.csv").open(encoding="utf-8-sig", newline="") as file:
            for cell in (cell for row in csv.reader(file) for cell in row):
                assert not re.match(r"[=+@].|-(?![\d.e+-]*$)", cell), (table.name, cell)
    summary = pd.read_csv(folder / "summary.csv", converters={"best": float})
    assert "'=1+1" in set(summary["algorithm"])
    assert summary["best"].min() == report.whole.runs["error"].min()


def test_friedman_json(folder):
    ranking = json.loads((folder / "friedman.json").read_text())
    assert ranking["statistic"] == pytest.approx(3 * 11)
    assert ranking["p_value"] == pytest.approx(5.26e-4, rel=1e-2)
    assert ranking["iman_davenport"] is None  # infinite
    assert ranking["mean_ranks"] == {name: place + 1 for place, name in enumerate(NAMES)}


def test_a_narrow_terminal_loses_no_cell_and_obeys_no_name(report):
    console = Console(file=io.StringIO(), width=80)
    (means,) = [table for table in report.tables if table.name == "means"]
    means.print(console)
    text = console.file.getvalue()
    assert all(str(cell) in text for row in means.rows for cell in row)
    assert "[red]" in text
    assert "\x1b" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_files_of_an_earlier_report_are_named_and_kept(folder, tmp_path):
    again = shutil.copytree(folder, tmp_path / "again")
    (again / "mine.csv").touch()
    stale = write_report(report_of(field(["a"], functions=1).drop(columns="curve")), again)
    assert {"nemenyi.csv", "nemenyi.tex", "critical-difference.pdf"} <= set(stale)
    assert not {"mine.csv", "means.csv"} & set(stale)
    assert all((again / name).exists() for name in stale)


def test_odd_values_and_names_that_are_also_columns_are_reported(tmp_path):
    def runs_ending_at(name, function, values):
        curves = [np.array([[1, np.inf], [9, value]]) for value in values]
        runs = sample(name, values, function).assign(curve=curves, seconds=0.0)
        return runs.rename(columns={"error": "best_f"})

    ends = {"none": [np.inf] * 4, "below": [-1e300, -2, 0, np.inf], "zero": [0] * 4}
    names = ("function", "block", "treatment")
    runs = joined(*(runs_ending_at(name, *case) for name in names for case in ends.items()))
    runs = joined(runs, sample("mean", [1e-320], "zero").rename(columns={"error": "best_f"}))
    write_report(report_of(runs), tmp_path)
    assert not re.search(r"\b(nan|inf)\b", (tmp_path / "summary.tex").read_text(), re.IGNORECASE)
    ranks = json.loads((tmp_path / "friedman.json").read_text())["mean_ranks"]
    assert ranks == dict.fromkeys(names, 2) | {"mean": 4}
