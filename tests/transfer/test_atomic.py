# SPDX-License-Identifier: GPL-3.0-or-later
"""The atomic writer: the old file stays until the new one is whole."""

import os
import threading
from pathlib import Path

import pytest
from gnuradio.eppm.files import atomic


@pytest.fixture
def older(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").write_text("older")
    return Path("out")


@pytest.mark.parametrize("ending", [KeyboardInterrupt, OSError, ValueError])
def test_an_error_leaves_the_older_file_and_no_draft(older, ending):
    with pytest.raises(ending), atomic.writing(older, "wb") as stream:
        stream.write(b"newer")
        raise ending
    assert (os.listdir(), older.read_text()) == (["out"], "older")


def test_a_link_and_the_permissions_survive_and_the_draft_is_as_private(older):
    older.chmod(0o600)
    Path("link").symlink_to(older)
    with atomic.drafting("link") as draft:
        draft.write_text("newer")
        assert (older.read_text(), draft.stat().st_mode & 0o777) == ("older", 0o600)
    assert Path("link").is_symlink()
    assert (older.read_text(), older.stat().st_mode & 0o777) == ("newer", 0o600)


def test_text_is_utf8_with_its_own_line_ends(older):
    atomic.replace_text(older, "µ\r\n\n")
    assert older.read_bytes() == b"\xc2\xb5\r\n\n"


def test_a_pipe_gets_a_draft_when_it_is_whole(older):
    os.mkfifo("pipe")
    got = []
    reader = threading.Thread(target=lambda: got.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    with atomic.drafting("pipe") as draft:
        draft.write_text("newer")
    reader.join(30)
    assert (got, Path("pipe").is_fifo(), draft.exists()) == (["newer"], True, False)


def test_an_open_file_of_the_shell_is_added_to(older):
    with older.open("a") as log:
        atomic.replace_text(f"/dev/fd/{log.fileno()}", " and newer")
    assert older.read_text() == "older and newer"


def test_a_full_device_is_named():
    with pytest.raises(OSError, match=r"No space.*/dev/full"):
        atomic.replace_text("/dev/full", "newer")


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        (["."], "a folder"),
        (["absent/x"], "no folder"),
        (["dangling"], "no folder"),
        (["loop"], "loop"),
        ([None, "twin"], "replace the input"),
        (["x", "./x"], "same file"),
    ],
)
def test_refusals_before_the_work(older, outputs, cause):
    os.link(older, "twin")
    os.symlink("absent/x", "dangling")
    os.symlink("loop", "loop")
    with pytest.raises(ValueError, match=cause):
        atomic.check_outputs(*outputs, inputs=(older, None))
