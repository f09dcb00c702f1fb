"""What belongs to the user rather than to a project."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_RECENT_FILES = 8


def user_folder() -> Path:
    """Holds the settings and the recovery files. WNSTUDIO_HOME moves it."""
    shared = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("WNSTUDIO_HOME") or Path(shared) / "wnstudio")


class Preferences:
    """A value that is missing or damaged reads as its default."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)

    def put(self, key: str, value: object) -> None:
        self._settings.setValue(key, value)
        self._settings.sync()

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def count(self, key: str, default: int = 0) -> int:
        value = str(self._settings.value(key))
        return int(value) if value.isdecimal() and len(value) < 10 else default

    def blob(self, key: str) -> QByteArray:
        value = self._settings.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent_files(self) -> list[Path]:
        self._settings.sync()
        return [Path(name) for n in range(_RECENT_FILES) if (name := self.text(f"recent/{n}"))]

    def remember_file(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent_files()]))
        for number, each in enumerate(paths[:_RECENT_FILES]):
            self._settings.setValue(f"recent/{number}", str(each))
        self.put("last_folder", str(path.absolute().parent))

    def last_folder(self) -> Path:
        return Path(self.text("last_folder") or Path.cwd())
