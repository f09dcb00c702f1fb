"""The switch that shows the fields which most sites leave empty."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton


class MoreButton(QToolButton):
    def __init__(self) -> None:
        super().__init__()
        self.setText("More")
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip(
            "Also show the fields that most sites leave empty. One that is filled in always shows."
        )
