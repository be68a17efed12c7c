"""An executor's Ray workers. The relay tells who has come, who has reported and who is lost."""

import contextlib
import logging
import pickle
import sys
import time
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from orchestrator import interrupts
from orchestrator.execution import messages as say
from orchestrator.execution.cluster import Cluster, usable_cpus
from orchestrator.execution.executor import Executor
from orchestrator.execution.journals import Journals
from orchestrator.execution.launch import RelayProcess, launch
from orchestrator.execution.parcels import Report
from orchestrator.runs import RunResult, RunSpec, Standing
from problems.errors import InputError, warn

MOST_DEATHS = 3  # of workers under one run, and of Ray itself with no work begun in between
_ANY_NUMBER = 10**9

Job = TypeVar("Job")


@dataclass
class Member(Generic[Job]):
    """A worker, as the command knows it."""

    host: str
    jobs: deque[Job] = field(default_factory=deque)  # the first is under way
    sent: dict[int, object] = field(default_factory=dict)  # what it has been sent and keeps, by key
    standing: tuple[int, Standing] | None = None  # with the run's ticket


class StaffedExecutor(Executor, Generic[Job]):
    """A subclass says what the jobs are."""

    def __init__(
        self,
        cluster: Cluster,
        specs: Sequence[RunSpec],
        timeout: float | None,
        journals: Journals,
        stays: bool,
    ) -> None:
        super().__init__()
        self._cluster, self._timeout, self._journals = cluster, timeout, journals
        self._stays = stays
        self._members: dict[int, Member[Job]] = {}
        self._unfinished = self._false_starts = self._wanted = 0
        self._cpus = 0 if cluster.address else cluster.workers or usable_cpus()
        self._has_hired = self._has_run = False
        self._trouble: str | None = None
        self._said: set[str] = set()
        self.restrict(specs)
        self._relay = self._launch()

    def poll(self, seconds: float, tick: Callable[[], None] | None = None) -> list[RunResult]:
        deadline = time.monotonic() + seconds
        while True:
            with interrupts.deferred():
                while not self._trouble and self._relay.has_news():
                    self._hear(self._relay.receive())
            if seconds and not self._trouble:
                self._go_on(tick)
            if self._finished or not self._unfinished:
                break
            if self._trouble and seconds:
                raise InputError(self._trouble)
            left = deadline - time.monotonic()
            if left <= 0 or not self._relay.has_news(left):
                break
        return self.collect()

    @property
    def done(self) -> bool:
        return not self._unfinished and not self._finished

    @property
    def capacity(self) -> int:
        return self._cpus

    @property
    def status(self) -> str:
        count = len(self._members)
        if not count:
            is_up = self._cluster.address or self._has_hired
            return "waiting for workers" if is_up else "starting Ray"
        if not self._has_run and not self.partial:
            return "compiling"
        return f"{count:,} {'worker' if count == 1 else 'workers'}"

    def close(self) -> None:
        with interrupts.deferred():
            self._relay.close()

    @abstractmethod
    def _setup(self) -> say.Setup:
        """The first message to a relay; see `_setup_for`."""

    @abstractmethod
    def _go_on(self, tick: Callable[[], None] | None) -> None:
        """Hand out jobs, and `_want` the workers for them."""

    @abstractmethod
    def _take(self, member: Member[Job], report: Report) -> None: ...

    @abstractmethod
    def _make_good(self, member: Member[Job], loss: say.Lost) -> None: ...

    def _setup_for(self, jobs: int, first_chunk: bytes, watch_after: float) -> say.Setup:
        cluster = self._cluster
        workers = cluster.workers if cluster.address else self._cpus
        most = _ANY_NUMBER if self._stays else jobs
        return say.Setup(cluster.address, workers, most, self._timeout, first_chunk, watch_after)

    def _send(self, number: int, job: Job, parcel: bytes) -> None:
        self._members[number].jobs.append(job)
        self._relay.send(say.Job(number, parcel))

    def _want(self, workers: int) -> None:
        """Ask for so many. On a cluster, others can use the CPUs of the rest."""
        workers = max(workers, self._wanted) if self._stays else workers
        workers = min(workers, self._cluster.workers or workers)
        if workers != self._wanted:
            self._wanted = workers
            self._relay.send(say.Want(workers))
        if self._cluster.address and (surplus := len(self._members) - workers) > 0:
            for number in [n for n, member in self._members.items() if not member.jobs][:surplus]:
                self._dismiss(number)

    def _dismiss(self, number: int) -> None:
        del self._members[number]
        self._relay.send(say.Dismiss(number))

    def _finish(self, result: RunResult) -> None:
        self._finished.append(result)
        self._unfinished -= 1

    def _launch(self) -> RelayProcess:
        self._wanted = 0
        try:
            return launch(self._setup())
        except OSError as error:
            raise InputError(f"Cannot start Ray: {error}. cluster=inline needs no Ray.") from None

    def _hear(self, news: say.News | None) -> None:
        match news:
            case say.Hired(number, host):
                self._members[number], self._false_starts = Member(host), 0
                self._has_hired = True
            case say.Finished(number, packed) | say.Interim(number, packed):
                if member := self._members.get(number):
                    report: Report = pickle.loads(packed)
                    _show(report.printed)
                    for line in report.said:
                        if line not in self._said:
                            self._said.add(line)
                            logging.getLogger("problems").warning("%s", line)
                    self._take(member, report)
                    self._has_run |= report.is_final
            case say.Capacity(cpus) if self._cluster.address:  # a local Ray has only what it needs
                self._cpus = min(cpus, self._cluster.workers or cpus)
            case say.Lost() if news.worker in self._members:
                self._make_good(self._members.pop(news.worker), news)
            case say.Trouble(text, is_final=True):
                self._trouble = text
            case say.Trouble(text):
                warn(text)
            case None:
                self._restart()

    def _restart(self) -> None:
        """Ray ends the relay along with its node or its head."""
        for number in list(self._members):
            self._make_good(self._members.pop(number), say.Lost(number, "its Ray node died"))
        self._false_starts += 1
        if self._false_starts >= MOST_DEATHS or not self._unfinished:
            self._trouble = f"Ray keeps stopping: {self._relay.last_line()}"
        else:
            self._relay.close()
            self._relay = self._launch()


def killed(loss: say.Lost) -> str:
    return f"killed its worker {MOST_DEATHS} times: {loss.cause}"


def _show(text: str) -> None:
    with contextlib.suppress(OSError, UnicodeError):
        if text:
            print(text, end="", file=sys.stderr, flush=True)
