"""CEC2015's instances: generated ones, and those in the organisers' files."""

import pickle
import shutil

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import problems
from problems import InputError
from problems.sets.cec.data_files import digest

POINTS = np.random.default_rng(0).uniform(-100, 100, (5, 10))


def placements(function, **options):
    return problems.get("cec2015", function, **options).placements()


def blocks(matrix):
    """The sets of coordinates that a matrix mixes."""
    count, labels = connected_components(matrix != 0)
    return [np.flatnonzero(labels == label) for label in range(count)]


@pytest.mark.parametrize(("dim", "expected"), [(10, "0d0152e4b9b6b296"), (100, "4157d54fcf2fae1b")])
def test_the_default_instance_never_changes(dim, expected):
    """Stored runs rely on these arrays, on every platform."""
    assert digest([part for f in range(1, 16) for part in placements(f, dim=dim)]) == expected


def test_another_instance_is_another_problem():
    default, other = (problems.get("cec2015", 4, instance=instance) for instance in (0, 1))
    assert (default.options, other.options) == ({"instance": 0}, {"instance": 1})
    assert not np.any(default(POINTS) == other(POINTS))


def test_a_matrix_is_made_of_blocks_with_condition_numbers_1_and_2():
    matrix = placements(1, dim=30)[0].rotation
    conditions = {len(b): np.linalg.cond(matrix[np.ix_(b, b)]) for b in blocks(matrix)}
    assert conditions == pytest.approx({2: 1, 3: 2, 4: 1, 5: 2, 7: 1, 9: 2})


def test_a_hybrids_groups_are_its_blocks():
    (hybrid,) = placements(6, dim=30)
    groups = np.split(hybrid.shuffle, [9, 18])
    assert sorted(map(sorted, groups)) == sorted(map(list, blocks(hybrid.rotation)))
    np.testing.assert_allclose(hybrid.rotation @ hybrid.rotation.T, np.eye(30), atol=1e-14)


def test_a_compositions_shifts_take_one_stratum_each():
    strata = (np.array([part.shift for part in placements(15)]) + 80) // 16
    assert np.sort(strata, axis=0).T.tolist() == [list(range(10))] * 10


def test_biases_are_dealt_out_but_some_functions_keep_the_first():
    def deals(function):
        return {tuple(p.bias for p in placements(function, instance=i)) for i in range(30)}

    assert deals(9) == {(0, 100, 200), (0, 200, 100)}
    assert len(deals(10)) == 6


@pytest.mark.parametrize("instance", [-1, 1.5, "one", None, True])
def test_a_bad_instance_is_refused(instance):
    with pytest.raises(InputError, match="instance must be a non-negative integer"):
        problems.get("cec2015", 1, instance=instance)


@pytest.fixture
def folder(tmp_path):
    """F13 of instance 7, which needs every kind of file, in the organisers' format."""
    parts = placements(13, instance=7)
    shuffles = [np.arange(10) if part.shuffle is None else part.shuffle for part in parts]
    np.savetxt(tmp_path / "shift_data_13.txt", [np.r_[part.shift, np.ones(90)] for part in parts])
    np.savetxt(tmp_path / "M_13_D10.txt", np.vstack([part.rotation for part in parts]))
    np.savetxt(tmp_path / "shuffle_data_13_D10.txt", [np.concatenate(shuffles) + 1], "%d", "\t")
    np.savetxt(tmp_path / "bias_13.txt", [[part.bias for part in parts]])
    return tmp_path


def read(folder):
    return problems.get("cec2015", 13, data_dir=str(folder))


def test_files_give_their_instance_and_travel_in_the_pickle(folder):
    pickled = pickle.dumps(read(folder))
    shutil.rmtree(folder)
    expected = problems.get("cec2015", 13, instance=7)(POINTS)
    assert pickle.loads(pickled)(POINTS).tolist() == expected.tolist()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_revision_does_not_depend_on_how_the_files_were_saved(folder, encoding):
    before = read(folder)
    for file in folder.iterdir():
        file.write_bytes(f"\n{file.read_text()}\n".replace("\n", " \r\n").encode(encoding))
    assert read(folder).revision == before.revision


def test_other_numbers_are_another_revision_with_other_values(folder):
    before = read(folder)
    values = before(POINTS)
    (folder / "bias_13.txt").write_text("0 1 2 3 4")
    assert read(folder).revision != before.revision
    assert not np.any(read(folder)(POINTS) == values)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("M_13_D10.txt", None, "Cannot read .* No such file"),
        ("M_13_D10.txt", "", "at least 50 lines of 10 numbers"),
        ("M_13_D10.txt", ("1 " * 30 + "\n") * 300, "at least 50 lines of 10 numbers"),
        ("M_13_D10.txt", ("0 " * 10 + "\n") * 50, "singular"),
        ("M_13_D10.txt", "PK\x03\x04\x00\x01", "plain text"),
        ("shift_data_13.txt", "1 " * 500, "5 line.* at least 10 numbers"),
        ("shift_data_13.txt", ("101 " * 10 + "\n") * 5, "within ±100"),
        ("shift_data_13.txt", "1 2\n3,5 4", "Line 2 .* finite numbers"),
        ("shift_data_13.txt", "1 nan", "Line 1 .* finite numbers"),
        ("shuffle_data_13_D10.txt", "0 1 2 3 4 5 6 7 8 9 " * 5, "each of 1 to 10 once"),
        ("bias_13.txt", "0 100", "has 2 numbers and needs 5"),
        ("bias_13.txt", "100 200 300 400 500", "must be 0, not 100"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_bad_file_is_named_with_its_fault(folder, name, content, message):
    (folder / name).unlink()
    if content is not None:
        (folder / name).write_text(content)
    with pytest.raises(InputError, match=message) as error:
        read(folder)
    assert name in str(error.value)


def test_what_is_not_a_folder_is_refused(folder):
    for data_dir in (folder / "absent", folder / "bias_13.txt", 5, ["a"]):
        with pytest.raises(InputError, match="is not a folder"):
            problems.get("cec2015", 13, data_dir=data_dir)


def test_an_instance_and_a_folder_exclude_each_other(folder):
    with pytest.raises(InputError, match="either instance or data_dir"):
        problems.get("cec2015", 13, instance=1, data_dir=folder)
