"""Which version of this package, and which sources and libraries, made a run."""

import functools
import hashlib
import json
import os
import subprocess
import tomllib
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from problems.digests import ROOT, source_digest

if TYPE_CHECKING:
    from orchestrator.runs import RunSpec

_DISTRIBUTION = "de-orchestrator"


@functools.cache
def provenance(root: Path = ROOT) -> dict[str, str]:
    """The `version` and the git `commit` of the code under `root`; "" where unknown."""
    for installed in metadata.distributions(name=_DISTRIBUTION, path=[str(root)]):
        if not (root / "pyproject.toml").exists():
            origin = json.loads(installed.read_text("direct_url.json") or "{}")
            commit = origin.get("vcs_info", {}).get("commit_id", "")
            return {"version": installed.version, "commit": commit}
    try:
        version = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    except (OSError, KeyError):
        version = ""
    if _git(root, "status", "--porcelain", "--untracked-files=no"):
        version += "+modified"
    return {"version": version, "commit": _git(root, "rev-parse", "HEAD")}


def code_of(spec: "RunSpec") -> str:
    """Such as "algo=1f0c93aa problem=77be01d2 numba=0.68.0 numpy=2.4.6 scipy=1.17.1".

    The hashes are of our own sources, less their comments. A user's code is in the identity.
    """
    algorithm, problem = spec.algorithm, spec.problem
    return _code(
        ("algorithms.running", type(algorithm).__module__, f"algorithms.builtin.{algorithm.name}"),
        (type(problem).__module__, f"problems.sets.{problem.suite}"),
    )


@functools.cache
def _code(algorithm_modules: tuple[str, ...], problem_modules: tuple[str, ...]) -> str:
    parts = {"algo": _sources(algorithm_modules), "problem": _sources(problem_modules)}
    parts |= {name: _version(name) for name in ("numba", "numpy", "scipy")}
    return " ".join(f"{name}={value}" for name, value in parts.items())


def _sources(modules: tuple[str, ...]) -> str:
    files = [ROOT / f"{module.replace('.', '/')}.py" for module in modules]
    digests = [source_digest(file, deep=True) for file in files if os.path.isfile(file)]
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:8]


_version = functools.cache(metadata.version)


def _git(root: Path, *arguments: str) -> str:
    if not (root / ".git").exists():  # git would answer for a repository further up
        return ""
    try:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=10).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""
