"""Files are whole or absent, even after a power cut."""

import errno
import os

import pytest

from vrpwh_meta import InputError
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.support.files import write_atomically


def test_the_content_is_on_the_disk_before_it_gets_its_name(tmp_path, monkeypatch):
    target, synced = tmp_path / "plan.json", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_size, target.exists())))
    write_atomically(target, "whole")
    assert (synced, target.read_text()) == ([(5, False)], "whole")


def test_a_failed_sync_keeps_the_old_file_unless_there_is_no_syncing_at_all(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    code = errno.EINVAL
    write_atomically(tmp_path / "plan.json", "old")
    code = errno.ENOSPC
    with pytest.raises(InputError, match="cannot write"):
        write_atomically(tmp_path / "plan.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_only_a_newline_ends_a_line_of_toml(tmp_path, newline):
    lines = ["# pasted\u2028from a page\u2029or\x85two", 'name = "a\u2028b"', "seed = 3"]
    (tmp_path / "c.toml").write_bytes(newline.join(lines).encode())
    assert read_toml(tmp_path / "c.toml", "vrpwh-config") == {"name": "a\u2028b", "seed": 3}
