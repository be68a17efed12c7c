"""The files that keep slow runs' values."""

import os

import pytest

import algorithms
import problems
from orchestrator.execution.journals import Journals, Piece
from orchestrator.runs import RunSpec
from orchestrator.tracking.record import identity

FM = problems.get("fm")
RUN, OTHER = (RunSpec("e", algorithms.configure("de"), FM, FM.protocol, seed) for seed in (0, 1))


@pytest.fixture
def folder(tmp_path):
    journals = Journals(tmp_path / "journals")
    journals.add(RUN, Piece(0, b"abc", 1.0))
    journals.add(RUN, Piece(3, b"de", 2.5))
    journals.close()
    return tmp_path / "journals"


def test_the_next_command_finds_the_pieces_of_that_run_alone(folder):
    assert Journals(folder).past(RUN) == Piece(0, b"abcde", 2.5)
    assert Journals(folder).past(OTHER) == Piece()


def test_a_torn_piece_is_dropped_wherever_it_is_torn_and_the_journal_goes_on(folder):
    [file] = folder.iterdir()
    whole = file.read_bytes()
    for torn in [*(whole[:-n] for n in range(1, 22)), whole[:-2] + b"\0\0", whole[:23] + bytes(99)]:
        file.write_bytes(torn)
        journals = Journals(folder)
        assert journals.past(RUN) == Piece(0, b"abc", 1.0)
        journals.add(RUN, Piece(3, b"XY", 2.0))
        assert journals.past(RUN).values == b"abcXY"
        journals.close()


def test_a_piece_after_a_gap_is_left_out_and_one_at_the_start_begins_anew(folder):
    journals = Journals(folder)
    journals.add(RUN, Piece(7, b"hi", 4.0))
    assert journals.past(RUN).values == b"abcde"
    journals.add(RUN, Piece(0, b"", 0.0))
    journals.add(RUN, Piece(0, b"new", 1.0))
    assert journals.past(RUN).values == b"new"


def test_of_two_commands_at_one_run_only_the_first_writes(folder):
    first, second = Journals(folder), Journals(folder)
    first.add(RUN, Piece(5, b"f", 3.0))
    second.add(RUN, Piece(0, b"other", 1.0))
    assert second.past(RUN).values == b"abcdef"


def test_it_goes_once_the_run_is_finished_or_long_forgotten(folder):
    journals = Journals(folder)
    journals.add(OTHER, Piece(0, b"x", 1.0))
    journals.end("e", identity(RUN), is_finished=False)
    journals.end("e", identity(OTHER), is_finished=True)
    [file] = folder.iterdir()
    assert journals.past(RUN).values == b"abcde"
    os.utime(file, (0, 0))
    Journals(folder).close()
    assert not folder.exists()


def test_a_folder_that_cannot_be_written_gets_a_warning_and_stops_nothing(tmp_path, caplog):
    (tmp_path / "file").touch()
    Journals(tmp_path / "file" / "journals").add(RUN, Piece(0, b"abc", 1.0))
    assert "Warning: No journal can be kept" in caplog.text
