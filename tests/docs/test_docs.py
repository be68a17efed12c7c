"""Each page's commands and programs run in order, at small sizes, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STEP = re.compile(
    r"^ *(?:python -m |de-)orchestrator (?P<command>.*)|^```python\n(?P<program>(?s:.*?))```",
    re.MULTILINE,
)
# tests/clusters/ runs the first page, and tests/own/test_fit_commands.py the second. The third
# has whole studies on files that may not be copied here; replicate.md runs that command small.
CHECKED_ELSEWHERE = ("clusters", "fits", "findings")
SMALL = {
    "sweep": {"budget": 400, "cluster": "inline"},
    "tune": {"budget": 400, "cluster": "inline", "runs": 40, "test_seeds": 5},
    "audit": {"budget": 400, "cluster": "inline", "runs": 5, "problem.dim": 2},
    "replicate": {"budget": 400, "cluster": "inline", "runs": 2},
}


def steps(page):
    return list(STEP.finditer(page.read_text("utf-8").replace("\\\n", "")))


def small(command):
    command = re.sub(r"seed=range\(\d\d+\)", "seed=range(2)", command)
    words = shlex.split(command, comments=True)
    kind = words[0] if words[0].isidentifier() else "sweep"
    if kind == "ui":  # it would serve for ever; tests/ui/ opens it in a browser
        return [*words, "--help"]
    sizes = SMALL.get(kind, {})
    is_large_suite = "problem=cec20" in command and not re.search("cec202|cec2006", command)
    if kind in ("sweep", "tune") and is_large_suite and "functions" not in command:
        sizes = sizes | {"problem.functions": [1, 3]}
    dropped = (*(f"{key}=" for key in sizes), "cluster.")
    kept = [word for word in words if not word.startswith(dropped)]
    return [*kept, *(f"{key}={value}" for key, value in sizes.items())]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if steps(p) and p.stem not in CHECKED_ELSEWHERE], ids=lambda p: p.stem
)
def test_the_commands_and_programs_run(page, call, project, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")  # as on a terminal
    monkeypatch.setenv("TERM", "xterm")
    shutil.copytree(ROOT / "examples", project.folder / "examples")
    names = {"__name__": "__main__"}
    for step in steps(page):
        if step["command"]:
            call(*small(step["command"]))
        elif step["program"].startswith(("import", "from")):  # the others are excerpts
            exec(step["program"], names)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert listed == {page.name for page in PAGES[1:]}
