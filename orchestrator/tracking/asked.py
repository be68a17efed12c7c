"""When a sweep last asked for each revision, so that `report revisions=latest` can choose it.

The runs cannot tell: after an edit is undone, the sweep finds its old runs and stores none.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from orchestrator.tracking.record import canonical, digest
from orchestrator.tracking.store import Store

if TYPE_CHECKING:
    from orchestrator.runs import RunSpec

Subject = tuple[str, str]  # the key of an experiment's tag, and a key in that tag's JSON
Times = dict[Subject, int]  # milliseconds since the epoch

_PREFIX = "asked."
_MOST_IN_A_TAG = 150


def algo_subject(label: str, revision: str) -> Subject:
    return f"{_PREFIX}{digest('algo', label)[:8]}", digest(revision)[:12]


def problem_subject(suite: str, function: str, revision: str) -> Subject:
    return f"{_PREFIX}{digest('problem', suite)[:8]}", digest(function, revision)[:12]


def subjects(specs: Iterable["RunSpec"]) -> dict[str, set[Subject]]:
    """What a plan asks for in each experiment."""
    found: dict[str, set[Subject]] = defaultdict(set)
    for spec in {(s.experiment, id(s.algorithm), id(s.problem)): s for s in specs}.values():
        algorithm, problem = spec.algorithm, spec.problem
        found[spec.experiment] |= {
            algo_subject(algorithm.label, algorithm.revision),
            problem_subject(problem.suite, str(problem.function), problem.revision),
        }
    return found


def read_times(store: Store, experiments: Iterable[str]) -> Times:
    """The latest time of each subject, in any of the experiments."""
    times: Times = {}
    for experiment in experiments:
        for tag, text in store.experiment_tags(experiment).items():
            for key, time in _parsed(text).items() if tag.startswith(_PREFIX) else ():
                times[tag, key] = max(time, times.get((tag, key), 0))
    return times


def write_times(store: Store, experiment: str, times: Mapping[Subject, int]) -> None:
    """Keep those of the `times` that are later than the experiment's own."""
    held = read_times(store, [experiment])
    later = {subject: time for subject, time in times.items() if time > held.get(subject, 0)}
    for tag in {tag for tag, _ in later}:
        entries = sorted((time, key) for (of, key), time in (held | later).items() if of == tag)
        text = canonical({key: time for time, key in entries[-_MOST_IN_A_TAG:]})
        store.tag_experiment(experiment, tag, text)


def _parsed(text: str) -> dict[str, int]:
    try:
        return {key: int(time) for key, time in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError):  # someone else's tag
        return {}
