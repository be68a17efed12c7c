"""IOHprofiler's and COCO's own tools load what `export` writes for them."""

import importlib.util
import json
import sys

import pytest

# cocopp would download its list of archives on import. Any other try at the network ends the test.
OFFLINE = """
import json, os, resource, sys, urllib.request

resource.setrlimit(resource.RLIMIT_CPU, (60, 60))  # cocopp loops for ever on some faults

def refuse(*_):
    raise OSError("offline")

urllib.request.urlretrieve = refuse
NETWORK = ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto")
sys.addaudithook(lambda event, _: event in NETWORK and os._exit(3))
"""
LOADERS = {
    "iohinspector": """
import iohinspector
manager = iohinspector.DataManager()
manager.add_folder("out")
rows = manager.load(monotonic=True, include_meta_data=True).to_pandas()
runs = rows.groupby(["algorithm_name", "function_id", "dimension", "instance"])
found = [[*key, own.raw_y.min(), own.evaluations[own.raw_y <= 1].min()] for key, own in runs]
""",
    "cocopp": """
import cocopp
found = [
    [os.path.basename(data.algId), data.funcId, data.dim, *run]
    for folder in ("de", "jso")
    for data in cocopp.pproc.DataSetList(f"out/{folder}")
    for run in zip(data.instancenumbers, data.finalfunvals, data.detEvals([1.0])[0])
]
""",
}


@pytest.mark.slow
@pytest.mark.parametrize(("tool", "form"), [("iohinspector", "ioh"), ("cocopp", "coco")])
def test_they_see_each_runs_error_and_when_it_reached_a_target(tool, form, store, call, project):
    if importlib.util.find_spec(tool) is None:
        pytest.skip(f"{tool} is not installed")
    keys = [(algo, 5, dim, n) for algo in ("de", "jso") for dim in (5, 10) for n in (1, 72)]
    expected = [[*key, number / 10, 950 + number] for number, key in enumerate(keys, start=1)]
    store(
        *(
            {"algo": algo, "problem": "bbob", "dim": dim, "problem_options": {"instance": instance}}
            | {"error": error, "hits": [(1.0, hit)]}
            for algo, _, dim, instance, error, hit in expected
        )
    )
    said = call("export", f"format={form}", "out=out").stderr
    assert "Warning" not in said
    assert ("give it the subfolders" in said) == (tool == "cocopp")
    script = f"{OFFLINE}{LOADERS[tool]}\nprint(json.dumps(found, default=int))"
    cache = {"XDG_CACHE_HOME": str(project.folder / "cache")} if tool == "cocopp" else {}
    said = project.spawn([sys.executable, "-c", script], cache).wait().stdout
    assert sorted(json.loads(said.splitlines()[-1])) == expected
