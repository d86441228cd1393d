"""Reading users' files within a size limit, and writing them without ever leaving half of one."""

import os
import shutil
import uuid
import zlib
from gzip import BadGzipFile, GzipFile
from pathlib import Path

from fuzzybn.errors import InputError, LimitError

PathLike = str | os.PathLike[str]

_GZIP_MARK = b"\x1f\x8b"


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Read a file, unpacking it if it is gzipped, and stop as soon as it passes `limit` bytes."""
    with open(path, "rb") as file:
        packed = file.peek(2).startswith(_GZIP_MARK)
        try:
            data = (GzipFile(fileobj=file) if packed else file).read(limit + 1)
        except (BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"{path}: the gzip file is damaged ({error})") from error
    if len(data) > limit:
        unpacked = " once unpacked" if packed else ""
        raise LimitError(f"{path}: larger than the limit of {limit / 2**20:g} MiB{unpacked}")
    return data


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, keeping its permissions and any link to it. Text is UTF-8."""
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        # The user knows the file they asked for, not our draft of it.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        draft.unlink(missing_ok=True)
