"""Redrawing a panel once for many changes, and only when it can be seen."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget


class LazyPanel(QWidget):
    def __init__(self, delay_ms: int = 0) -> None:
        super().__init__()
        self._outdated = True
        self._refresh_timer = QTimer(self, singleShot=True, interval=delay_ms)
        self._refresh_timer.timeout.connect(self._refresh_if_seen)

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._outdated = True
        if not self._refresh_timer.isActive():
            self._refresh_timer.start()

    def bring_up_to_date(self) -> None:
        if self._outdated:
            self._outdated = False
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.invalidate()

    def _refresh_if_seen(self) -> None:
        if self.isVisible():
            self.bring_up_to_date()
