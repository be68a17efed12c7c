"""`cluster.per_run`: hand the points of each batch to workers as they come free."""

import itertools
import math
import pickle
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from algorithms.attended import can_spread
from algorithms.plain import PlainAlgorithm
from orchestrator import interrupts
from orchestrator.execution import messages as say
from orchestrator.execution.attempt import timed_out
from orchestrator.execution.cluster import Cluster, usable_cpus
from orchestrator.execution.journals import Journals
from orchestrator.execution.leader import Leader
from orchestrator.execution.parcels import Points, Report
from orchestrator.execution.staff import MOST_DEATHS, Member, StaffedExecutor, killed
from orchestrator.runs import RunResult, RunSpec, Standing
from problems.errors import note

_JOB_SECONDS = 0.05  # quicker points travel together, since a call to a worker takes 2 ms
_TOO_QUICK, _ENOUGH_TO_TELL = 0.001, 100  # seconds a point, and points
_MOST_SINGLES, _FIRST_BATCHES = 10, 2


@dataclass(frozen=True)
class _Job:
    ticket: int
    items: list[object]  # the leader's whole batch
    places: list[int]


def _note_if_in_vain(leader: Leader) -> None:
    if leader.singles >= _MOST_SINGLES and leader.batches <= _FIRST_BATCHES:
        note(
            f"{leader.attempt.spec.algorithm.label} evaluates one point at a time, so a run of it "
            "cannot gain from cluster.per_run. lshade, jso, shade and jade evaluate a whole "
            "generation at once."
        )
    if leader.evaluated >= _ENOUGH_TO_TELL and leader.seconds < _TOO_QUICK * leader.evaluated:
        note(
            "An evaluation takes under a millisecond, which is less than sending it to a worker. "
            "The sweep would be faster without cluster.per_run."
        )


def _is_plain(spec: RunSpec) -> bool:
    return isinstance(spec.algorithm, PlainAlgorithm)


def suits(specs: Sequence[RunSpec], cluster: Cluster) -> bool:
    """Whether the points of these runs can be spread. If not, it says so."""
    if all(map(can_spread, {id(spec.problem): spec.problem for spec in specs}.values())):
        return True
    note(
        f"cluster.per_run={cluster.per_run} is for a Python function that takes one point at a "
        "time. Here each run is done whole, by one worker."
    )
    return False


class SpreadExecutor(StaffedExecutor[_Job]):
    """Older runs get workers first. A new run starts only when a worker would else be idle."""

    def __init__(
        self,
        cluster: Cluster,
        specs: Sequence[RunSpec],
        timeout: float | None,
        journals: Journals,
        stays: bool,
    ) -> None:
        if not cluster.address and not cluster.workers:
            cluster = replace(cluster, workers=max(cluster.per_run, usable_cpus()))
        if cluster.workers and cluster.workers < cluster.per_run:
            note(f"cluster.workers={cluster.workers} leaves a run fewer than cluster.per_run.")
        self._leaders: dict[int, Leader] = {}  # by ticket
        self._tickets = itertools.count()
        super().__init__(cluster, specs, timeout, journals, stays)

    def restrict(self, specs: Sequence[RunSpec]) -> None:
        self._waiting = deque(specs)
        self._unfinished = len(specs)

    def extend(self, specs: Sequence[RunSpec]) -> None:
        self._waiting += specs
        self._unfinished += len(specs)

    @property
    def under_way(self) -> list[tuple[RunSpec, Standing]]:
        return [(each.attempt.spec, each.attempt.standing) for each in self._leaders.values()]

    def close(self) -> None:
        super().close()
        while self._leaders:
            self._leaders.popitem()[1].abort()

    def _setup(self) -> say.Setup:
        return self._setup_for(self._unfinished * self._cluster.per_run, b"", math.inf)

    def _go_on(self, tick: Callable[[], None] | None) -> None:
        for ticket in list(self._leaders):
            self._lead(ticket, tick)
        while self._waiting and not self._finished and self._idle():
            if len(self._leaders) >= len(self._members) or not (spec := self._next_run()):
                break
            ticket = next(self._tickets)
            self._leaders[ticket] = Leader(spec, self._timeout, self._journals)
            self._lead(ticket, tick)
        with interrupts.deferred():
            self._want(self._unfinished * self._cluster.per_run)

    def _next_run(self) -> RunSpec | None:
        """Algorithms in plain Python take turns, since two runs might share a global variable."""
        if not any(_is_plain(leader.attempt.spec) for leader in self._leaders.values()):
            return self._waiting.popleft()
        for place, spec in enumerate(self._waiting):
            if not _is_plain(spec):
                del self._waiting[place]
                return spec
        if self.capacity > self._cluster.per_run:
            note(
                "With cluster.per_run, runs of algorithms in plain Python are done one after "
                f"another. To use all workers, give cluster.per_run={self.capacity}, or drop it."
            )
        return None

    def _lead(self, ticket: int, tick: Callable[[], None] | None) -> None:
        leader = self._leaders[ticket]
        self._hand_out(ticket)
        if leader.may_step:
            leader.step(tick)
        if leader.result:
            self._end(ticket, leader.result)
        elif leader.attempt.is_overdue:
            self._end(ticket, leader.attempt.failed(timed_out(self._timeout)))
            leader.abort()
        else:
            self._hand_out(ticket)
            _note_if_in_vain(leader)

    def _idle(self) -> list[int]:
        return [number for number, member in self._members.items() if not member.jobs]

    def _working_for(self, ticket: int) -> list[int]:
        return [n for n, m in self._members.items() if m.jobs and m.jobs[0].ticket == ticket]

    def _hand_out(self, ticket: int) -> None:
        leader = self._leaders[ticket]
        if not leader.unsent:
            return
        room = self._cluster.per_run - len(self._working_for(ticket))
        # Workers that have the run's function come first, since loading it may be slow.
        idle = sorted(self._idle(), key=lambda number: ticket not in self._members[number].sent)
        with interrupts.deferred():
            for number in idle[:room]:
                if not (places := self._next_places(leader)):
                    break
                member = self._members[number]
                function = None if ticket in member.sent else leader.function
                member.sent = dict.fromkeys(member.sent.keys() & self._leaders.keys() | {ticket})
                items = [leader.items[place] for place in places]
                parcel = pickle.dumps(Points(ticket, function, items, frozenset(member.sent)))
                self._send(number, _Job(ticket, leader.items, places), parcel)

    def _next_places(self, leader: Leader) -> list[int]:
        unsent = leader.unsent
        if not unsent or unsent[0] > min(leader.failures, default=math.inf):
            return []
        count = 1
        if leader.seconds_an_item and not leader.deaths:
            share = math.ceil(len(leader.items) / self._cluster.per_run)
            count = max(1, min(int(_JOB_SECONDS / leader.seconds_an_item), share, len(unsent)))
        return [unsent.popleft() for _ in range(count)]

    def _leader_of(self, job: _Job) -> Leader | None:
        """None if the job's run has ended, or has gone on to another batch."""
        leader = self._leaders.get(job.ticket)
        return leader if leader and leader.items is job.items else None

    def _take(self, member: Member[_Job], report: Report) -> None:
        job = member.jobs.popleft()
        if not (leader := self._leader_of(job)):
            return
        leader.answers.update(zip(job.places, report.answers, strict=False))
        if report.failure:
            leader.failures[job.places[len(report.answers)]] = report.failure
            return
        seconds = max(report.seconds / len(job.places), 1e-7)
        leader.seconds_an_item = max(seconds, 0.8 * (leader.seconds_an_item or 0.0))
        leader.evaluated += len(job.places)
        leader.seconds += report.seconds

    def _make_good(self, member: Member[_Job], loss: say.Lost) -> None:
        for job in member.jobs:
            if leader := self._leader_of(job):
                leader.deaths.update([] if loss.was_idle else job.places)
                deadly = {place for place in job.places if leader.deaths[place] >= MOST_DEATHS}
                leader.failures |= dict.fromkeys(deadly, killed(loss))
                leader.unsent = deque(sorted({*leader.unsent, *job.places} - deadly))

    def _end(self, ticket: int, result: RunResult) -> None:
        with interrupts.deferred():
            del self._leaders[ticket]
            self._finish(result)
            for number in self._working_for(ticket):  # it failed, and they may be stuck
                self._dismiss(number)
