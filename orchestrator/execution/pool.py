"""`cluster=local` and `cluster=ray`: hand chunks of runs to workers, and make good any loss."""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Sequence

from orchestrator import interrupts
from orchestrator.execution import messages as say
from orchestrator.execution.attempt import timed_out
from orchestrator.execution.backlog import CHUNK_SECONDS, Backlog, Line
from orchestrator.execution.cluster import Cluster
from orchestrator.execution.journals import Journals, Piece
from orchestrator.execution.parcels import Report, pack_chunk
from orchestrator.execution.staff import MOST_DEATHS, Member, StaffedExecutor, killed
from orchestrator.runs import RunResult, RunSpec, Standing

_LONG_JOB = 1.0  # seconds; a sweep whose jobs are all shorter needs no mailbox

Runs = dict[int, RunSpec]  # a chunk's unfinished runs, by ticket


class PoolExecutor(StaffedExecutor[Runs]):
    def __init__(
        self,
        cluster: Cluster,
        specs: Sequence[RunSpec],
        timeout: float | None,
        journals: Journals | None = None,
        stays: bool = False,
    ) -> None:
        self._tickets = itertools.count()
        self._deaths: Counter[int] = Counter()  # by the spec's id
        self._furthest: Counter[int] = Counter()  # likewise, the longest that its journal has been
        super().__init__(cluster, specs, timeout, journals or Journals(None), stays)

    def restrict(self, specs: Sequence[RunSpec]) -> None:
        self._backlog = Line(specs) if self._stays else Backlog(specs)
        self._unfinished = len(specs)

    def extend(self, specs: Sequence[RunSpec]) -> None:
        assert isinstance(self._backlog, Line)
        self._backlog.extend(specs)
        self._unfinished += len(specs)

    @property
    def under_way(self) -> list[tuple[RunSpec, Standing]]:
        heard = [(member, *member.standing) for member in self._members.values() if member.standing]
        return [(spec, now) for member, ticket, now in heard if (spec := _held(member, ticket))]

    def _setup(self) -> say.Setup:
        chunk = pack_chunk({0: self._backlog.peek()}, {}, Journals(None))
        return self._setup_for(self._unfinished, chunk, _LONG_JOB)

    def _go_on(self, tick: Callable[[], None] | None) -> None:
        backlog, members = self._backlog, self._members
        with interrupts.deferred():
            for depth in (0, 1):  # a second chunk only once every worker has a first
                for number, member in members.items():
                    if backlog and len(member.jobs) == depth and self._is_soon_free(member):
                        # Chunks shrink towards the end, so that all workers finish together.
                        specs = backlog.take(len(backlog) // (2 * len(members)))
                        runs = {next(self._tickets): spec for spec in specs}
                        self._send(number, runs, pack_chunk(runs, member.sent, self._journals))
            self._want(sum(bool(member.jobs) for member in members.values()) + len(backlog))

    def _is_soon_free(self, member: Member[Runs]) -> bool:
        expected = self._backlog.expected_seconds
        held = (len(runs) * expected(next(iter(runs.values()))) for runs in member.jobs if runs)
        return sum(held) <= 2 * CHUNK_SECONDS

    def _take(self, member: Member[Runs], report: Report) -> None:
        for ticket, outcome in report.outcomes.items():
            for runs in member.jobs:
                if spec := runs.pop(ticket, None):
                    self._finish_run(RunResult(spec, **outcome))
        if report.piece and (spec := _held(member, report.piece[0])):
            self._add_to_journal(spec, report.piece[1])
        member.standing = report.standing or member.standing
        if report.is_final and (left := member.jobs.popleft()):
            self._backlog.put_back(list(left.values()))

    def _add_to_journal(self, spec: RunSpec, piece: Piece) -> None:
        self._journals.add(spec, piece)
        if (end := piece.offset + len(piece.values)) > self._furthest[id(spec)]:
            self._furthest[id(spec)] = end
            del self._deaths[id(spec)]  # a run that gets further each time may lose many nodes

    def _finish_run(self, run: RunResult) -> None:
        if run.result:  # other seeds may need the whole budget
            budget = run.spec.protocol.budget
            self._backlog.measured(run.spec, run.seconds * budget / run.result.nfev)
        del self._deaths[id(run.spec)], self._furthest[id(run.spec)]
        self._finish(run)

    def _make_good(self, member: Member[Runs], loss: say.Lost) -> None:
        """Any run of the chunk under way may be to blame. Redone alone, only one goes on dying."""
        suspects = member.jobs.popleft() if member.jobs and not loss.was_idle else {}
        for spec in suspects.values():
            self._deaths[id(spec)] += 1
            if loss.timed_out and len(suspects) == 1:
                failure = timed_out(self._timeout)
            elif self._deaths[id(spec)] >= MOST_DEATHS:
                failure = killed(loss)
            else:
                self._backlog.put_back([spec], as_suspects=True)
                continue
            self._finish_run(RunResult(spec, member.host, "", time.time(), 0.0, failure=failure))
        for specs in (list(runs.values()) for runs in member.jobs if runs):
            self._backlog.put_back(specs, as_suspects=id(specs[0]) in self._deaths)


def _held(member: Member[Runs], ticket: int) -> RunSpec | None:
    return next((runs[ticket] for runs in member.jobs if ticket in runs), None)
