import contextlib

import pytest

from orchestrator.tracking import opening
from orchestrator.tracking.record import RunRecord, digest
from tests.tracking.servers import postgres

__all__ = ["postgres"]  # a fixture


@pytest.fixture
def by_client(monkeypatch):
    """`with by_client():` every store is opened through MLflow's client, as a server is."""

    @contextlib.contextmanager
    def switched():
        with monkeypatch.context() as patch:
            patch.setattr(opening, "_uses_workspaces", lambda: True)
            yield

    return switched


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def uri(request, project):
    """An empty store of each kind that is written in bulk."""
    if request.param == "sqlite":
        return project.uri
    return request.getfixturevalue("postgres").new_store()


@pytest.fixture
def record():
    """Makes the record of a finished run; the keywords replace its fields."""

    def make(seed=0, **fields):
        usual = {
            "experiment": "trial",
            "identity": digest(seed),
            "algo": "de",
            "problem": "cec2017",
            "function": "5",
            "dim": 2,
            "seed": seed,
            "budget": 100,
            "best_f": 501.0,
            "error": 1.0,
            "evaluations": 100,
            "best_x": [0.1, 0.2],
        }
        return RunRecord(**usual | fields)

    return make
