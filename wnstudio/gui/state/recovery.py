"""A copy of unsaved work that outlives a crash. Each window locks a folder of its own for it."""

import json
import shutil
import time
import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from wnstudio.atomic import write_atomically
from wnstudio.files.project_file import ProjectFile, read_project, write_project
from wnstudio.gui.state.document import Document
from wnstudio.project.problems import InputError

AUTOSAVE_DELAY_MS = 3000
_WARNING_INTERVAL_S = 60
_WORK, _ORIGIN = "work.wns", "origin.json"


def _lock_for(folder: Path) -> QLockFile:
    lock = QLockFile(f"{folder}.lock")
    lock.setStaleLockTime(0)  # only the death of its owner frees a lock, never its age
    return lock


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, document: Document, root: Path) -> None:
        super().__init__(document)
        self._document, self._folder = document, root / uuid.uuid4().hex
        self._lock = _lock_for(self._folder)
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._quiet_until = 0.0
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_DELAY_MS)
        self._timer.timeout.connect(self.update)
        document.changed.connect(self._schedule)
        document.result_changed.connect(self._schedule)
        document.studies_changed.connect(self._schedule)
        document.saved.connect(self.update)

    def _schedule(self) -> None:
        # Not restarted: steady editing must not put the copy off.
        if not self._timer.isActive():
            self._timer.start()

    def update(self) -> Future[bool]:
        """The future tells whether the copy now matches the document."""
        document = self._document
        if not document.is_modified:
            return self._writer.submit(self._remove)
        path = str(document.path or "")
        origin = {"title": document.title, "path": path, "fingerprint": document.fingerprint or ""}
        work = ProjectFile(document.project, document.result, studies=document.studies)
        return self._writer.submit(self._write, work, origin)

    def close(self, *, keep_work: bool) -> None:
        self._timer.timeout.disconnect()
        (self.update() if keep_work else self._writer.submit(self._remove)).result()
        self._writer.shutdown()
        self._lock.unlock()

    def _write(self, work: ProjectFile, origin: dict[str, str]) -> bool:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_project(self._folder / _WORK, work.project, work.result, work.studies)
            write_atomically(self._folder / _ORIGIN, json.dumps(origin).encode())
        except OSError as error:
            if time.monotonic() > self._quiet_until:
                self._quiet_until = time.monotonic() + _WARNING_INTERVAL_S
                self.failed.emit(f"No recovery copy can be kept in {self._folder.parent}: {error.strerror}.")
            return False
        return True

    def _remove(self) -> bool:
        shutil.rmtree(self._folder, ignore_errors=True)
        return True


@dataclass
class Orphan:
    """Work whose window is gone. It stays locked until `release` or `discard`."""

    folder: Path
    lock: QLockFile
    written: datetime

    def _origin(self, key: str) -> str:
        with suppress(OSError, ValueError, LookupError, TypeError):
            return str(json.loads((self.folder / _ORIGIN).read_bytes())[key])
        return ""

    @property
    def title(self) -> str:
        return self._origin("title") or "Untitled"

    def load_into(self, document: Document) -> None:
        """Raises InputError for a damaged copy, which is then set aside and never deleted."""
        try:
            work = read_project(self.folder / _WORK)
        except InputError as error:
            kept = self.folder / _WORK
            with suppress(OSError):
                kept = kept.replace(self.folder.with_suffix(".damaged.wns"))
                self.discard()
            raise InputError(error.problems, str(kept)) from None
        path = Path(self._origin("path")) if self._origin("path") else None
        fingerprint = self._origin("fingerprint")
        document.load(
            work.project, work.result, path, fingerprint=fingerprint, unsaved=True, studies=work.studies
        )

    def release(self) -> None:
        self.lock.unlock()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.release()


def claim_orphans(root: Path) -> list[Orphan]:
    """Newest first."""
    orphans = []
    for work in root.glob(f"*/{_WORK}"):
        lock = _lock_for(work.parent)
        with suppress(OSError):
            if lock.tryLock(0):
                orphans.append(Orphan(work.parent, lock, datetime.fromtimestamp(work.stat().st_mtime)))
    return sorted(orphans, key=lambda orphan: orphan.written, reverse=True)
