import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from mpscp_mzn.base.files import check_writable, write_file
from mpscp_mzn.errors import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def older(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("older")
    return path


def test_replaces_a_file_and_leaves_nothing_else(older):
    write_file(older, "Zürich\n")
    assert older.read_bytes() == b"Z\xc3\xbcrich\n"
    assert list(older.parent.iterdir()) == [older]


def test_checking_changes_nothing(older):
    check_writable(older)
    check_writable(older.with_name("new.csv"))
    assert older.read_text() == "older"
    assert list(older.parent.iterdir()) == [older]


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_file(path, "new")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/plan.csv", "the folder .*missing does not exist"),
        (".", "it is a folder"),
        ("plan.csv/plan.csv", "not a directory|does not exist"),
        ("x" * 300, "too long|syntax"),
    ],
)
def test_a_bad_path_is_refused_with_its_cause(older, attempt, name, cause):
    with pytest.raises(InputError, match=cause):
        attempt(older.parent / name)
    assert list(older.parent.iterdir()) == [older]


def test_a_name_of_the_greatest_length_works(tmp_path):
    write_file(tmp_path / ("x" * 255), "new")
    assert (tmp_path / ("x" * 255)).read_text() == "new"


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt("no space left"), KeyboardInterrupt),
    ],
)
def test_a_failed_write_keeps_the_older_file(older, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised, match="no space left"):
        write_file(older, "new")
    assert older.read_text() == "older"
    assert list(older.parent.iterdir()) == [older]


@posix_only
def test_a_write_that_the_system_cuts_short_keeps_the_older_file(older):
    script = (
        "import resource, sys; from mpscp_mzn.base.files import write_file\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        "write_file(sys.argv[1], 'x' * 100_000)"
    )
    result = subprocess.run([sys.executable, "-c", script, older], capture_output=True, text=True)
    assert f"InputError: Cannot write {older}: file too large." in result.stderr
    assert older.read_text() == "older"
    assert list(older.parent.iterdir()) == [older]


def test_a_read_only_file_is_not_replaced(older, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # root may write to anything.
    with pytest.raises(InputError, match="read-only"):
        write_file(older, "new")
    assert older.read_text() == "older"


@posix_only
def test_permissions_are_the_older_files_or_the_usual_ones(older):
    usual = older.stat().st_mode
    older.chmod(0o640)
    write_file(older, "new")
    write_file(older.with_name("new.csv"), "new")
    assert stat.S_IMODE(older.stat().st_mode) == 0o640
    assert older.with_name("new.csv").stat().st_mode == usual


@posix_only
@pytest.mark.parametrize("target", ["plan.csv", "not-yet.csv"])
def test_a_symbolic_link_is_followed_and_kept(older, target):
    link = older.with_name("latest.csv")
    link.symlink_to(target)
    write_file(link, "new")
    assert link.is_symlink()
    assert older.with_name(target).read_text() == "new"


@posix_only
def test_a_pipe_is_written_into(tmp_path):
    pipe = tmp_path / "plan.csv"
    os.mkfifo(pipe)
    check_writable(pipe)  # With no reader yet, opening it would hang.
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_file(pipe, "new")
    assert os.read(reader, 100) == b"new"
    os.close(reader)
    assert pipe.is_fifo()


@pytest.mark.skipif(not Path("/dev/stdout").exists(), reason="needs /dev/stdout")
def test_redirected_output_is_added_to(older):
    script = (
        "from mpscp_mzn.base.files import *; write_file('/dev/stdout', ' plan'); print(' report')"
    )
    with older.open("a") as log:
        subprocess.run([sys.executable, "-c", script], stdout=log, check=True)
    assert older.read_text() == "older plan report\n"
