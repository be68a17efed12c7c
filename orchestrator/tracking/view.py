"""How MLflow's web interface shows our runs. Left alone, it opens a page without any."""

import colorsys
import functools
import json
import zlib

_KEY = "runs"
_WIDTHS = {
    "attributes.`Run Name`": 300,
    # Narrower columns cut the exponent off: 8.4e-9 would read 8.387942…
    "metrics.`error`": 190,
    "metrics.`best_f`": 190,
    "metrics.`violation`": 190,
    **{f"params.`{name}`": 90 for name in ("algo", "function", "dim", "seed")},
}
_VIEW = {
    "selectedColumns": list(_WIDTHS)[1:],
    "columnOrder": list(_WIDTHS),
    "columnWidths": _WIDTHS,
    "runsHiddenMode": "SHOWALL",
    "compareRunSections": [
        {"uuid": "curves", "name": "Convergence", "display": True, "columns": 1}
    ],
    "compareRunCharts": [
        {
            "uuid": "convergence",
            "metricSectionId": "curves",
            "type": "LINE",
            "metricKey": "convergence",
            "xAxisKey": "step",
            "scaleType": "log",
            "lineSmoothness": 0,  # if it is left out, the curves end well above the final errors
        }
    ],
}

EXPERIMENT_TAGS = {f"mlflow.sharedViewState.{_KEY}": json.dumps(_VIEW)}


def page(experiment_id: str) -> str:
    """The path of an experiment's runs in that view."""
    query = f"workflowType=machine_learning&viewStateShareKey={_KEY}"
    return f"/#/experiments/{experiment_id}/runs?{query}"


@functools.lru_cache(maxsize=256)
def colour(label: str) -> str:
    """For the tag mlflow.runColor: the same for all the runs of one algorithm and variant."""
    hue, shade = divmod(zlib.crc32(label.encode()) % 72, 2)
    channels = colorsys.hsv_to_rgb(hue / 36, 0.9, 0.55 + 0.3 * shade)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
