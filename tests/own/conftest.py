import pytest

import problems


@pytest.fixture
def own(tmp_path):
    """`problem=python` on a file with this text."""

    def build(text, bounds=((-2, 2), (-2, 2)), **options):
        (tmp_path / "model.py").write_text(text)
        return problems.get("python", file=tmp_path / "model.py", bounds=bounds, **options)

    return build


@pytest.fixture
def attend():
    """A run as a sweep does it, with a population of 10."""
    from algorithms import configure
    from algorithms.attended import attended_run

    def run(problem, budget=60, seed=0, **keys):
        algorithm = configure("lshade", population=10)
        return attended_run(algorithm, problem, seed, problems.Protocol(budget), **keys)

    return run


@pytest.fixture
def table(tmp_path):
    """Write columns, given by header, to a CSV file."""

    def write(columns, name="data.csv"):
        rows = [columns, *zip(*columns.values(), strict=True)]
        path = tmp_path / name
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        return path

    return write
