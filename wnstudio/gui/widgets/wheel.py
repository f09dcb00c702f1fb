"""What a turn of the wheel means on a drawing."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent

ZOOM_STEP = 1.25
_NOTCH = 120


def zoom_factor(event: QWheelEvent) -> float | None:
    """None for two fingers on a touchpad, which pan unless Ctrl is held."""
    swipes = event.phase() != Qt.ScrollPhase.NoScrollPhase
    if swipes and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        return None
    return float(ZOOM_STEP ** (event.angleDelta().y() / _NOTCH))
