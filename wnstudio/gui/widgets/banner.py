"""A message across the top of a view, which does not interrupt."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from wnstudio.gui.widgets.text import plain_label

# Dark text on pale amber or blue reads in both themes.
_STYLE = "Banner {{ background: {}; }} Banner QLabel {{ color: #1c2733; }}"


class Banner(QFrame):
    def __init__(self, *, closable: bool = True, wraps: bool = True) -> None:
        super().__init__()
        self.label = plain_label(wrap=wraps)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # In a dialog, Enter would go to the first such button, even while the banner is hidden.
        self.button = QPushButton(autoDefault=False)
        self._action: Callable[[], object] = self.hide
        self._is_warning: bool | None = None
        self.button.clicked.connect(self._act)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button)
        if closable:
            close = QPushButton("Close", autoDefault=False)
            close.clicked.connect(self.hide)
            layout.addWidget(close)
        self.hide()

    def warn(self, text: str) -> None:
        self.tell(text, warning=True)

    def tell(
        self, text: str, offer: tuple[str, Callable[[], object]] | None = None, *, warning: bool = False
    ) -> None:
        if warning != self._is_warning:
            self._is_warning = warning
            self.setStyleSheet(_STYLE.format("#ffe2b0" if warning else "#d5eaf8"))
        self.label.setText(text)
        self.button.setVisible(offer is not None)
        if offer:
            self.button.setText(offer[0])
            self._action = offer[1]
        self.show()

    def _act(self) -> None:
        self._action()
