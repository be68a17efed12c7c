"""Imports point one way, and each heavy library has one door."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HEAVY = {"ray", "mlflow", "hydra", "omegaconf", "pandas"}


def imported_by(file):
    """The top-level packages that a file imports anywhere, also within functions."""
    names = set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module)
    return {name.split(".")[0] for name in names}


@pytest.fixture(scope="module")
def imports():
    packages = ("orchestrator", "algorithms", "problems")
    files = [file for package in packages for file in (ROOT / package).rglob("*.py")]
    return {file.relative_to(ROOT).as_posix(): imported_by(file) for file in files}


@pytest.mark.parametrize(
    ("package", "barred"),
    [("problems/", {"algorithms", "orchestrator"}), ("algorithms/", {"orchestrator"})],
)
def test_the_libraries_import_nothing_above_them(imports, package, barred):
    files = {file: names for file, names in imports.items() if file.startswith(package)}
    assert files
    assert not {file: bad for file, names in files.items() if (bad := names & (barred | HEAVY))}


@pytest.mark.parametrize(
    ("library", "door"),
    [
        ("ray", "orchestrator/execution/"),
        ("mlflow", "orchestrator/tracking/mlflow_store.py"),
    ],
)
def test_a_library_has_one_door(imports, library, door):
    users = [file for file, names in imports.items() if library in names]
    assert users
    assert [file for file in users if not file.startswith(door)] == []


def test_rays_private_code_is_used_only_for_the_lean_start():
    files = (ROOT / "orchestrator/execution").glob("*.py")
    private = re.compile(r"ray\.(_[a-z]|experimental)")
    assert [file.name for file in files if private.search(file.read_text())] == ["lean.py"]


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_the_libraries_load_nothing_heavy():
    code = "import algorithms, problems; algorithms.configure('de'); problems.select('nist')"
    assert not loaded_after(code) & HEAVY


def test_help_and_list_load_nothing_slow():
    code = "from orchestrator.cli import main; main(['--help']); main(['list'])"
    assert not loaded_after(code) & {"ray", "mlflow", "pandas", "numba", "scipy", "matplotlib"}


def test_a_plan_is_checked_without_ray_or_mlflow():
    code = "from orchestrator.config import plan_sweep; plan_sweep(['seed=range(3)'])"
    assert not loaded_after(code) & {"ray", "mlflow", "pandas", "matplotlib"}


def test_compiled_code_takes_no_value_from_a_module_that_the_cache_ignores():
    """Numba would freeze such a value into machine code, which an edit would then not renew."""
    from problems.digests import PLAIN_MODULES

    ignored = {f"problems.{path.stem}".removesuffix(".__init__") for path in PLAIN_MODULES}
    compilers, checked = {"compiled", "lean", "inlined", "entry"}, 0
    for file in [*ROOT.glob("algorithms/**/*.py"), *ROOT.glob("problems/**/*.py")]:
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        imports = [n for n in nodes if isinstance(n, ast.ImportFrom) and n.module in ignored]
        taken = {alias.asname or alias.name for node in imports for alias in node.names}
        taken -= {path.stem for path in (ROOT / "problems").iterdir()}  # the cache follows those
        for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
            if compilers & set(map(ast.unparse, function.decorator_list)):
                inside = (node for line in function.body for node in ast.walk(line))
                used = {node.id for node in inside if isinstance(node, ast.Name)}
                assert not used & taken, f"{file}: {function.name}"
                assert file not in PLAIN_MODULES
                checked += 1
    assert checked > 100
