"""The relay's actors: as many as there are CPUs and work for, each served by one thread."""

import contextlib
import dataclasses
import functools
import itertools
import math
import queue
import sys
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any, NoReturn

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from orchestrator.execution import actor, session
from orchestrator.execution import messages as say
from orchestrator.execution.launch import ROOT
from orchestrator.execution.postmortem import postmortem
from orchestrator.execution.ticking import PERIOD

_MOST_FALSE_STARTS = 5
_MAIL_PERIOD = 0.2  # seconds
_SAME_EVERYWHERE = "Install the same packages, in the same versions, on every node."


@dataclasses.dataclass
class _Post:
    """An actor, from the moment that Ray is asked for it."""

    number: int
    handle: Any
    chunks: "queue.SimpleQueue[bytes | None]" = dataclasses.field(default_factory=queue.SimpleQueue)
    answer: dict[str, str] | None = None  # of its `start`
    busy_since: float = math.inf


class Crew:
    """Only `serve` changes the crew. The posts' threads send it their events, as orders come."""

    def __init__(
        self, setup: say.Setup, surroundings: say.Surroundings, tell: Callable[[say.News], None]
    ) -> None:
        self._setup, self._tell = setup, tell
        ray.cloudpickle.register_pickle_by_value(actor)
        self._actor_class = ray.remote(num_cpus=1)(actor.SweepActor)
        code = _shipment() if setup.address else (None, {})
        self._mailbox_name, self._has_mailbox = f"mailbox-{uuid.uuid4().hex}", False
        places = dataclasses.asdict(surroundings)
        self._start_arguments = (places, *code, setup.timeout, self._mailbox_name)
        self._posts: dict[int, _Post] = {}
        self._numbers = itertools.count()
        self._wanted = min(setup.workers or setup.runs, setup.runs)
        self._cpus = self._false_starts = 0
        self._has_had_jobs = False
        self._complaints: dict[int, str] = {}  # by post

    def serve(self, events: "queue.SimpleQueue[Any]") -> NoReturn:
        self._events, next_look = events, 0.0
        while True:
            if time.monotonic() >= next_look:
                next_look = time.monotonic() + PERIOD
                session.check_alive()
                if (cpus := int(ray.cluster_resources().get("CPU", 0))) != self._cpus:
                    self._cpus = cpus
                    self._tell(say.Capacity(cpus))
                self._open_mailbox_if_needed()
            self._follow_demand()
            with contextlib.suppress(queue.Empty):
                self._handle(events.get(timeout=PERIOD))

    def _handle(self, event: say.Order | Callable[[], None]) -> None:
        if isinstance(event, say.Want):
            self._wanted = event.workers
        elif isinstance(event, say.Job):
            self._has_had_jobs = True
            if post := self._posts.get(event.worker):  # else the command will hear of its loss
                post.chunks.put(event.chunk)
        elif isinstance(event, say.Dismiss):
            self._dismiss(event.worker)
        else:
            event()

    def _follow_demand(self) -> None:
        # Actors that wait for a CPU are the demand that an autoscaler sees, and they take up a
        # new node at once. An unfit node's actors stay, idle, or Ray would offer it again.
        room = 2 * self._cpus + 1 if self._setup.address else self._cpus
        surplus = len(self._posts) - min(self._wanted + len(self._complaints), room)
        for _ in range(-surplus):
            self._hire()
        if surplus > 0:
            unstarted = [number for number, post in self._posts.items() if post.answer is None]
            for number in unstarted[-surplus:]:
                self._dismiss(number)

    def _hire(self) -> None:
        number = next(self._numbers)
        post = self._posts[number] = _Post(number, self._actor_class.remote())
        threading.Thread(target=self._attend, args=[post], daemon=True).start()

    def _dismiss(self, number: int) -> None:
        self._complaints.pop(number, None)
        if post := self._posts.pop(number, None):
            post.chunks.put(None)
            ray.kill(post.handle)

    def _attend(self, post: _Post) -> None:
        """A post's thread: start its actor, then pass chunks in and reports out."""
        handle, answer, is_in_chunk = post.handle, None, False
        try:
            answer = ray.get(handle.start.remote(*self._start_arguments, post.number))
            self._events.put(functools.partial(self._started, post, answer))
            if "complaint" in answer:
                return
            if self._setup.first_chunk and not self._has_had_jobs:
                ray.get(handle.compile_for.remote(self._setup.first_chunk))
            last_seen = time.monotonic()
            while (chunk := post.chunks.get()) is not None:
                if time.monotonic() - last_seen > PERIOD:
                    ray.get(handle.ping.remote())  # if it died idle, no run is to blame
                is_in_chunk, post.busy_since = True, time.monotonic()
                self._tell(say.Finished(post.number, ray.get(handle.work.remote(chunk))))
                is_in_chunk, post.busy_since, last_seen = False, math.inf, time.monotonic()
        except Exception as error:  # whatever it is, the command must hear of it
            if post.number in self._posts:
                loss = say.Lost(post.number, " ".join(str(error).split()), was_idle=True)
                if answer and is_in_chunk:
                    loss = postmortem(post.number, error, answer, not self._setup.address)
                self._events.put(functools.partial(self._lost, post, loss))

    def _started(self, post: _Post, answer: dict[str, str]) -> None:
        if post.number not in self._posts:
            return
        post.answer, self._false_starts = answer, 0
        if complaint := answer.get("complaint"):
            is_known = complaint in self._complaints.values()
            self._complaints[post.number] = complaint
            started = sum(other.answer is not None for other in self._posts.values())
            if len(self._complaints) >= max(self._cpus, started):
                self._tell(say.Trouble(f"{complaint} {_SAME_EVERYWHERE}"))
            elif not is_known:
                self._tell(say.Trouble(f"{complaint} It gets no runs.", is_final=False))
        else:
            self._tell(say.Hired(post.number, answer["host"]))

    def _lost(self, post: _Post, loss: say.Lost) -> None:
        self._dismiss(post.number)
        if post.answer:
            self._tell(loss)
            return
        self._false_starts += 1
        is_anyone_up = any(other.answer for other in self._posts.values())
        if self._false_starts >= _MOST_FALSE_STARTS + self._cpus and not is_anyone_up:
            self._tell(say.Trouble(f"Ray's workers keep dying as they start: {loss.cause}"))

    def _open_mailbox_if_needed(self) -> None:
        """It is a process of its own, which a sweep of short runs is spared."""
        since = min((post.busy_since for post in self._posts.values()), default=math.inf)
        if not self._has_mailbox and time.monotonic() - since > self._setup.watch_after:
            self._has_mailbox = True
            here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), False)
            kind: Any = ray.remote(num_cpus=0, max_restarts=-1)(actor.Mailbox)
            mailbox = kind.options(name=self._mailbox_name, scheduling_strategy=here).remote()
            threading.Thread(target=self._fetch_mail, args=[mailbox], daemon=True).start()

    def _fetch_mail(self, mailbox: Any) -> NoReturn:
        while True:
            with contextlib.suppress(ray.exceptions.RayError):  # Ray starts it again
                for worker, report in ray.get(mailbox.empty.remote()):
                    self._tell(say.Interim(worker, report))
            time.sleep(_MAIL_PERIOD)


def _shipment() -> tuple[Any, dict[str, str]]:
    """What an actor needs on a node without this project: a way to the code, and the versions."""
    from orchestrator.execution import shipping

    for module in (shipping, sys.modules[shipping.cache_root.__module__]):
        ray.cloudpickle.register_pickle_by_value(module)
    return ray.put(functools.partial(shipping.unpack, shipping.pack(ROOT))), shipping.versions()
