"""What the command and the relay say to each other. Runs and results pass as opaque bytes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Surroundings:
    """What a worker restores, so that users' code sees what it would see inline."""

    working_folder: str
    import_path: list[str]
    environment: dict[str, str | None]  # None unsets


@dataclass(frozen=True)
class Setup:
    """The command's first message."""

    address: str | None  # of a running cluster; None starts Ray here
    workers: int | None  # at most; None follows a running cluster's CPUs
    runs: int  # or, where points are spread, how many jobs there can be at once
    timeout: float | None
    first_chunk: bytes  # to compile for, while the command still opens its store
    watch_after: float  # seconds in one job, after which interim reports are gathered


@dataclass(frozen=True)
class Want:
    """There is work for so many workers."""

    workers: int


@dataclass(frozen=True)
class Job:
    worker: int
    chunk: bytes


@dataclass(frozen=True)
class Dismiss:
    worker: int


Order = Want | Job | Dismiss


@dataclass(frozen=True)
class Hired:
    worker: int
    host: str


@dataclass(frozen=True)
class Finished:
    """The final report on a worker's oldest job."""

    worker: int
    report: bytes


@dataclass(frozen=True)
class Interim:
    """A report from within a job. It goes by the mailbox, so the final one may overtake it."""

    worker: int
    report: bytes


@dataclass(frozen=True)
class Capacity:
    cpus: int  # of the whole cluster


@dataclass(frozen=True)
class Lost:
    worker: int
    cause: str
    timed_out: bool = False
    was_idle: bool = False


@dataclass(frozen=True)
class Trouble:
    """Something to tell the user. If it `is_final`, the sweep cannot go on."""

    text: str
    is_final: bool = True


News = Hired | Finished | Interim | Capacity | Lost | Trouble
