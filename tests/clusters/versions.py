"""Runs the main job in new environments: at the lowest declared versions, and on each Python.

    python tests/clusters/versions.py [lowest] [3.12] [3.13] [3.11:ray==2.44.1] ...

It needs uv, which finds the Pythons on PATH or installs them.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
UV = (sys.executable, "-m", "uv", "--quiet")
CASES = ("lowest", "3.12:ray==2.52.0", "3.13")  # 2.52 is the first Ray with tokens
SHOWN = ("mlflow", "numba", "numpy", "pandas", "ray", "scipy")


def environment_of(case):
    """The Python and the requirements that a command-line argument stands for."""
    declared = PROJECT["dependencies"]
    if case == "lowest":
        # Exact pins, since a resolver would step over a floor that cannot be installed.
        pins = [re.sub(r">=([\w.]+).*", r"==\1", requirement) for requirement in declared]
        return re.search(r">=([\d.]+)", PROJECT["requires-python"])[1], pins
    python, *pins = case.split(":")
    return python, [*declared, *pins]


def passes(case):
    version, requirements = environment_of(case)
    with tempfile.TemporaryDirectory() as folder:
        python = f"{folder}/bin/python"
        show = (
            "import sys, importlib.metadata as m; "
            f"print('Python', sys.version.split()[0], *(n + '==' + m.version(n) for n in {SHOWN}))"
        )
        steps = (
            [*UV, "venv", "--no-project", "--python", version, folder],
            [*UV, "pip", "install", "--python", python, "pytest", *requirements],
            [python, "-c", show],
            [python, "-m", "pytest", "-q", "tests/clusters/test_main_job.py"],
        )
        return not any(subprocess.call(step, cwd=ROOT) for step in steps)


if __name__ == "__main__":
    failed = [case for case in sys.argv[1:] or CASES if not passes(case)]
    sys.exit(f"Failed: {' '.join(failed)}" if failed else 0)
