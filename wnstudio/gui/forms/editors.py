"""The widget for each kind of field. All speak text, so that one path parses and checks.

`present` shows a value, and `entry` returns what the user has entered since, or None.
"""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QStringListModel, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QPlainTextEdit

from wnstudio.gui.fields.field import Field

_NOTES_DELAY_MS = 4000
Commit = Callable[[], bool]
"""Enters the editor's text into the project, and tells whether it was accepted."""


class LineEditor(QLineEdit):
    def __init__(self, commit: Commit, revert: Callable[[], None]) -> None:
        super().__init__()
        self._commit, self._revert = commit, revert
        self._presented = ""

    def present(self, field: Field, text: str) -> None:
        self._presented = text
        self.setText(text)
        self.setCursorPosition(0)
        self.setPlaceholderText(field.placeholder)
        if field.choices or self.completer():
            self._suggest(list(field.choices.values()))

    def _suggest(self, words: list[str]) -> None:
        if self.completer() is None:
            self.setCompleter(QCompleter(QStringListModel(self), self))
        if isinstance(model := self.completer().model(), QStringListModel):
            model.setStringList(words)

    def entry(self) -> str | None:
        return None if self.text() == self._presented else self.text()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            undoes = event.matches(QKeySequence.StandardKey.Undo) or event.matches(
                QKeySequence.StandardKey.Redo
            )
            # With nothing typed here, undo belongs to the project.
            if undoes and self.entry() is None:
                return False
            if event.key() == Qt.Key.Key_Escape and self.entry() is not None:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.entry() is not None:
            self._revert()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._commit() and self.hasFocus():
                self.focusNextChild()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self._commit()


class NotesEditor(QPlainTextEdit):
    def __init__(self, commit: Commit) -> None:
        super().__init__(tabChangesFocus=True)
        self._commit = commit
        # Long notes reach the project, and so the recovery copy, while they are being typed.
        self._timer = QTimer(self, singleShot=True, interval=_NOTES_DELAY_MS)
        self._timer.timeout.connect(lambda: commit())
        self.textChanged.connect(self._schedule)
        self.setFixedHeight(4 * self.fontMetrics().lineSpacing())

    def _schedule(self) -> None:
        if self.hasFocus() and not self._timer.isActive():
            self._timer.start()

    def present(self, field: Field, text: str) -> None:
        if text != self.toPlainText():
            self.setPlainText(text)
        self.document().setModified(False)

    def entry(self) -> str | None:
        return self.toPlainText() if self.document().isModified() else None

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._commit()


class SwitchEditor(QCheckBox):
    def __init__(self, commit: Commit) -> None:
        super().__init__()
        self._presented = False
        self.clicked.connect(lambda: commit())

    def present(self, field: Field, text: str) -> None:
        self._presented = text == "yes"
        self.setChecked(self._presented)

    def entry(self) -> str | None:
        return None if self.isChecked() == self._presented else "yes" if self.isChecked() else "no"


class ChoiceEditor(QComboBox):
    def __init__(self, commit: Commit) -> None:
        super().__init__()
        self._presented = ""
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(lambda: commit())

    def present(self, field: Field, text: str) -> None:
        self._presented = text
        if not self.count():
            self.addItems(list(field.choices.values()))
        self.setCurrentIndex(self.findText(text))

    def entry(self) -> str | None:
        return None if self.currentText() == self._presented else self.currentText()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change a rule


Editor = LineEditor | NotesEditor | SwitchEditor | ChoiceEditor


def editor_for(field: Field, commit: Commit, revert: Callable[[], None]) -> Editor:
    if field.kind == "switch":
        return SwitchEditor(commit)
    if field.kind == "choice":
        return ChoiceEditor(commit)
    return NotesEditor(commit) if field.kind == "notes" else LineEditor(commit, revert)
