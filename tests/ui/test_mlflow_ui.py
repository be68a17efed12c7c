"""Two algorithms in MLflow's interface, from the link that `ui` prints, in Chromium."""

import re
import shutil
import socket

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 300_000  # milliseconds

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed"),
]

# For each curve of the chart: its run's name, its points and its colour.
CURVES = """chart => chart.data.filter(curve => curve.mode?.includes('lines') && curve.x?.length)
    .map(curve => [curve.name, [curve.x, curve.y, curve.marker.color.slice(0, 7)]])"""


@pytest.fixture
def page(call, project):
    sweep = ["algo=de,lshade", "problem=cec2017", "problem.functions=[1,5]", "seed=0,1"]
    call("-m", *sweep, "cluster=inline")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = project.start("ui", f"port={port}")
    server.until(lambda: "Ctrl-C" in server.output)
    link, origin = re.search(r"((http://[\d.:]+/)\S*viewStateShareKey\S*)", server.output).groups()
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=offline)
        page = browser.new_page(viewport={"width": 1800, "height": 900})
        page.set_default_timeout(PATIENCE)
        page.route(lambda url: not url.startswith(origin), lambda route: route.abort())
        page.goto(link)
        yield page


def wait_for_rows(page, names):
    """Until the table lists those runs, from the top. It keeps its rows in any order."""
    page.wait_for_function(
        """names => JSON.stringify(names) == JSON.stringify(
            [...document.querySelectorAll('[role=row] a[href*="/runs/"]')]
            .sort((a, b) => a.getBoundingClientRect().y - b.getBoundingClientRect().y)
            .map(link => link.textContent))""",
        arg=list(names),
        polling=200,
    )


def search(page, condition):
    box = page.get_by_placeholder("metrics.rmse")
    box.fill(condition)
    box.press("Enter")


def test_runs_are_told_apart_filtered_sorted_and_overlaid(page, project):
    runs = project.runs().sort_values("error", ascending=False)
    runs.index = [f"{r.algo} cec2017 F{r.function} D10 seed {r.seed}" for r in runs.itertuples()]
    on_f5 = runs[runs["function"] == "5"]

    page.get_by_role("columnheader", name="error", exact=True).last.click()
    wait_for_rows(page, runs.index)
    cells = page.locator('[role=gridcell][col-id="metrics.`error`"], [role=row] a[href*="/runs/"]')
    assert cells.count() == 2 * len(runs)
    assert cells.evaluate_all("all => all.every(cell => cell.scrollWidth <= cell.clientWidth)")

    search(page, "metrics.error < 1e-8 and params.algo = 'de'")
    wait_for_rows(page, runs.query("error < 1e-8 and algo == 'de'").index)
    search(page, "params.function = '5'")
    wait_for_rows(page, on_f5.index)

    page.locator("label:has(input[value=CHART])").click()
    chart = page.locator(".js-plotly-plot").first
    expect(chart.locator(".point").first).to_be_attached(timeout=PATIENCE)
    page.wait_for_function(
        f"chart => new Map(({CURVES})(chart)).size == 4", arg=chart.element_handle(), polling=200
    )
    curves = chart.evaluate(CURVES)
    assert chart.evaluate("chart => chart.layout.yaxis.type") == "log"
    for name, curve in curves:  # a smoothed curve would be a second one of the same name
        assert curve[:2] == on_f5["curve"][name].T.tolist()
    colours = {(on_f5["algo"][name], curve[2]) for name, curve in curves}
    assert len(colours) == len(dict(map(reversed, colours))) == 2

    page.get_by_label("Select all runs").click()
    page.get_by_role("button", name="Compare", exact=True).click()
    names = page.get_by_role("row").filter(has_text="Run Name:").get_by_role("cell")
    expect(names).to_have_text(list(on_f5.index), timeout=PATIENCE)
