"""From overrides to runs."""

import time

import pytest
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

import algorithms
from orchestrator.config import plan_sweep
from orchestrator.config.catalogue import CONF
from orchestrator.config.grid import Grid
from orchestrator.config.overrides import as_typed, parse_override
from orchestrator.tracking.record import identity
from problems import InputError

ONE = ["algo=de", "problem.functions=[1]"]


def identities(*overrides, folders=()):
    return [identity(spec) for spec in plan_sweep([*ONE, *overrides], folders).specs]


def test_the_headline_command_is_1479_runs():
    plan = plan_sweep(["algo=asde", "problem=cec2017", "seed=range(51)"])
    assert len({identity(spec) for spec in plan.specs}) == len(plan.specs) == 29 * 51
    assert {(s.problem.dim, s.protocol.budget) for s in plan.specs} == {(10, 100_000)}
    assert plan.experiments == ["cec2017"]


def test_any_key_sweeps():
    overrides = ["algo=de,lshade", "algo.population=20,30", "problem.dim=10,30", "budget=100,1e3"]
    specs = plan_sweep([*overrides, "problem.functions=[1,5]", "seed=range(1,5,2)"]).specs
    found = [
        (s.algorithm.name, s.algorithm.settings["population"], s.problem.dim, s.protocol.budget)
        for s in specs
        if (s.problem.function, s.seed) == (5, 3)
    ]
    assert len(specs) == 64
    assert sorted(found) == [
        (name, population, dim, budget)
        for name in ("de", "lshade")
        for population in (20, 30)
        for dim in (10, 30)
        for budget in (100, 1000)
    ]


@pytest.mark.parametrize(
    "overrides",
    [
        ["algo=lshade", "problem=classic", "problem.dim=5", "cluster=inline", "target=null"],
        ["algo.F=0.25", "algo=de", "problem.functions=[1,'5']", "++seed=4", "~budget"],
        ["problem=regression", "problem.bounds={b:[0,1e3],a:[-1,1]}", 'problem.model="a*(x+b)"'],
        ["+scale=3", "budget=${scale}", "experiment='a, b'", "tracking.uri=sqlite:///a/b.db"],
    ],
)
def test_the_config_is_the_one_that_hydra_composes(overrides):
    with initialize_config_dir(str(CONF), version_base="1.3"):
        expected = OmegaConf.to_container(compose("config", overrides))
    assert Grid(overrides).config({}) == expected


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("algo.F=range(0.1,0.4,0.1)", "algo.F=0.1,0.2,0.3"),
        ("algo.F=1", "algo.F=1.0"),
        ("seed=0,1,1,0", "seed=range(2)"),
        ("seed=choice(2,3)", "seed=sort(3,2)"),
        ("budget=1e5", "budget=default"),
        ("problem.functions=[F5,5]", "problem.functions=5"),
        ("problem.functions=1,5", "problem.functions=[1,5]"),
        ("problem.functions=[1,5],[5,7]", "problem.functions=[1,5,7]"),
        ("cluster=inline", "experiment=elsewhere"),
    ],
)
def test_two_spellings_of_the_same_runs(one, other):
    assert identities(one) == identities(other)


def test_whatever_decides_a_result_changes_the_identity():
    changes = ["seed=0", "seed=1", "budget=99", "target=null", "tolerance=1e-9", "algo.F=0.51"]
    changes += ["problem.dim=30", "problem.functions=[3]", "problem=cec2014", "algo=lshade"]
    assert len({identities(change)[0] for change in changes}) == len(changes)


def test_glob_takes_all_that_runs_as_it_is_but_no_other_librarys_algorithm(project, caplog):
    project.write("algo/peer.yaml", "# Theirs\n# needs: scipy\nname: de\n")
    project.write("problem/rare.yaml", "# Rare\n# needs: no_such_module\nname: fm\n")
    project.write("problem/usual.yaml", "# Usual\n# needs: scipy\nname: fm\n")
    axes = Grid(["algo=glob(*)", "problem=glob(*)"], [project.folder]).axes
    assert sorted(axes["algo"]) == sorted(algorithms.names())
    assert {"cec2017", "fm", "nist", "usual"} <= set(axes["problem"])
    assert not {"python", "regression", "iv_curve", "equations", "rare"} & set(axes["problem"])
    assert "leaves out rare, since no_such_module is not installed" in caplog.text


@pytest.mark.parametrize(
    "value", ["${seed}", "${oc.select:seed,0}", '"${ seed }"', "${..seed}", '"${${which}}"']
)
def test_a_value_may_refer_to_the_seed(value):
    variable = ["+which=seed"] if "which" in value else []
    line = ["problem=cec2015", f"problem.instance=7,{value}", "seed=1,2", *variable]
    found = [(s.seed, s.problem.options["instance"]) for s in plan_sweep([*ONE, *line]).specs]
    assert found == [(1, 7), (2, 7), (1, 1), (2, 2)]


def test_shards_are_disjoint_complete_and_even_however_the_sweep_is_written():
    line = ["algo=de,lshade", "problem.functions=[1,5,9]", "problem.dim=10,100", "seed=range(5)"]
    other = ["seed=4,3,2,1,0", "problem.dim=100,10", "problem.functions=[9,1,5]", "algo=lshade,de"]
    parts = [plan_sweep([*line, f"shard={k}/4"]).specs for k in range(4)]
    found = [identity(spec) for part in parts for spec in part]
    assert sorted(found) == sorted(map(identity, plan_sweep(line).specs))
    # 30 large runs do not divide by 4, so the small ones all go to the two parts that have 7.
    assert [sum(spec.problem.dim == 100 for spec in part) for part in parts] == [8, 8, 7, 7]
    assert list(map(len, parts)) == [8, 8, 22, 22]
    assert set(map(identity, plan_sweep([*other, "shard=2/4"]).specs)) == set(found[16:38])


def test_users_yaml_files(project):
    project.write("mine/algo/greedy.yaml", "defaults: [de]\nF: 0.9\n")
    project.write("mine/problem/big.yaml", "name: cec2017\ndim: 30\n")
    folders = [project.folder / "mine"]
    mine = identities("algo=greedy", "problem=big", "algo.CR=0.1,0.2", folders=folders)
    assert mine == identities("algo.F=0.9", "problem.dim=30", "algo.CR=0.1,0.2")
    assert "greedy" in Grid(["algo=glob(*)"], folders).axes["algo"]
    with pytest.raises(InputError, match="CR"):
        identities("algo=greedy", "algo.Cr=0.1", folders=folders)


@pytest.mark.parametrize("name", ["algo/de", "problem/cec2017", "tracking/default"])
def test_a_users_file_never_hides_behind_ours_whether_chosen_or_the_default(project, name):
    project.write(f"{name}.yaml", "key: 1\n")
    with pytest.raises(InputError, match="Rename"):
        identities(folders=[project.folder])


def test_a_whole_study_in_a_file(call, project):
    project.write("study.yaml", "defaults: [config, {override algo: lshade}, _self_]\nseed: 7\n")
    [spec] = plan_sweep(["problem.functions=[1]"], [project.folder], "study").specs
    assert (spec.algorithm.name, spec.seed) == ("lshade", 7)


@pytest.mark.parametrize(
    "overrides", [["seed=range(1000000000000)"], ["seed=range(40000)"], ["algo.F=range(0,1,1e-9)"]]
)
def test_a_huge_plan_is_refused_before_it_is_expanded(overrides):
    began = time.process_time()
    with pytest.raises(InputError, match="max_runs="):
        plan_sweep(["algo=de", *overrides])
    assert time.process_time() - began < 3


def test_max_runs_is_the_limit():
    assert len(identities("seed=range(5)", "max_runs=5")) == 5
    with pytest.raises(InputError, match="6 runs"):
        identities("seed=range(6)", "max_runs=5")


@pytest.mark.parametrize("name", ["plain", "a b", "null", "1e3", "x,y", 'say "hi"', "é\\", "it's"])
def test_suggested_commands_read_back(name):
    assert parse_override(f"experiment={as_typed([name])}").choices == [name]
    assert parse_override(f"experiment={as_typed([name, 'b'])}").choices == [[name, "b"]]
