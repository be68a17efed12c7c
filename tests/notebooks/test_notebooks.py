"""Each notebook runs from top to bottom, on a small budget, in a kernel of its own."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))

# The small parameters, and what the notebook must then print.
CASES = {
    "compare_algorithms": (
        "seeds, budget, functions = 2, 2000, '[1,5]'",
        r"12 of 12 runs are finished.*Friedman: χ² = \d",
    ),
    "design_an_algorithm": (
        "runs, seeds, budget, functions = 40, 3, 2000, '[1,2]'",
        r"The winner:.*Friedman: p = \d.*report.html",
    ),
    "fit_photovoltaic_cell": (
        f"seeds, budget, data = 2, 20_000, {str(ROOT / 'examples/cell.csv')!r}",
        r"RMSE: \d\.\d+e-04",
    ),
    "own_analysis": (
        "seeds, budget = 2, 1000",
        r"12 of 12 runs are finished.*stored (\d+\.\d+), evaluated again \1",
    ),
}

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_it_is_stored_without_outputs(path):
    cells = nbformat.read(path, as_version=4).cells
    assert not [cell for cell in cells if cell.get("outputs") or cell.get("execution_count")]


@pytest.mark.slow
@each_notebook
def test_it_runs_and_draws(path, tmp_path, monkeypatch):
    small, printed = CASES[path.stem]
    notebook = nbformat.read(path, as_version=4)
    (parameters,) = (c for c in notebook.cells if "parameters" in c.metadata.get("tags", ()))
    parameters.source += f"\n{small}"
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    NotebookClient(notebook, timeout=600, startup_timeout=300).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    text = "".join(output.get("text", "") for output in outputs)
    assert re.search(printed, text, re.DOTALL), text
    assert "Warning" not in text
    assert any("image/png" in output.get("data", ()) for output in outputs)
