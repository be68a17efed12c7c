"""Tables with a row for each generation or checkpoint of a run, read as curves."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import median

from orchestrator.exchange.run import grouped

Log = list[int]  # the entries of one run, in order of time

_FEWEST_STEPS = 3


def find_logs(
    samples: Sequence[Hashable],
    labels: Sequence[Hashable] | None,
    steps: Sequence[int],
    values: Sequence[float],
    is_told: bool,
) -> list[Log] | None:
    """Each run's entries if the table is a history, and None if its steps are what runs spent.

    Without `labels` of runs, a new one starts where the steps start again. `is_told` says that the
    steps' name means a history, so that two rows of a run are enough. Lower `values` are better.
    """
    entries = range(len(steps))
    if labels is None:
        logs: list[Log] = []
        for sample in grouped(entries, samples.__getitem__).values():
            starts = [i for i, e in enumerate(sample) if not i or steps[e] <= steps[sample[i - 1]]]
            logs += (sample[a:b] for a, b in pairwise([*starts, len(sample)]))
    else:
        by_run = grouped(entries, lambda entry: (samples[entry], labels[entry]))
        logs = [sorted(log, key=steps.__getitem__) for log in by_run.values()]
    lengths = [len({steps[entry] for entry in log}) for log in logs]
    if max(lengths) == 1:
        return None
    changes = [(values[a], values[b]) for log in logs for a, b in pairwise(log)]
    only_improve = all(a >= b for a, b in changes) and any(a > b for a, b in changes)
    starts_by_sample = grouped(logs, lambda log: samples[log[0]]).values()
    start_alike = all(len({steps[log[0]] for log in own}) == 1 for own in starts_by_sample)
    is_long = median(lengths) >= _FEWEST_STEPS
    if labels is None:
        is_history = is_long and start_alike and only_improve and (is_told or len(changes) > 3)
    else:
        is_history = (is_told or is_long) and (start_alike or only_improve)
    return logs if is_history else None
