"""Works the window as a person does: by mouse and keyboard events alone."""

from collections import deque
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QMessageBox

from wnstudio.files.project_file import write_project

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 120_000
_KEYS = {"\n": "Return", "\t": "Tab"}


class User:
    def __init__(self, window, qtbot, folder):
        self.window, self.qtbot, self.folder = window, qtbot, folder
        self.document, self.panels, self.area = window.document, window.panels, window.area
        self.canvas, self.solver = window.area.canvas, window.workspace.solver
        self.answers, self.dialogs_read, self.surprises = deque(), [], []
        self._answering = []
        self._watch = QTimer(window, interval=5)
        self._watch.timeout.connect(self._look_for_dialog)
        self._watch.start()
        window.resize(1366, 768)
        self.settle()

    @property
    def project(self):
        return self.document.project

    @property
    def message(self):
        return self.area.message.label.text() if self.area.message.isVisible() else ""

    def settle(self):
        # With no window manager, nobody hands the focus back after a dialog.
        if self.window.isVisible() and not (
            QApplication.activeModalWidget() or QApplication.activePopupWidget()
        ):
            self.window.activateWindow()
        for _ in range(2):
            QApplication.processEvents()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def look_away(self):
        """Leaves dialogs to another window's user."""
        self._watch.stop()

    def will_answer(self, *answers):
        """For the next dialogs: a button's text, a Path to type, or a function of the dialog."""
        self.answers.extend(answers)

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog and dialog not in self._answering:
            # Apart from this timer, which must go on in case the answer opens a further dialog.
            self._answering.append(dialog)
            QTimer.singleShot(0, lambda: self._answer(dialog))

    def _answer(self, dialog):
        dialog.activateWindow()
        self.wait(dialog.isActiveWindow)
        text = dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle()
        self.dialogs_read.append(text)
        try:
            answer = self.answers.popleft()
            if callable(answer):
                answer(dialog)
            elif isinstance(answer, Path):
                self.fill_dialog(dialog, str(answer))
            else:
                self.click_button(dialog, answer)
        finally:
            if dialog.isVisible():
                self.surprises.append(text)
                dialog.reject()
            self._answering.remove(dialog)

    def fill_dialog(self, dialog, text):
        line = dialog.findChild(QLineEdit)
        line.setFocus()
        line.setText(text)
        QTest.keyClick(line, Qt.Key.Key_Return)

    def click_button(self, parent, text):
        (button,) = (b for b in parent.findChildren(QAbstractButton) if b.text().replace("&", "") == text)
        QTest.mouseClick(button, LEFT)

    def press(self, *shortcuts):
        for shortcut in shortcuts:
            key = QKeySequence(shortcut)[0]
            QTest.keyClick(QApplication.focusWidget() or self.window, key.key(), key.keyboardModifiers())
            self.settle()

    def type(self, text):
        for letter in text:
            if letter in _KEYS:
                self.press(_KEYS[letter])
            else:
                QTest.keyClicks(QApplication.focusWidget(), letter)

    def click(self, widget, point=None, modifier=PLAIN):
        QTest.mouseClick(widget, LEFT, modifier, widget.rect().center() if point is None else point)
        self.settle()

    def drag(self, widget, start, end, button=LEFT):
        QTest.mousePress(widget, button, PLAIN, start)
        for share in (0.3, 0.7, 1):
            QTest.mouseMove(widget, start + (end - start) * share)
            self.settle()
        QTest.mouseRelease(widget, button, PLAIN, end)
        self.settle()

    def turn_wheel(self, widget, point, notches):
        at = QPointF(point)
        unheld = (Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(
            widget, QWheelEvent(at, widget.mapToGlobal(at), QPoint(), QPoint(0, 120 * notches), *unheld)
        )

    def choose(self, *path, menu=None):
        """From the menu bar, or from `menu`."""
        menu = menu or self.window.menuBar()
        for text in path:
            (action,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(text))
            assert action.isEnabled()
            QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
            if text != path[-1]:
                self.wait(lambda parent=menu: QApplication.activePopupWidget() not in (None, parent))
                menu = QApplication.activePopupWidget()
        self.settle()

    def right_click(self, widget, point):
        QApplication.sendEvent(
            widget, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
        )
        return QApplication.activePopupWidget()

    def turn_to(self, tabs, title):
        index = [tabs.tabText(n) for n in range(tabs.count())].index(title)
        self.click(tabs, tabs.tabRect(index).center())

    def open(self, project, result=None, name="site.wns"):
        path = self.folder / name
        write_project(path, project, result)
        self.will_answer(path)
        self.press("Ctrl+O")
        return path

    def pixel(self, x, y):
        return self.canvas.viewport.pixel((x, y)).toPoint()

    def place_of(self, name):
        return self.canvas.scene().symbols[name].center().toPoint()

    def select(self, name, modifier=PLAIN):
        self.click(self.canvas, self.place_of(name), modifier)

    def drop(self, title, x, y):
        button = self.area.tools.buttons[title]
        self.drag(
            button, button.rect().center(), button.mapFromGlobal(self.canvas.mapToGlobal(self.pixel(x, y)))
        )

    def draw_plant(self, start, end):
        self.click(self.area.tools.buttons["Plant"])
        self.drag(self.canvas, self.pixel(*start), self.pixel(*end))

    def editor(self, place, key):
        return self.panels.inspector.row(place, key).editor

    def enter(self, place, key, text):
        self.click(self.editor(place, key))
        self.press("Ctrl+A", "Del")
        self.type(text)

    def click_cell(self, sheet, row, column, modifier=PLAIN):
        self.turn_to(self.panels.data.tabs, sheet)
        view = self.panels.data.view
        rows = [n for n in range(view.model().rowCount()) if not view.isRowHidden(n)]
        columns = [n for n in range(view.model().columnCount()) if not view.isColumnHidden(n)]
        index = view.model().index(rows[row], columns[column])
        view.scrollTo(index)
        self.click(view.viewport(), view.visualRect(index).center(), modifier)
        return view

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def export(self, entry, name):
        self.will_answer(*["Export…"] * (entry == "PDF"), self.folder / name)
        self.choose("File", "Export", entry)
        self.wait(lambda: not self.window.workspace.export_thread.pending)
        return self.folder / name
