"""A constrained or maximised run is stored in the user's terms, not as the key that ranks it."""

import pytest
from mlflow import MlflowClient

FORMULA = ["algo=de", "problem=formula", "problem.bounds={a:[1,2]}", "budget=300", "cluster=inline"]


@pytest.mark.parametrize(
    ("keys", "best", "violation"),
    [
        (['problem.constraints=["a >= 3"]'], 102, 1),  # out of reach
        (['problem.constraints=["a >= 1.99"]'], 101.99, 0),  # the first points are infeasible
        (["problem.maximize=true"], 102, None),
        (["problem.maximize=true", 'problem.constraints=["a <= 0.5"]'], 101, 0.5),
    ],
)
def test_every_stored_value_is_one_of_the_objective(project, call, keys, best, violation):
    call(*FORMULA, 'problem.objective="100+a"', *keys)
    [run], row = project.stored(), project.runs().iloc[0]
    assert run.data.metrics["best_f"] == row["best_f"] == pytest.approx(best, abs=0.01)
    assert "error" not in run.data.metrics
    if violation is not None:
        assert row["violation"] == pytest.approx(violation, abs=0.01)
        assert row["feasible"] == (violation == 0)
    history = MlflowClient(project.uri).get_metric_history(run.info.run_id, "convergence")
    curve = [] if row["curve"] is None else row["curve"][:, 1].tolist()
    assert sorted(point.value for point in history) == sorted(curve)
    assert bool(curve) == (not violation)
    assert all(101 <= value <= 102 for value in curve)
