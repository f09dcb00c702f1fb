"""The switch that shows the fields which most sites leave empty."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolButton


class MoreButton(QToolButton):
    def __init__(self) -> None:
        super().__init__()
        self.setText("More")
        self.setArrowType(Qt.ArrowType.DownArrow)
        self.setIconSize(QSize(10, 10))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._turn)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip(
            "Also show the fields that most sites leave empty. One that is filled in always shows."
        )

    def _turn(self, is_open: bool) -> None:
        self.setText("Less" if is_open else "More")
        self.setArrowType(Qt.ArrowType.UpArrow if is_open else Qt.ArrowType.DownArrow)
