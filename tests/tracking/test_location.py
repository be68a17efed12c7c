import pytest

from orchestrator.passwords import hide_passwords
from orchestrator.tracking import store_records
from orchestrator.tracking.location import locate
from problems import InputError


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("postgresql://ann:s3cret@db/runs", "postgresql://ann:***@db/runs"),
        ("https://ann:p@ss/w:rd@host:5000", "https://ann:***@host:5000"),
        ("postgresql://db/runs?password=s3cret&a=1", "postgresql://db/runs?password=***&a=1"),
        ("see http://host:5000 or ann@host", "see http://host:5000 or ann@host"),
        ("postgresql://ann@db:5432/runs", "postgresql://ann@db:5432/runs"),
    ],
)
def test_passwords_are_hidden_and_nothing_else(text, shown):
    assert hide_passwords(text) == shown


def test_the_key_goes_before_the_environment_and_that_before_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert locate().file == tmp_path / "mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///env.db")
    assert locate().file == tmp_path / "env.db"
    assert locate("sqlite:///key.db").file == tmp_path / "key.db"


@pytest.mark.parametrize("uri", ["./mlruns", "file:///mlruns", "runs.db", "sqlite:///:memory:"])
def test_what_is_no_database_is_refused_with_examples(uri):
    with pytest.raises(InputError, match=r"sqlite:///runs\.db"):
        locate(uri)


@pytest.mark.parametrize("uri", ["ann:s3cret@db/runs", "postgresql://ann:my s3cret@db/runs"])
def test_a_malformed_uri_keeps_its_password_too(uri):
    with pytest.raises(InputError, match=r"ann:\*\*\*@db/runs"):
        locate(uri)


def test_an_absolute_path_that_lacks_its_fourth_slash(tmp_path, monkeypatch, record, caplog):
    monkeypatch.chdir(tmp_path)
    store_records([record()], "sqlite:///a new folder/runs.db")
    assert not caplog.text
    store_records([record()], f"sqlite://{tmp_path}/runs.db")
    assert f"write four: tracking.uri=sqlite:///{tmp_path}/runs.db" in caplog.text


def test_a_file_that_is_no_store_is_named_and_kept(project, record):
    file = project.write("mlflow.db", "my notes\n" * 100)
    with pytest.raises(InputError, match="is no SQLite database"):
        store_records([record()], project.uri)
    assert file.read_text() == "my notes\n" * 100
