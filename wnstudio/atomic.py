"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import shutil
import time
import uuid
from contextlib import suppress
from pathlib import Path

# Long enough for a virus scanner, an indexer or a syncing folder to let go.
_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.75)


class FileInUse(PermissionError):
    """Windows lets nobody replace a file that a program has open."""


def write_atomically(path: Path, content: bytes) -> None:
    """Raises OSError, and then has changed nothing."""
    if path.exists() and not path.is_file() and not path.is_dir():
        path.write_bytes(content)  # a device or a pipe must not be replaced by a file
        return
    target = path.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(13, "The file is read-only", str(path))
    draft = target.with_name(f".wnstudio-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        _replace(draft, target)
    finally:
        with suppress(OSError):  # it must not hide why the file was not written
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    for wait in (0, *_WAITS_S):
        time.sleep(wait)
        try:
            draft.replace(target)
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY) or target.is_dir():
                raise
        else:
            return
    cause = "It is probably open in another program, such as Excel or a PDF viewer"
    raise FileInUse(errno.EACCES, cause, str(target))
