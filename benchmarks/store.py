"""Storing, reading and sorting runs, each beside a bare MLflow client.

python benchmarks/store.py [--runs 10000] [--only sqlite|postgres]

`--runs 100000` takes minutes and 2 GB of disk. PostgreSQL is started here, without fsync.
"""

import argparse
import contextlib
import os
import runpy
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from scale import TINY_RUNS
from speed_rows.figures import HEADER, Figure, speed_up
from timed_sweep import Sweep

from orchestrator import load_runs
from orchestrator.tracking.environment import MLFLOW_ENVIRONMENT
from orchestrator.tracking.location import locate

os.environ.update(MLFLOW_ENVIRONMENT, MLFLOW_LOGGING_LEVEL="WARNING")

from mlflow import MlflowClient
from mlflow.entities import Param

SERVERS = Path(__file__).parents[1] / "tests/tracking/servers.py"
EXPERIMENT = ["1"]
BARE_RUNS, BARE_PAGES = 100, 3
MOST_FOR_A_QUADRATIC_SORT = 10_000


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def measure(name: str, folder: Path, runs: int, at_least: int, uri: str = "") -> Iterator[Figure]:
    sweep = Sweep(folder, (*TINY_RUNS, f"seed=range({runs})"), cold=False, uri=uri)
    try:
        first, stored_then = sweep.seconds_to_stored(1)
        last, _ = sweep.seconds_to_stored(runs)
        sweep.seconds_to_end()
    finally:
        sweep.stop()
    client = MlflowClient(locate(sweep.uri).with_driver)
    ours = (last - first) / (runs - stored_then)
    yield speed_up(f"{name}: storing a tiny run of a Ray sweep", ours, bare_write(client), at_least)

    load_runs("bare", sweep.uri)  # imports pandas
    ours = seconds_of(lambda: load_runs("cec2017", sweep.uri)) / runs
    work = f"{name}: `load_runs` with curves, {1 / ours:,.0f} runs a second"
    yield speed_up(work, ours, bare_read(client), 15)

    def sort() -> object:
        """The query behind a click on the interface's column."""
        return client.search_runs(EXPERIMENT, max_results=100, order_by=["metrics.error"])

    work = f"{name}: sorting {runs:,} runs by a metric"
    ours = seconds_of(sort)
    yield Figure(work, ours, at_most=2)
    if not uri and runs <= MOST_FOR_A_QUADRATIC_SORT:
        with contextlib.closing(sqlite3.connect(folder / "mlflow.db")) as database:
            database.execute("DROP TABLE sqlite_stat1")
        client = MlflowClient(f"{sweep.uri}?timeout=5")  # a new URI gets new connections
        yield speed_up(f"{work}, beside the same without statistics", ours, seconds_of(sort))


def bare_write(client: MlflowClient) -> float:
    """Seconds to store a copy of one of the runs, in three calls."""
    (run,) = client.search_runs(EXPERIMENT, max_results=1)
    params = [Param(*item) for item in run.data.params.items()]
    tags = {key: value for key, value in run.data.tags.items() if key != "packed"}
    history = client.get_metric_history
    metrics = [metric for key in run.data.metrics for metric in history(run.info.run_id, key)]
    experiment = client.create_experiment("bare")
    began = time.perf_counter()
    for _ in range(BARE_RUNS):
        run_id = client.create_run(experiment, tags=tags).info.run_id
        client.log_batch(run_id, metrics, params)
        client.set_terminated(run_id)
    return (time.perf_counter() - began) / BARE_RUNS


def bare_read(client: MlflowClient) -> float:
    """Seconds a run of the client's paged search, over its first pages."""
    began, count, token = time.perf_counter(), 0, None
    for _ in range(BARE_PAGES):
        page = client.search_runs(EXPERIMENT, max_results=1000, page_token=token)
        count += len(page)
        if not (token := page.token):
            break
    return (time.perf_counter() - began) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--only", choices=["sqlite", "postgres"])
    options = parser.parse_args()
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "postgres":
            for figure in measure("SQLite", Path(folder), options.runs, 20):
                print(figure, flush=True)
        if options.only != "sqlite":
            with runpy.run_path(str(SERVERS))["running_postgres"]() as server:
                uri = server.new_store()
                for figure in measure("PostgreSQL", Path(folder), options.runs, 15, uri):
                    print(figure, flush=True)


if __name__ == "__main__":
    main()
