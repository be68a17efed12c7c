"""What the command says without running anything."""

import resource
import shlex

import pytest
import yaml

import algorithms
import problems


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("algo=lshad", ["lshad", "Did you mean lshade"]),
        ("problem=cec217", ["cec2017"]),
        ("algo=de algo.populaton=5", ["Did you mean algo.population"]),
        ("algo=de +algo.populaton=5", ["populaton", "population"]),
        ("algo=de algo.F=high", ["F", "high"]),
        ("-m algo=de,lshade algo.strategy=rand1", ["algo=lshade", "algo.strategy"]),
        ("sed=1", ["Did you mean seed"]),
        ("+sed=1", ["Did you mean seed"]),
        ("dim=30", ["problem.dim"]),
        ("problem.function=5", ["problem.functions"]),
        ("problem=nist problem.functions=[Misra1x]", ["Misra1a"]),
        ("problem.functions=[2]", ["F2"]),
        ("problem.dim=7", ["7", "10", "100"]),
        ("-m problem.dim=10,7,30", ["7"]),
        ("seed=-1", ["seed", "non-negative"]),
        ("seed=1.5", ["seed", "integer"]),
        ("seed=[1,2]", ["seed", "integer"]),
        ("-m seed=range(-1,3)", ["seed", "non-negative"]),
        ("-m seed=range(0)", ["empty"]),
        ("-m seed=range(3", ["bracket"]),
        ("-m seed=glob(*)", ["List the values"]),
        ("-m algo=glob(zz*)", ["matches none"]),
        ("-m algo.c=interval(0,1)", ["range("]),
        ("seed=range(3)", ["-m"]),
        ("algo=de,lshade", ["-m"]),
        ("algo=[de,lshade]", ["-m algo=de,lshade"]),
        ("-m cluster=local,inline", ["one value"]),
        ("budget=0", ["budget"]),
        ("timeout=-1", ["timeout"]),
        ("experiment=[a,b]", ["one name"]),
        ("experiment=", ["one name"]),
        ("tracking.uri=./mlruns", ["sqlite:///"]),
        ("tracking.url=x", ["tracking.uri"]),
        ("problem=regression", ["problem.data", "problem.model", "problem.bounds"]),
        ("algo=python", ["algo.file"]),
        ("~seed", ["lacks `seed`"]),
        ("seed=${nothing}", ["nothing"]),
        ("hydra.run.dir=x", ["no effect"]),
        ("shard=10/10", ["counted from 0"]),
        ("shard=3", ["<part>/<parts>"]),
        ("-m shard=0/2,1/2", ["one value"]),
        pytest.param(f"problem.functions={'[' * 3000}1{']' * 3000}", ["limit, 40"], id="nested"),
        pytest.param(f"""'seed="{"${a." * 300}b{"}" * 300}"'""", ["limit, 40"], id="nested text"),
        ("algo=de --resolve", ["--cfg job"]),
        ("algo = de", ["key=value"]),
        ("--multi", ["--multirun"]),
        ("--seed 3", ["key=value"]),
        ("--config-dir nowhere", ["not a folder"]),
        ("reprot", ["Did you mean report"]),
        ("list algos", ["Did you mean algo"]),
        ("status", ["There is no store"]),
        ("ui", ["There is no store"]),
        ("ui port=http", ["port"]),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(call, project, line, words):
    ended = call(*shlex.split(line), status=2)
    assert ended.stdout == ""
    assert ended.stderr.count("Error:") == 1
    assert [word for word in words if word not in ended.stderr] == []
    assert not list(project.folder.iterdir())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("seed=0 seed=1 seed=2", "Note: seed is given more than once, and only seed=2 counts"),
        (
            "problem.name=cec2014",
            "Warning: problem.name=cec2014 runs cec2014 with the settings of cec2017",
        ),
        ("algo=lshade budget=150", "Note: budget=150 ends within the first population of lshade"),
        ("budget=null", "Note: A run needs a budget"),
        ("--config-dir whole", "config.yaml is not read"),
        ("--config-dir . --config-name study", "Put `_self_` last"),
        ("--config-dir . algo=de", "is used. To start from one, add --config-name study"),
        ("-m seed=1,1,1", "Note: Some swept values give the same runs"),
        ("-m algo=de algo.F=0.5,0.50", "Note: Some swept values give the same runs"),
        ("target=100.01", "Warning: target=100.01 looks like a value of the objective"),
        ("tracking.uri=", "Warning: tracking.uri is empty"),
    ],
)
def test_a_slip_that_would_pass_unseen_is_pointed_out(call, project, line, words):
    project.write("whole/config.yaml", "seed: 7")
    project.write("study.yaml", "defaults: [_self_, config]\nseed: 7")
    ended = call(*line.split(), "shard=99/100", "problem.functions=[1]", status=None)
    assert ended.stderr.count(words) == 1


def test_another_command_points_out_a_key_that_is_given_twice(call):
    said = call("status", "experiment=a", "experiment=b", status=2).stderr
    assert "Note: experiment is given more than once" in said


def test_a_clean_line_gets_no_remark(call, project):
    project.write("study.yaml", "defaults: [config, _self_]")
    project.write("algo/mine.yaml", "defaults: [lshade]")
    line = ["-m", "algo=de,mine", "seed=0,1", "problem.functions=[1]", "target=1e-3,100"]
    ended = call(*line, "--config-dir", ".", "shard=99/100")
    assert (ended.stderr, ended.stdout[:14]) == ("", "Nothing to do:")


def test_bad_input_is_refused_within_three_seconds(project):
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    ended = project.run("-m", "seed=range(51)", "problem.dim=10,7", status=2)
    assert spent() - before < 3  # of CPU time, which a busy machine does not stretch
    assert "Traceback" not in ended.output


@pytest.mark.parametrize("text", ["name: [de", "- de\n", "F: 0.5\n", "defaults: [nothing]\n", ""])
def test_a_broken_yaml_file_is_bad_input(call, project, text):
    project.write("algo/mine.yaml", text)
    assert "Error:" in call("--config-dir", ".", "algo=mine", status=2).stderr


@pytest.mark.parametrize("command", [[], ["--help"], ["algo=de", "-h"]])
def test_help(call, command):
    shown = call(*command).stdout
    assert "'seed=range(51)'" in shown
    assert "lshade" in shown


@pytest.mark.parametrize("command", ["list", "status", "ui"])
def test_each_command_has_help(call, command):
    assert f"python -m orchestrator {command}" in call(command, "--help").stdout


def test_cfg_job_shows_the_config_without_its_password(call):
    uri = "tracking.uri=postgresql://ann:s3cret@127.0.0.1/runs"
    config = yaml.safe_load(call("algo=de", "--cfg", "job", "algo.F=0.7", uri).stdout)
    assert (config["algo"]["name"], config["algo"]["F"], config["problem"]["dim"]) == (
        "de",
        0.7,
        10,
    )
    assert config["tracking"]["uri"] == "postgresql://ann:***@127.0.0.1/runs"
    resolved = call("--cfg", "job", "--resolve", "-p", "budget", "budget=${problem.dim}")
    assert resolved.stdout == "10\n"


def test_list_shows_everything_with_its_parameters(call, project):
    project.write("algo/mine.yaml", "# My own\ndefaults: [de]\nF: 0.9\n")
    shown = call("list", "--config-dir", ".").stdout
    assert {*algorithms.names(), *problems.names(), "mine", "F=0.9", "dim=10"} <= set(shown.split())
    for name in algorithms.configure("lshade").settings:
        assert f" {name}=" in shown
