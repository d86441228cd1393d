import gzip
import os

import pytest

from fuzzybn.errors import InputError, LimitError
from fuzzybn.io.files import read_bytes, write_atomically


def test_the_limit_holds_for_the_unpacked_size(tmp_path):
    path = tmp_path / "packed"
    path.write_bytes(gzip.compress(b"0" * 5000))
    assert read_bytes(path, 5000) == b"0" * 5000
    with pytest.raises(LimitError, match="once unpacked"):
        read_bytes(path, 4999)


def test_a_truncated_gzip_file_is_named(tmp_path):
    path = tmp_path / "half.gz"
    path.write_bytes(gzip.compress(bytes(range(256)))[:100])
    with pytest.raises(InputError, match=r"half\.gz.*damaged"):
        read_bytes(path, 5000)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "model.yaml"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*model\.yaml"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
def test_links_and_permissions_survive_a_write(tmp_path):
    path, link = tmp_path / "model.yaml", tmp_path / "link.yaml"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink() and path.read_text() == "new"
    assert path.stat().st_mode & 0o777 == 0o640
