"""About how long a design's runs take, known before any is made."""

from orchestrator.analysis.formats import counted
from orchestrator.replication.design import Design
from orchestrator.tracking.record import identity

# Measured with the built-in algorithms and problems on one x86-64 core, and with a SQLite store.
_EVALUATION, _PER_COORDINATE, _STORING, _STARTING = 0.1e-6, 0.01e-6, 0.001, 10.0


def announcement(design: Design, cores: int) -> str:
    """Such as "900 runs: about 2 minutes on 2 cores, less what is already stored."."""
    # Where a paper prints how soon its runs ended, ours will be near that.
    printed = {
        identity(part.specs[figure.cell][0]): figure.printed.value
        for part in design.parts
        for figure in part.figures
        if figure.statistic == "mean_evaluations" and figure.cell in part.specs
    }
    specs, computing, each = design.plan.specs, 0.0, 0.0
    for spec in specs:
        if spec.seed == design.selection.first_seed:
            evaluations = min(printed.get(identity(spec), float("inf")), spec.protocol.budget)
            each = evaluations * (_EVALUATION + _PER_COORDINATE * spec.problem.dim)
        computing += each
    storing = _STORING * len(specs)
    seconds = _STARTING + max(storing, (computing + storing) / cores)
    return (
        f"{counted(len(specs), 'run')}: about {_in_words(seconds)} on {counted(cores, 'core')} at "
        "the speed of built-in code, less what is stored already."
    )


def _in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{round(seconds, -1):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"
