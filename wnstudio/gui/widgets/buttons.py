"""Buttons that stand for an action."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QToolButton


def tool_button(action: QAction) -> QToolButton:
    button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setDefaultAction(action)
    button.setMinimumHeight(button.fontMetrics().height() + 10)
    if action.menu():
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def push_button(action: QAction) -> QPushButton:
    button = QPushButton(action.text().replace("&", ""))
    button.setMinimumHeight(30)
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button
